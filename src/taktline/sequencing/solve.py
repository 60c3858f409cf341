"""`sequence`: the order in which to launch a day's units."""

from collections import Counter
from dataclasses import replace

import numpy as np

from taktline.plant.errors import InputError, listed
from taktline.plant.place import Place
from taktline.plant.values import Number
from taktline.sequencing import bounds, methods, paced_line, scores
from taktline.sequencing.check import with_begin
from taktline.sequencing.day import problem_of
from taktline.sequencing.deviations import level_order
from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.objectives import below, objectives_of
from taktline.sequencing.options import Options
from taktline.sequencing.problem import Problem
from taktline.sequencing.solution import Solution
from taktline.sequencing.stored import saved_names, saved_plan
from taktline.solving.budget import Budget
from taktline.solving.job import Job
from taktline.solving.lexicographic import Found, Limits
from taktline.solving.result import Result

_LONG_DAY = 5_000
"""From so many units on, checking the order takes long enough to matter to the time limit."""
_SHARE = 0.6
"""Of the time left, for each objective but the last: more than half, since it outranks all that follow."""


def solve(job: Job[Options]) -> Result:
    job = paced_line.with_balance(job)
    problem = problem_of(job.plant, job.options, job.warnings)
    job, problem = with_begin(job, problem), _keeping(problem, job.options)
    objectives = objectives_of(problem, job.options)
    if reason := bounds.why_releases_break(problem):
        return job.impossible(Place(job.plant.source).says(reason), objectives)
    if reason := bounds.why_batches_break(problem):
        return job.impossible(_place_of_limit(job).says(reason), objectives)
    job.warnings.extend(bounds.why_rules_break(problem))
    if job.options.method == "edd" and not scores.keeps_batch_limit(problem, level_order(problem)):
        job.warnings.append("The level schedule breaks the batch limit, so some units were moved.")
    sequencer = _Sequencer(job, problem, objectives)
    return job.optimise(
        sequencer, objectives, _warm_start(job, problem), share=_SHARE, size=len(problem.units)
    )


def _keeping(problem: Problem, options: Options) -> Problem:
    if not options.keep:
        return problem
    if options.start is None:
        raise InputError("--keep needs --start: the sequence whose first units are kept.")
    earlier = tuple(saved_names(options.start))
    if options.keep > len(earlier):
        raise InputError(
            f"--keep is {options.keep:,}, but the sequence to start from has {len(earlier):,} units."
        )
    if gone := Counter(earlier[: options.keep]) - Counter(unit.name for unit in problem.units):
        raise InputError(
            f"--keep holds more units of {listed(list(gone))} than the plant now has. Keep fewer."
        )
    return replace(problem, earlier=earlier, keep=options.keep)


def _place_of_limit(job: Job[Options]) -> Place:
    rows = (row for row in job.plant.settings if row.name.endswith("batch limit"))
    return next((row.place for row in rows if row.value == job.options.batch_limit), Place(job.plant.source))


def _warm_start(job: Job[Options], problem: Problem) -> Solution | None:
    if job.options.start is None or problem.keep:  # The first orders then build on it, whatever has changed.
        return None
    if job.options.method == "edd":
        job.warnings.append("The level schedule has no use for a plan to start from.")
        return None
    return saved_plan(problem, job.options.start)


def _why_none(problem: Problem) -> str:
    hard = {
        "the first units": problem.keep,
        "the releases": problem.dates and problem.dates.earliest,
        'the changes that are "never" allowed': problem.changes and None in problem.changes.durations,
        "the batch limit": problem.binding_batch_limit,
    }
    return f"No order keeps to {' and '.join(name for name, holds in hard.items() if holds) or 'all that is asked'}."


class _Sequencer:
    """What the lexicographic and Pareto drivers call."""

    def __init__(self, job: Job[Options], problem: Problem, objectives: tuple[str, ...]) -> None:
        self._problem, self._objectives = problem, objectives
        self._options, self._warnings = job.options, job.warnings
        self._whole, self._reading_seconds = job.budget, job.budget.elapsed

    def value(self, plan: Solution, objective: str) -> Number:
        return plan.value(objective)

    def below(self, objective: str, value: Number) -> Number:
        return below(self._problem, objective, value)

    def minimise(
        self, objective: str, limits: Limits, start: Solution | None, budget: Budget
    ) -> Found[Solution]:
        # Under a trade-off's limits, an earlier objective must stay where its own search left it.
        earlier = () if self._options.pareto else self._objectives[: self._objectives.index(objective)]
        best = BestOrder(self._problem, objective, limits, earlier, self._leave_time(budget))
        best.waited_for = objective != self._objectives[-1]
        if start is not None:
            best.offer(np.array(start.order), start)
        methods.run(self._options.method, best, self._warnings)
        if best.nearly_done() and not best.done():
            self._warnings.append("Level usage is proven to ten digits, but not to its last one.")
        return best.found(_why_none(self._problem))

    def _leave_time(self, budget: Budget) -> Budget:
        """Checking a very long day's order takes up to three times as long as reading the day did."""
        if self._options.iterations or len(self._problem.units) < _LONG_DAY:
            return budget
        return budget.share(most_seconds=max(self._whole.seconds_left - 3 * self._reading_seconds, 0.0))
