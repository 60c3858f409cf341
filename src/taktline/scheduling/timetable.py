"""A schedule's operations, and what can be read off them: routes, visits, queues and the makespan."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from taktline.scheduling import occupancy
from taktline.scheduling.problem import Problem


class Operation(NamedTuple):
    """A unit holds its machine from `start` to `leave`, and is worked on until `end`."""

    unit: int
    product: str
    stage: str
    machine: int | None
    start: float
    end: float
    leave: float
    order: str | None = None


Wait: TypeAlias = tuple[float, Operation]
"""A unit holds a buffer place from this time until the operation starts."""


@dataclass(frozen=True, eq=False)
class Timetable:
    """Times count ticks: whole ones from a method, or a file's own numbers with some `slack` for rounding."""

    problem: Problem
    operations: Sequence[Operation]
    period: float | None = None
    tick: Fraction = Fraction(1)
    slack: float = 0
    rounded: int = 0
    """By how many ticks a duration may be off, where the times have too many decimals to be whole ticks."""

    @functools.cached_property
    def routes(self) -> Mapping[int, Sequence[Operation]]:
        """Each unit's operations in flow order, by rising unit."""
        stages = {bank.name: index for index, bank in enumerate(self.problem.banks)}
        routes = defaultdict(list)
        for operation in sorted(self.operations, key=lambda row: stages.get(row.stage, len(stages))):
            routes[operation.unit].append(operation)
        return {unit: routes[unit] for unit in sorted(routes)}

    @functools.cached_property
    def launches(self) -> Sequence[Operation]:
        return [route[0] for route in self.routes.values()]

    @functools.cached_property
    def visits(self) -> Mapping[str, Sequence[Operation]]:
        """Each stage's operations, by rising unit."""
        visits = defaultdict(list)
        for route in self.routes.values():
            for operation in route:
                visits[operation.stage].append(operation)
        return visits

    @functools.cached_property
    def waits(self) -> Mapping[tuple[str, int | None], Sequence[Wait]]:
        """Who passes through each buffer. A buffer is its stage, with its machine unless it is shared."""
        own = {bank.name for bank in self.problem.banks if bank.per_machine}
        waits = defaultdict(list)
        for route in self.routes.values():
            for before, after in itertools.pairwise(route):
                machine = after.machine if after.stage in own else None
                waits[after.stage, machine].append((before.leave, after))
        return waits

    @functools.cached_property
    def queues(self) -> Mapping[tuple[str, int | None], occupancy.Peak]:
        """The longest queue in each buffer."""
        return {buffer: occupancy.peak(self.stays(buffer), self.period, self.slack) for buffer in self.waits}

    def stays(self, buffer: tuple[str, int | None]) -> list[tuple[float, float]]:
        least = 2 * self.slack
        return [(since, row.start) for since, row in self.waits[buffer] if row.start - since > least]

    @property
    def queue(self) -> int:
        return max((peak.units for peak in self.queues.values()), default=0)

    @functools.cached_property
    def makespan(self) -> Fraction:
        """For a periodic schedule: of the whole demand, made run after run."""
        last = max((operation.end for operation in self.operations), default=0)
        if self.period is None:
            return self.time(last)
        first = min((operation.start for operation in self.operations), default=0)
        return self.time(last - first) + (self.problem.runs - 1) * self.time(self.period)

    def time(self, ticks: float) -> Fraction:
        """A time in the plant's unit. A file's 15.666666666666666 is 47/3 again."""
        exact = Fraction(ticks) * self.tick
        if isinstance(ticks, int):
            return exact
        step = self.problem.scale.tick
        near = (exact / step).limit_denominator(10_000) * step
        return near if abs(near - exact) <= self.slack * self.tick / 1000 else exact
