"""The plan that a solve begins with: the one that the user gave, or today's line."""

from dataclasses import replace

from taktline.balancing import entered, violations
from taktline.balancing.options import Options
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.plant.errors import InputError
from taktline.solving.job import Job

_MOST_TOLD = 5
"""More warnings would bury the result, and `check` lists them all."""


def start_for(job: Job[Options], problem: Problem) -> Solution | None:
    today = _today(job, problem)
    if (start := job.options.start) is None:
        return today
    if start.kind != "balance":
        raise InputError(f"--start needs a result of balance, and this is one of {start.kind}.")
    plan = entered.saved_plan(problem, start, keep_cycle=False)
    # A straight line is the way out of a U.
    if problem.u_shaped and not str(start.options.get("layout")).endswith("u"):
        return replace(plan, length=2 * max((own.position for own in plan.assignments), default=0))
    return plan


def _today(job: Job[Options], problem: Problem) -> Solution | None:
    """Today's line, where it is valid. Where it breaks precedence, the planner is told."""
    if not problem.has_today or (
        problem.side_by_side and any(row.position is None for row in job.plant.tasks)
    ):
        return None
    plan = entered.todays_plan(problem, job.plant)
    broken = list(violations.broken_links(plan))
    job.warnings.extend(f"On today's line: {fault}" for fault in broken[:_MOST_TOLD])
    if len(broken) > _MOST_TOLD:
        job.warnings.append(f"Today's line breaks {len(broken)} links in all. `check` lists them.")
    return None if plan.violations() else plan
