"""Dividing the lots of two days anew, for months in which many stages are the bottleneck at once.

No swap of one lot for another then suits all the stages, but some exchange of a dozen lots does. Finding it is a
closest-vector problem, solved as lattice sieves do: add up exchanges in pairs, keep the sums that change the loads
least, and repeat. `exchanges` is the sieve, and `levelling` picks the days.
"""
