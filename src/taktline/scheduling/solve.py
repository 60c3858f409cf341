"""`schedule`: when each unit is on which machine."""

from dataclasses import replace

from taktline.plant.errors import InputError
from taktline.plant.values import to_json
from taktline.scheduling import mix
from taktline.scheduling.bounds import quick_bounds
from taktline.scheduling.check import objectives_of
from taktline.scheduling.methods import ffll
from taktline.scheduling.options import Options
from taktline.scheduling.problem import Problem
from taktline.scheduling.search import Search, single_run_measures
from taktline.scheduling.solution import read_schedule
from taktline.solving.budget import Budget
from taktline.solving.job import Job
from taktline.solving.lexicographic import Outcome
from taktline.solving.result import Result

_SECONDS_PER_OPERATION = 2e-5
"""Kept back from the search, to check the schedule and to write it out."""


def solve(job: Job[Options]) -> Result:
    options = job.options
    problem = Problem.of(job.plant, options, job.warnings)
    objectives = objectives_of(problem, options)
    _add_notes(job, problem)
    if options.method == "ffll":
        return _load(job, problem, objectives)
    compared = {}
    if problem.repeats > 1 and not problem.sequence:
        compared = single_run_measures(problem, job.budget.share(0.05, most_seconds=0.1))
    start = read_schedule(options.start, problem) if options.start else None
    searching = replace(job, budget=_for_searching(job.budget, problem))
    result = searching.optimise(Search(problem, options.method), objectives, start)
    measures = {name: to_json(value) for name, value in compared.items() if result.solution}
    return replace(result, measures={**result.measures, **measures}, seconds=job.budget.elapsed)


def _load(job: Job[Options], problem: Problem, objectives: tuple[str, ...]) -> Result:
    if problem.routing == "round-robin":
        raise InputError(
            "--method ffll gives each unit its own machines, so it cannot keep --routing round-robin."
        )
    if job.options.pareto or job.options.start:
        job.warnings.append(
            "--method ffll builds one schedule from nothing: --pareto and --start have no effect."
        )
    schedule = ffll.load(problem, job.budget, job.warnings)
    bounds = quick_bounds(problem)
    values = {name: schedule.value(name) for name in objectives}
    return job.conclude(Outcome(schedule, values, {name: bounds[name] for name in objectives}))


def _for_searching(budget: Budget, problem: Problem) -> Budget:
    if budget.slices_left < float("inf"):
        return budget
    return budget.share(
        max(0.1, 1 - problem.operations * _SECONDS_PER_OPERATION / max(budget.seconds_left, 1e-3))
    )


def _add_notes(job: Job[Options], problem: Problem) -> None:
    if job.plant.outages:
        job.warnings.append("A schedule takes no account of the outages: simulate it to see what they cost.")
    if not problem.scale.exact:
        job.warnings.append("The times have so many decimals that the last ones were rounded up.")
    if problem.runs == 1 and not problem.sequence and (near := mix.nearest_repeating(problem.demand)):
        counts, runs = near
        job.warnings.append(
            f"The demands have no common divisor, so no smaller set repeats. The nearest mix that does is "
            f"{runs} runs of {mix.in_words(counts)}."
        )
