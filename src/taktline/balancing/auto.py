"""`--method auto`: our own searches first, then CP-SAT for whatever they leave open."""

from collections.abc import Iterator

from taktline.balancing.incumbent import Incumbent
from taktline.solving.clock import clock
from taktline.solving.race import race

_POLISH = ("idle", "smoothness", "tasks")
_PATIENCE = 0.08
"""The share of its budget that polishing may go on without a gain."""
_TINY = 12
"""Tasks that CP-SAT settles in a moment, whatever the objective."""
_SMALL_MODEL, _MEDIUM_MODEL = 600, 15_000
"""Pairs of a task and a spot at which CP-SAT often proves, and at which it still may."""
_SETTING_UP = 5e-5
"""Seconds for each task, before a search has done anything."""


def run(best: Incumbent) -> None:
    budget, tasks = best.budget, len(best.problem.tasks)
    polishing = best.objective in _POLISH and best.objective != best.problem.objectives[0]

    def done() -> bool:
        return best.closed or (polishing and best.stalled(_PATIENCE))

    if budget.expired or (best.plan is not None and not budget.affords(tasks * _SETTING_UP)):
        return
    searches, enough = _own_searches(best)
    head_start = budget.share(0.35 if tasks < 300 else 0.7, most_seconds=max(0.05, tasks**2 / 4_000))
    race(searches, budget if enough else head_start, done)
    if best.closed or budget.expired or (done() and tasks > 3 * _TINY):
        return
    from taktline.balancing.methods.cpsat import search

    size = search.size(best)
    if tasks <= _TINY:
        search.solve(best, budget)
    elif polishing:
        if size <= _SMALL_MODEL:
            search.solve(best, budget.share(2 * _PATIENCE))
    elif size <= _MEDIUM_MODEL or (best.plan is None and not searches):
        search.solve(best, budget.share(0.6), done)
    neighbourhoods = [search.neighbourhoods(best, budget, budget.seed + n) for n in range(budget.threads)]
    race([*searches, *neighbourhoods[: 1 if searches else None]], budget, done)
    if not done() and not budget.expired:
        search.solve(best, budget, done)


def _own_searches(best: Incumbent) -> tuple[list[Iterator[None]], bool]:
    """The searches, and whether they can settle the question by themselves."""
    with clock.paused():
        if best.problem.two_sided:
            from taktline.balancing.methods.two_sided.search import searches
        else:
            from taktline.balancing.one_sided import searches

    return searches(best)
