"""Lopes's balancing relaxation, where a task may be shared out among stages.

A *tie* is a set of steps that share a stage, mostly one step. The variables are the share of each tie that is
done before each boundary between stages, the share of each task's largest space that a stage gives it, and the
period. The bound is worked out from the duals alone, so it holds however rough they are.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from taktline.line_design.arrays import BARRED, Layout, Work
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.linear.saddle import Programme, Saddle
from taktline.solving.kernels.compiling import Floats, Ints

_SLICE = 25_000_000
"""Entries of the matrix, times turns."""
_FIRST_TURNS, _GROWTH = 50, 1.25
"""Between restarts."""
_ROUNDING = 1e-9
"""More than floating point can lose, as a share of the sizes of all terms."""
_SHARE, _MOST_TURNS = 0.06, 3_000
"""Of the budget, and in all. It finds no plan, so it must leave the time to those that do."""
_SECONDS_PER_CHOICE = 4e-6
"""To build the programme, by step and stage."""


def raise_bound(best: BestPlan) -> None:
    work, layout, budget = best.work, best.layout, best.opening_share(_SHARE)
    if len(work.room) < 2 or not budget.affords(work.times.size * _SECONDS_PER_CHOICE):
        return
    bounds = Relaxation(work, layout).solve(_MOST_TURNS)
    while budget.tick() and (bound := next(bounds, None)) is not None:
        if bound > work.most:  # Where no balance exists, the duals grow without end.
            best.prove_none()
            return
        best.prove(bound)


class Relaxation:
    def __init__(self, work: Work, layout: Layout) -> None:
        problem, stages, self._machines = work.problem, len(work.room), layout.machines
        ties = np.zeros_like(work.tasks)
        ties[np.concatenate(problem.ties)] = np.repeat(range(len(problem.ties)), list(map(len, problem.ties)))
        self._barred = _gathered(np.add, ties, work.times == BARRED) > 0
        runs = np.maximum(work.times, 0) * work.counts[work.products, None]
        self._work = np.where(self._barred, 0, _gathered(np.add, ties, runs))
        self._tick = max(float(self._work[~self._barred].mean()), 1.0)
        """What counts as 1 in the programme."""
        links = np.unique(ties[np.array(problem.links, np.int64).reshape(-1, 2)], axis=0)
        self._before, self._after = links[links[:, 0] != links[:, 1]].T
        # A *use* is a tie with one of its tasks.
        uses, numbers = np.unique(ties * len(ties) + work.tasks, return_inverse=True)
        self._users, self._tasks = np.divmod(uses, len(ties))
        largest = work.largest_spaces
        self._needs = _gathered(np.maximum, numbers, work.spaces) / np.maximum(largest, 1)[self._tasks]
        grain = max(float(largest.mean()), 1.0)
        self._spaces, self._room = largest / grain, work.room / grain
        self._saddle = Saddle(*self._programme(len(problem.ties), stages))

    def _programme(self, ties: int, stages: int) -> tuple[Programme, Floats]:
        done = np.arange(ties * (stages + 1)).reshape(ties, -1)
        given = done.size + np.arange(self._spaces.size).reshape(-1, stages)
        period, stride = done.size + given.size, math.sqrt(ties) / self._machines.mean()
        work, shares = self._work.T / self._tick, np.stack([done[:, 1:], done[:, :-1]], axis=-1)
        ends = np.full((stages, 1), period), -stride * self._machines[:, None]
        blocks = [
            (np.hstack([done.T[1:], done.T[:-1], ends[0]]), np.hstack([work, -work, ends[1]])),
            (given.T, self._spaces.T),
            (
                np.dstack([shares[self._users], given[self._tasks]]),
                np.dstack([self._needs, -self._needs, -np.ones_like(self._needs)]),
            ),
            (np.dstack([done[self._after, 1:-1], done[self._before, 1:-1]]), np.array([1.0, -1.0])),
            (shares[self._barred], np.array([1.0, -1.0])),
            (shares, np.array([-1.0, 1.0])),
        ]
        rows = [math.prod(columns.shape[:-1]) for columns, _ in blocks]
        self._cuts = np.cumsum(rows)[:4]
        limits, (costs, low, start) = np.zeros(sum(rows)), np.zeros((3, period + 1))
        limits[stages : 2 * stages], costs[period] = self._room, stride * self._machines.sum()
        high = np.ones_like(low)
        low[done[:, -1]], high[done[:, 0]], high[period] = 1, 0, np.inf
        start[done], start[given] = np.linspace(0, 1, stages + 1), 1 / stages
        start[period] = work.sum() / stages / costs[period]
        return Programme(
            np.append(0, np.cumsum(np.repeat([columns.shape[-1] for columns, _ in blocks], rows))),
            np.concatenate([columns.ravel() for columns, _ in blocks]),
            np.concatenate([np.broadcast_to(values, columns.shape).ravel() for columns, values in blocks]),
            limits,
            costs,
            low,
            high,
        ), start

    def solve(self, turns: int) -> Iterator[Fraction]:
        """It yields a bound, in ticks, after each slice."""
        most, length = max(1, _SLICE // self._saddle.size), _FIRST_TURNS
        bound, waiting = Fraction(), 0
        while turns > 0:
            for left in range(length, 0, -most):
                self._saddle.advance(min(left, most))
                waiting += min(left, most)
                if waiting >= most:
                    waiting = 0
                    yield bound
            self._saddle.restart()
            bound = max(bound, self._bound())
            turns, length = turns - length, int(length * _GROWTH)
        yield bound

    def _bound(self) -> Fraction:
        """Each broken rule is fined by its dual. Ties and spaces can then be chosen one by one."""
        weights, prices, rents, fines, _ = np.split(self._saddle.duals, self._cuts)
        stages = len(weights)
        rents, fines = rents.reshape(-1, stages), fines.reshape(len(self._before), stages - 1)
        costs = weights * self._work / self._tick + _gathered(np.add, self._users, rents * self._needs)
        # A tie at a stage is done before every later boundary.
        later = np.cumsum(fines[:, ::-1], axis=1)[:, ::-1]
        np.add.at(costs[:, :-1], self._after, later)
        np.subtract.at(costs[:, :-1], self._before, later)
        gains = np.maximum(0, _gathered(np.add, self._tasks, rents) - prices * self._spaces)
        total = np.where(self._barred, np.inf, costs).min(axis=1).sum() - gains.sum() - prices @ self._room
        total -= _ROUNDING * (np.abs(costs).sum() + 2 * later.sum() + rents.sum() + prices @ self._room)
        capacity = weights @ self._machines
        if not (capacity > 1e-6 and 0 < total < math.inf):
            return Fraction()
        # The busiest stage's work is a whole number of ticks.
        load = float(total / capacity * self._tick)
        return min(Fraction(math.ceil(load * count), count) for count in set(self._machines.tolist()))


def _gathered(how: np.ufunc, groups: Ints, rows: np.ndarray) -> Floats:
    """Rows that are not negative, combined by group."""
    result = np.zeros((groups.max() + 1, rows.shape[1]))
    how.at(result, groups, rows)
    return result
