"""Simulated annealing over lots and days: `annealer` sets up each run, and `exchange` is its kernel."""
