"""Checking a saved schedule, which someone may have edited."""

from collections.abc import Callable, Mapping

from taktline.plant import values
from taktline.scheduling.options import Options
from taktline.scheduling.problem import Problem
from taktline.scheduling.solution import Operation, Schedule
from taktline.solving.entries import TOLERANCE, entries, entry
from taktline.solving.job import Job
from taktline.solving.result import Result


def check(job: Job[Options]) -> Result:
    from taktline.scheduling.bounds import quick_bounds

    if job.saved is None:
        raise job.plant.error("a plant holds no schedule to check. Give a result that schedule saved.")
    problem = Problem.of(job.plant, job.options, job.warnings)
    schedule = read_schedule(job.saved, problem)
    names = objectives_of(problem, job.options)
    bounds = quick_bounds(problem)
    return job.checked(schedule, {name: schedule.value(name) for name in names}, bounds)


def objectives_of(problem: Problem, options: Options) -> tuple[str, ...]:
    if problem.periodic:
        return options.ranked(("period", "queue"), ("period", "queue"))
    return options.ranked(("makespan", "queue"), ("makespan", "queue") if options.pareto else ("makespan",))


def read_schedule(saved: Result, problem: Problem) -> Schedule:
    """The schedule in a result of `schedule` or `design`, to be judged against this problem."""
    rows = entries(saved, "operations", _PARSERS, optional=["machine"])
    operations = [Operation(**row) for row in rows]
    period = entry(saved, "period", lambda cell: float(values.amount(cell))) if problem.periodic else None
    horizon = max((abs(operation.end) for operation in operations), default=0)
    return Schedule(problem, operations, period, slack=horizon * float(TOLERANCE))


def _time(cell: object) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e30:
        return cell
    return values.to_json(values.number(cell))


def _whole(cell: object) -> int:
    return cell if type(cell) is int else values.whole(cell)


_PARSERS: Mapping[str, Callable[[object], object]] = {
    "unit": _whole,
    "product": values.text,
    "stage": values.text,
    "machine": _whole,
    "start": _time,
    "end": _time,
    "leave": _time,
}
