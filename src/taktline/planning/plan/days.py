"""The plant of one day, with the previous day's last units on the line."""

from collections.abc import Sequence
from dataclasses import replace

from taktline.allocation.day_plant import day_plant
from taktline.allocation.stored import plan_of
from taktline.plant.errors import InputError, listed
from taktline.plant.plant import Plant
from taktline.plant.records import Order
from taktline.solving.result import Result

_LEAST_TAIL = 10
"""Units carried over where no rule reaches further back: for the last colour, and for overload."""


def open_days(allocation: Result) -> list[str]:
    """The days on which anything is made."""
    plan = plan_of(allocation)
    return [day.id for day, made in zip(plan.problem.days, plan.quantities, strict=True) if made]


def busiest_day(allocation: Result) -> str:
    plan = plan_of(allocation)
    days = zip(plan.problem.days, plan.loads, strict=True)
    return max(days, key=lambda pair: max(pair[1]) / (pair[0].share or 1))[0].id


def day_named(allocation: Result, asked: str) -> str:
    """An open day by its name or, failing that, by its number in the calendar."""
    names = open_days(allocation)
    known = {str(number): day.id for number, day in enumerate(plan_of(allocation).problem.days, 1)}
    known |= {name.casefold(): name for name in known.values()}
    if (day := known.get(asked.casefold(), "")) not in names:
        raise InputError(
            f'--day "{asked}" is not a day on which anything is made: choose from {listed(names, "or")}.'
        )
    return day


def plant_of_day(allocation: Result, day: str, built: Sequence[Order] | None = None) -> Plant:
    """It keeps the products of the built units, and loses the stages whose machines are all away.

    Without `built`, the first day has the plant's own.
    """
    plant = day_plant(allocation, day)
    built = [order for order in plant.orders if order.built] if built is None else built
    today, earlier = {row.id: row for row in plant.products}, {order.product for order in built}
    stages = tuple(stage for stage in plant.stages if stage.machines != 0)
    staffed = {stage.id for stage in stages}
    products = (
        today.get(row.id) or replace(row, demand=0)
        for row in allocation.plant.products
        if row.id in today or row.id in earlier
    )
    return plant.replace(
        stages=stages,
        products=tuple(
            replace(row, times={stage: time for stage, time in row.times.items() if stage in staffed})
            for row in products
        ),
        machines=tuple(replace(machine, can_do=()) for machine in plant.machines),
        orders=(*built, *(order for order in plant.orders if not order.built)),
    )


def launched(sequence: Result, day: str | None = None) -> list[Order]:
    """A sequence's units in launch order. One that is no order is named after its day and position."""
    orders = {order.id: order for order in sequence.plant.orders if not order.built}
    return [
        orders.get(name) or Order(id=f"{day}/{position}", product=name)
        for position, name in enumerate(map(str, sequence.solution["sequence"]), 1)
    ]


def tail(sequence: Result, day: str | None) -> list[Order]:
    """The units that the next day follows. After a short day they reach back into the one before."""
    plant = sequence.plant
    size = max(_LEAST_TAIL, *(rule.out_of for rule in plant.rules), 0)
    units = [*(order for order in plant.orders if order.built), *launched(sequence, day)]
    return [replace(order, built=True, position=None) for order in units[-size:]]
