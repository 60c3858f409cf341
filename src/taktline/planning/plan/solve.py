"""`plan`: run every step that the plant's tables allow, and sum up what they say together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from taktline.planning.borrowed import given
from taktline.planning.plan import flags, notes, order_book, order_outlook, outlook
from taktline.planning.plan.chain import Chain
from taktline.planning.plan.compiling_ahead import compiling_ahead
from taktline.planning.plan.options import Options
from taktline.planning.plan.order_chain import OrderChain
from taktline.planning.plan.route import Route
from taktline.planning.plan.runner import Runner
from taktline.planning.plan.steps import Gap, Step
from taktline.solving.job import Job
from taktline.solving.result import Result, Status

_Dated = TypeVar("_Dated", Step, Gap)


def solve(job: Job[Options]) -> Result:
    route = Route.of(job.plant, job.options)
    if not route.verbs:
        raise job.plant.error(
            'there is nothing to plan. That needs a "tasks" table, a "products" table with a demand '
            'or with times at the stages, or an "orders" table.'
        )
    flags.check_objectives(route.verbs, job.plant, job.options)
    if route.on_the_clock:
        begin = order_book.begin_of(job.plant, given(job.options).get("begin"), job.warnings)
        dated: dict[str, Any] = {"begin": begin}
        job = replace(job, options=replace(job.options, **dated))
    chain = (OrderChain if route.on_the_clock else Chain)(job, route.verbs)
    with compiling_ahead(route, job.budget.threads):
        chain.run()
    runner = chain.runner
    if runner.refusal and not runner.steps:
        raise runner.refusal
    steps, failed = _by_day(runner.steps, runner.days), _by_day(runner.failed, runner.days)
    if route.on_the_clock:  # The days' sequences come before the schedule, which has no day.
        steps = runner.steps
    skipped = [*route.skipped, *_by_day(runner.skipped, runner.days)]
    job.warnings[:0] = notes.of_gaps(failed, "failed")
    job.warnings.extend(notes.of_steps(steps))
    job.warnings.extend(notes.of_what_none_keeps(job.plant, steps, on_the_clock=route.on_the_clock))
    missed = [gap for gap in skipped if not route.on_the_clock or gap not in route.skipped]
    job.warnings.extend(notes.of_gaps(missed, "was skipped"))
    job.warnings.extend(flags.without_effect(route.verbs, job.plant, job.options))
    solution = {
        "steps": [step.to_json() for step in steps],
        "skipped": [gap._asdict() for gap in skipped],
        "failed": [gap._asdict() for gap in failed],
    }
    if not route.on_the_clock:
        return job.result(_status(runner), measures=outlook.measures(job.plant, steps), solution=solution)
    plant = order_book.beginning(job.plant, begin)
    measures = order_outlook.measures(plant, steps)
    status = _status(runner)
    return job.result(
        "unknown" if status == "feasible" and measures["makespan"] is None else status,
        measures=measures,
        solution={**solution, "orders": order_outlook.orders(plant, steps)},
    )


def _by_day(steps: Sequence[_Dated], days: Sequence[str]) -> list[_Dated]:
    places = {day: place for place, day in enumerate([None, *days])}
    return sorted(steps, key=lambda step: places[step.day])


def _status(runner: Runner) -> Status:
    """Never optimal: each step may be, but another balance could make for a better week."""
    if any(step.result.status == "infeasible" for step in runner.steps):
        return "infeasible"
    return "unknown" if runner.failed else "feasible"
