"""A planner for mixed-model assembly and flow lines."""
