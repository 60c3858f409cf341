"""Balancing a mixed-model line and scheduling it, together."""
