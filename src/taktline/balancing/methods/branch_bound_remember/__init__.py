"""Branch, bound and remember, for straight and U-shaped lines.

After Sewell and Jacobson (2012) and Morrison, Sewell and Jacobson (2014). A node is the set of jobs that fill the
first stations, and its children are the maximal loads of the next station. Hoffmann's heuristic gives the first plan.
The search then takes the best open node of each level in turn, drops a load by bin packing bounds and by dominance,
and remembers every set that it has seen, so that none is expanded twice.

`fewest` minimises the stations, and `thresholds` bisects on the other objectives. Both drive a `tree`, whose kernel is
`cyclic_best_first`. Work is counted in steps: the numbers added to `now.work` weigh each part by its rough cost.
"""
