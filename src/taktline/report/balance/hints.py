"""What holds a balance back, and the flag that helps. These are sentences for the summary."""

from collections.abc import Iterator

from taktline.balancing.solution import Solution
from taktline.report.words import counted, timed
from taktline.solving.result import Result


def of(result: Result, plan: Solution) -> Iterator[str]:
    """Only for a plan that was searched for."""
    if result.violations or not result.objectives:
        return
    yield from _held_back(plan)
    problem = plan.problem
    if plan.moved and "moves" not in (*problem.objectives, *problem.limits):
        moved = f"{len(plan.moved)} of {counted(len(problem.tasks), 'task')}"
        leave = "leaves" if len(plan.moved) == 1 else "leave"
        yield f"{moved} {leave} today's station: --objectives {problem.objectives[0]},moves moves the fewest."


def _held_back(plan: Solution) -> Iterator[str]:
    problem = plan.problem
    if problem.objectives[0] != "cycle-time":
        return
    offered = min(filter(None, (problem.limits.get("stations"), len(problem.people))), default=0)
    empty = int(offered - plan.value("stations")) if offered else 0
    noun = (
        ("operator has no work", "operators have no work")
        if problem.people
        else ("station stays empty", "stations stay empty")
    )
    unused = counted(empty, *noun) if empty > 0 else ""
    setting = (
        task
        for station in plan.stations
        for task in station.tasks
        if task.time == plan.cycle_time * problem.max_load * station.operators
    )
    if not problem.bundled and (task := next(setting, None)):
        also = f", and {unused}" if unused else ""
        yield f'Task "{task.id}" alone ({timed(task.time, problem.time_unit)}) sets the cycle{also}.'
        doubling = (
            ""
            if problem.people or problem.multi_manned
            else f"--parallel {problem.parallel + 1} gives it more operators, and "
        )
        yield f"{doubling}--layout bundle lets operators share any task."
    elif unused:
        yield f"{unused}." + (" --layout bundle lets operators share tasks." if not problem.bundled else "")
