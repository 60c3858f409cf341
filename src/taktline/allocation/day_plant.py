"""One day of an allocation as a plant of its own, for `sequence`, `schedule` and `simulate`."""

import datetime
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from taktline.allocation.problem import rate_at
from taktline.allocation.solution import Solution
from taktline.allocation.stored import plan_of
from taktline.plant import moments, units, values
from taktline.plant.errors import InputError, listed
from taktline.plant.line import Line
from taktline.plant.moments import Moment
from taktline.plant.plant import Plant
from taktline.plant.records import Day, Machine, Order, Outage, Setting
from taktline.solving.result import Result


def day_plant(result: Result, day: object, plan: Solution | None = None) -> Plant:
    """The plant with that day's quantities as its demands, and its machines where they work that day.

    `day` is an id from the calendar or, failing that, a number from 1. `plan` saves reading the result
    again for each day.
    """
    if not isinstance(result, Result) or result.kind != "allocate":
        raise InputError("A day can only be taken from a result of allocate.")
    plan = plan or plan_of(result)
    index = _index(result.plant, plan, day)
    plant = _with_machines_moved(result.plant, plan, index)
    made = {plan.problem.products[product]: count for product, count in plan.quantities[index].items()}
    empty = {stage.id for stage in plant.stages if stage.machines == 0}
    products = (
        replace(
            product,
            demand=made.get(product.id, 0),
            stock=None,
            times={stage: time for stage, time in product.times.items() if time or stage not in empty},
        )
        for product in plant.products
        if product.id in made or plant.tasks or plant.orders or plant.routings or plant.changeovers
    )
    today = plan.problem.days[index]
    return plant.replace(
        products=tuple(products),
        orders=tuple(_orders(plant, plan, index)),
        calendar=(Day(id=today.id, hours=today.hours),),
        allocation=(),
        outages=tuple(_outages(plant, plan, index)),
        settings=tuple(_settings(result.plant, plan, index)),
    )


def _index(plant: Plant, plan: Solution, day: object) -> int:
    names = [day.id for day in plan.problem.days]
    known = {str(index + 1): index for index in range(len(names))}
    known |= {name.casefold(): index for index, name in enumerate(names)}
    known |= {name: index for index, name in enumerate(names)}
    name = values.text(day)
    if (index := known.get(name, known.get(name.casefold()))) is None:
        raise plant.error(f'"{name}" is not a day of this allocation: choose from {listed(names, "or")}.')
    if not plan.quantities[index]:
        raise plant.error(f'nothing is made on day "{names[index]}".')
    return index


def _with_machines_moved(plant: Plant, plan: Solution, day: int) -> Plant:
    if not (away := plan.away[day]):
        return plant
    line = Line.of(plant)
    machines = [machine for stage in line.machines for machine in stage]
    staying = [machine for index, machine in enumerate(machines) if index not in away]
    standing = staying + [_moved(line, machines[index], stage) for index, stage in sorted(away.items())]
    counts = Counter(machine.stage for machine in standing)
    return plant.replace(
        stages=tuple(replace(stage, machines=counts[stage.id]) for stage in plant.stages),
        machines=tuple(
            machine for stage in plant.stages for machine in standing if machine.stage == stage.id
        ),
    )


def _moved(line: Line, machine: Machine, stage: int) -> Machine:
    name = line.stages[stage].id
    others = dict.fromkeys(other for other in (machine.stage, *machine.can_do) if other and other != name)
    return replace(machine, stage=name, rate=rate_at(line, machine, stage), can_do=tuple(others))


def _orders(plant: Plant, plan: Solution, day: int) -> Iterator[Order]:
    """Each with the units that this day makes of it. Built units precede the first day only."""
    units = _by_urgency(plan, day) if plan.problem.book else _by_rows(plant, plan, day)
    for order in plant.orders:
        if order.built:
            yield from [] if any(plan.quantities[:day]) else [order]
        elif count := units.get(order.id):
            after = tuple(name for name in order.after if units.get(name))
            quantity = order.quantity and count
            release, due = (_counted_from(plan, day, when) for when in (order.release, order.due))
            yield replace(order, position=None, quantity=quantity, after=after, release=release, due=due)


def _by_urgency(plan: Solution, day: int) -> dict[str, int]:
    return {row.order.id: row.made.get(day, 0) for row in plan.service.orders}


def _by_rows(plant: Plant, plan: Solution, day: int) -> dict[str, int]:
    """Stock, and then each day's units, go to a product's orders in the order of their rows."""
    before: Counter[str | None] = Counter({row.id: row.stock or 0 for row in plant.products})
    for made in plan.quantities[:day] if plant.orders else ():
        before.update({plan.problem.products[product]: count for product, count in made.items()})
    today = {plan.problem.products[product]: count for product, count in plan.quantities[day].items()}
    units = {}
    for order in (order for order in plant.orders if not order.built):
        first = before[order.made_as]
        units[order.id] = max(0, min(order.units, first + today.get(order.made_as or "", 0)) - max(first, 0))
        before[order.made_as] -= order.units
    return units


def _settings(plant: Plant, plan: Solution, day: int) -> Iterator[Setting]:
    """The day's hours become the available time."""
    hours, seconds = plan.problem.days[day].hours, units.seconds_in(Line.of(plant).time_unit)
    available = hours * 3600 / seconds if hours and seconds and plant.time_unit else None
    outdated = ("days", "allocate.days", *(["available time"] if available else []))
    begin = _begin(plan, day)
    yield from (row for row in plant.settings if row.name not in (*outdated, *["begin"] * bool(begin)))
    if begin:
        yield Setting(name="begin", value=moments.written(begin))
    if available:
        yield Setting(name="available time", value=available)


def _start(plan: Solution, day: int) -> Fraction:
    """With due dates a day's plant has a clock of its own, which starts this long after the allocation's."""
    book = plan.problem.book
    return max(Fraction(), book.calendar.ends[day] - 24 * book.hour) if book else Fraction()


def _begin(plan: Solution, day: int) -> datetime.datetime | None:
    book = plan.problem.book
    return book.calendar.clock.at(_start(plan, day)) if book and book.calendar.clock.begin else None


def _counted_from(plan: Solution, day: int, when: Moment | None) -> Moment | None:
    return max(Fraction(), when - _start(plan, day)) if isinstance(when, Fraction) else when


def _outages(plant: Plant, plan: Solution, day: int) -> Iterator[Outage]:
    for row in plant.outages:
        if end := _counted_from(plan, day, row.end):
            yield replace(row, start=_counted_from(plan, day, row.start) or Fraction(), end=end)
