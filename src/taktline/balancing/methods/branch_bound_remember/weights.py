"""Bin packing bounds, as weights on the jobs that no station can hold more of than a capacity.

The time, the halves and the thirds are three such weightings. Better ones come from dual feasible functions
(Fekete and Schepers 2001) and from the duals of the bin packing LP. A weighting holds for any subset of the jobs,
so each is found once and then bounds every node.
"""

from collections.abc import Iterator

import numpy as np

from taktline.balancing.methods.branch_bound_remember.state import Weights
from taktline.balancing.packing import Packing
from taktline.solving.kernels.compiling import Ints

MOST_COLUMNS = 40
"""Each weighting is summed for every load, so their number is capped."""
_EXTRA_COLUMNS = 5
"""The strongest of the dual feasible functions that a tree starts with, beside the three classic ones."""
_THRESHOLDS = 40
"""Sizes tried as a function's parameter, spread evenly, so that the cost stays linear in the jobs."""


def first_weights(packing: Packing) -> Weights:
    """The time, the halves and the thirds, then the strongest of the others."""
    station = packing.station
    sizes = [(station.times, station.capacity), *zip(station.needs.T, map(int, station.room), strict=True)]
    options = [
        option for amounts, room in sizes if 0 < room < 2**48 for option in _dual_feasible(amounts, room)
    ]
    classic, others = options[1:3], sorted(options[3:], key=lambda option: -option[0].sum() / option[1])
    chosen = [sizes[0], *classic, *others[: _EXTRA_COLUMNS + min(len(station.room), 8)]]
    columns = np.stack([weights for weights, _ in chosen], axis=1)
    return Weights(np.ascontiguousarray(columns), np.array([capacity for _, capacity in chosen], np.int64))


def stations_bound(weights: Weights) -> int:
    return int((-(-weights.of_job.sum(axis=0) // np.maximum(weights.capacities, 1))).max())


def with_column(weights: Weights, column: Ints, capacity: int) -> Weights:
    return Weights(np.column_stack([weights.of_job, column]), np.append(weights.capacities, capacity))


def _dual_feasible(sizes: Ints, room: int) -> Iterator[tuple[Ints, int]]:
    yield sizes, room
    for parts in range(1, 6):
        yield _rounded(sizes, room, parts)
    small = np.unique(sizes[(sizes > 0) & (2 * sizes <= room)])
    thresholds = small[np.linspace(0, len(small) - 1, min(len(small), _THRESHOLDS)).astype(int), None]
    if len(small):
        # Below a threshold a job counts nothing, and one that leaves less than that counts a whole station.
        trimmed = np.where(sizes > room - thresholds, room, np.where(sizes < thresholds, 0, sizes))
        yield trimmed[trimmed.sum(axis=1).argmax()], room
        # Carlier, Clautiaux and Moukrim (2007): how many pieces of the threshold's size a job displaces.
        pieces = room // thresholds
        large = 2 * (pieces - (room - sizes) // thresholds)
        others = np.where(2 * sizes == room, pieces, 2 * (sizes // thresholds))
        counted = np.where(2 * sizes > room, large, others)
        best = (counted.sum(axis=1) / pieces[:, 0]).argmax()
        yield counted[best], int(2 * pieces[best, 0])


def _rounded(sizes: Ints, room: int, parts: int) -> tuple[Ints, int]:
    """One part gives the halves, and two the thirds."""
    whole, rest = np.divmod((parts + 1) * sizes, room)
    return np.where(rest == 0, whole * parts, whole * (parts + 1)), parts * (parts + 1)
