"""Scoring a saved sequence, or the one typed in a plant's orders."""

from dataclasses import replace

from taktline.sequencing import bounds
from taktline.sequencing.day import problem_of
from taktline.sequencing.objectives import objectives_of
from taktline.sequencing.options import Options
from taktline.sequencing.problem import Problem
from taktline.sequencing.stored import saved_plan, typed_plan
from taktline.solving.job import Job
from taktline.solving.result import Result


def check(job: Job[Options]) -> Result:
    problem = problem_of(job.plant, job.options, job.warnings)
    plan = typed_plan(problem, job.plant) if job.saved is None else saved_plan(problem, job.saved)
    scores = {name: plan.value(name) for name in objectives_of(problem, job.options)}
    job.warnings.extend(bounds.why_rules_break(problem))
    proven = {} if plan.violations() else {name: bounds.lower_bound(problem, name) for name in scores}
    return with_begin(job, problem).checked(plan, scores, proven)


def with_begin(job: Job[Options], problem: Problem) -> Job[Options]:
    """The job with the begin that was taken, for its result to keep."""
    if problem.dates is None:
        return job
    return replace(job, options=replace(job.options, begin=problem.dates.clock.begin))
