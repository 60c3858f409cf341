"""A first-order method for linear programmes: primal-dual hybrid gradient, reflected and anchored.

It needs only products with the matrix, so it runs in slices at sizes where the simplex method would not end.
The steps are Chambolle and Pock's (2011), pulled back to an anchor as in Halpern's iteration (1967).
Its duals are rough, but any duals give a bound.
"""

from typing import NamedTuple

import numpy as np

from taktline.solving.kernels.compiling import Floats, Ints, kernel


class Programme(NamedTuple):
    """The least `costs @ point` with `matrix @ point <= limits` and `low <= point <= high`."""

    starts: Ints  # [row], and then the number of entries
    columns: Ints  # [entry]
    values: Floats  # [entry]
    limits: Floats
    costs: Floats
    low: Floats
    high: Floats


class Side(NamedTuple):
    """The variables, or the rows' duals."""

    current: Floats
    anchor: Floats
    latest: Floats  # within the bounds, which `current` need not be
    strides: Floats


class Saddle:
    def __init__(self, programme: Programme, start: Floats) -> None:
        self._programme, self._turn, self.size = programme, 0, len(programme.values)
        sizes = np.abs(programme.values)
        by_column = np.bincount(programme.columns, sizes, len(start))
        by_row = np.add.reduceat(sizes, programme.starts[:-1])
        self._point = Side(start.copy(), start.copy(), start.copy(), 1 / np.maximum(by_column, 1e-3))
        self._duals = Side(*np.zeros((3, len(by_row))), 1 / np.maximum(by_row, 1e-3))  # type: ignore[call-arg]
        self._slopes, self._weight = programme.costs.copy(), 1.0

    @property
    def duals(self) -> Floats:
        return self._duals.latest

    def advance(self, turns: int) -> None:
        _advance(self._programme, self._point, self._duals, self._slopes, self._weight, self._turn, turns)
        self._turn += turns

    def restart(self) -> None:
        """Anchor here, and let the side that has moved further take the longer strides."""
        programme, sides = self._programme, (self._point, self._duals)
        point, duals = (float(((side.latest - side.anchor) ** 2 / side.strides).sum()) for side in sides)
        if min(point, duals) > 1e-12:
            self._weight = self._weight**0.5 * (duals / point) ** 0.25
        for side in sides:
            side.current[:] = side.anchor[:] = side.latest
        pulls = programme.values * np.repeat(self.duals, np.diff(programme.starts))
        self._slopes, self._turn = (
            programme.costs + np.bincount(programme.columns, pulls, len(programme.costs)),
            0,
        )


@kernel
def _advance(
    programme: Programme, point: Side, duals: Side, slopes: Floats, weight: float, first: int, turns: int
) -> None:
    """`slopes` are the reduced costs at the present duals."""
    for turn in range(first, first + turns):
        pull = 1 / (turn + 2)
        for column in range(len(slopes)):
            moved = point.current[column] - point.strides[column] / weight * slopes[column]
            point.latest[column] = min(max(moved, programme.low[column]), programme.high[column])
            point.current[column] = 2 * point.latest[column] - point.current[column]
            slopes[column] = programme.costs[column]
        for row in range(len(programme.limits)):
            begin, end = np.uint64(programme.starts[row]), np.uint64(programme.starts[row + 1])
            excess = -programme.limits[row]
            for entry in range(begin, end):
                excess += programme.values[entry] * point.current[np.uint64(programme.columns[entry])]
            duals.latest[row] = max(0.0, duals.current[row] + duals.strides[row] * weight * excess)
            dual = (1 - pull) * (2 * duals.latest[row] - duals.current[row]) + pull * duals.anchor[row]
            duals.current[row] = dual
            for entry in range(begin, end):
                slopes[np.uint64(programme.columns[entry])] += programme.values[entry] * dual
        for column in range(len(slopes)):
            point.current[column] += pull * (point.anchor[column] - point.current[column])
