"""Thangadurai's method for two-sided lines: simulated annealing over the sides of the either-side tasks.

A move flips a few sides, and a greedy decoder turns the sides into a line. An archive keeps the lines that no other
beats. From "Meta heuristic based simulated annealing approach for design of U-shaped manufacturing assembly line
balancing". Its acceptance weighs two objectives and its cooling goes in steps, so neither is the shared one.
"""
