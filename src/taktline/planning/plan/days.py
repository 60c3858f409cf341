"""The plant of one day, with the previous day's last units on the line."""

from collections.abc import Sequence
from dataclasses import replace

from taktline.allocation.day_plant import day_plant
from taktline.allocation.stored import plan_of
from taktline.plant.errors import InputError, listed
from taktline.plant.plant import Plant
from taktline.plant.records import Order, Product
from taktline.solving.result import Result

_LEAST_TAIL = 10
"""Units carried over where no rule reaches further back: for the last colour, and for overload."""


class Days:
    """The days of an allocation."""

    def __init__(self, allocation: Result) -> None:
        self._allocation, self._plan = allocation, plan_of(allocation)
        self._all = self._plan.problem.days
        self.open = [day.id for day, made in zip(self._all, self._plan.quantities, strict=True) if made]
        """Those on which anything is made."""

    def busiest(self) -> str:
        days = zip(self._all, self._plan.loads, strict=True)
        return max(days, key=lambda pair: max(pair[1]) / (pair[0].share or 1))[0].id

    def named(self, asked: str) -> str:
        """An open day by its name or, failing that, by its number in the calendar."""
        known = {str(number): day.id for number, day in enumerate(self._all, 1)}
        known |= {name.casefold(): name for name in known.values()}
        if (day := known.get(asked.casefold(), "")) not in self.open:
            raise InputError(
                f'--day "{asked}" is not a day on which anything is made: choose from {listed(self.open, "or")}.'
            )
        return day

    def plant(self, day: str, built: Sequence[Order] | None = None) -> Plant:
        """Without `built`, the first day has the plant's own built units."""
        plant = day_plant(self._allocation, day, self._plan)
        built = [order for order in plant.orders if order.built] if built is None else built
        return _after(built, plant, self._allocation.plant.products)


def _after(built: Sequence[Order], plant: Plant, all_products: Sequence[Product]) -> Plant:
    """It keeps the products of the built units, and loses the stages whose machines are all away."""
    today, earlier = {row.id: row for row in plant.products}, {order.product for order in built}
    stages = tuple(stage for stage in plant.stages if stage.machines != 0)
    staffed = {stage.id for stage in stages}
    products = (
        today.get(row.id) or replace(row, demand=0)
        for row in all_products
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


def quantities(plant: Plant) -> dict[str, int]:
    """The units of each product that has any."""
    return {name: units for name, units in plant.demands().items() if units}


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
    return [
        replace(order, built=True, position=None, quantity=None, release=None, due=None, after=())
        for order in units[-size:]
    ]
