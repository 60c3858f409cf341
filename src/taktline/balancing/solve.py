"""`balance`."""

from collections.abc import Callable

from taktline.balancing import auto, reasons
from taktline.balancing.conflict import Explainer
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.annealing.refusals import refuse_what_it_cannot_do
from taktline.balancing.methods.annealing.schedule import Schedule, given_in
from taktline.balancing.options import Options
from taktline.balancing.portfolio import NO_PLAN, Portfolio
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.balancing.starts import start_for
from taktline.plant.values import shown
from taktline.solving.clock import clock
from taktline.solving.job import Job
from taktline.solving.lexicographic import Search
from taktline.solving.result import Result


def solve(job: Job[Options]) -> Result:
    problem = Problem.of(job.plant, job.options, job.warnings)
    if not (problem.cycle_time or problem.limits.keys() & {"stations", "positions"} or job.options.pareto):
        raise job.plant.error(
            "there is no cycle time. Give --cycle-time or --stations, or the setting "
            '"cycle time", or the setting "available time" and a demand.'
        )
    annealing = job.options.method == "annealing" and problem.two_sided
    if annealing:
        refuse_what_it_cannot_do(problem)
    elif job.options.method == "annealing":
        job.warnings.append(
            "--method annealing chooses the sides of tasks, and this layout has none, so --method auto was used."
        )
    elif given_in(job.options):
        job.warnings.append("The annealing's parameters have no effect without --method annealing.")
    why_not = Explainer(problem, auto.run, job.budget).explain
    if reason := reasons.evident(problem):
        return job.impossible(why_not(reason), problem.objectives)
    if not problem.scale.exact:
        job.warnings.append(
            f"The times have too many digits, so the search rounded them up to steps of {shown(problem.scale.tick)}. "
            "The plan is checked with the exact times."
        )
    search = _annealed(job, problem) if annealing else Portfolio(problem, _method(job))
    result = job.optimise(search, problem.objectives, start_for(job, problem), share=0.9)
    if result.status != "infeasible":
        return result
    job.warnings.remove(NO_PLAN)
    return job.impossible(why_not(None), problem.objectives)


def _annealed(job: Job[Options], problem: Problem) -> Search[Solution]:
    with clock.paused():
        from taktline.balancing.methods.annealing.search import Archive

    archive = Archive(problem)
    if not archive.fill(Schedule(**given_in(job.options)), job.budget.share(0.95)):
        job.warnings.append("The time ran out before the annealing had made all its moves.")
    return archive


def _method(job: Job[Options]) -> Callable[[Incumbent], None]:
    if job.options.method != "mip":
        return auto.run
    from taktline.balancing.methods.cpsat import search

    def mip(best: Incumbent) -> None:
        if not search.solve(best, best.budget):
            job.warnings.append(
                "This line is too large for --method mip, which kept its first plan. Use auto."
            )

    return mip
