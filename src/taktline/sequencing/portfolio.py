"""Which methods work on an objective, and for how long."""

import functools
import gc
from collections.abc import Callable
from itertools import chain

from taktline.sequencing import batches
from taktline.sequencing.deviations import level_order
from taktline.sequencing.goal import Goal
from taktline.sequencing.level import beam, graph
from taktline.sequencing.local_search.search import Criterion, Search
from taktline.sequencing.local_search.walker import walker
from taktline.sequencing.problem import Problem, Unit
from taktline.solving.budget import Budget
from taktline.solving.kernels.rng import stream
from taktline.solving.race import race

_SMALL_DAY = 60
"""Up to this many units, the compact model has a fair chance of a proof."""


@functools.cache
def load(method: str) -> None:
    """Bring in the search's machine code, and collect the garbage of that now, instead of within a slice."""
    if method != "mip":
        problem = Problem((Unit("A", "A"),))
        Search(problem, [Criterion("level", 1.0)], level_order(problem), stream(0)).run(0.0, work=0)
        gc.collect()


def run(method: str, goal: Goal, warnings: list[str], *, last: bool) -> None:
    """Unless it is the `last`, an objective whose search has stalled leaves its time to the next."""
    if method == "mip":
        if not _mip(goal, goal.budget):
            warnings.append(
                f"--method mip could not build its model of {goal.objective}: the day is too large for it, "
                "or the time too short. Use --method auto."
            )
    elif method == "column-generation" and goal.objective == "level":
        _column_generation(goal, warnings)
    else:
        _auto(goal, lambda: goal.nearly_done() or (not last and goal.has_stalled()))


def _auto(goal: Goal, done: Callable[[], bool]) -> None:
    problem, budget = goal.problem, goal.budget
    if goal.objective == "colour":
        goal.offer(batches.fewest_changes(problem, goal.order))
    small = len(problem.units) <= _SMALL_DAY
    layered = (goal.objective == "level" or small) and beam.can_help(goal)
    if small and layered and goal.objective == "level" and graph.is_exact(goal):
        race([beam.search(goal)], budget, goal.nearly_done)
    elif small:
        _search(
            goal,
            budget.share(0.2, most_seconds=0.03 + (len(problem.units) / 50) ** 2),
            layered,
            goal.nearly_done,
        )
    if small and not goal.done():
        _mip(goal, budget.share(0.6))
    _search(goal, budget.share(), layered, goal.nearly_done if small else done)


def _search(goal: Goal, budget: Budget, layered: bool, done: Callable[[], bool]) -> None:
    """A walker on each thread; the beam, where it can help, goes before the last of them."""
    if not goal.done():
        searches = [walker(goal, budget, number) for number in range(budget.threads)]
        if layered:
            searches.append(
                chain(beam.search(goal), searches.pop()) if budget.threads > 1 else beam.search(goal)
            )
        race(searches, budget, done)


def _mip(goal: Goal, budget: Budget) -> bool:
    from taktline.sequencing import mip

    return mip.improve(goal, budget)


def _column_generation(goal: Goal, warnings: list[str]) -> None:
    from taktline.sequencing.level import branch_and_price

    if len(goal.problem.units) > graph.MOST_UNITS:
        warnings.append(f"Column generation takes {graph.MOST_UNITS} units at most: local search was used.")
        _auto(goal, goal.nearly_done)
    else:
        walkers = [walker(goal, goal.budget, number) for number in range(goal.budget.threads - 1)]
        race([branch_and_price.search(goal), *walkers], goal.budget, goal.nearly_done)
