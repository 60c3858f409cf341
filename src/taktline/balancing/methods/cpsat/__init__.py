"""The whole problem as a CP-SAT model: the general method, which keeps every feature.

A Boolean puts each task at one spot, within the window that its predecessors' and successors' work leaves it. A
two-sided line adds starts and a no-overlap for each station. `--method mip` is this alone. `auto` uses it to finish
small lines, and on large ones as a large neighbourhood search over a few places at a time.

A new restriction goes into `restrictions`, with its times through `model.rounding`.
"""
