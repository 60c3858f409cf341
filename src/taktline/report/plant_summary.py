"""A plant as it was understood, in the terminal."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from rich.console import Console

from taktline.plant import exporting, moments, units
from taktline.plant.errors import InputError
from taktline.plant.moments import Moment
from taktline.plant.plant import Plant
from taktline.plant.product_range import products_of
from taktline.report.terminal import literal, show_table
from taktline.report.words import counted, duration, timed

_MOST_ROWS = 25
"""Fewer than for a result, since several tables follow each other."""


def show(plant: Plant, console: Console) -> None:
    for table in exporting.to_tables(plant):
        console.print(literal(f"{table.name} ({counted(len(table.rows), 'row')})", "bold"))
        show_table(table, console, _MOST_ROWS)
    for line in (*plant.notes, *totals(plant)):
        console.print(literal(line), soft_wrap=True)


def totals(plant: Plant) -> Iterator[str]:
    """Sums that the planner can hold against their own."""
    if plant.tasks:
        links = {(before, task.id) for task in plant.tasks for before in task.predecessors}
        yield f"{counted(len({task.id for task in plant.tasks}), 'task')} and {counted(len(links), 'link')}."
    if plant.tasks and not any(task.stage for task in plant.tasks):
        by_product = any(task.times or task.product for task in plant.tasks)
        for product in plant.demands() if by_product else [None]:
            work = timed(sum(task.time_for(product) or 0 for task in plant.tasks), plant.time_unit)
            yield f"Total work{f' on {product}' if product else ''}: {work}."
    if plant.tasks or plant.products or plant.stages or plant.changeovers or plant.stops:
        yield f"Time unit: {plant.time_unit or 'not stated'}."
    if plant.orders:
        yield _orders(plant)
    elif demand := sum(filter(None, plant.demands().values())):
        yield f"Total demand: {counted(demand, 'unit')}."
    yield from _work(plant)
    yield from _changeovers(plant)
    yield from _shifts(plant)
    yield from _stops(plant)
    if people := {row.id for row in plant.operators} | {row.operator for row in plant.skills}:
        away = sum(not row.present for row in plant.operators)
        skills = f", with {counted(len(plant.skills), 'skill')}" * bool(plant.skills)
        yield f"{counted(len(people), 'operator')}{skills}{f'; {away} not present' * bool(away)}."


def _orders(plant: Plant) -> str:
    orders = [order for order in plant.orders if not order.built]
    line = f"{counted(len(orders), 'order')} for {counted(sum(order.units for order in orders), 'unit')}"
    if products := {order.product for order in orders if order.product}:
        line += f" of {counted(len(products), 'product')}"
    dues = [order.due for order in orders if order.due is not None]
    undated = f"; {len(orders) - len(dues):,} with no due date" * (0 < len(dues) < len(orders))
    return f"{line}{f', due {_reach(dues, plant)}' if dues else ''}{undated}."


def _reach(found: Sequence[Moment], plant: Plant) -> str:
    """The first and the last, with the month in words, so that a swapped day shows."""
    days = sorted({moments.written(when)[:10] for when in found if isinstance(when, dt.date)})
    times = sorted({when for when in found if isinstance(when, Fraction)})
    dates = map(dt.date.fromisoformat, dict.fromkeys(days[:1] + days[-1:]))
    spans = (
        [f"{day:%a} {day.day} {day:%b %Y}" for day in dates],
        [timed(time, plant.time_unit) for time in dict.fromkeys(times[:1] + times[-1:])],
    )
    return ", and ".join(" to ".join(ends) for ends in spans if ends)


def _work(plant: Plant) -> Iterator[str]:
    """At the stages that have times. Those with a rate count operations."""
    try:
        products = products_of(plant)
    except InputError:
        return
    is_counted = any(product.demand for product in products)
    stages = {stage.id: stage.machines or 1 for stage in plant.stages if stage.rate is None}
    work: dict[str, Fraction] = defaultdict(Fraction)
    for product in products:
        for stage in product.times.keys() & stages.keys():
            work[stage] += product.times[stage] * ((product.demand or 0) if is_counted else 1)
    if any(work.values()):
        busiest = max(
            (stage for stage in stages if stage in work), key=lambda stage: work[stage] / stages[stage]
        )
        total, most = (
            duration(time, plant.time_unit) for time in (sum(work.values()), work[busiest] / stages[busiest])
        )
        scope = "" if is_counted else " for one unit of each product"
        yield f"Work{scope}: {total} at {counted(len(work), 'stage')}."
        yield f"The most for each machine of a stage: {most}, at {busiest}."


def _changeovers(plant: Plant) -> Iterator[str]:
    if times := {row.time for row in plant.changeovers if isinstance(row.time, Fraction)}:
        ends = (duration(time, plant.time_unit) for time in dict.fromkeys((min(times), max(times))))
        yield f"{counted(len(plant.changeovers), 'changeover')} of {' to '.join(ends)}."


def _shifts(plant: Plant) -> Iterator[str]:
    def seconds(start: str, end: str) -> int:
        return (moments.seconds_of_day(end) - moments.seconds_of_day(start)) % moments.DAY or moments.DAY

    for shift in plant.shifts[:_MOST_ROWS]:
        pauses = sum(seconds(*pause) for pause in moments.breaks_in(shift.breaks)) if shift.breaks else 0
        worked = duration(seconds(shift.start, shift.end) - pauses, "s")
        yield f"{shift.name[0].upper()}{shift.name[1:]}: {worked} of work, {shift.days or 'every day'}."


def _stops(plant: Plant) -> Iterator[str]:
    if not plant.stops:
        return
    each = units.seconds_in(plant.time_unit)
    lengths, seconds = Fraction(), 0.0
    for stop in plant.stops:
        if stop.duration is not None:
            lengths += stop.duration
        elif isinstance(stop.start, Fraction) and isinstance(stop.end, Fraction):
            lengths += stop.end - stop.start
        elif isinstance(stop.start, dt.date) and isinstance(stop.end, dt.date):
            start = stop.start if isinstance(stop.start, dt.datetime) else moments.midnight(stop.start)
            end = (
                stop.end
                if isinstance(stop.end, dt.datetime)
                else moments.midnight(stop.end + dt.timedelta(1))
            )
            seconds += (end - start).total_seconds()
    lost = (
        duration(round(seconds) + lengths * (each or 0), "s")
        if each or not lengths
        else timed(lengths, plant.time_unit)
    )
    starts = [stop.start for stop in plant.stops if stop.start is not None]
    yield f"{counted(len(plant.stops), 'stop')}, {lost} in all{f', {_reach(starts, plant)}' if starts else ''}."
