"""The best plan so far for one objective, with what all the methods need to know."""

from fractions import Fraction

from taktline.allocation.solution import Solution
from taktline.plant.values import Number
from taktline.solving.incumbent import Incumbent
from taktline.solving.lexicographic import Limits

# Far less than the gap between any two loads, whose denominators are products of a few numbers from the plant.
_HAIR = Fraction(1, 10**1000)


def below(objective: str, value: Number) -> Number:
    return value - (1 if objective in ("types", "moves") else _HAIR)


class BestPlan(Incumbent[Solution]):
    def offer(self, plan: Solution | None) -> bool:
        """Take a plan if it is valid, keeps the limits and is better."""
        if plan is None or any(plan.value(name) > limit for name, limit in self.limits.items()):
            return False
        value = plan.value(self.objective)
        return self.beats(value) and not plan.violations() and self.keep(plan, value)

    def has_passed(self, plan: Solution | None) -> bool:
        return self.plan is not plan

    def to_beat(self, plan: Solution | None) -> Limits:
        """The limits that only better plans than this one keep."""
        if plan is None:
            return self.limits
        return {**self.limits, self.objective: below(self.objective, plan.value(self.objective))}
