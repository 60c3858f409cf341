"""`check` for an allocation."""

from dataclasses import replace

from taktline.allocation.bounds import Bounds
from taktline.allocation.fit import shortfall
from taktline.allocation.methods.lot_sizing.search import least
from taktline.allocation.objectives import ranking
from taktline.allocation.options import Options
from taktline.allocation.problem import Problem
from taktline.allocation.stored import saved_plan, typed_plan
from taktline.solving.job import Job
from taktline.solving.result import Result


def check(job: Job[Options]) -> Result:
    problem = Problem.of(job.plant, job.options, job.warnings)
    plan = typed_plan(problem, job.plant) if job.saved is None else saved_plan(problem, job.saved)
    values = {name: plan.value(name) for name in ranking(problem, job.options)}
    if problem.book:
        return with_begin(job, problem).checked(plan, values, {name: least(problem, name) for name in values})
    bounds = Bounds(problem)
    if too_short := shortfall(plan, bounds.of("makespan", {})):
        job.warnings.append(too_short)
    return job.checked(plan, values, bounds.given_earlier(values))


def with_begin(job: Job[Options], problem: Problem) -> Job[Options]:
    """The job with the begin that was taken, for its result to keep."""
    return replace(job, options=replace(job.options, begin=problem.order_book.calendar.clock.begin))
