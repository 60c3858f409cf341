"""`--method auto`: our own searches first, then CP-SAT for whatever they leave open."""

from collections.abc import Callable

from taktline.balancing.incumbent import Incumbent
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.race import race

_POLISH = ("idle", "smoothness", "tasks")
_PATIENCE = 0.08
"""The share of its budget that polishing may go on without a gain."""
_SMALL_MODEL = 200
_MEDIUM_MODEL = 12_000


def run(best: Incumbent) -> None:
    budget = best.budget
    polishing = best.objective in _POLISH and best.objective != best.problem.objectives[0]

    def done() -> bool:
        return best.closed or (polishing and best.stalled(_PATIENCE))

    if budget.expired:
        return
    with clock.paused():
        from taktline.balancing import one_sided

    searches, enough = ([], False) if best.problem.two_sided else one_sided.searches(best)
    race(searches, budget if enough else _head_start(best), done)
    if not best.closed and not budget.expired and (not done() or len(best.problem.tasks) <= 12):
        _finish(best, done)


def _head_start(best: Incumbent) -> Budget:
    """The larger the line, the less there is to hope for from CP-SAT."""
    tasks = len(best.problem.tasks)
    return best.budget.share(0.35 if tasks < 300 else 0.85, most_seconds=max(0.05, tasks**2 / 4_000))


def _finish(best: Incumbent, done: Callable[[], bool]) -> None:
    from taktline.balancing.mip import search

    budget = best.budget
    size = search.size(best)
    if len(best.problem.tasks) <= 12:
        search.solve(best, budget)
    elif best.plan is None or size <= _MEDIUM_MODEL:
        search.solve(best, budget if size <= _SMALL_MODEL else budget.share(0.6), done)
    if best.plan is None:
        search.solve(best, budget, done)
    race((search.neighbourhoods(best, budget, budget.seed + n) for n in range(budget.threads)), budget, done)
