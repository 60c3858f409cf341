"""`balance`."""

from collections.abc import Callable

from taktline.balancing import auto, reasons
from taktline.balancing.conflict import Explainer
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.options import Options
from taktline.balancing.portfolio import NO_PLAN, Portfolio
from taktline.balancing.problem import Problem
from taktline.balancing.starts import start_for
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
    method = _method(job)
    why_not = Explainer(problem, auto.run, job.budget).explain
    if reason := reasons.evident(problem):
        return job.impossible(why_not(reason), problem.objectives)
    if not problem.scale.exact:
        job.warnings.append(
            f"The times have too many digits, so the search rounded them up to steps of {shown(problem.scale.tick)}. "
            "The plan is checked with the exact times."
        )
    result = job.optimise(Portfolio(problem, method), problem.objectives, start_for(job, problem), share=0.9)
    if result.status != "infeasible":
        return result
    job.warnings.remove(NO_PLAN)
    return job.impossible(why_not(None), problem.objectives)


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
