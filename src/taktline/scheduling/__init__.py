"""Flow-line timing: when each unit is on which machine."""
