"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) of tasks, times and orders against a target period.

The moves and the target are our own. `search` plans the coolings, `walk` is the kernel, `tasks` and `screen` move
steps between stages, and `waves` moves the timetable and the pattern.
"""
