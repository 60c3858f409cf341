"""What every compiled search is made of: the decorators, random numbers, bitsets, a heap, and annealing."""
