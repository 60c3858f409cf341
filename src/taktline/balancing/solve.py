"""`balance`."""

from collections.abc import Callable

from taktline.balancing import auto, check, reasons
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.options import Options
from taktline.balancing.portfolio import Portfolio
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.plant.errors import InputError
from taktline.plant.values import shown
from taktline.solving.job import Job
from taktline.solving.result import Result


def solve(job: Job[Options]) -> Result:
    problem = Problem.of(job.plant, job.options, job.warnings)
    if not (problem.cycle_time or problem.limits.keys() & {"stations", "positions"} or job.options.pareto):
        raise job.plant.error(
            "there is no cycle time. Give --cycle-time or --stations, or the setting "
            '"cycle time", or the setting "available time" and a demand.'
        )
    if reason := reasons.evident(problem):
        return job.impossible(reason, problem.objectives)
    if not problem.scale.exact:
        job.warnings.append(
            f"The times have too many digits, so the search rounded them up to steps of {shown(problem.scale.tick)}. "
            "The plan is checked with the exact times."
        )
    return job.optimise(Portfolio(problem, _method(job)), problem.objectives, _start(job, problem), share=0.9)


def _method(job: Job[Options]) -> Callable[[Incumbent], None]:
    if job.options.method == "auto":
        return auto.run
    from taktline.balancing.mip import search

    def mip(best: Incumbent) -> None:
        if not search.solve(best, best.budget):
            job.warnings.append(
                "This line is too large for --method mip, which kept its first plan. Use auto."
            )

    return mip


def _start(job: Job[Options], problem: Problem) -> Solution | None:
    if (start := job.options.start) is None:
        return None
    if start.kind != "balance":
        raise InputError(f"--start needs a result of balance, and this is one of {start.kind}.")
    return check.saved_plan(problem, start, keep_cycle=False)
