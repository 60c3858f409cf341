"""`sequence`: the order in which to launch a day's units."""

import numpy as np

from taktline.plant.place import Place
from taktline.plant.values import Number
from taktline.sequencing import batches, bounds, paced_line
from taktline.sequencing.check import saved_plan
from taktline.sequencing.day import objectives_of, problem_of
from taktline.sequencing.deviations import level_order
from taktline.sequencing.goal import Goal, below
from taktline.sequencing.options import Options
from taktline.sequencing.problem import Ints, Problem
from taktline.sequencing.solution import Solution
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.job import Job
from taktline.solving.lexicographic import Found, Limits
from taktline.solving.result import Result

_LONG_DAY = 5_000


def solve(job: Job[Options]) -> Result:
    job = paced_line.with_balance(job)
    problem = problem_of(job.plant, job.options, job.warnings)
    objectives = objectives_of(problem, job.options)
    if reason := bounds.why_batches_break(problem):
        return job.impossible(_place_of_limit(job).says(reason), objectives)
    job.warnings.extend(bounds.why_rules_break(problem))
    search = _Search(job, problem, objectives)
    return job.optimise(search, objectives, _warm_start(job, problem), share=0.6)


def _place_of_limit(job: Job[Options]) -> Place:
    rows = (row for row in job.plant.settings if row.name.endswith("batch limit"))
    return next((row.place for row in rows if row.value == job.options.batch_limit), Place(job.plant.source))


def _warm_start(job: Job[Options], problem: Problem) -> Solution | None:
    if job.options.start is None:
        return None
    if job.options.method == "edd":
        job.warnings.append("The level schedule has no use for a plan to start from.")
        return None
    return saved_plan(problem, job.options.start)


class _Search:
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
        problem, method = self._problem, self._options.method
        # Under a trade-off's limits, an earlier objective must stay where its own search left it.
        earlier = () if self._options.pareto else self._objectives[: self._objectives.index(objective)]
        goal = Goal(problem, objective, limits, earlier, self._leave_time(budget))
        goal.offer(np.array(start.order) if start else self._first_order())
        if method != "edd" and not goal.done():
            clock.pause()  # Loading Numba is no more part of the solve than compiling is.
            try:
                from taktline.sequencing import portfolio

                portfolio.load(method)
            finally:
                clock.resume()
            portfolio.run(method, goal, self._warnings, last=objective == self._objectives[-1])
        return goal.found("No order keeps all that is asked of it.")

    def _first_order(self) -> Ints:
        order = level_order(self._problem)
        kept = batches.within_limit(self._problem, order)
        if self._options.method == "edd" and kept is not order:
            self._warnings.append("The level schedule breaks the batch limit, so some units were moved.")
        return kept

    def _leave_time(self, budget: Budget) -> Budget:
        """Checking a very long day's order takes up to three times as long as reading the day did."""
        if self._options.iterations or len(self._problem.units) < _LONG_DAY:
            return budget
        return budget.share(most_seconds=max(self._whole.seconds_left - 3 * self._reading_seconds, 0.0))
