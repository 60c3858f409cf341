"""`check` on an investment: the rules and the cost exactly, and the throughput on new random numbers."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from taktline.investing.appraisal import Appraisal
from taktline.investing.layout import Layout
from taktline.investing.options import MOST_PLACES, Options
from taktline.investing.payback import earnings
from taktline.investing.posing import pose
from taktline.investing.problem import Problem, hours_in
from taktline.investing.search import Found
from taktline.investing.simulator import CHECK
from taktline.investing.solution import Solution
from taktline.investing.trials import Trials
from taktline.plant import values
from taktline.plant.errors import listed
from taktline.plant.values import shown
from taktline.solving.entries import entries
from taktline.solving.job import Job
from taktline.solving.result import Result, Status

_SHARE = 0.3
"""Of the time limit. More replications would only narrow an interval that is added to the saved one."""
_ALWAYS_ALLOWED = 1e-3
"""Of the throughput: where nothing is random, a run that ends within a cycle is off by about so much at most."""


def check(job: Job[Options]) -> Result:
    if job.saved is None:
        raise job.plant.error("there is no investment to check. Give a result that invest saved.")
    problem, simulator = pose(job)
    layout = _layout(job.saved, problem)
    trials = Trials(simulator, simulator.runs(layout, CHECK, job.budget), job.budget.share(_SHARE))
    earned = earnings(job, problem.time_unit, simulator.weekly_time)
    appraisal = Appraisal(problem, trials, Found(layout), earned)
    measures = appraisal.measures()
    violations = (*Solution(problem, layout).violations(), *_untrue(problem, job.saved.measures, measures))
    status: Status = "infeasible" if violations else "feasible"
    return job.result(status, measures=measures, solution=appraisal.solution(), violations=violations)


def _layout(saved: Result, problem: Problem) -> Layout:
    parsers = {"stage": values.text, "machines": values.count, "buffer": values.whole}
    rows = entries(saved, "stages", parsers, optional=("buffer",))
    names = [stage.name for stage in problem.stages]
    if sorted(row["stage"] for row in rows) != sorted(names):
        raise saved.plant.error(f'"stages" must list each stage of the line once: {listed(names)}.')
    if any(max(row["machines"], row["buffer"] or 0) > MOST_PLACES for row in rows):
        raise saved.plant.error(f'"stages" has more than {MOST_PLACES:,} machines or places at a stage.')
    rows.sort(key=lambda row: names.index(row["stage"]))
    return Layout(tuple(row["machines"] for row in rows), tuple(row["buffer"] for row in rows))


def _untrue(problem: Problem, saved: Mapping[str, Any], found: Mapping[str, Any]) -> Iterator[str]:
    """A throughput may be off by twice the two intervals' half-widths, which chance all but never exceeds."""
    cost, claimed, throughput = saved.get("cost"), saved.get("throughput"), found["throughput"]
    if not isinstance(cost, int | float) or not math.isclose(cost, found["cost"]):
        yield f'"cost" is saved as {_written(cost)}, but the line costs {shown(found["cost"])}.'
    allowed = _width(saved) + _width(found) + _ALWAYS_ALLOWED * throughput
    if not isinstance(claimed, int | float) or abs(claimed - throughput) > allowed:
        yield f'"throughput" is saved as {_written(claimed)}, but a new run gives {shown(throughput)}.'
    if problem.target and throughput + allowed < problem.target:
        made, wanted = (shown(rate / hours_in(problem.time_unit), 4) for rate in (throughput, problem.target))
        yield f"The line yields {made}, which is below the target of {wanted}."


def _width(measures: Mapping[str, Any]) -> float:
    match measures.get("throughput_interval"):
        case [int() | float() as low, int() | float() as high]:
            return max(0.0, high - low)
    return 0.0


def _written(value: object) -> str:
    return shown(value) if isinstance(value, int | float) else "nothing" if value is None else f'"{value}"'
