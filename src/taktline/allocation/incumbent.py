"""The best plan so far for one objective, with what all the methods need to know."""

import itertools

from taktline.allocation.arrays import Arrays
from taktline.allocation.bounds import Bounds
from taktline.allocation.objectives import below
from taktline.allocation.problem import Problem
from taktline.allocation.solution import Solution
from taktline.solving.budget import Budget
from taktline.solving.incumbent import Incumbent
from taktline.solving.lexicographic import Limits


class Groundwork:
    """What is worked out once, and serves every objective of a solve."""

    def __init__(self, problem: Problem) -> None:
        self.arrays, self.bounds = Arrays.of(problem), Bounds(problem)
        self.first_plans: list[Solution] = []
        self.streams = itertools.count()
        """A new stream of random numbers for each annealer."""


class BestPlan(Incumbent[Solution]):
    def __init__(self, groundwork: Groundwork, objective: str, limits: Limits, budget: Budget) -> None:
        bound = groundwork.bounds.of(objective, limits)
        super().__init__(objective, groundwork.arrays.problem.features, budget, bound=bound, limits=limits)
        self.groundwork = groundwork
        self.leads: list[Solution] = []
        """Plans to anneal from that may break the limits, or have their machines elsewhere."""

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
