"""The line to simulate, whatever it was made from."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

from taktline.plant.changeovers import Changeovers
from taktline.plant.floor_records import Resource
from taktline.plant.working_time import ALWAYS, WorkingTime, without
from taktline.scheduling.workload import Carrier, WorkOrder


class Work(NamedTuple):
    """One product's time at one stage, for a full carrier on a machine whose slowness is 1."""

    mean: Fraction
    distribution: str = "constant"
    cv: float = 0.0

    @property
    def varies(self) -> bool:
        return bool(self.mean) and (
            self.distribution == "exponential" or (self.distribution != "constant" and self.cv > 0)
        )


class Failures(NamedTuple):
    """Both count working time. Their distributions are those of a stage's times, or `weibull`."""

    between: Work
    """From the end of a repair to the next failure."""
    repair: Work


class Machine(NamedTuple):
    name: str
    slowness: Fraction = Fraction(1)
    outages: tuple[tuple[Fraction, Fraction], ...] = ()
    shifts: WorkingTime = ALWAYS
    shifts_less_outages: WorkingTime | None = None
    times: Mapping[str, Fraction | None] | None = None
    """By product, where its slowness does not give them. None is a product that it cannot make."""
    failures: Failures | None = None
    """Instead of its stage's."""

    @property
    def working_time(self) -> WorkingTime:
        if not self.outages:
            return self.shifts
        return self.shifts_less_outages or WorkingTime(tuple(without(ALWAYS.spans, self.outages)))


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
    busy_failures: bool = False
    """Whether only busy time counts towards a failure."""
    transfer: Fraction = Fraction()
    max_wait: Fraction | None = None
    holds: int = 1
    scrap: Fraction = Fraction()
    rework: Fraction = Fraction()

    @property
    def is_plain(self) -> bool:
        special = (own.times or own.failures or not own.shifts.always for own in self.machines)
        losses = self.scrap or self.rework or (self.busy_failures and self.mttr)
        return not (losses or self.transfer or self.max_wait is not None or any(special))

    def failures_of(self, machine: Machine) -> Failures | None:
        if machine.failures or not self.mttr:
            return machine.failures
        return Failures(Work(self.mtbf or Fraction(), "exponential"), Work(self.mttr, "exponential"))

    def passes(self, quantity: int) -> int:
        return -(-quantity // self.holds)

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
    change: float | None = None
    """When the changeover before it starts."""
    listed: int = 0
    """Its row in the schedule."""


@dataclass(frozen=True)
class Timetable:
    """A schedule: the visits of each unit of the launch order, and the time after which all of it repeats."""

    visits: tuple[tuple[Booking, ...], ...]
    period: float


@dataclass(frozen=True)
class Floor:
    """What a line has beyond its stages."""

    carrier: int = 1
    """The pieces on a full one."""
    counted: int = 1
    """The pieces that throughput counts as one."""
    lots: tuple[Carrier, ...] = ()
    """The launch order's carriers, unless all are full and for no order."""
    orders: Mapping[str, WorkOrder] = field(default_factory=dict)
    spread: frozenset[str] = frozenset()
    """The orders that a given launch order mixes with others."""
    changeovers: Changeovers = field(default_factory=Changeovers)
    resources: tuple[Resource, ...] = ()
    tables: dict[object, Any] = field(default_factory=dict, compare=False, repr=False)
    """Changeover times that were worked out, for all variants of the line."""

    @property
    def forbids_changes(self) -> bool:
        return any(isinstance(row.time, str) for row in self.changeovers.rows)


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
    floor: Floor = field(default_factory=Floor, repr=False)

    def on_floor(self, **changes: Any) -> Self:
        return replace(self, floor=replace(self.floor, **changes))

    def endless(self) -> Self:
        """The same line and mix with no clock: always at work, and fed over and over as fast as it takes units."""
        stages = tuple(
            replace(stage, machines=tuple(own._replace(outages=(), shifts=ALWAYS) for own in stage.machines))
            for stage in self.stages
        )
        return replace(self, stages=stages, timetable=None, static=False, ends=False).on_floor(orders={})

    @cached_property
    def is_plain(self) -> bool:
        """Whether `engine` can run it. Any other line needs `floor`."""
        floor = self.floor
        return not (floor.lots or floor.changeovers or floor.resources) and all(
            stage.is_plain for stage in self.stages
        )

    @cached_property
    def failures(self) -> tuple[Failures | None, ...]:
        """By machine."""
        return tuple(stage.failures_of(machine) for stage in self.stages for machine in stage.machines)

    def pass_time(self, stage: Stage, machine: Machine, product: str) -> Fraction | None:
        """For one piece, or as many as the stage holds. None where the machine does not make it."""
        if product not in stage.work:
            return None
        own = machine.times and product in machine.times
        time = (machine.times or {})[product] if own else stage.work[product].mean * machine.slowness
        passes = stage.passes(self.floor.carrier)
        return time / passes if time and passes > 1 else time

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
        if lots := Counter((lot.product, lot.quantity) for lot in self.floor.lots).items():
            return tuple(
                sum(
                    (
                        stage.work[name].mean * count * stage.passes(size)
                        for (name, size), count in lots
                        if name in stage.work
                    ),
                    Fraction(0),
                )
                / stage.passes(self.floor.carrier)
                for stage in self.stages
            )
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
        return float(max(own.between.mean + own.repair.mean if own else 0 for own in self.failures))

    @cached_property
    def random(self) -> bool:
        return any(self.failures) or any(
            stage.scrap
            or stage.rework
            or any(work.varies for product, work in stage.work.items() if product in self.mix)
            for stage in self.stages
        )

    @cached_property
    def settles(self) -> bool:
        """Whether there is a long run to measure. Outages and shifts are about one horizon."""
        return not self.ends and not any(own.outages or not own.shifts.always for own in self.machines)

    @cached_property
    def entrance(self) -> int:
        """The first stage that any unit visits."""
        return next(
            index for index, stage in enumerate(self.stages) if not self.mix.keys().isdisjoint(stage.work)
        )
