"""The question: demands, each product's work at each stage, machines and days."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

from taktline.allocation.dated_days import DatedDays
from taktline.allocation.features import Feature
from taktline.allocation.horizon import Day, horizon
from taktline.allocation.options import Options
from taktline.allocation.order_book import OrderBook
from taktline.plant import units
from taktline.plant.contents import CONTENTS, not_kept
from taktline.plant.errors import InputError, listed, refuse
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.plant.records import Machine as Row
from taktline.plant.records import Product

MOST_DEMAND = 10**9
"""Of one product: a quantity fits in 32 bits."""
MOST_CELLS = 1_000_000
"""Products × days: the methods keep several tables of that size."""
_ONLY_WITH_DUE_DATES = frozenset({"releases", "changeovers", "outages"})


@dataclass(frozen=True)
class Machine:
    id: str
    home: int
    speeds: Mapping[int, Fraction]
    """The work that it does in an hour, at each stage where it may stand."""


@dataclass(frozen=True)
class Problem:
    products: tuple[str, ...]
    demands: tuple[int, ...]
    stages: tuple[str, ...]
    work: tuple[tuple[int, ...], ...]
    """For one unit, by product and stage. Each stage counts in ticks of its own, so that these are whole."""
    machines: tuple[Machine, ...]
    days: tuple[Day, ...]
    lot: int
    max_types: int | None
    unit: str | None
    """Of the loads: `h`, unless the plant's times cannot be turned into hours."""
    efficiency: Fraction
    book: OrderBook | None = None
    """Where orders have due dates. `demands` are then less the stock, and need not all be made."""

    @classmethod
    def of(cls, plant: Plant, options: Options, warnings: list[str]) -> Self:
        line = Line.of(plant)
        dated = any(order.due is not None for order in line.orders)
        calendar = DatedDays.of(line, options, warnings) if dated else None
        days = calendar.days if calendar else horizon(plant, options.days, line.time_unit, warnings)
        if dated and options.reassign:
            raise InputError("--reassign cannot be combined with due dates. Move the machines in the plant.")
        refuse(_faults(plant, line, len(days), options.reassign))
        book = OrderBook.of(line, calendar, warnings) if calendar else None
        if book is None:
            warnings += not_kept(plant, "allocate", CONTENTS.keys() - _ONLY_WITH_DUE_DATES)
        times = [_unit_times(line, product) for product in line.products]
        ticks = [math.lcm(*(own.get(stage.id, 0).denominator for own in times)) for stage in line.stages]
        problem = cls(
            products=tuple(product.id for product in line.products),
            demands=tuple(max(0, (row.demand or 0) - (row.stock or 0)) for row in line.products),
            stages=tuple(stage.id for stage in line.stages),
            work=tuple(
                tuple(int(own.get(stage.id, 0) * ticks[at]) for at, stage in enumerate(line.stages))
                for own in times
            ),
            machines=tuple(_machines(line, ticks, options.reassign)),
            days=days,
            lot=options.lot or plant.carrier,
            max_types=options.max_types,
            unit=_unit(line, days, warnings),
            efficiency=plant.efficiency,
            book=book,
        )
        if not book and not any(problem.demands):
            raise plant.error("there is nothing to make: the stock serves all of the demand.")
        warnings += _remarks(line, problem, options.reassign)
        return problem

    @cached_property
    def features(self) -> frozenset[Feature]:
        present = {
            Feature.LOTS: self.lot > 1,
            Feature.UNEQUAL_DAYS: any(day.share != 1 for day in self.days),
            Feature.MAX_TYPES: self.max_types,
            Feature.MOVING_MACHINES: self.fleets,
            Feature.DUE_DATES: self.book,
        }
        return frozenset(feature for feature, there in present.items() if there)

    @property
    def order_book(self) -> OrderBook:
        """For code that runs only where there is one."""
        assert self.book is not None
        return self.book

    @cached_property
    def hours(self) -> list[list[Fraction]]:
        """By day and stage: those that are worked. 0 where the plant does not say."""
        usual = ((day.hours or Fraction(),) * len(self.stages) for day in self.days)
        given = self.book.calendar.hours if self.book else usual
        return [[length * self.efficiency for length in row] for row in given]

    @cached_property
    def open_days(self) -> tuple[int, ...]:
        return tuple(index for index, day in enumerate(self.days) if day.share)

    @cached_property
    def shares(self) -> tuple[Fraction, ...]:
        """Of the open days."""
        return tuple(day.share for day in self.days if day.share)

    @cached_property
    def totals(self) -> tuple[int, ...]:
        """The whole demand's work, by stage."""
        return tuple(
            sum(demand * work for demand, work in zip(self.demands, column, strict=True))
            for column in zip(*self.work, strict=True)
        )

    @cached_property
    def grains(self) -> tuple[int, ...]:
        """By stage, the largest amount of work that divides every lot's, and so every day's."""
        sizes = [math.gcd(demand, self.lot) if demand > self.lot else demand for demand in self.demands]
        return tuple(
            math.gcd(*(size * work for size, work in zip(sizes, column, strict=True))) or 1
            for column in zip(*self.work, strict=True)
        )

    @cached_property
    def capacities(self) -> tuple[Fraction, ...]:
        """The work that each stage does in an hour, with every machine at home."""
        speeds = [Fraction(0)] * len(self.stages)
        for machine in self.machines:
            speeds[machine.home] += machine.speeds[machine.home]
        return tuple(speeds)

    @cached_property
    def fleets(self) -> tuple[tuple[int, ...], ...]:
        """The machines that may move, grouped where they are alike."""
        alike: dict[object, list[int]] = {}
        for index, machine in enumerate(self.machines):
            if len(machine.speeds) > 1:
                alike.setdefault((machine.home, frozenset(machine.speeds.items())), []).append(index)
        return tuple(map(tuple, alike.values()))


