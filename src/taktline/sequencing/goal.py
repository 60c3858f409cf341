"""One objective to minimise under limits on others, with the best order and bound that all methods share."""

import math
import threading
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from taktline.plant.values import Number
from taktline.sequencing import bounds, scores
from taktline.sequencing.problem import Ints, Problem
from taktline.sequencing.solution import Solution
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Found, Limits

TOLERANCE = 1e-10
"""Methods work out `level` in floating point: two values this close, relatively, are taken as one."""


def grain(problem: Problem, objective: str) -> Fraction:
    """Every value of an objective is a whole number of these. 0 where there is no such step."""
    if objective != "level":
        return problem.line.tick if objective == "overload" and problem.line else Fraction(1)
    power, size = problem.power or Fraction(1), len(problem.units)
    parts = math.lcm(*(Fraction(size, 2 * demand).denominator for demand in set(problem.demands.tolist())))
    return Fraction(1, parts * problem.lateness.denominator) ** power.numerator * (power.denominator == 1)


class Goal:
    """Values, limits and bounds here are floats as `scores` gives them, so `overload` is in ticks."""

    def __init__(
        self,
        problem: Problem,
        objective: str,
        limits: Limits,
        start: Solution,
        earlier: Sequence[str],
        budget: Budget,
    ) -> None:
        self.problem, self.objective, self.budget = problem, objective, budget
        self.limits = {
            name: float(limit / self._unit(name)) for name, limit in limits.items() if name != objective
        }
        self.earlier = [name for name in earlier if name in self.limits]
        """Held objectives that rank above this one: lowering one of them is still the greater gain."""
        self.order: Ints = np.array(start.order, np.int64)
        self.step = float(grain(problem, objective) / self._unit(objective))
        self._exact_limits, self._start, self._lock = limits, start, threading.Lock()
        self._counted = bounds.lower_bound(problem, objective)
        self.bound = float(self._counted / self._unit(objective))
        self.values = self._values(self.order)
        """The earlier objectives' values, then this one's."""
        self._opening, self._gained_at = self.value, 0.0
        self._report()

    @property
    def names(self) -> list[str]:
        """The limited objectives, the most important first, and then the one to minimise."""
        return [*(name for name in self.limits if name not in self.earlier), *self.earlier, self.objective]

    @property
    def value(self) -> float:
        return self.values[-1]

    @property
    def cutoff(self) -> float:
        """An order that beats the best one has no more than this."""
        return self.value - max(self.step - self.value * TOLERANCE * (self.objective == "level"), self._blur)

    @property
    def _blur(self) -> float:
        return max(self.value * TOLERANCE, 1e-300) if self.objective == "level" else 0.0

    def done(self) -> bool:
        return self.bound > self.cutoff

    def stalled(self) -> bool:
        """Whether much of the budget has gone, and the last gain came early in that."""
        return self.budget.spent > max(0.4, 4 * self._gained_at)

    def offer(self, order: Ints) -> bool:
        """Keep an order if it is the best so far. Returns whether it keeps the limits."""
        if not scores.keeps_batch_limit(self.problem, order) or not all(
            self._keeps(order, name) for name in self.limits
        ):
            return False
        values = self._values(order)
        with self._lock:
            if values < self.values and values[-1] <= self._opening:
                self.order, self.values, self._gained_at = order, values, self.budget.spent
        self._report()
        return True

    def prove(self, bound: float) -> None:
        """No order within the limits has less than this, unless it is no better than the best one."""
        with self._lock:
            self.bound = max(self.bound, min(bound, self.value))
        self._report()

    def found(self) -> Found[Solution]:
        unchanged = np.array_equal(self.order, self._start.order)
        plan = self._start if unchanged else Solution(self.problem, self.order.tolist())
        if self.done():
            return Found(plan, plan.value(self.objective))
        bound = Fraction(self.bound) * self._unit(self.objective)
        if self.objective == "level":
            bound *= 1 - Fraction(TOLERANCE) / 100
        if step := grain(self.problem, self.objective):
            bound = math.ceil(bound / step) * step
        return Found(plan, max(bound, self._counted))

    def _unit(self, name: str) -> Number:
        return grain(self.problem, name) if name == "overload" else Fraction(1)

    def _values(self, order: Ints) -> list[float]:
        return [scores.score(self.problem, order, name) for name in (*self.earlier, self.objective)]

    def _keeps(self, order: Ints, name: str) -> bool:
        value, limit = scores.score(self.problem, order, name), self.limits[name]
        if name == "level" and abs(value - limit) <= TOLERANCE * limit:
            # A hair less than the limit could undercut a bound that was proven only to within TOLERANCE.
            return Solution(self.problem, order.tolist()).level == self._exact_limits[name]
        return value <= limit

    def _report(self) -> None:
        unit = float(self._unit(self.objective))
        self.budget.report(self.value * unit, self.bound * unit)
