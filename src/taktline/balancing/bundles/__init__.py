"""Bundle lines, where order does not bind and operators may share a task.

The general method is a mixed-integer program on HiGHS (`model`). `search` gives it few pairs of a task and an
operator at a time: those of a greedy plan (`filling`), those that the linear relaxation prices best, and those of a
few operators. Only the whole model proves.
"""
