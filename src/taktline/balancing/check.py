"""`check` for a balance: a saved one, or today's line as typed in the plant."""

from taktline.balancing import bounds
from taktline.balancing.entered import saved_plan, todays_plan
from taktline.balancing.options import Options
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.solving.job import Job
from taktline.solving.result import Result


def check(job: Job[Options]) -> Result:
    problem = Problem.of(job.plant, job.options, job.warnings)
    if job.saved:
        overruled = job.options.to_json().get("cycle_time") != job.saved.options.get("cycle_time")
        plan = saved_plan(problem, job.saved, keep_cycle=not (overruled and problem.cycle_time))
    else:
        plan = todays_plan(problem, job.plant)
        if not problem.cycle_time and not problem.limits:
            job.warnings.append("No cycle time is given, so the line is taken to run as fast as it can.")
    scores = {name: plan.value(name) for name in problem.objectives}
    held, least = dict(problem.limits), {}
    if present := len(problem.people):
        held["stations"] = min(present, held.get("stations", present))
    for name, score in scores.items():
        least[name] = bounds.least(problem, name, held) if plan.cycle_time == problem.cycle_time else None
        held[name] = score
    return job.checked(plan, scores, least)


def solution_of(result: Result) -> Solution:
    """The plan in a result of `balance` or `check`, for whoever draws it or builds on it."""
    known = {name: value for name, value in result.options.items() if name in Options.__dataclass_fields__}
    return saved_plan(Problem.of(result.plant, Options.resolve("balance", result.plant, known), []), result)
