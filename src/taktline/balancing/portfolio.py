"""`--method auto`, and the Search that the drivers call for one objective at a time."""

import dataclasses
import math
from collections.abc import Callable, Iterator

from taktline.balancing import methods
from taktline.balancing.bundles.plans import PRECISION
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods import BEAM, CPSAT, FIRST_FIT, NEIGHBOURHOODS, PLAIN_PLANS
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.lexicographic import Found, Limits
from taktline.solving.method import Method
from taktline.solving.portfolio import Portfolio, Round

NO_PLAN = "No balance keeps all the restrictions."

_POLISH = ("idle", "smoothness", "tasks", "walking")
_PATIENCE, _PATIENT_SLICES = 0.08, 20
"""Polishing stops after this share of its budget, and about half a second of work, without a gain."""
_TINY, _SMALL = 12, 36
"""Tasks that CP-SAT settles in a moment whatever the objective, and for which it is still worth a try at polish."""
_SMALL_MODEL, _MEDIUM_MODEL = 600, 15_000
"""Pairs of a task and a spot at which CP-SAT often proves, and at which it still may."""
_LONG_LINE = 300
"""From so many tasks on, CP-SAT can do little, and the compiled searches go first for twice as long."""
_SETTING_UP = 5e-5
"""Seconds for each task, before a search has done anything."""


def _rounds(best: Incumbent) -> Iterator[Round[Incumbent]]:
    """Our own searches first, then CP-SAT for whatever they leave open."""
    budget, tasks = best.budget, len(best.problem.tasks)
    polishing = best.objective in _POLISH and best.objective != best.problem.objectives[0]

    def stalled() -> bool:
        return polishing and best.stalled(share=_PATIENCE, slices=_PATIENT_SLICES)

    if best.done() or budget.expired or (best.plan is not None and not budget.affords(tasks * _SETTING_UP)):
        return
    compiled = methods.compiled_for(best)
    if PLAIN_PLANS in compiled and "positions" not in best.limits:
        yield Round([PLAIN_PLANS], budget)
        # Crews seldom save an operator on a long line, and the time does more for the positions.
        if best.plan is not None and tasks > _SMALL and best.objective != best.problem.objectives[-1]:
            return
    if BEAM in compiled and tasks > _TINY:
        yield from _rounds_of_the_beam(best, compiled, stalled)
        return
    yield Round(compiled, budget if methods.trees_suffice(best) else _head_start(budget, tasks), stalled)
    if best.done() or budget.expired or (stalled() and tasks > _SMALL):
        return
    from taktline.balancing.methods.cpsat.search import size

    pairs = size(best)
    if tasks <= _TINY:
        yield Round([CPSAT], budget, afresh=[CPSAT])
    elif polishing and pairs <= _SMALL_MODEL:
        yield Round([CPSAT], budget.share(2 * _PATIENCE), afresh=[CPSAT])
    elif not polishing and (pairs <= _MEDIUM_MODEL or (best.plan is None and not compiled)):
        yield Round([CPSAT], budget.share(0.6), afresh=[CPSAT])
    yield Round([*compiled, NEIGHBOURHOODS], budget, stalled)
    if not stalled():
        yield Round([CPSAT], budget, afresh=[CPSAT])


def _rounds_of_the_beam(
    best: Incumbent, compiled: list[Method[Incumbent]], stalled: Callable[[], bool]
) -> Iterator[Round[Incumbent]]:
    """On all but small lines the beam finds far better plans than CP-SAT, unless it cannot see the whole layout."""
    budget, problem = best.budget, best.problem
    small = len(problem.tasks) <= _SMALL
    blind = problem.u_shaped or problem.parallel > 1 or problem.has_allowed
    yield Round(compiled, budget.share(0.3, most_seconds=1.0 if small else math.inf), stalled)
    if best.done() or budget.expired or stalled():
        return
    if small or best.plan is None:
        yield Round([CPSAT], budget.share(0.7), afresh=[CPSAT])
    yield Round([*compiled, NEIGHBOURHOODS] if blind or small else compiled, budget, stalled)


def _head_start(budget: Budget, tasks: int) -> Budget:
    """What the compiled searches get before CP-SAT, where they cannot settle the question."""
    return budget.share(0.35 if tasks < _LONG_LINE else 0.7, most_seconds=max(0.05, tasks**2 / 4_000))


def _stand_in(best: Incumbent, budget: Budget) -> None:
    if len(best.problem.tasks) <= _SMALL and CPSAT.can_solve(best.objective, best.features):
        CPSAT.search(best, budget)


def first_plan(best: Incumbent) -> None:
    """This one comes even when the budget is spent."""
    if best.plan is not None or best.done():
        return
    if FIRST_FIT.holds_for(best.features):
        FIRST_FIT.search(best, best.budget)
    elif BEAM.holds_for(best.features):
        with clock.paused():
            from taktline.balancing.methods.beam import search

        search.first_plan(best)


def auto(best: Incumbent) -> None:
    if best.problem.bundled:
        with clock.paused():
            from taktline.balancing.bundles import search

        search.run(best)
        return
    first_plan(best)
    Portfolio(methods.METHODS, _rounds, _stand_in).run(best)


@dataclasses.dataclass
class BalanceSearch:
    problem: Problem
    run: Callable[[Incumbent], None] = auto
    goal: Number | None = None
    """Where given, any plan that is no worse ends a search."""
    reports: bool = True
    """Whether the user is shown its progress."""
    _proven: list[tuple[Limits, str, Number]] = dataclasses.field(default_factory=list)

    def value(self, plan: Solution, objective: str) -> Number:
        return plan.value(objective)

    def below(self, objective: str, value: Number) -> Number:
        if self.problem.bundled and objective in ("cycle-time", "strain"):
            return value * (1 - 10 * PRECISION)
        return value - self.problem.step(objective)

    def minimise(
        self, objective: str, limits: Limits, start: Solution | None, budget: Budget
    ) -> Found[Solution]:
        own = self.problem.limits
        limits = {**own, **{name: min(most, own.get(name, most)) for name, most in limits.items()}}
        best = Incumbent(self.problem, objective, limits, self._known(limits), budget, reports=self.reports)
        best.goal = self.goal
        if start is not None:
            best.offer(start)
        self.run(best)
        self._proven.append((limits, objective, best.bound))
        return best.found(NO_PLAN)

    def _known(self, limits: Limits) -> dict[str, Number]:
        """What was proven under looser limits still holds."""
        known: dict[str, Number] = {}
        for then, objective, bound in self._proven:
            if all(name in limits and limits[name] <= most for name, most in then.items()):
                known[objective] = max(bound, known.get(objective, 0))
        return known
