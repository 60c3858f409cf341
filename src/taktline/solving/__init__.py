"""What all solvers share: options, the budget, the drivers, the kernels' tools and the Result."""
