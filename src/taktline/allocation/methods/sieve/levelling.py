"""Levelling the longest day against another, again and again, from the best plan."""

from collections.abc import Iterator

import numpy as np

from taktline.allocation.incumbent import BestPlan
from taktline.allocation.methods.sieve.exchanges import MOST_LOTS, closest
from taktline.allocation.solution import Solution
from taktline.solving.kernels.compiling import Floats, Ints

_NARROWEST, _WIDEST, _WIDENING = 200, 4_000, 1.03
"""The exchanges that the sieve keeps, and its growth with each failure. Its time goes with their square."""
_SLICE = 4_000_000
"""In squared widths."""
_STEEPNESS = 4
"""A day at the makespan weighs e to this power of a day at the mean load of the tightest stage."""
_LONGEST_FIRST = 0.5
"""The chance of levelling the longest day, else the next, and so on: the others make room for it."""


def slices(best: BestPlan, key: int) -> Iterator[None]:
    rng, width, work = np.random.default_rng([best.budget.seed, key]), float(_NARROWEST), 0.0
    while (start := best.plan) is not None and len(start.problem.open_days) > 1:
        month = _Month(best, start, rng)
        while best.plan is start:
            if not month.level(int(width)):
                width = min(width * _WIDENING, _WIDEST)
            elif month.makespan < start.makespan and best.offer(plan := month.plan()):
                start = plan
            work += width**2
            while work >= _SLICE:
                work -= _SLICE
                yield


class _Month:
    def __init__(self, best: BestPlan, start: Solution, rng: np.random.Generator) -> None:
        self.arrays, self.rng = best.groundwork.arrays, rng
        self.staffing, self.quantities = self.arrays.staffing(start), self.arrays.quantities(start)
        self.paces = self.arrays.paces(self.staffing)
        self.most_types = min(best.limits.get("types", np.inf), self.arrays.problem.max_types or np.inf)

    @property
    def hours(self) -> Floats:
        """By day and stage."""
        return self.quantities @ self.arrays.work * self.paces

    @property
    def makespan(self) -> float:
        return float(self.hours.max())

    def plan(self) -> Solution:
        return self.arrays.solution(self.quantities, self.staffing)

    def level(self, width: int) -> bool:
        """Whether an exchange between a long day and any other was found that eases them."""
        hours = self.hours
        days = self._two_days(hours)
        products, units = self._lots(days)
        paces, moved = self.paces[days], units[:, None] * self.arrays.work[products]
        room = np.maximum(hours.max() - hours.mean(axis=0), 1e-9 * hours.max())
        # An hour counts for more at a stage that has less room below the makespan.
        weights = paces.min(axis=0) / room
        even = (hours[days[0]] - hours[days[1]]) / paces.sum(axis=0)
        found = closest(moved * weights, even * weights, width).lots
        # The first choice is to move nothing, and it wins a tie.
        chosen = np.append(0, found)[:, None] >> np.arange(len(products)) & 1
        signs = np.array([-1, 1])[:, None]
        after = hours[days] + signs * paces * (chosen @ moved)[:, None]
        strain = np.logaddexp.reduce((after * _STEEPNESS / room.min()).reshape(len(after), -1), axis=1)
        made = self.quantities[np.ix_(days, products)] + signs * (chosen * units)[:, None]
        others = np.count_nonzero(np.delete(self.quantities[days], products, axis=1), axis=1)
        strain[(others + np.count_nonzero(made, axis=2)).max(axis=1) > self.most_types] = np.inf
        self.quantities[np.ix_(days, products)] = made[strain.argmin()]
        return bool(strain.argmin())

    def _two_days(self, hours: Floats) -> Ints:
        longest_first = np.argsort(-hours.max(axis=1), kind="stable")
        rank = (self.rng.geometric(_LONGEST_FIRST) - 1) % len(hours)
        return np.array([longest_first[rank], self.rng.choice(np.delete(longest_first, rank))])

    def _lots(self, days: Ints) -> tuple[Ints, Ints]:
        """One lot each of some products: the units that go from the first day to the second, or back if negative."""
        first, second = self.quantities[days]
        products = self.rng.permutation(np.flatnonzero(first + second))[:MOST_LOTS]
        first, second, lot = first[products], second[products], self.arrays.problem.lot
        forth = self.rng.random(len(products)) * (first + second) < first
        return products, np.where(forth, np.minimum(first, lot), -np.minimum(second, lot))
