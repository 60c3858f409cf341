"""What the searches for one objective share."""

import threading
from fractions import Fraction

from taktline.balancing import bounds
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Limits

_LEAST_SLICES = 20


class Incumbent:
    """The best plan so far for one objective within the limits, and the best proven bound."""

    def __init__(
        self, problem: Problem, objective: str, limits: Limits, known: Limits, budget: Budget
    ) -> None:
        self.problem = problem
        self.objective = objective
        self.limits = limits
        self.known = known
        """Bounds on other objectives that hold within the limits."""
        self.budget = budget
        self.plan: Solution | None = None
        self.value: Number | None = None
        self.bound = bounds.least(problem, objective, limits, known)
        self.impossible = self.bound > limits.get(objective, self.bound)
        self.improved_at = 0.0
        """The share of the budget that was spent at the last improvement."""
        self._improved_slices = 0
        self.any_plan = False
        self.exhausted = False
        self._lock = threading.Lock()

    @property
    def closed(self) -> bool:
        return (
            self.exhausted
            or self.impossible
            or self.value == self.bound
            or (self.any_plan and self.plan is not None)
        )

    def stalled(self, patience: float) -> bool:
        """Whether this share of the budget, and half a second of work, has gone by without a better plan."""
        waited = self.budget.used - self._improved_slices > _LEAST_SLICES
        return self.plan is not None and waited and self.budget.spent - self.improved_at > patience

    @property
    def cycle_time(self) -> Fraction:
        """The longest that a plan may have."""
        return Fraction(self.limits.get("cycle-time", self.problem.longest_cycle))

    @property
    def cycle_is_settled(self) -> bool:
        """Whether every plan within the limits has exactly that cycle time."""
        return not self.problem.cycle_is_free or self.known.get("cycle-time") == self.cycle_time

    def offer(self, plan: Solution, *, verify: bool = False) -> bool:
        """Keep a better plan, and say whether it was within the limits.

        `verify` is for a search that is blind to some restriction. Other plans are verified once, at the end.
        """
        if any(plan.value(name) > most for name, most in self.limits.items()):
            return False
        if (verify or not self.problem.scale.exact) and plan.violations():
            return False
        value = plan.value(self.objective)
        with self._lock:
            if self.value is None or value < self.value:
                self.plan, self.value = plan, value
                self.improved_at, self._improved_slices = self.budget.spent, self.budget.used
                self.budget.report(self.value, self.bound)
        return True

    def prove(self, bound: Number) -> None:
        """No plan within the limits is below `bound`."""
        with self._lock:
            self.bound = max(self.bound, bound)
            self.impossible |= self.bound > self.limits.get(self.objective, self.bound)
            self.budget.report(self.value, self.bound)

    def prove_none(self) -> None:
        """No plan keeps the limits."""
        if self.plan is not None:
            raise AssertionError("a search claims that there is no plan, and there is one")
        self.impossible = True
