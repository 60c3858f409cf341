"""Weightings from the duals of the bin packing LP, solved by column generation.

The LP only suggests the weights. They are rounded to integers, and their capacity is then computed exactly, so
no bound rests on floating point.
"""

from collections.abc import Generator

import highspy
import numpy as np

from taktline.solving.kernels.compiling import Ints, kernel

_MOST_SIZES = 160
"""Each distinct time is a row of the LP, and more rows take more rounds than the bound is worth."""
_MOST_CELLS = 4_000_000
"""Of the knapsack's table, which is filled in every round: 32 MB."""
_PRECISION = 10**7
"""A dual of 1 as an integer weight. HiGHS's duals are good to about seven digits."""
_ROUNDS_A_SLICE = 60
"""Rounds of column generation between two looks at the budget."""


def is_worthwhile(times: Ints, capacity: int) -> bool:
    """With many jobs to a station, the LP says no more than the total time does."""
    few_to_a_station = len(times) * capacity <= 5 * int(times.sum())
    return few_to_a_station and len(np.unique(times)) <= _MOST_SIZES and len(times) * capacity <= _MOST_CELLS


class Relaxation:
    def __init__(self, times: Ints, capacity: int) -> None:
        sizes, self._kind_of, counts = np.unique(times, return_inverse=True, return_counts=True)
        copies = np.where(sizes > 0, np.minimum(counts, capacity // np.maximum(sizes, 1)), 0)
        self._piece_kinds = np.repeat(np.arange(len(sizes)), copies)
        self._piece_sizes = sizes[self._piece_kinds]
        self._table = np.zeros((len(self._piece_kinds) + 1, capacity + 1), np.int64)
        self._real = sizes > 0
        self._lp = highspy.Highs()
        self._lp.setOptionValue("output_flag", False)
        nothing = np.zeros(0, np.int32)
        self._lp.addRows(
            len(sizes), np.zeros(len(sizes)), np.full(len(sizes), np.inf), 0, nothing, nothing, nothing
        )
        for kind in np.flatnonzero(copies):
            self._add_pattern(np.full(copies[kind], kind))

    def _add_pattern(self, kinds: Ints) -> None:
        rows, counts = np.unique(kinds, return_counts=True)
        self._lp.addCol(1.0, 0.0, np.inf, len(rows), rows.astype(np.int32), counts.astype(float))

    def weighting(self, left: Ints, stations: int) -> Generator[None, None, tuple[Ints, int] | None]:
        """Weights by job, and their capacity, that show that the jobs `left` need more than so many stations."""
        demand = np.bincount(self._kind_of[left], minlength=len(self._real)) * self._real
        rows = np.arange(len(demand), dtype=np.int32)
        self._lp.changeRowsBounds(len(rows), rows, demand.astype(float), np.full(len(rows), np.inf))
        for round_number in range(1, 40 * _ROUNDS_A_SLICE):
            self._lp.run()
            if self._lp.getObjectiveValue() <= stations + 1e-6:
                return None
            duals = np.clip(self._lp.getSolution().row_dual, 0, 1) * self._real
            weights = (duals * _PRECISION).astype(np.int64)
            chosen = np.zeros(len(self._piece_kinds), np.int64)
            capacity = _best_station(self._piece_sizes, weights[self._piece_kinds], self._table, chosen)
            if capacity <= _PRECISION + 10:
                return (weights[self._kind_of], capacity) if weights @ demand > stations * capacity else None
            self._add_pattern(self._piece_kinds[chosen > 0])
            if round_number % _ROUNDS_A_SLICE == 0:
                yield
        return None


@kernel
def _best_station(sizes: Ints, weights: Ints, table: Ints, chosen: Ints) -> int:
    """The heaviest load that fits: a knapsack, by dynamic programming."""
    room = table.shape[1] - 1
    for piece in range(len(sizes)):
        without, within, size = table[piece], table[piece + 1], sizes[piece]
        for used in range(size):
            within[used] = without[used]
        upper, same = within[size:], without[size:]
        for used in range(len(upper)):
            upper[used] = max(same[used], without[used] + weights[piece])
    heaviest = table[len(sizes), room]
    for piece in range(len(sizes) - 1, -1, -1):
        if table[piece + 1, room] > table[piece, room]:
            chosen[piece] = 1
            room -= sizes[piece]
    return int(heaviest)
