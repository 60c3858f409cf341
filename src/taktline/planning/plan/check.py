"""`check` for a plan: each step by itself, and that each follows from those before it."""

from collections.abc import Iterator, Sequence

from taktline.planning.borrowed import given
from taktline.planning.plan import days, notes, order_book, order_check, order_outlook, outlook
from taktline.planning.plan.line import line_plant
from taktline.planning.plan.options import Options
from taktline.planning.plan.steps import Step, gaps_of, solved, step_name, steps_of
from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.solving.job import Job
from taktline.solving.result import Result
from taktline.verbs import running


def check(job: Job[Options]) -> Result:
    if job.saved is None:
        raise job.plant.error("a plant holds no whole plan to check. Give a result that plan saved.")
    saved = steps_of(job.saved)
    steps = [_checked(step) for step in saved]
    violations = [f"{step.name}: {fault}" for step in steps for fault in step.result.violations or ()]
    valid = [step for step in steps if not step.result.violations]
    on_the_clock = "orders" in job.saved.solution
    plant = order_book.beginning(job.plant, given(job.options).get("begin")) if on_the_clock else job.plant
    if not violations and on_the_clock:
        gaps = [gap for key in ("skipped", "failed") for gap in gaps_of(job.saved, key)]
        complete = all(gap.step != "schedule" for gap in gaps)
        violations += [*order_check.violations(plant, steps, complete=complete), *_of_the_simulations(saved)]
    elif not violations:
        excused = {gap[:2] for key in ("skipped", "failed") for gap in gaps_of(job.saved, key)}
        violations += [*_of_the_line(job.plant, steps), *_of_the_days(steps, excused), *_within_days(saved)]
    job.warnings.extend(notes.of_gaps(gaps_of(job.saved, "failed"), "failed"))
    job.warnings.extend(notes.of_steps(steps))
    job.warnings.extend(notes.of_what_none_keeps(job.plant, steps, on_the_clock=on_the_clock))
    orders = {"orders": order_outlook.orders(plant, valid)} if on_the_clock else {}
    unfinished = job.saved.status if gaps_of(job.saved, "failed") else "feasible"
    return job.result(
        "infeasible" if violations else unfinished,
        measures=(order_outlook if on_the_clock else outlook).measures(plant, valid),
        solution={**job.saved.solution, "steps": [step.to_json() for step in steps], **orders},
        violations=tuple(violations),
    )


def _checked(step: Step) -> Step:
    if not step.result.solution:
        return step
    try:
        return step._replace(result=running.check(step.result, {}))
    except InputError as error:
        raise InputError(*(f"step {step.name}: {message}" for message in error.messages)) from None


def _of_the_line(plant: Plant, steps: Sequence[Step]) -> Iterator[str]:
    """Every step must be about this plant's demand, and about the times that its balance gives."""
    if layout := solved(steps, "balance", "design").get(None):
        if layout.plant.tasks != plant.tasks:
            yield f"{layout.kind}: it is for other tasks than the plant has."
            return
        plant = line_plant(plant, layout)
    times = {product.id: product.times for product in plant.products}
    for step in (step for step in steps if step.result.plant.products and not step.result.plant.tasks):
        own = step.result.plant
        staffed = {stage.id for stage in own.stages}
        for product in (product for product in own.products if product.demand != 0):
            known = times.get(product.id, {})
            if product.times != {stage: time for stage, time in known.items() if time or stage in staffed}:
                whose = f"the {layout.kind} gives" if layout else "the plant has"
                yield f'{step.name}: product "{product.id}" has other times than {whose}.'
                break
        if step.day is None and days.quantities(own) != days.quantities(plant):
            yield f"{step.name}: it is for another demand than the plant has."


def _of_the_days(steps: Sequence[Step], excused: set[tuple[str, str | None]]) -> Iterator[str]:
    """Each day must make what the allocation gives it, and follow on from the day before."""
    if not (allocation := solved(steps, "allocate").get(None)):
        yield from (f"{step.name}: there is no allocation." for step in steps if step.day is not None)
        return
    calendar, sequences = days.Days(allocation), solved(steps, "sequence")
    names = calendar.open
    wanted = {day: days.quantities(calendar.plant(day)) for day in names}
    for step in steps:
        if step.day is not None and days.quantities(step.result.plant) != wanted.get(step.day):
            yield f"{step.name}: it has other quantities than the allocation."
    for before, day in zip([None, *names], names, strict=False):
        if day not in sequences and not excused & {("sequence", day), ("sequence", None)}:
            yield f"{step_name('sequence', day)}: it is missing."
        elif day in sequences and before in sequences:
            built = [order.product for order in sequences[day].plant.orders if order.built]
            if built != [order.product for order in days.tail(sequences[before], before)]:
                yield f"{step_name('sequence', day)}: its built units are not the last of day {before}."


def _within_days(steps: Sequence[Step]) -> Iterator[str]:
    """A day's schedule must keep its sequence, and its simulation be of that schedule."""
    sequences, schedules = solved(steps, "sequence"), solved(steps, "schedule")
    for day, schedule in schedules.items():
        kept = schedule.options.get("sequence") if day in sequences else None
        if kept and list(kept) != [unit.product for unit in days.launched(sequences[day])]:
            yield f"{step_name('schedule', day)}: its launch order is not the sequence."
    yield from _of_the_simulations(steps)


def _of_the_simulations(steps: Sequence[Step]) -> Iterator[str]:
    schedules = solved(steps, "schedule")
    for day, simulation in solved(steps, "simulate").items():
        sources = [own.get("solution") for own in simulation.solution.get("source", ())]
        if day in schedules and sources != [schedules[day].solution]:
            yield f"{step_name('simulate', day)}: it is not of this plan's schedule."
