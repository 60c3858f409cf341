"""Two-sided lines, straight or bent into a U, filled one mated station at a time.

This is the cyclic best-first search of `branch_bound_remember`, with a mated station (the operators who face each
other at one place along the line) for a station. Its loads are drawn at random to find plans (`sampling`), or
enumerated to prove that there is none (`enumeration`). A bisection on the objective asks the questions (`search`).

A mated station has up to four lanes: left and right on the way out, and left and right on the way back. Each lane has
its own operator, except that one operator works both right lanes. An item is a task entered from one end of the
line: number `task` from the front, and `task + size` from the back.
"""
