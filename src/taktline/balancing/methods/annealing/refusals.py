"""What the annealing cannot do, and so refuses."""

from collections.abc import Iterator

from taktline.balancing.problem import Problem
from taktline.plant.errors import listed, refuse

OBJECTIVES = ("stations", "idle", "positions")


def refuse_what_it_cannot_do(problem: Problem) -> None:
    refuse(f"--method annealing {cause} Use --method auto." for cause in _refusals(problem))


def _refusals(problem: Problem) -> Iterator[str]:
    if problem.cycle_is_free:
        yield "needs a given cycle time, and cannot find the shortest one."
    elif others := [name for name in problem.objectives if name not in OBJECTIVES]:
        yield f"cannot minimise {listed(others)}, only {listed(list(OBJECTIVES))}."
    restrictions = {
        'the "group" column': problem.groups,
        'the "allowed stations" column': problem.has_allowed,
        "--max-moves": "moves" in problem.limits,
        "--parallel": problem.parallel > 1,
    }
    yield from (f"cannot keep {name}." for name, used in restrictions.items() if used)
