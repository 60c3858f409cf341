"""Simulated annealing over a list of orders and their machines: the general method, which keeps every feature.

A plan is a list of lots, with a machine for each at each stage, and `builder/lots` times it. A move shifts or swaps
lots, joins a lot to others of its family, or changes machines. It is timed only from the first lot that it touches,
starting from a copy of the floor as it stood there. Timing stops as soon as the floor is the same as in the current
plan again, or is so far behind that the move would hardly be accepted.

The energy adds the objective, a price on each limit that is overrun, and a little of how late the busiest machines
run, which guides the search where the objective itself is flat. The acceptance rule is that of Kirkpatrick, Gelatt
and Vecchi (1983); lists that a builder turns into schedules follow Ruiz and Maroto (2006).
"""
