"""Releases and due dates as positions: position p, counted from 0, is launched after p cycles of working time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

from taktline.plant.clock import Clock
from taktline.plant.contents import CONTENTS, not_kept
from taktline.plant.plant import Plant
from taktline.plant.records import Machine, Order
from taktline.plant.scale import Scale
from taktline.plant.shifts import Shifts
from taktline.plant.values import Number
from taktline.plant.working_days import calendar_begin
from taktline.plant.working_time import WorkingTime
from taktline.sequencing.options import Options

NO_CYCLE_TIME = "Give --cycle-time, so that each position has a time to compare with the dates."


class Due(NamedTuple):
    time: Fraction
    weight: Fraction


@dataclass(frozen=True)
class Dates:
    clock: Clock
    working: WorkingTime
    cycle: Fraction
    """Between two launches."""
    size: int
    earliest: Mapping[str, int]
    """By order that cannot be launched at once: its first position."""
    dues: Mapping[str, Due]

    @classmethod
    def of(
        cls, plant: Plant, options: Options, orders: Sequence[Order], size: int, warnings: list[str]
    ) -> Self | None:
        """None where no order has a date, or no cycle time says when a position is launched."""
        dated = any(order.release is not None or order.due is not None for order in orders)
        if not dated or options.cycle_time is None:
            warnings += not_kept(plant, "sequence", CONTENTS.keys() - {"releases", "due dates", "shifts"})
            warnings += [NO_CYCLE_TIME] * dated
            return None
        clock = Clock.of(plant, options.begin or calendar_begin(plant), plant.time_unit, warnings)
        start = Machine(id="", stage=plant.stages[0].id if plant.stages else None)
        [working] = Shifts(plant.shifts, plant.calendar, (), clock).working_times([start])
        cycle = options.cycle_time * plant.carrier
        if working.total <= (size - 1) * cycle:
            raise plant.error(f"the shifts end before all {size:,} units are launched. Add shifts.")
        if not plant.shifts and any(day.hours is not None for day in plant.calendar):
            warnings.append("Units are launched around the clock: the calendar's hours need shifts to count.")
        releases = {
            row.id: max(Fraction(), clock.time(row.release)) for row in orders if row.release is not None
        }
        earliest = {name: math.ceil(working.worked(time) / cycle) for name, time in releases.items()}
        dues = {
            row.id: Due(clock.time(row.due, closing=True), Fraction(1) if row.weight is None else row.weight)
            for row in orders
            if row.due is not None
        }
        return cls(clock, working, cycle, size, {name: at for name, at in earliest.items() if at}, dues)

    def launch(self, position: int) -> Fraction:
        return Fraction(self.working.resume(self.working.finish(Fraction(), position * self.cycle)))

    @cached_property
    def launches(self) -> list[Fraction]:
        return [self.launch(position) for position in range(self.size)]

    def tardiness(self, order: str, position: int) -> Fraction:
        """Weighted, if its last unit has that position."""
        due, launch = self.dues[order], self.launches[min(position, self.size - 1)]
        return due.weight * (launch - due.time) if launch > due.time else Fraction()

    @cached_property
    def grain(self) -> Number:
        """Of `tardiness`."""
        times = Scale.of([*self.launches, *(due.time for due in self.dues.values())], reach=0)
        return times.tick * Scale.of([due.weight for due in self.dues.values()], reach=0).tick
