"""The tuned path for equal parallel machines with unlimited buffers."""
