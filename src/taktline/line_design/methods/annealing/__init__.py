"""Annealing of tasks, times and orders against a target period."""
