"""The Search that the drivers call: it runs the chosen method on one objective at a time."""

from collections.abc import Callable
from fractions import Fraction

from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods import first_fit
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Found, Limits

NO_PLAN = "No balance keeps all the restrictions."


class Portfolio:
    def __init__(
        self, problem: Problem, method: Callable[[Incumbent], None], *, any_plan: bool = False
    ) -> None:
        """With `any_plan`, the first valid plan ends a search."""
        self.any_plan = any_plan
        self.problem = problem
        self.method = method
        self._proven: list[tuple[Limits, str, Number]] = []

    def value(self, plan: Solution, objective: str) -> Number:
        return plan.value(objective)

    def below(self, objective: str, value: Number) -> Number:
        return value - self.problem.step(objective)

    def minimise(
        self, objective: str, limits: Limits, start: Solution | None, budget: Budget
    ) -> Found[Solution]:
        own = self.problem.limits
        limits = {**own, **{name: min(most, own.get(name, most)) for name, most in limits.items()}}
        best = Incumbent(self.problem, objective, limits, self._known(limits), budget)
        best.any_plan = self.any_plan
        if start is not None:
            best.offer(start)
        elif not best.closed:
            first_fit.start(best)
        if not best.closed:
            self.method(best)
        self._proven.append((limits, objective, best.bound))
        return Found(None, impossible=NO_PLAN) if best.impossible else Found(best.plan, best.bound)

    def _known(self, limits: Limits) -> dict[str, Number]:
        """What was proven under looser limits still holds."""
        known: dict[str, Number] = {}
        for then, objective, bound in self._proven:
            if all(name in limits and limits[name] <= most for name, most in then.items()):
                known[objective] = max(bound, known.get(objective, Fraction(0)))
        return known
