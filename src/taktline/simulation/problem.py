"""The line to simulate, whatever it was made from."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple


class Work(NamedTuple):
    """One product's time at one stage, on a machine whose slowness is 1."""

    mean: Fraction
    distribution: str = "constant"
    cv: float = 0.0

    @property
    def varies(self) -> bool:
        return bool(self.mean) and (
            self.distribution == "exponential" or (self.distribution != "constant" and self.cv > 0)
        )


class Machine(NamedTuple):
    name: str
    slowness: Fraction = Fraction(1)
    outages: tuple[tuple[Fraction, Fraction], ...] = ()


@dataclass(frozen=True)
class Stage:
    name: str
    machines: tuple[Machine, ...]
    work: Mapping[str, Work]
    """By product. The others skip the stage."""
    places: int | None = None
    """None is unlimited."""
    private: bool = False
    """Whether each machine has that many places of its own."""
    mtbf: Fraction | None = None
    mttr: Fraction | None = None

    @property
    def capacity(self) -> Fraction:
        return sum((1 / machine.slowness for machine in self.machines), Fraction(0))


class Booking(NamedTuple):
    """One visit in a schedule. Stages and machines count from 0, and a machine of None is any."""

    stage: int
    machine: int | None
    start: float
    end: float
    leave: float


@dataclass(frozen=True)
class Timetable:
    """A schedule: the visits of each unit of the launch order, and the time after which all of it repeats."""

    visits: tuple[tuple[Booking, ...], ...]
    period: float


@dataclass(frozen=True)
class Problem:
    stages: tuple[Stage, ...]
    order: tuple[str, ...]
    """The products in launch order. It repeats."""
    units: int
    time_unit: str | None = None
    timetable: Timetable | None = field(default=None, repr=False)
    static: bool = False
    ends: bool = False
    """Whether the units are all that is asked about, as those of a schedule that was not made to repeat."""

    @cached_property
    def mix(self) -> Counter[str]:
        return Counter(self.order)

    @property
    def part_set(self) -> int:
        """The units in a minimal part set."""
        return len(self.order) // math.gcd(*self.mix.values())

    @cached_property
    def machines(self) -> tuple[Machine, ...]:
        return tuple(machine for stage in self.stages for machine in stage.machines)

    @cached_property
    def loads(self) -> tuple[Fraction, ...]:
        """By stage: the work of one pass through the launch order."""
        return tuple(
            sum((work.mean * self.mix[product] for product, work in stage.work.items()), Fraction(0))
            for stage in self.stages
        )

    @cached_property
    def takt(self) -> float:
        """The time that the busiest stage needs for each unit, failures aside."""
        strains = (load / stage.capacity for stage, load in zip(self.stages, self.loads, strict=True))
        return float(max(strains)) / len(self.order)

    @cached_property
    def rarest_failure(self) -> float:
        """The longest mean time from one failure of a machine to its next; 0 without any."""
        return float(max((stage.mtbf or 0) + stage.mttr if stage.mttr else 0 for stage in self.stages))

    @cached_property
    def random(self) -> bool:
        return any(
            stage.mttr or any(work.varies for product, work in stage.work.items() if product in self.mix)
            for stage in self.stages
        )

    @cached_property
    def settles(self) -> bool:
        """Whether there is a long run to measure. Outages are about one horizon."""
        return not self.ends and not any(machine.outages for machine in self.machines)

    @cached_property
    def entrance(self) -> int:
        """The first stage that any unit visits."""
        return next(
            index for index, stage in enumerate(self.stages) if not self.mix.keys().isdisjoint(stage.work)
        )
