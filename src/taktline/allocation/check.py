"""`check` for an allocation."""

from taktline.allocation.bounds import Bounds
from taktline.allocation.fit import shortfall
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
    bounds = Bounds(problem)
    if too_short := shortfall(plan, bounds.of("makespan", {})):
        job.warnings.append(too_short)
    return job.checked(plan, values, bounds.given_earlier(values))
