"""The flow line that a plant describes: its machines, buffers, times and orders.

These rules are data, and every verb takes them from here. They become times in three places only: the schedule
builder (`scheduling/builder`), the simulator, and the checker (`scheduling/violations.py`).
"""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

from taktline.plant import units
from taktline.plant.errors import InputError, refuse
from taktline.plant.plant import Plant
from taktline.plant.records import Machine, Order, Outage, Product, Stage


class Bank(NamedTuple):
    """A stage's machines, and the places in front of them."""

    name: str
    machines: tuple[str, ...]
    places: int | None = None
    """None is unlimited."""
    per_machine: bool = False
    """Whether each machine has so many places of its own, first in, first out."""


@dataclass(frozen=True)
class Line:
    stages: tuple[Stage, ...]
    machines: tuple[tuple[Machine, ...], ...]
    """By stage, each with its stage and rate filled in. A stage may have none."""
    products: tuple[Product, ...]
    """With their demands, counted from the orders where there are any."""
    time_unit: str | None
    """The plant's; seconds where it names none but has rates."""
    orders: tuple[Order, ...] = ()
    """Those still to be made that name a product, as the plant lists them. Each is one unit."""
    outages: tuple[Outage, ...] = ()

    @classmethod
    def of(cls, plant: Plant) -> Self:
        if not plant.stages:
            raise plant.error('there is no "stages" table, and the products have no time per stage.')
        listed = _by_stage(plant)
        refuse(fault for stage in plant.stages for fault in _faults(stage, listed[stage.id]))
        machines = tuple(_machines(stage, listed[stage.id]) for stage in plant.stages)
        unit = plant.time_unit
        if any(machine.rate for stage in machines for machine in stage):
            unit = unit or "s"
            if units.seconds_in(unit) is None:
                raise plant.error(f'rates are per hour, so the time unit must be s, min or h, not "{unit}".')
        demands = plant.demands()
        products = tuple(dataclasses.replace(row, demand=demands[row.id]) for row in plant.products)
        known = {product.id for product in products}
        orders = tuple(order for order in plant.orders if order.product in known and not order.built)
        return cls(plant.stages, machines, products, unit, orders, plant.outages)

    def banks(self, buffer: int | None = None) -> tuple[Bank, ...]:
        """By stage. With `buffer`, every stage has so many shared places instead of the plant's."""
        banks = []
        for stage, machines in zip(self.stages, self.machines, strict=True):
            own = buffer is None and stage.machine_buffer is not None
            planned = stage.machine_buffer if own else stage.buffer
            names = tuple(machine.id for machine in machines)
            banks.append(Bank(stage.id, names, planned if buffer is None else buffer, own))
        return tuple(banks)

    def route(self, product: Product, carrier: int = 1) -> dict[str, tuple[Fraction, ...]]:
        """By stage visited, in flow order: how long each of its machines takes over one carrier."""
        route = {}
        for index, (stage, machines) in enumerate(zip(self.stages, self.machines, strict=True)):
            if stage.id in product.times and machines[0].rate is None:
                route[stage.id] = (carrier * product.times[stage.id],) * len(machines)
            elif stage.id in product.times:
                times = (self.time(product, index, machine) or Fraction() for machine in machines)
                route[stage.id] = tuple(carrier * time for time in times)
        return route

    def orders_by_carrier(self, carrier: int = 1) -> dict[str, tuple[str, ...]]:
        """By product: the order on each of its carriers. Several on one carrier are listed with commas."""
        ids: dict[str, list[str]] = {}
        for order in self.orders:
            ids.setdefault(order.product or "", []).append(order.id)
        return {
            product: tuple(", ".join(own[first : first + carrier]) for first in range(0, len(own), carrier))
            for product, own in ids.items()
        }

    def time(self, product: Product, stage: int, machine: Machine) -> Fraction | None:
        """How long this machine, working at that stage, takes over one unit. None where the unit skips it."""
        work = product.times.get(self.stages[stage].id)
        if work is None or machine.rate is None:
            return work
        return work * 3600 / machine.rate / (units.seconds_in(self.time_unit) or 1)


def _by_stage(plant: Plant) -> dict[str, list[Machine]]:
    """The machines table, by stage. A machine named `SIP 2` needs no stage."""
    listed: dict[str, list[Machine]] = {stage.id: [] for stage in plant.stages}
    for machine in plant.machines:
        stage = machine.stage or machine.id.rpartition(" ")[0]
        if stage not in listed:
            raise InputError(machine.place.says(f'machine "{machine.id}" has no stage.'))
        listed[stage].append(machine)
    return listed


def _faults(stage: Stage, listed: list[Machine]) -> Iterator[str]:
    if stage.machines is not None and len(listed) > stage.machines:
        yield stage.place.says(
            f'stage "{stage.id}" has {stage.machines} machines, but the machines table lists {len(listed)} there.'
        )
    elif len({machine.rate is None for machine in _machines(stage, listed)}) > 1:
        yield stage.place.says(
            f'only some machines of stage "{stage.id}" have a rate. Give the stage one too.'
        )


def _machines(stage: Stage, listed: list[Machine]) -> tuple[Machine, ...]:
    """A listed `SIP 2` is the second machine; other listed ones take the first places that are left."""
    size = max(len(listed), 1) if stage.machines is None else stage.machines
    usual = [f"{stage.id} {number + 1}" for number in range(size)]
    named = {machine.id: machine for machine in listed}
    others = iter([machine for machine in listed if machine.id not in set(usual)])
    chosen = (named.get(name) or next(others, Machine(id=name, place=stage.place)) for name in usual)
    return tuple(dataclasses.replace(row, stage=stage.id, rate=row.rate or stage.rate) for row in chosen)
