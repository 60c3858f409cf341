"""Bounds and proofs for a line without buffers that has few units in a run. The scheme is our own.

Products are coupled only by space and by the schedule. So `ways` lists how each product can place its tasks,
`fillings` tries each way to fill the stages' space, and what is left for each product is a *menu* of loads.
`launches` or `waves` then decides whether any choice from the menus repeats with a target period. `search` raises
that target from the bound until a design meets it.
"""
