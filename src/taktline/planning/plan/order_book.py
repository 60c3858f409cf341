"""A plant whose plan runs on the clock: it has orders with quantities or dates, shifts, or changeovers."""

import datetime as dt
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from taktline.plant import calendar_shifts, moments, units, working_days
from taktline.plant.clock import Clock
from taktline.plant.contents import CONTENTS
from taktline.plant.errors import listed
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.plant.records import Order, Setting

_ON_THE_CLOCK = (
    *("order quantities", "releases", "due dates", 'orders that come "after" others'),
    *("shifts", "changeovers", "times by machine"),
)
_MORNING = 6 * 3600
"""When a day's hours start, where nothing says."""


def is_on_the_clock(plant: Plant) -> bool:
    return any(CONTENTS[name](plant) for name in _ON_THE_CLOCK) or any(order.times for order in plant.orders)


def open_orders(plant: Plant) -> list[Order]:
    return [order for order in plant.orders if order.made_as and order.units and not order.built]


def begin_of(plant: Plant, given: dt.date | None, warnings: list[str]) -> dt.date | None:
    """One begin for all the steps. None where no date is needed."""
    unit = _time_unit(plant)
    begin = given or plant.setting("begin", moments.date) or working_days.calendar_begin(plant)
    if units.seconds_in(unit) is None:
        return Clock.of(plant, begin, unit, warnings).begin
    has_hours = any(day.hours for day in plant.calendar) or calendar_shifts.available_hours(plant, unit)
    if begin is None and has_hours and not plant.shifts:
        begin = working_days.first_date(plant.calendar, dt.date.today())
        warnings.append(
            f"The plant does not say when the plan begins, so it begins on {begin}. Set another day with --begin."
        )
    return Clock.of(plant, begin, unit, warnings).begin


def beginning(plant: Plant, begin: dt.date | None) -> Plant:
    if begin is None:
        return plant
    others = (row for row in plant.settings if row.name.rpartition(".")[2] != "begin")
    return plant.replace(settings=(*others, Setting(name="begin", value=moments.written(begin))))


def clock_of(plant: Plant) -> Clock:
    return Clock.of(plant, plant.setting("begin", moments.date), _time_unit(plant), [])


def to_schedule(plant: Plant, warnings: list[str]) -> Plant:
    """What is left to make once the stock is used, in the hours that the days have."""
    return _within_the_hours(less_stock(plant, warnings), warnings)


def by_urgency(plant: Plant) -> list[Order]:
    """The open orders by due date, and then by release."""
    clock = clock_of(plant)

    def urgency(order: Order) -> tuple[bool, Fraction, Fraction]:
        due = Fraction() if order.due is None else clock.time(order.due, closing=True)
        return order.due is None, due, clock.time(order.release or Fraction())

    return sorted(open_orders(plant), key=urgency)


def less_stock(plant: Plant, warnings: list[str]) -> Plant:
    """Stock serves each product's most urgent orders, or else its demand."""
    stock = Counter({product.id: product.stock for product in plant.products if product.stock})
    if not stock:
        return plant
    taken: dict[str, int] = {}
    for order in by_urgency(plant):
        if count := min(order.units, stock[order.made_as or ""]):
            taken[order.id] = count
            stock[order.made_as or ""] -= count
    if taken:
        warnings.append(
            f"Stock serves {sum(taken.values()):,} units of {listed(list(taken))}: they are not made."
        )
    gone = {order.id for order in plant.orders if taken.get(order.id) == order.units}
    orders = tuple(
        replace(
            order,
            quantity=order.units - taken[order.id] if order.id in taken else order.quantity,
            after=tuple(name for name in order.after if name not in gone),
        )
        for order in plant.orders
        if order.id not in gone
    )
    ordered = bool(open_orders(plant))
    products = tuple(
        replace(
            row, stock=None, demand=None if ordered else row.demand and max(0, row.demand - stock[row.id])
        )
        for row in plant.products
    )
    return plant.replace(products=products, orders=orders)


def _within_the_hours(plant: Plant, warnings: list[str]) -> Plant:
    """`schedule` knows only shifts, and would work a calendar's days around the clock."""
    if plant.shifts and plant.efficiency != 1:
        warnings.append(
            'The schedule works all of its shifts: the setting "efficiency" does not shorten them.'
        )
    if plant.shifts or (begin := clock_of(plant).begin) is None:
        if not plant.shifts and any(day.hours for day in plant.calendar):
            warnings.append('The schedule works around the clock: the calendar\'s hours need a "time unit".')
        return plant
    start = (begin - moments.midnight(begin.date())).seconds
    counted = any(isinstance(when, Fraction) for order in plant.orders for when in (order.release, order.due))
    shifted = calendar_shifts.with_shifts(
        plant, begin.date(), start or (0 if counted else _MORNING), _time_unit(plant)
    )
    if shifted.shifts:
        warnings.append(
            f"There are no shifts, so each day's hours are worked in one piece from {shifted.shifts[0].start}. "
            'Later days are taken to be like the ones given. A "shifts" table sets the real times.'
        )
    return shifted


def _time_unit(plant: Plant) -> str | None:
    return plant.time_unit or (Line.of(plant).time_unit if plant.stages else None)
