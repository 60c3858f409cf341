"""The best plan so far for one objective, shared between threads."""

import threading
from fractions import Fraction

from taktline.allocation.solution import Solution
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Limits

# Far less than the gap between any two loads, whose denominators are products of a few numbers from the plant.
_HAIR = Fraction(1, 10**1000)


def below(objective: str, value: Number) -> Number:
    return value - (1 if objective in ("types", "moves") else _HAIR)


class Incumbent:
    def __init__(self, objective: str, limits: Limits, bound: Number, budget: Budget) -> None:
        self.objective, self.limits, self.bound = objective, limits, bound
        self.plan: Solution | None = None
        self.improvements = 0
        self.exhausted = False
        """Whether it is proven that no better plan keeps the limits."""
        self._budget = budget
        self._lock = threading.Lock()

    def offer(self, plan: Solution | None) -> bool:
        """Take a plan if it is valid, keeps the limits and is better."""
        if plan is None or any(plan.value(name) > limit for name, limit in self.limits.items()):
            return False
        value = plan.value(self.objective)
        with self._lock:
            if (self.plan is not None and value >= self.plan.value(self.objective)) or plan.violations():
                return False
            self.plan = plan
            self.improvements += 1
            self.exhausted |= value <= self.bound
            self._budget.report(value, self.bound)
            return True

    def has_passed(self, plan: Solution | None) -> bool:
        return self.plan is not plan

    def to_beat(self, plan: Solution | None) -> Limits:
        """The limits that only better plans than this one keep."""
        if plan is None:
            return self.limits
        return {**self.limits, self.objective: below(self.objective, plan.value(self.objective))}
