"""The flow line that a plant describes: its machines, buffers, times, changeovers, shifts and orders.

These rules are data, and every verb takes them from here. They become times in three places only: the schedule
builder (`scheduling/builder`), the simulator, and the checker (`scheduling/violations.py`).
"""

import dataclasses
import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self, TypeVar

from taktline.plant import units
from taktline.plant.changeovers import Changeovers
from taktline.plant.clock import Clock
from taktline.plant.errors import did_you_mean, listed, refuse
from taktline.plant.floor_records import Changeover, Shift
from taktline.plant.plant import Plant
from taktline.plant.product_range import products_of
from taktline.plant.records import Machine, Order, Outage, Product, Stage
from taktline.plant.shifts import Shifts

_Row = TypeVar("_Row", Changeover, Outage, Shift)


class Bank(NamedTuple):
    """A stage's machines, and the way to them."""

    name: str
    machines: tuple[str, ...]
    places: int | None = None
    """None is unlimited."""
    per_machine: bool = False
    """Whether each machine has so many places of its own, first in, first out."""
    transfer: Fraction = Fraction()
    max_wait: Fraction | None = None
    holds: int = 1

    def passes(self, quantity: int) -> int:
        """How many times a unit's time a carrier of so many takes here."""
        return -(-quantity // self.holds)


@dataclass(frozen=True)
class Line:
    plant: Plant
    stages: tuple[Stage, ...]
    machines: tuple[tuple[Machine, ...], ...]
    """By stage, each with its stage and rate filled in. A stage may have none."""
    products: tuple[Product, ...]
    """With their families and demands. Where times differ by machine, a product's own is the longest."""
    time_unit: str | None
    """The plant's; seconds where it names none but has rates."""
    orders: tuple[Order, ...] = ()
    """Those still to be made that have times, as the plant lists them."""

    @classmethod
    def of(cls, plant: Plant) -> Self:
        if not plant.stages:
            raise plant.error('there is no "stages" table, and the products have no time per stage.')
        named = _by_stage(plant)
        refuse(fault for stage in plant.stages for fault in _faults(stage, named[stage.id]))
        machines = tuple(_machines(stage, named[stage.id]) for stage in plant.stages)
        refuse(_misrouted(plant, machines))
        unit = plant.time_unit
        if any(machine.rate for stage in machines for machine in stage):
            unit = unit or "s"
            if units.seconds_in(unit) is None:
                raise plant.error(f'rates are per hour, so the time unit must be s, min or h, not "{unit}".')
        products = products_of(plant)
        known = {product.id for product in products}
        orders = tuple(row for row in plant.orders if row.made_as in known and row.units and not row.built)
        return cls(plant, plant.stages, machines, products, unit, orders)

    def banks(self, buffer: int | None = None) -> tuple[Bank, ...]:
        """By stage. With `buffer`, every stage has so many shared places instead of the plant's."""
        banks = []
        for stage, machines in zip(self.stages, self.machines, strict=True):
            own = buffer is None and stage.machine_buffer is not None
            planned = stage.machine_buffer if own else stage.buffer
            names = tuple(machine.id for machine in machines)
            way = (stage.transfer or Fraction(), stage.max_wait, stage.holds or 1)
            banks.append(Bank(stage.id, names, planned if buffer is None else buffer, own, *way))
        return tuple(banks)

    def route(self, product: Product, carrier: int = 1) -> dict[str, tuple[Fraction, ...]]:
        """By stage visited, in flow order: how long each of its machines takes over one carrier. See `barred` too."""
        route = {}
        for index, (stage, machines) in enumerate(zip(self.stages, self.machines, strict=True)):
            if stage.id not in product.times:
                continue
            passes = -(-carrier // (stage.holds or 1))
            if machines[0].rate is None and (product.id, stage.id) not in self._by_machine:
                time = product.times[stage.id]
                route[stage.id] = (time if passes == 1 else passes * time,) * len(machines)
            else:
                times = (self.time(product, index, machine) or Fraction() for machine in machines)
                route[stage.id] = tuple(passes * time for time in times)
        return route

    def time(self, product: Product, stage: int, machine: Machine) -> Fraction | None:
        """How long this machine, working at that stage, takes over one unit. None where the unit skips it."""
        name = self.stages[stage].id
        work = self._by_machine.get((product.id, name), {}).get(machine.id, product.times.get(name))
        if work is None or machine.rate is None:
            return work
        return work * 3600 / machine.rate / (units.seconds_in(self.time_unit) or 1)

    @functools.cached_property
    def barred(self) -> Mapping[tuple[str, str], frozenset[int]]:
        """By product and stage, where there are any: the machines that cannot make it, counted from 0."""
        anywhere = {(row.product, row.stage) for row in self.plant.routings if not row.machine}
        anywhere |= {(product.id, stage) for product in self.plant.products for stage in product.times}
        machines = dict(zip((stage.id for stage in self.stages), self.machines, strict=True))
        unnamed = {
            key: frozenset(at for at, machine in enumerate(machines[key[1]]) if machine.id not in named)
            for key, named in self._by_machine.items()
            if key not in anywhere
        }
        return {key: barred for key, barred in unnamed.items() if barred}

    @functools.cached_property
    def changeovers(self) -> Changeovers:
        usual = {
            row.id: (row.changeover or Fraction(), row.minor_changeover or Fraction()) for row in self.stages
        }
        return Changeovers(
            {product.id: product.family or product.id for product in self.products},
            {stage: times for stage, times in usual.items() if any(times)},
            self._at_machines("changeover", self.plant.changeovers),
            {row.id: row.set_up_for for stage in self.machines for row in stage if row.set_up_for},
        )

    def shifts(self, clock: Clock) -> Shifts:
        """When each machine works."""
        shifts = self._at_machines("shift", self.plant.shifts)
        return Shifts(shifts, self.plant.calendar, self._at_machines("outage", self.plant.outages), clock)

    def _at_machines(self, noun: str, rows: tuple[_Row, ...]) -> tuple[_Row, ...]:
        """The rows, with their machines checked. A stage that has one machine may stand for it."""
        names = [machine.id for stage in self.machines for machine in stage]
        known = {stage[0].stage: stage[0].id for stage in self.machines if len(stage) == 1}
        known |= {name: name for name in names}
        refuse(
            row.place.says(
                f'the {noun} is of "{row.machine}", which is not a machine of this line.'
                + (did_you_mean(row.machine, names) or f' They are named like "{names[0]}".')
            )
            for row in rows
            if row.machine and row.machine not in known
        )
        return tuple(
            row
            if known.get(row.machine) == row.machine
            else dataclasses.replace(row, machine=known[row.machine])
            for row in rows
        )

    @functools.cached_property
    def _by_machine(self) -> Mapping[tuple[str, str], Mapping[str, Fraction]]:
        times: dict[tuple[str, str], dict[str, Fraction]] = {}
        for row in self.plant.routings:
            if row.machine:
                times.setdefault((row.product, row.stage), {})[row.machine] = row.time
        return times


def _by_stage(plant: Plant) -> dict[str, list[Machine]]:
    """The machines table, by stage. A machine named `SIP 2`, or one that a routing names, needs no stage."""
    listed: dict[str, list[Machine]] = {stage.id: [] for stage in plant.stages}
    routed = {row.machine: row.stage for row in plant.routings}
    for machine in plant.machines:
        stage = machine.stage or routed.get(machine.id) or machine.id.rpartition(" ")[0]
        if stage not in listed:
            raise machine.place.error(f'machine "{machine.id}" has no stage.')
        listed[stage].append(machine)
    return listed


def _misrouted(plant: Plant, machines: tuple[tuple[Machine, ...], ...]) -> Iterator[str]:
    names = {stage.id: [row.id for row in own] for stage, own in zip(plant.stages, machines, strict=True)}
    for row in plant.routings:
        if row.machine and row.machine not in names[row.stage]:
            yield row.place.says(
                f'product "{row.product}" is routed to machine "{row.machine}", but stage "{row.stage}" has '
                f"{listed(names[row.stage]) or 'no machine'}. Correct the name, or add it to the machines table.",
                "machine",
            )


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
