"""What due dates add to the question: when units are wanted and may be made, stock, changeovers, and hours."""

import itertools
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

from taktline.allocation.dated_days import DatedDays
from taktline.plant import units
from taktline.plant.contents import CONTENTS, not_kept
from taktline.plant.errors import listed
from taktline.plant.line import Line


class Wanted(NamedTuple):
    """An order. Its days are indices, and one past the last is after the horizon."""

    id: str
    product: int
    units: int
    release: int
    due: int


class Setup(NamedTuple):
    """A family's changeovers: a day needs them if it makes any of these products."""

    products: frozenset[int]
    times: tuple[Fraction, ...]
    """By stage, in the plant's unit."""


@dataclass(frozen=True)
class OrderBook:
    calendar: DatedDays
    orders: tuple[Wanted, ...]
    """The most urgent first."""
    stock: tuple[int, ...]
    setups: tuple[Setup, ...]
    hour: Fraction
    """In the plant's unit."""
    machines: tuple[int, ...]
    """By stage."""

    @classmethod
    def of(cls, line: Line, calendar: DatedDays, warnings: list[str]) -> Self:
        clock, last = calendar.clock, len(calendar.days) - 1
        products = {product.id: index for index, product in enumerate(line.products)}
        dues = [
            calendar.ends[last] if row.due is None else clock.time(row.due, closing=True)
            for row in line.orders
        ]
        orders = (
            Wanted(
                row.id,
                products[row.made_as or ""],
                row.units,
                release=0
                if row.release is None
                else bisect_right(calendar.last_work, clock.time(row.release)),
                due=bisect_left(calendar.ends, due),
            )
            for due, row in sorted(zip(dues, line.orders, strict=True), key=lambda pair: pair[0])
        )
        warnings += _remarks(line, calendar)
        return cls(
            calendar,
            tuple(orders),
            stock=tuple(product.stock or 0 for product in line.products),
            setups=tuple(_setups(line)),
            hour=3600 / Fraction(units.seconds_in(line.time_unit) or 3600),
            machines=tuple(map(len, line.machines)),
        )

    @cached_property
    def due(self) -> list[list[int]]:
        """By product and day: the units due by its end, less the stock. Below 0, stock is left over."""
        totals = self._running([order.due for order in self.orders])
        return [[units - stock for units in row] for row, stock in zip(totals, self.stock, strict=True)]

    @cached_property
    def released(self) -> list[list[int]]:
        """By product and day: the most that may have been made by its end."""
        return self._running([order.release for order in self.orders])

    @cached_property
    def setups_of(self) -> list[list[int]]:
        """By product."""
        found: list[list[int]] = [[] for _ in self.stock]
        for index, setup in enumerate(self.setups):
            for product in setup.products:
                found[product].append(index)
        return found

    @cached_property
    def setup_loads(self) -> list[list[Fraction]]:
        """By setup and stage, in hours over its machines."""
        return [
            [time / self.hour / (count or 1) for time, count in zip(setup.times, self.machines, strict=True)]
            for setup in self.setups
        ]

    def _running(self, days: Sequence[int]) -> list[list[int]]:
        counts = [[0] * (len(self.calendar.days) + 1) for _ in self.stock]
        for order, day in zip(self.orders, days, strict=True):
            counts[order.product][day] += order.units
        return [list(itertools.accumulate(row[:-1])) for row in counts]


def _setups(line: Line) -> Iterator[Setup]:
    """One for each family, unless its products visit different stages."""
    families: dict[str, list[int]] = {}
    for index, product in enumerate(line.products):
        families.setdefault(product.family or product.id, []).append(index)
    for members in families.values():
        times: dict[frozenset[int], list[Fraction]] = {}
        for at, stage in enumerate(line.stages):
            visitors = frozenset(index for index in members if stage.id in line.products[index].times)
            if visitors and stage.changeover:
                times.setdefault(visitors, [Fraction()] * len(line.stages))[at] = stage.changeover
        yield from (Setup(visitors, tuple(own)) for visitors, own in times.items())


def _remarks(line: Line, calendar: DatedDays) -> Iterator[str]:
    plant = line.plant
    if undated := [order.id for order in line.orders if order.due is None]:
        yield f"There is no due date for {listed(undated)}, so the last day is taken."
    if plant.changeovers or any(stage.minor_changeover for stage in plant.stages):
        yield (
            'A day is charged the stages\' "changeover" once for each family. '
            'Minor changeovers and the "changeovers" table are left to the schedule.'
        )
    dues = [order.due for order in line.orders if order.due is not None]
    days = len(calendar.days)
    small = min(Fraction(days), calendar.ends[0])
    if days > 1 and all(isinstance(due, Fraction) and due <= small for due in dues):
        yield "Every order is due on the first day: a due that is a number is a time since 0, not a day's number."
    if not calendar.by_shifts:
        yield from not_kept(plant, "allocate", CONTENTS.keys() - {"outages"})
