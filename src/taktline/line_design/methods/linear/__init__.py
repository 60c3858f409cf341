"""The balancing relaxation as a linear programme: a bound at any size."""
