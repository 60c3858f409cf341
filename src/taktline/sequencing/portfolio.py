"""Which methods work on an objective, and for how long."""

from taktline.sequencing import batches
from taktline.sequencing.goal import Goal
from taktline.sequencing.level import beam, graph
from taktline.sequencing.local_search.walker import walker
from taktline.solving.budget import Budget
from taktline.solving.race import race

_SMALL_DAY = 60
"""Up to this many units, the compact model has a fair chance of a proof."""


def run(method: str, goal: Goal, warnings: list[str]) -> None:
    if method == "mip":
        if not _mip(goal, goal.budget):
            warnings.append("The day is too large for --method mip to build its model in time. Use auto.")
    elif method == "column-generation" and goal.objective == "level":
        _column_generation(goal, warnings)
    else:
        _auto(goal)


def _auto(goal: Goal) -> None:
    problem, budget = goal.problem, goal.budget
    if goal.objective == "colour":
        goal.offer(batches.fewest_changes(problem, goal.order))
    layered = goal.objective == "level" and beam.can_help(goal)
    if len(problem.units) <= _SMALL_DAY:
        _search(goal, budget.share(0.2, most_seconds=0.05 + len(problem.units) / 200), layered)
        if not (layered and graph.is_exact(goal)) and not goal.done():
            _mip(goal, budget.share(0.6))
    _search(goal, budget.share(), layered)


def _search(goal: Goal, budget: Budget, layered: bool) -> None:
    if not goal.done():
        walkers = [walker(goal, budget, number) for number in range(budget.threads)]
        race(
            [beam.search(goal), *walkers[: max(1, len(walkers) - 1)]] if layered else walkers,
            budget,
            goal.done,
        )


def _mip(goal: Goal, budget: Budget) -> bool:
    from taktline.sequencing import mip

    return mip.improve(goal, budget)


def _column_generation(goal: Goal, warnings: list[str]) -> None:
    from taktline.sequencing.level import branch_and_price

    if len(goal.problem.units) > graph.MOST_UNITS:
        warnings.append(f"Column generation takes {graph.MOST_UNITS} units at most: local search was used.")
        _auto(goal)
    else:
        race([branch_and_price.search(goal)], goal.budget, goal.done)
