"""Two-sided lines, straight or bent into a U, filled one place at a time.

A place has up to four lanes: left and right on the way out, and left and right on the way back. Each lane has
its own operator, except that one operator works both right lanes. An item is a task entered from one end of the
line: number `task` from the front, and `task + size` from the back.
"""
