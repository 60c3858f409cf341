"""Checking a saved schedule, which someone may have edited."""

from collections.abc import Mapping, Sequence

from taktline.plant.values import Number
from taktline.scheduling.features import FLEXIBLE_FLOW_LINE
from taktline.scheduling.objectives import objectives_of
from taktline.scheduling.options import Options
from taktline.scheduling.problem import Problem
from taktline.scheduling.replanning import posed_for_checking
from taktline.scheduling.solution import read_schedule
from taktline.solving.job import Job
from taktline.solving.result import Result


def check(job: Job[Options]) -> Result:
    if job.saved is None:
        raise job.plant.error("a plant holds no schedule to check. Give a result that schedule saved.")
    saved = job.saved
    job, problem = posed_for_checking(job, saved)
    schedule = read_schedule(saved, problem)
    names = objectives_of(problem, job.options)
    return job.checked(schedule, {name: schedule.value(name) for name in names}, _bounds(problem, names))


def _bounds(problem: Problem, names: Sequence[str]) -> Mapping[str, Number]:
    """Those that cost no search."""
    from taktline.scheduling.bounds import quick_bounds

    if problem.features <= FLEXIBLE_FLOW_LINE and {*names} <= {problem.pace, "queue"}:
        return quick_bounds(problem)
    from taktline.scheduling.builder.lots.day import Day
    from taktline.scheduling.day_bounds import DayBounds
    from taktline.scheduling.run_bounds import jobs_of_a_run, run_bound

    if problem.periodic:
        jobs = jobs_of_a_run(problem)
        return {name: run_bound(jobs, name) for name in names}
    bounds = DayBounds(Day(problem))
    return {name: bounds.on(name) for name in names}
