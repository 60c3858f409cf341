"""Checking a saved schedule, which someone may have edited."""

from taktline.scheduling.objectives import objectives_of
from taktline.scheduling.options import Options
from taktline.scheduling.problem import Problem
from taktline.scheduling.solution import read_schedule
from taktline.solving.job import Job
from taktline.solving.result import Result


def check(job: Job[Options]) -> Result:
    from taktline.scheduling.bounds import quick_bounds

    if job.saved is None:
        raise job.plant.error("a plant holds no schedule to check. Give a result that schedule saved.")
    problem = Problem.of(job.plant, job.options, job.warnings)
    schedule = read_schedule(job.saved, problem)
    names = objectives_of(problem, job.options)
    return job.checked(schedule, {name: schedule.value(name) for name in names}, quick_bounds(problem))
