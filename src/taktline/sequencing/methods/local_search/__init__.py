"""The tuned path: a local search in the manner of Estellon, Gardi and Nouioua (ROADEF 2005), with annealing.

Simple moves are drawn by the million: swaps, shifts, reversals and small shuffles. Each is scored by what it changes
at its seams, and given up at the first criterion that it fails. `walker` sets weights and temperatures, `search`
learns which tactics pay, and `walk` is the kernel.
"""
