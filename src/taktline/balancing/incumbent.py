"""What the searches for one objective share."""

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from taktline.balancing import bounds
from taktline.balancing.features import Feature
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.plant.values import Number
from taktline.solving import incumbent
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.lexicographic import Limits

if TYPE_CHECKING:
    from taktline.balancing.packing import Packing


class Incumbent(incumbent.Incumbent[Solution]):
    """Values and bounds are exact, in the plant's units."""

    def __init__(
        self,
        problem: Problem,
        objective: str,
        limits: Limits,
        known: Limits,
        budget: Budget,
        *,
        reports: bool = True,
    ) -> None:
        if present := len(problem.people):
            limits = {**limits, "stations": min(present, limits.get("stations", present))}
        strained = {Feature.STRAIN} if "strain" in (objective, *limits) else set()
        super().__init__(objective, problem.features | strained, budget, limits=limits)
        self.reports = reports
        self.problem = problem
        self.known = known
        """Bounds on other objectives that hold within the limits."""
        self.exhausted = False
        """Whether all that is left between the plan and the bound is rounding, which no search can close."""
        self.prove(bounds.least(problem, objective, limits, known))

    def done(self) -> bool:
        return self.exhausted or super().done()

    @property
    def cycle_time(self) -> Fraction:
        """The longest that a plan may have."""
        return Fraction(self.limits.get("cycle-time", self.problem.longest_cycle))

    @property
    def cycle_is_settled(self) -> bool:
        """Whether every plan within the limits has exactly that cycle time."""
        return not self.problem.cycle_is_free or self.known.get("cycle-time") == self.cycle_time

    def counts(self, objective: str) -> bool:
        """Whether an objective is minimised or limited."""
        return objective == self.objective or objective in self.limits

    @cached_property
    def packing(self) -> "Packing":
        """The question as the compiled searches see it. Asking for it loads Numba."""
        with clock.paused():
            from taktline.balancing.packing import Packing

        # A floor on the loads stands for a limit on idle time only at a known cycle time.
        has_floor = self.cycle_is_settled or self.objective == "cycle-time"
        most_idle = self.limits.get("idle") if has_floor else None
        return Packing.of(self.problem, self.cycle_time, most_idle, self.limits.get("tasks"))

    def offer(self, plan: Solution, *, verify: bool = False) -> bool:
        """Keep a better plan, and say whether it was within the limits.

        `verify` is for a search that is blind to some restriction. Other plans are verified once, at the end.
        """
        if any(plan.value(name) > most for name, most in self.limits.items()):
            return False
        if (verify or not self.problem.scale.exact) and plan.violations():
            return False
        self.keep(plan, plan.value(self.objective))
        return True

    def prove(self, bound: Number) -> None:
        super().prove(bound)
        if bound > self.limits.get(self.objective, bound):
            self.prove_none()
