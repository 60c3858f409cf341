"""`schedule`: when each unit is on which machine."""

import math
from dataclasses import replace

from taktline.plant.values import jsonable, to_json
from taktline.scheduling import mix
from taktline.scheduling.flow import Flow
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods import ANNEALING, FFLL, PERIODIC_ANNEALING
from taktline.scheduling.methods.for_a_day import ORDER_ANNEALING
from taktline.scheduling.methods.for_a_run import MOST_OPERATIONS, RING_ANNEALING
from taktline.scheduling.objectives import objectives_of
from taktline.scheduling.options import Options
from taktline.scheduling.problem import Problem
from taktline.scheduling.replanning import posed_for_solving
from taktline.scheduling.search import ScheduleSearch
from taktline.scheduling.solution import Schedule
from taktline.scheduling.tactics import single_run_measures
from taktline.solving.budget import Budget
from taktline.solving.job import Job
from taktline.solving.lexicographic import Outcome
from taktline.solving.portfolio import run_alone
from taktline.solving.result import Result

_SECONDS_PER_OPERATION = 2e-5
"""Kept back from the search, to check the schedule and to write it out."""
_SECONDS_PER_CHANGEOVER = 3e-5
"""The same for each order at each stage, whose changeover is looked up and checked with exact times."""
_LEAST_SEARCH_SHARE = 0.1
"""What the search gets even if that would take all of the time."""
_SHORT_LINE = 5
"""Stages. With twice as many, a proof for the same orders takes far longer."""
_COMPARISON_SHARE, _COMPARISON_SECONDS = 0.05, 0.1
"""For the best single run, which is only a figure to compare with."""


def solve(job: Job[Options]) -> Result:
    job, problem, start = posed_for_solving(job)
    options = job.options
    objectives = objectives_of(problem, options)
    _add_notes(job, problem)
    if options.method == FFLL.name:
        return _load(job, problem, objectives)
    if lacking := (RING_ANNEALING if problem.periodic else ORDER_ANNEALING).lacks(problem.features):
        raise job.plant.error(f"--mode {problem.mode} cannot keep {' or '.join(lacking)}.")
    if problem.periodic and PERIODIC_ANNEALING.lacks(problem.features):
        return _solve_a_run(job, problem, objectives, start)
    if not problem.periodic and (
        ANNEALING.lacks(problem.features) or not {*objectives} <= {"makespan", "queue"}
    ):
        return _solve_a_day(job, problem, objectives, start)
    compared = {}
    if problem.repeats > 1 and not problem.sequence:
        brief = job.budget.share(_COMPARISON_SHARE, most_seconds=_COMPARISON_SECONDS)
        compared = single_run_measures(problem, brief)
    searching = replace(job, budget=_for_searching(job.budget, problem))
    result = searching.optimise(
        ScheduleSearch(problem, options.method), objectives, start, size=_size(problem)
    )
    measures = {name: to_json(value) for name, value in compared.items() if result.solution}
    return replace(result, measures={**result.measures, **measures}, seconds=job.budget.elapsed)


def _solve_a_day(
    job: Job[Options], problem: Problem, objectives: tuple[str, ...], start: Schedule | None
) -> Result:
    from taktline.scheduling import promise
    from taktline.scheduling.day_search import DaySearch

    search = DaySearch(problem, objectives, job.options.method)
    compared, budget, old = search.spreadsheet_way(), _for_searching(job.budget, problem), start
    if start is not None and problem.baseline is not None:
        search.go_on_from(start, budget)
        start = None if start.violations() else start
    searching = replace(job, budget=budget.share(promise.share_of_the_search(problem)))
    result = searching.optimise(search, objectives, start, share=search.share, size=_size(problem))
    if not result.solution:
        return replace(result, warnings=(*result.warnings, *promise.why_none(problem)))
    in_time = promise.meeting_the_due(problem, result, old, budget)
    if in_time is not None and not in_time.violations():  # It harms no one, so the first search fell short.
        result = replace(job, budget=budget).optimise(
            search, objectives, in_time, share=search.share, size=_size(problem)
        )
    measures = {"due_first": compared, **promise.measures(problem, result, in_time)}
    waits = (
        f"{words} It was already under way, and no plan was found that spares it."
        for words in result.measures.get("overlong_waits", ())
    )
    return replace(
        result,
        measures={**result.measures, **jsonable(measures)},
        warnings=(*result.warnings, *waits),
        seconds=job.budget.elapsed,
    )


def _solve_a_run(
    job: Job[Options], problem: Problem, objectives: tuple[str, ...], start: Schedule | None
) -> Result:
    from taktline.scheduling.run_search import RunSearch

    if problem.operations > MOST_OPERATIONS:
        raise job.plant.error(
            f"one run has {problem.operations:,} operations, and on this line --mode periodic can time "
            f"{MOST_OPERATIONS:,}. Give a larger --carrier, or another --mode."
        )
    return job.optimise(
        RunSearch(problem, objectives, job.options.method), objectives, start, size=_size(problem)
    )


def _load(job: Job[Options], problem: Problem, objectives: tuple[str, ...]) -> Result:
    """Wittrock's loading makes one schedule, whatever the objectives."""
    run_alone(FFLL, best := BestSchedule(Flow(problem), job.budget))
    if job.options.pareto or job.options.start:
        job.warnings.append(
            "--method ffll builds one schedule from nothing: --pareto and --start have no effect."
        )
    job.warnings.extend(best.warnings)
    assert best.plan is not None
    schedule, bound = best.plan(), best.flow.proven(best.bound)
    values = {name: schedule.value(name) for name in objectives}
    bounds = {name: bound if name == problem.pace else 0 for name in objectives}
    return job.conclude(Outcome(schedule, values, bounds))


def _size(problem: Problem) -> float:
    """The orders or units to place. On a long line each counts for more, and large lots are slow to time."""
    placed = len(problem.orders) or sum(problem.counts.values())
    return max(placed * max(1, len(problem.banks) / _SHORT_LINE), math.sqrt(problem.operations) / 2)


def _for_searching(budget: Budget, problem: Problem) -> Budget:
    if budget.counts_slices:
        return budget
    visits = len(problem.orders) * len(problem.banks) if problem.changeovers else 0
    seconds = problem.operations * _SECONDS_PER_OPERATION + visits * _SECONDS_PER_CHANGEOVER
    kept_back = seconds / max(budget.seconds_left, 1e-3)
    return budget.share(max(_LEAST_SEARCH_SHARE, 1 - kept_back))


def _add_notes(job: Job[Options], problem: Problem) -> None:
    if not problem.scale.exact:
        job.warnings.append("The times have so many decimals that the last ones were rounded up.")
    repeatable = not (problem.sequence or problem.has_order_rules or problem.changeovers)
    if problem.runs == 1 and repeatable and (near := mix.nearest_repeating(problem.demand)):
        counts, runs = near
        job.warnings.append(
            f"The demands have no common divisor, so no smaller set repeats. The nearest mix that does is "
            f"{runs} runs of {mix.in_words(counts)}."
        )
