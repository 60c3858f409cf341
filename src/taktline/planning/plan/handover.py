"""Scheduling a long order book day by day: which orders go together, and what each day leaves to the next.

An order is scheduled whole, with the day on which it starts. What it still has to do after that day keeps its
machines, as outages in the later days' plants, and leaves them set up for its product.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from taktline.planning.plan.order_book import by_urgency, clock_of
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.plant.records import Machine, Outage, Product
from taktline.solving.result import Result

MOST_ORDERS = 2_000
"""In one schedule. Beyond, its search no longer gets far in a usual time limit."""
_MOST_PARTS = 20
"""Each costs a schedule's fixed work, so on a long calendar some days go together."""
_GRAIN = 1000
"""Moments are handed on in thousandths of the time unit, rounded up, so that they stay short decimals."""


def parts(plant: Plant, starts: Mapping[str, tuple[int, str]]) -> dict[str | None, list[str]]:
    """The orders of each day, or all of them under None. `starts` has the allocated orders' days, with their ranks."""
    orders = by_urgency(plant)
    if len(orders) <= MOST_ORDERS:
        return {None: [order.id for order in orders]}
    least = -(-len(orders) // _MOST_PARTS)
    ranked = sorted((order.id for order in orders), key=lambda name: starts.get(name, (math.inf, "")))
    groups: list[tuple[str, list[str]]] = []
    for name in ranked:
        day = starts[name][1] if name in starts else ""
        same_day = groups and day and day == starts[groups[-1][1][-1]][1]
        if not groups or len(groups[-1][1]) >= (MOST_ORDERS if same_day else least):
            taken = not day or any(day == label for label, _ in groups)
            groups.append((f"{day or 'part'} {len(groups) + 1}" if taken else day, []))
        groups[-1][1].append(name)
    place = {name: number for number, (_, names) in enumerate(groups) for name in names}
    waiting = [order for order in orders if order.after]
    while moved := [
        (order.id, latest)
        for order in waiting
        if (latest := max(place.get(name, 0) for name in order.after)) > place[order.id]
    ]:
        place.update(moved)
    found: dict[str | None, list[str]] = {label: [] for label, _ in groups}
    for name in ranked:
        found[groups[place[name]][0]].append(name)
    return {label: names for label, names in found.items() if names}


class Handover:
    """The state of the line after the schedules so far."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._line, self._clock = plant, Line.of(plant), clock_of(plant)
        self._names = {stage[0].stage: [row.id for row in stage] for stage in self._line.machines if stage}
        self._last: dict[str, tuple[Fraction, str]] = {}
        """By machine: when its last unit leaves, and that unit's product."""
        self._emptied: dict[str, Fraction] = {}
        """By stage: when its last unit leaves the buffer."""
        self._finished: dict[str, Fraction] = {}

    def add(self, schedule: Result) -> None:
        last: dict[str, tuple[float, float, str]] = {}
        starts: dict[str, float] = {}
        for row in schedule.solution["operations"]:
            machine, visit = self._names[row["stage"]][row["machine"] - 1], (row["leave"], row["start"])
            if machine not in last or visit >= last[machine][:2]:
                last[machine] = (*visit, row["product"])
            starts[row["stage"]] = max(row["start"], starts.get(row["stage"], 0))
        self._last |= {
            machine: (_rounded_up(leave), product) for machine, (leave, _, product) in last.items()
        }
        self._emptied |= {
            stage: max(_rounded_up(start), self._emptied.get(stage, Fraction()))
            for stage, start in starts.items()
        }
        self._finished |= {row["order"]: _rounded_up(row["finish"]) for row in schedule.solution["orders"]}

    def plant(self, names: Collection[str]) -> Plant:
        """For these orders alone."""
        wanted, plant = set(names), self._plant
        orders = []
        for order in (order for order in plant.orders if order.id in wanted):
            ends = [self._finished[name] for name in order.after if name in self._finished]
            release = max([*ends, self._clock.time(order.release or Fraction())]) if ends else order.release
            orders.append(replace(order, release=release, after=tuple(n for n in order.after if n in wanted)))
        setups = {name: product for name, (_, product) in self._last.items()}
        machines = tuple(
            replace(row, set_up_for=setups.get(row.id, row.set_up_for))
            for stage in self._line.machines
            for row in stage
        )
        busy = (Outage(machine=name, start=Fraction(), end=end) for name, end in self._busy() if end)
        return plant.replace(
            orders=tuple(orders),
            products=(*plant.products, *self._still_named(wanted, machines)),
            machines=machines,
            outages=(*plant.outages, *busy),
        )

    def _still_named(self, wanted: Collection[str], machines: Sequence[Machine]) -> Iterator[Product]:
        """Other days' orders that are their own products, where a table names them or their family."""
        plant = self._plant
        named = {name for row in plant.changeovers for name in (row.before, row.after)}
        named |= {name for row in plant.resources for name in row.families}
        named |= {row.set_up_for for row in machines}
        absent = {order.id for order in plant.orders if order.times and order.id not in wanted}
        for product in (product for product in self._line.products if product.id in absent):
            if product.id in named or (product.family and product.family in named):
                named.discard(product.family)
                yield replace(product, demand=None)

    def _busy(self) -> Iterator[tuple[str, Fraction]]:
        """A machine also waits until earlier days no longer need a crew that it shares, or a buffer that it fills."""
        free = {name: leave for name, (leave, _) in self._last.items()}
        until = {stage: Fraction() for stage in self._names}
        for resource in self._plant.resources:
            stages: Sequence[str | None] = resource.stages or list(self._names)
            done = max(
                (free.get(name, Fraction()) for at in stages for name in self._names[at]), default=Fraction()
            )
            until |= {stage: max(until[stage], done) for stage in stages}
        banks = self._line.banks()
        for product in self._line.products:
            for before, bank in itertools.pairwise(bank for bank in banks if bank.name in product.times):
                if bank.places is not None:
                    until[before.name] = max(until[before.name], self._emptied.get(bank.name, Fraction()))
        for stage, names in self._names.items():
            yield from ((name, max(until[stage], free.get(name, Fraction()))) for name in names)


def _rounded_up(time: float) -> Fraction:
    return Fraction(math.ceil(Fraction(str(time)) * _GRAIN), _GRAIN)
