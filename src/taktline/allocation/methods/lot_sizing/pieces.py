"""The demand as pieces, each with a cost for every day on which it could be made.

A product's k-th unit has its k-th earliest due date and its k-th earliest release. Units, or lots, that share both
form one *batch* of like pieces. Made first come, first served, their costs add up to `backlog` and `stock`, and in
any other way to more. The day after the last stands for being left unmade.
"""

import itertools
import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from taktline.allocation.problem import Problem
from taktline.allocation.solution import Solution

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_EXACT = 2**44
"""A day's room is counted in at most so many steps, so that floats add up its loads exactly."""


class _Batch(NamedTuple):
    product: int
    first: int
    """How many of the product's units come before it."""
    size: int
    pieces: int


@dataclass(frozen=True)
class Pieces:
    """Rooms are the stages' hours and, with `--max-types`, the products that a day may have."""

    problem: Problem
    product: Ints
    """By batch. Batches with the same setups follow one another, and a product's are in their order."""
    size: Ints
    count: Ints
    allowed: NDArray[np.bool_]
    """By batch and day."""
    costs: Mapping[str, Floats]
    """Of one piece: by objective, then by batch and day."""
    use: Floats
    """Of one piece: by batch and room."""
    room: Floats
    """By day and room."""
    needs: Ints
    """By batch: its setups, and then -1."""
    setup_use: Floats
    setup_time: Floats
    group: Ints
    """By batch: shared by a family's, counted from 0."""

    @classmethod
    def of(cls, problem: Problem, *, relaxed: bool = False) -> Self:
        """`relaxed` is for bounds: it has single units for lots, and rounds in the plan's favour."""
        book, days = problem.order_book, len(problem.days)
        groups = [min(own, default=len(book.setups) + at) for at, own in enumerate(book.setups_of)]
        products = sorted(range(len(groups)), key=groups.__getitem__)
        batches = [each for at in products for each in _batches(problem, at, 1 if relaxed else problem.lot)]
        product, first, size, count = np.array(batches, np.int64).reshape(-1, 4).T.copy()
        due = np.clip(np.array(book.due)[product] - first[:, None], 0, size[:, None])
        backlog, stock = np.zeros((2, len(batches), days + 1))
        backlog[:, 1:] = np.cumsum(due, axis=1)
        stock[:, :-1] = np.cumsum((size[:, None] - due)[:, ::-1], axis=1)[:, ::-1]
        unit_use, setup_use, room = _rooms(problem, relaxed)
        own_setups = [list(own) for own in book.setups_of]
        for at in range(len(own_setups)) if problem.max_types else ():
            own_setups[at].append(len(book.setups) + at)
        width = max(1, *map(len, own_setups))
        needs = np.array([own + [-1] * (width - len(own)) for own in own_setups], np.int64)[product]
        use = unit_use[product] * size[:, None]
        alone = use + (setup_use[needs] * (needs >= 0)[:, :, None]).sum(axis=1)
        allowed = np.ones((len(batches), days + 1), np.bool_)
        allowed[:, :-1] = np.array(book.released)[product] >= (first + size * count)[:, None]
        for at, day in enumerate(problem.days):
            allowed[:, at] &= bool(day.share) & (alone <= room[at]).all(axis=1)
        times = [float(sum(setup.times)) for setup in book.setups]
        setup_time = np.array(times + [0.0] * (len(setup_use) - len(times)))
        group = np.unique(np.array(groups)[product], return_inverse=True)[1].astype(np.int64)
        costs = {"backlog": backlog, "stock": stock, "changeover": np.zeros_like(stock)}
        return cls(
            problem, product, size, count, allowed, costs, use, room, needs, setup_use, setup_time, group
        )

    def weighted(self, weights: Mapping[str, float]) -> tuple[Floats, Floats]:
        """The costs of the pieces, and of the setups."""
        costs = sum(
            (weight * self.costs[name] for name, weight in weights.items()), np.zeros(self.allowed.shape)
        )
        return costs, weights.get("changeover", 0.0) * self.setup_time

    def nothing_made(self) -> Ints:
        """Pieces by batch and day."""
        made = np.zeros(self.allowed.shape, np.int64)
        made[:, -1] = self.count
        return made

    def running(self, made: Ints) -> Ints:
        """By setup and day: the batches that need it."""
        running = np.zeros((len(self.setup_use), made.shape[1]), np.int64)
        for setups in self.needs.T:
            np.add.at(running, setups[setups >= 0], made[setups >= 0] > 0)
        return running

    def loads(self, made: Ints) -> Floats:
        """By day and room."""
        loads: Floats = made.T @ self.use + (self.running(made) > 0).T @ self.setup_use
        return loads[:-1]

    def plan(self, made: Ints) -> Solution:
        quantities: list[dict[int, int]] = [{} for _ in self.problem.days]
        for batch, day in np.argwhere(made[:, :-1]).tolist():
            product, units = int(self.product[batch]), int(made[batch, day] * self.size[batch])
            quantities[day][product] = quantities[day].get(product, 0) + units
        return Solution(self.problem, tuple(quantities), tuple({} for _ in quantities))

    def as_in(self, plan: Solution) -> Ints:
        """The plan's quantities, as far as they are whole pieces."""
        made = self.nothing_made()
        left = [dict(today) for today in plan.quantities]
        for batch, (product, size) in enumerate(zip(self.product.tolist(), self.size.tolist(), strict=True)):
            for day, today in enumerate(left):
                if today.get(product) and self.allowed[batch, day]:
                    made[batch, day] = taken = min(int(made[batch, -1]), today[product] // size)
                    made[batch, -1] -= taken
                    today[product] -= taken * size
        return made


def _batches(problem: Problem, product: int, lot: int) -> Iterator[_Batch]:
    """A lot that straddles two dates is a batch by itself, and so is the short lot, which comes last."""
    book, demand = problem.order_book, problem.demands[product]
    dates = {*book.due[product], *book.released[product], demand}
    cuts = {0, demand} | {cut for at in dates for cut in (at // lot * lot, -(-at // lot) * lot)}
    edges = sorted(cuts)
    edges = edges[bisect_left(edges, 0) : bisect_left(edges, demand) + 1]
    for first, end in itertools.pairwise(edges):
        size = min(lot, end - first)
        yield _Batch(product, first, size, (end - first) // size)


def _rooms(problem: Problem, relaxed: bool) -> tuple[Floats, Floats, Floats]:
    """What a unit and a setup take of each room, and what each day has, in whole steps."""
    book, columns = problem.order_book, []
    more: Callable[[Fraction], int] = math.floor if relaxed else math.ceil
    less: Callable[[Fraction], int] = math.ceil if relaxed else math.floor
    for stage, speed in enumerate(problem.capacities):
        work = [row[stage] / (speed or Fraction(1)) for row in problem.work]
        setups = [row[stage] for row in book.setup_loads]
        hours = [row[stage] for row in problem.hours]
        steps = Fraction(math.lcm(*(time.denominator for time in (*work, *setups))))
        steps = min(steps, _EXACT / (max(hours) or Fraction(1)))
        taken = [[min(more(time * steps), 2 * _EXACT) for time in times] for times in (work, setups)]
        columns.append((*taken, [less(time * steps) for time in hours]))
    use, setup_use, room = (np.array(part, np.float64).T.copy() for part in zip(*columns, strict=True))
    if not problem.max_types:
        return use, np.vstack([setup_use, np.zeros((1, len(columns)))]), room
    as_types = np.zeros((len(use), len(columns) + 1))
    as_types[:, -1] = 1
    setup_use = np.vstack([np.c_[setup_use, np.zeros(len(setup_use))], as_types])
    return np.c_[use, np.zeros(len(use))], setup_use, np.c_[room, np.full(len(room), problem.max_types)]
