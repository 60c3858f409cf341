"""The methods for due dates, and which of them work for how long. Numba and OR-Tools are imported when needed."""

import functools
import itertools
from collections.abc import Iterator, Sequence

from taktline.allocation.features import BY_DUE_DATES
from taktline.allocation.methods.lot_sizing import greedy, programme
from taktline.allocation.methods.lot_sizing.incumbent import BestLots, grain
from taktline.allocation.methods.lot_sizing.pieces import Pieces
from taktline.allocation.objectives import OF_DUE_DATES
from taktline.allocation.problem import Problem
from taktline.allocation.solution import Solution
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.lexicographic import Found, Limits
from taktline.solving.method import Method
from taktline.solving.portfolio import Portfolio, Round

_MOST_EXACT_CELLS = 120
"""Products × days. Beyond this CP-SAT proves nothing in a usual time limit."""
_MOST_BOUND_CELLS = 30_000
"""Batches × days. The bound's programme then takes some seconds."""
_OPENING_SHARE, _OPENING_SECONDS, _BOUND_SHARE, _PROOF_SHARE = 0.2, 0.3, 0.4, 0.7
_STREAMS = 1_000
"""Of random numbers, for each objective: more than there are threads."""


def _anneal(best: BestLots, budget: Budget) -> list[Iterator[None]]:
    with clock.paused():
        from taktline.allocation.methods.lot_sizing.annealer import Annealer
    first = _STREAMS * best.ranked.index(best.objective)
    return [Annealer(best, first + thread).slices() for thread in range(budget.threads)]


def _relax(best: BestLots, budget: Budget) -> Iterator[None]:
    pieces = Pieces.of(best.problem, relaxed=True)
    spare = {name: _left_over(best.problem) * (name == "stock") for name in OF_DUE_DATES}
    limits = {name: limit - spare[name] for name, limit in best.limits.items()}
    best.prove_roughly(
        programme.bound(pieces, best.objective, limits, budget.share(_BOUND_SHARE)) + spare[best.objective]
    )
    yield


def _prove(best: BestLots, budget: Budget) -> list[Iterator[None]]:
    with clock.paused():
        from taktline.allocation.methods.lot_sizing.cpsat import prove
    return [prove(best, budget.share(threads=max(budget.threads // 2, 1)))]


def _left_over(problem: Problem) -> int:
    """The `stock` of a plan that makes nothing."""
    return sum(-units for row in problem.order_book.due for units in row if units < 0)


_Method = functools.partial(Method[BestLots], keeps=BY_DUE_DATES, minimises=OF_DUE_DATES, proves=True)

ANNEALING = _Method(
    name="annealing", proves=False, search=_anneal, worthwhile=lambda best: best.plan is not None
)
RELAXATION = _Method(
    name="relaxation",
    search=lambda best, budget: [_relax(best, budget)],
    worthwhile=lambda best: best.pieces.allowed.size <= _MOST_BOUND_CELLS,
)
CPSAT = _Method(
    name="cpsat",
    search=_prove,
    worthwhile=lambda best: len(best.problem.products) * len(best.problem.days) <= _MOST_EXACT_CELLS,
)


def _rounds(best: BestLots) -> Iterator[Round[BestLots]]:
    budget = best.budget
    if PORTFOLIO.admits(CPSAT, best):
        yield Round([RELAXATION, ANNEALING], budget.share(_OPENING_SHARE, most_seconds=_OPENING_SECONDS))
        yield Round([CPSAT, *[ANNEALING] * (budget.threads > 1)], budget.share(_PROOF_SHARE), afresh=[CPSAT])
    yield Round([RELAXATION, ANNEALING], budget)


PORTFOLIO = Portfolio((ANNEALING, RELAXATION, CPSAT), _rounds)


class LotSizing:
    """What the lexicographic and Pareto drivers call."""

    def __init__(self, problem: Problem, objectives: Sequence[str]) -> None:
        self._pieces, self._objectives = Pieces.of(problem), objectives
        first = (self._pieces.nothing_made(), greedy.due_first(self._pieces))
        self._known = [self._pieces.plan(made) for made in first]

    def value(self, plan: Solution, objective: str) -> Number:
        return plan.value(objective)

    def below(self, objective: str, value: Number) -> Number:
        return value - grain(self._pieces, objective)

    def minimise(
        self, objective: str, limits: Limits, start: Solution | None, budget: Budget
    ) -> Found[Solution]:
        best = BestLots(self._pieces, objective, self._objectives, limits, budget)
        for plan in itertools.chain([start], self._known):
            best.offer(plan)
        best.prove(least(self._pieces.problem, objective))
        if len(self._pieces.count):
            PORTFOLIO.run(best)
        elif best.plan is None:
            best.prove_none()
        if best.plan is not None:
            self._known.append(best.plan)
        return best.found("No plan keeps all that is asked of it.")


def least(problem: Problem, objective: str) -> Number:
    """What no plan avoids: stock that there already is, and units that are due before their release."""
    if objective == "stock":
        return _left_over(problem)
    book = problem.order_book
    pairs = (pair for rows in zip(book.due, book.released, strict=True) for pair in zip(*rows, strict=True))
    return sum(max(0, due - released) for due, released in pairs) if objective == "backlog" else 0
