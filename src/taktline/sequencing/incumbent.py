"""One objective to minimise under limits on others, with the best order and bound that all methods share.

Values, limits and bounds are exact. A method that adds up `level` in floating point prunes by `cutoff`, and hands
in its bounds through `prove_roughly`.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from taktline.plant.values import Number
from taktline.sequencing import bounds, scores
from taktline.sequencing.features import BY_NAME
from taktline.sequencing.objectives import TEN_DIGITS, below, family, grain
from taktline.sequencing.problem import Ints, Problem
from taktline.sequencing.solution import Solution
from taktline.sequencing.violations import out_of_place
from taktline.solving.budget import Budget
from taktline.solving.incumbent import Incumbent
from taktline.solving.lexicographic import Limits

ROUNDING = 1e-12
"""Relatively, more than floating point loses in adding up the costs of a thousand units."""
_STALLED_SHARE, _STALLED_RATIO = 0.4, 4
"""A search has stalled once this share of its budget has gone, and so many times what its last gain took."""


class BestOrder(Incumbent[Solution]):
    """`objective` is as the methods name it, and `minimised` in full: `rules` and `rules-2`."""

    def __init__(
        self, problem: Problem, name: str, limits: Limits, higher: Sequence[str], budget: Budget
    ) -> None:
        held = {other: limit for other, limit in limits.items() if other != name}
        super().__init__(family(name), problem.features, budget, limits=held)
        self.minimised = name
        self.waited_for = False
        """Whether a later objective could use the time that this one leaves."""
        self.problem = problem
        self.higher = [other for other in higher if other in held]
        """Held objectives that rank above this one: lowering one of them is still the greater gain."""
        self.names = [*(other for other in held if other not in self.higher), *self.higher, name]
        """The held objectives, the most important first, and then the one to minimise."""
        self.order: Ints = np.arange(len(problem.units))
        self.values: list[Number] = []
        """The higher objectives' values, then this one's."""
        self.cutoff = math.inf
        """A search in floating point need not look at orders that cost more than this."""
        self._grain = grain(problem, name)
        self._counted = bounds.lower_bound(problem, name)
        self._opening: Number | float = math.inf
        self._lowest: Number | float = math.inf

    def offer(self, order: Ints, plan: Solution | None = None) -> bool:
        """Take an order if it keeps the limits and is the best so far. Its `plan` saves scoring it again."""
        plan = plan or Solution(self.problem, order.tolist())
        scored = {name: scores.score(plan, order, name) for name in self.names}
        kept = all(self._keeps(name, scored[name]) for name in self.limits)
        if not kept or not scores.keeps_batch_limit(self.problem, order):
            return False
        if self.features & BY_NAME and any(out_of_place(self.problem, plan.units)):
            return False
        value, higher = scored[self.minimised], [scored[name] for name in self.higher]
        with self._lock:
            self._lowest = min(self._lowest, value)
            if not self.values:
                self._opening = value
            elif (higher, value) > (self.values[:-1], below(self.problem, self.minimised, self.values[-1])):
                return False
            if self.beats(value):
                self.order, self.values, self.cutoff = order, [*higher, value], self._cutoff(value)
                self.bound = self.bound if self._grain else min(self.bound, value)
                self.keep(plan, value)
                self.prove(max(self.bound, self._counted))
            return self.plan is plan

    def beats(self, value: Number) -> bool:
        """A gain on a higher objective may cost this one all that it has gained, but no more."""
        return value <= self._opening

    def prove(self, bound: Number) -> None:
        """No order within the limits has less than this, unless it is no better than one that was offered."""
        with self._lock:
            if self.value is not None:
                bound = min(bound, Fraction(self._lowest))
                if self._grain:
                    bound = self.value - (self.value - bound) // self._grain * self._grain
                elif bound > below(self.problem, self.minimised, self.value):
                    bound = self.value
            super().prove(bound)

    def prove_roughly(self, bound: float) -> None:
        """The same, for a bound that was added up in floating point."""
        if bound > 0:
            self.prove(Fraction(min(bound * (1 - ROUNDING), 2 * self._opening)))

    def nearly_done(self) -> bool:
        """Whether it is done, or what is left of the gap is too fine for floating point."""
        return self.done() or self.bound > self.cutoff

    def should_yield(self) -> bool:
        """Whether it is nearly done, or has stalled while a later objective waits."""
        stalled = self.budget.spent > max(_STALLED_SHARE, _STALLED_RATIO * self._improved_at[0])
        return self.nearly_done() or (stalled and self.waited_for)

    def _cutoff(self, value: Number) -> float:
        cutoff = float(below(self.problem, self.minimised, value)) * (1 + 2 * ROUNDING)
        too_fine = cutoff > value * (1 - 2 * ROUNDING)
        return float(value * (1 - TEN_DIGITS)) if too_fine else cutoff

    def _keeps(self, name: str, value: Number) -> bool:
        """Under a fractional power, a hair less than a limit could undercut a bound that holds to ten digits."""
        limit = self.limits[name]
        hair = not grain(self.problem, name) and below(self.problem, name, limit) < value < limit
        return value <= limit and not hair
