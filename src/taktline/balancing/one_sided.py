"""Which of our own searches suit an objective on a straight or U-shaped line."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.branch_bound_remember import thresholds
from taktline.balancing.methods.branch_bound_remember.fewest import Fewest
from taktline.balancing.network import Network
from taktline.balancing.packing import Packing

_MODELLED = {"stations", "positions", "cycle-time", "idle", "tasks"}
_LOOSE_SLICES = 10


def searches(best: Incumbent) -> tuple[list[Iterator[None]], bool]:
    """The searches, and whether they can settle the question by themselves."""
    problem, limits, objective = best.problem, best.limits, best.objective
    # A floor on the loads stands for a limit on idle time only at a known cycle time.
    most_idle = limits.get("idle") if best.cycle_is_settled or objective == "cycle-time" else None
    packing = Packing(problem, Network.of(problem), best.cycle_time, most_idle, limits.get("tasks"))
    sure = best.cycle_is_settled or "idle" not in (objective, *limits)
    if packing.hopeless:
        if packing.proves:
            best.prove_none()
        return [], False
    found = _trees(best, packing)
    enough = bool(found) and sure and packing.proves and problem.scale.exact and limits.keys() <= _MODELLED
    if objective in ("stations", "positions") and not packing.proves:
        found += _loose_trees(best, packing)
    if objective not in ("relatedness", "slackness") and (not enough or objective == "idle"):
        copies = 1 if found else best.budget.threads
        found += [_shifting(best, packing, number, wait=3 * enough) for number in range(copies)]
    return found, enough


def _trees(best: Incumbent, packing: Packing) -> list[Iterator[None]]:
    if (
        best.plan is not None
        and "moves" in best.limits
        and best.limits["moves"] < len(best.problem.tasks) / 2
    ):
        return []
    if best.objective in ("stations", "positions"):
        return Fewest(best, packing).searches()
    if best.objective in thresholds.OBJECTIVES:
        return thresholds.Thresholds(best, packing).searches()
    return []


def _loose_trees(best: Incumbent, packing: Packing) -> list[Iterator[None]]:
    """A short search without the restrictions that spoil a proof. It only raises the bound."""
    problem = best.problem
    tasks = tuple(
        replace(task, allowed=(), group=None if problem.u_shaped else task.group) for task in problem.tasks
    )
    loose = replace(problem, tasks=tasks)
    packing = replace(packing, problem=loose, network=Network.of(loose))
    if not packing.proves or packing.hopeless:
        return []
    slices = _LOOSE_SLICES if len(tasks) < 300 else 1
    return [itertools.islice(search, slices) for search in Fewest(best, packing).searches()]


def _shifting(best: Incumbent, packing: Packing, number: int, wait: int) -> Iterator[None]:
    """Where the trees often finish at once, it waits some turns, so that it need not even be loaded."""
    yield from itertools.repeat(None, wait)
    from taktline.balancing.methods.shifting import search

    yield from search.search(best, packing, best.budget.seed + number)
