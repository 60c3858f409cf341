"""The best plan so far for one objective of an allocation by due dates."""

import math
from collections.abc import Sequence
from fractions import Fraction

from taktline.allocation.methods.lot_sizing.pieces import Pieces
from taktline.allocation.solution import Solution
from taktline.plant.scale import Scale
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.incumbent import Incumbent
from taktline.solving.lexicographic import Limits


class BestLots(Incumbent[Solution]):
    def __init__(
        self, pieces: Pieces, objective: str, objectives: Sequence[str], limits: Limits, budget: Budget
    ) -> None:
        super().__init__(objective, pieces.problem.features, budget, limits=limits)
        self.pieces, self.problem, self.ranked = pieces, pieces.problem, list(objectives)
        self.trades_off = not limits.keys() <= set(objectives[: objectives.index(objective)])
        """Whether an objective that does not rank before this one is held."""
        self._scores: list[Number] = []

    def offer(self, plan: Solution | None) -> bool:
        """Take a plan if it is valid, keeps the limits and is better, or as good and better in the others."""
        if plan is None or any(plan.value(name) > limit for name, limit in self.limits.items()):
            return False
        scores = [plan.value(name) for name in (self.objective, *self.ranked)]
        with self._lock:
            if (self._scores and scores >= self._scores) or plan.violations():
                return False
            self._scores = scores
            return self.keep(plan, scores[0])

    def beats(self, value: Number) -> bool:
        return self.value is None or value <= self.value

    def prove_roughly(self, bound: float) -> None:
        """Raise a bound to the next value that a plan can have."""
        step = grain(self.pieces, self.objective)
        self.prove(math.ceil(Fraction(bound) / step) * step)


def grain(pieces: Pieces, objective: str) -> Number:
    """Any two values of an objective differ by a whole number of these."""
    times = [time for setup in pieces.problem.order_book.setups for time in setup.times]
    return Scale.of(times, reach=0).tick if objective == "changeover" and times else 1
