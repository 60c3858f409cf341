"""Thangadurai's method for two-sided lines: simulated annealing over the sides of the either-side tasks."""