def _unit_times(line: Line, product: Product) -> Mapping[str, Fraction]:
    """Where a stage holds several units of a carrier at once, they share its time."""
    carrier, times = line.plant.carrier, dict(product.times)
    for stage in (stage for stage in line.stages if stage.holds and stage.id in times):
        holds = stage.holds or 1
        times[stage.id] *= (
            Fraction(1, holds) if line.plant.moves_whole else Fraction(-(-carrier // holds), carrier)
        )
    return times


def rate_at(line: Line, machine: Row, stage: int) -> Fraction | None:
    """A machine keeps its rate wherever it counts operations. None where the stage has plain times."""
    if not _counts_operations(line, stage):
        return None
    return machine.rate or line.stages[stage].rate


def _counts_operations(line: Line, stage: int) -> bool:
    return bool(line.stages[stage].rate) or any(machine.rate for machine in line.machines[stage])


def _machines(line: Line, ticks: list[int], reassign: bool) -> Iterator[Machine]:
    index_of = {stage.id: index for index, stage in enumerate(line.stages)}
    units_an_hour = 3600 / (units.seconds_in(line.time_unit) or Fraction(3600))
    for home, rows in enumerate(line.machines):
        for row in rows:
            stages = [home, *(index_of[name] for name in row.can_do if reassign)]
            speeds = {at: (rate_at(line, row, at) or units_an_hour) * ticks[at] for at in stages}
            yield Machine(row.id, home, speeds)


def _faults(plant: Plant, line: Line, days: int, reassign: bool) -> Iterator[str]:
    if not any(product.demand for product in line.products):
        raise plant.error('there is nothing to make: give the products a "demand", or list the orders.')
    if unnamed := [order for order in plant.orders if not order.built and not order.made_as]:
        yield unnamed[0].place.says(f'order "{unnamed[0].id}" names no product, so its work is not known.')
    if not any(product.times for product in line.products):
        raise plant.error("the products have no time at any stage. Give them one column for each stage.")
    if (cells := len(line.products) * days) > MOST_CELLS:
        raise plant.error(f"products × days is {cells:,}, and the limit is {MOST_CELLS:,}.")
    for product in line.products:
        if (product.demand or 0) > MOST_DEMAND:
            yield product.place.says(f'the demand for "{product.id}" is above the limit of {MOST_DEMAND:,}.')
    flexible = [machine for machines in line.machines for machine in machines if machine.can_do]
    for index, stage in enumerate(line.stages):
        helpers = [machine for machine in flexible if stage.id in machine.can_do]
        users = [product.id for product in line.products if product.demand and product.times.get(stage.id)]
        if users and not line.machines[index] and not (reassign and helpers):
            hint = f' With --reassign, "{helpers[0].id}" could work there.' if helpers else ""
            yield stage.place.says(
                f'stage "{stage.id}" has work for {listed(users, most=3)}, but no machine.{hint}'
            )
        for machine in helpers if reassign and _counts_operations(line, index) else ():
            if rate_at(line, machine, index) is None:
                yield machine.place.says(
                    f'machine "{machine.id}" can do "{stage.id}", which counts operations, but has no rate.'
                )


def _unit(line: Line, days: tuple[Day, ...], warnings: list[str]) -> str | None:
    if units.seconds_in(line.time_unit):
        return "h"
    if not any(day.hours for day in days):
        return line.time_unit
    if line.time_unit is None:
        warnings.append('The times were read as hours. If they are not, add the setting "time unit".')
        return "h"
    warnings.append(
        f'Loads in "{line.time_unit}" cannot be compared with hours. Use s, min or h as the time unit.'
    )
    return line.time_unit


def _remarks(line: Line, problem: Problem, reassign: bool) -> Iterator[str]:
    for product in line.products:
        if product.demand is None:
            yield product.place.says(f'product "{product.id}" has no demand, so none of it is made.')
        elif short := product.demand % problem.lot:
            yield product.place.says(
                f'the demand for "{product.id}", {product.demand}, is no multiple of the lot of {problem.lot}: '
                f"it gets one short lot of {short}."
            )
        if product.demand and not product.times:
            yield product.place.says(f'product "{product.id}" has no time at any stage, so it adds no load.')
    if reassign and not problem.fleets:
        yield '--reassign has nothing to move: no machine lists another stage under "can do".'
