"""`balance`: from a plant to a checked balance, or to the reason why there is none."""

from collections.abc import Callable
from dataclasses import replace

from taktline.balancing import reasons, training
from taktline.balancing.conflict import Explainer
from taktline.balancing.entered import saved_plan
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods import ANNEALING, CPSAT
from taktline.balancing.methods.annealing.schedule import Schedule, given_in
from taktline.balancing.options import Options
from taktline.balancing.portfolio import NO_PLAN, BalanceSearch, auto, first_plan
from taktline.balancing.problem import Problem
from taktline.balancing.starts import start_for
from taktline.plant.values import jsonable
from taktline.solving.clock import clock
from taktline.solving.job import Job
from taktline.solving.portfolio import refuse_unless_able
from taktline.solving.result import Result

_FOR_ADVICE = 0.08
"""The share of the time that is kept for trying whom to train."""


def solve(job: Job[Options]) -> Result:
    problem = Problem.of(job.plant, job.options, job.warnings)
    sized = problem.people or problem.limits.keys() & {"stations", "positions"}
    if not (problem.cycle_time or sized or (job.options.pareto and not problem.bundled)):
        raise job.plant.error(
            "there is no cycle time. Give --cycle-time or --stations, or the setting "
            '"cycle time", or the setting "available time" and a demand.'
        )
    method = _chosen(job, problem)
    why_not = Explainer(problem, job.budget).explain
    if reason := reasons.evident(problem):
        return job.impossible(why_not(reason), problem.objectives)
    if not problem.scale.exact and not problem.people and not problem.bundled:
        job.warnings.append(
            "The times have so many decimals that the search rounded the last ones up. "
            "The plan is checked with the exact times."
        )
    run = _annealed(job, problem) if method == "annealing" else _mip(job) if method == "mip" else auto
    advised = training.could_help(problem)
    main = replace(job, budget=job.budget.share(1 - _FOR_ADVICE)) if advised else job
    # A line's crews, or its people's places, need a search of their own, and are no mere polish.
    share = 0.6 if problem.multi_manned or "swaps" in problem.objectives else 0.9
    search, start = BalanceSearch(problem, run), start_for(job, problem)
    size = len(problem.tasks) + len(problem.people)
    result = main.optimise(search, problem.objectives, start, share=share, size=size)
    if advised and result.solution:
        advice = jsonable(training.advice(saved_plan(problem, result), auto, job.budget))
        result = replace(result, measures={**result.measures, "training": advice}, seconds=job.budget.elapsed)
    if result.status != "infeasible":
        return result
    job.warnings.remove(NO_PLAN)
    return job.impossible(why_not(None), problem.objectives)


def _chosen(job: Job[Options], problem: Problem) -> str:
    """The value of `--method`, where that method can do this."""
    method = job.options.method
    if method == "mip" and problem.bundled:
        return "auto"  # That is the mixed-integer program already.
    if method == "annealing" and not problem.two_sided:
        cause = "--method annealing chooses the sides of tasks, and this layout has none"
        job.warnings.append(f"{cause}, so --method auto was used.")
        return "auto"
    if method != "annealing" and given_in(job.options):
        job.warnings.append("The annealing's parameters have no effect without --method annealing.")
    if method != "auto":
        refuse_unless_able(
            CPSAT if method == "mip" else ANNEALING, problem.features, problem.objectives, method
        )
    return method


def _annealed(job: Job[Options], problem: Problem) -> Callable[[Incumbent], None]:
    """One annealing serves all the objectives."""
    with clock.paused():
        from taktline.balancing.methods.annealing.search import Archive

    archive = Archive(problem)
    if not archive.fill(Schedule(**given_in(job.options)), job.budget.share(0.95)):
        job.warnings.append("The time ran out before the annealing had made all its moves.")
    return archive.offer_all


def _mip(job: Job[Options]) -> Callable[[Incumbent], None]:
    from taktline.balancing.methods.cpsat.search import solve

    def run(best: Incumbent) -> None:
        first_plan(best)
        if not best.done() and not solve(best, best.budget):
            job.warnings.append(
                "This line is too large for --method mip, which kept its first plan. Use auto."
            )

    return run
