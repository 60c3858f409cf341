"""A schedule's operations, and what can be read off them: routes, visits, queues and the makespan."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from taktline.plant.values import Number
from taktline.plant.wording import instant, instants
from taktline.plant.working_time import WorkingTime
from taktline.scheduling import occupancy
from taktline.scheduling.baseline import MachineKey, successions
from taktline.scheduling.problem import Problem
from taktline.scheduling.workload import WorkOrder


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
    quantity: int | None = None
    """On its carrier. A schedule that does not say has full ones."""


class Change(NamedTuple):
    """A changeover, before this unit."""

    unit: int
    stage: str
    machine: int
    start: float
    end: float


class Succession(NamedTuple):
    """One product after another on a machine."""

    machine: str
    setup: str
    """What the machine was set up for."""
    before: Operation | None
    after: Operation
    time: Fraction | None
    """None where that change is never allowed."""


class OrderOutcome(NamedTuple):
    """In the plant's unit of time."""

    order: WorkOrder
    start: Fraction
    finish: Fraction
    delay: Fraction
    """After its due, or 0."""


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
    changeovers: Sequence[Change] = ()

    def at(self, ticks: float) -> str:
        """A moment for a message."""
        return instant(ticks * self.tick, self.problem.clock, self.problem.time_unit)

    def apart(self, one: float, other: float) -> tuple[str, str]:
        """Two moments that a message compares."""
        problem = self.problem
        return instants(one * self.tick, other * self.tick, problem.clock, problem.time_unit)

    def ticks(self, time: Number | float) -> float:
        """A time of the plant, in the terms of this schedule."""
        if isinstance(time, float):
            return time
        ticks = time / self.tick
        return int(ticks) if ticks.denominator == 1 else float(ticks)

    @functools.cached_property
    def working(self) -> Mapping[tuple[str, int | None], WorkingTime]:
        """In ticks, by stage and machine, for those that do not always work."""
        converted = {id(each): each for each in self.problem.working.values()}
        converted = {key: each.converted(self.ticks) for key, each in converted.items()}
        return {
            (bank.name, number): converted[id(self.problem.working[name])]
            for bank in self.problem.banks
            for number, name in enumerate(bank.machines, 1)
            if name in self.problem.working
        }

    def worked(self, stage: str, machine: int | None, start: float, end: float) -> float:
        """The working time between two moments."""
        working = self.working.get((stage, machine))
        return end - start if working is None else working.within(start, end)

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
        transfers = {bank.name: self.ticks(bank.transfer) for bank in self.problem.banks}
        if self.rounded:
            transfers = {bank.name: self.problem.scale.up(bank.transfer) for bank in self.problem.banks}
        waits = defaultdict(list)
        for route in self.routes.values():
            for before, after in itertools.pairwise(route):
                waits[after.stage, after.machine if after.stage in own else None].append(
                    (before.leave + transfers.get(after.stage, 0), after)
                )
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

    @functools.cached_property
    def turns(self) -> Mapping[tuple[str, int | None], Sequence[Operation]]:
        """Each machine's operations as it does them. Those of no length at one instant follow as they are listed."""
        turns, period = defaultdict(list), self.period or math.inf
        for row in sorted(
            self.operations, key=lambda row: ((row.start + self.slack) % period, row.leave - row.start)
        ):
            turns[row.stage, row.machine].append(row)
        return turns

    @functools.cached_property
    def changes(self) -> Sequence[Succession]:
        """Each change of product on a machine, with the time that the plant gives it."""
        rules, found = self.problem.changeovers, []
        for bank in self.problem.banks if rules else ():
            for number, name in enumerate(bank.machines, 1):
                rows = self.turns.get((bank.name, number), ())
                before: Operation | None = rows[-1] if rows and self.period else None
                setup = before.product if before else rules.initial.get(name)
                for row in rows:
                    if setup is not None and setup != row.product:
                        time = rules.time(bank.name, name, rules.setup(setup), rules.setup(row.product))
                        found.append(Succession(name, setup, before, row, time))
                    before, setup = row, row.product
        return found

    @functools.cached_property
    def changeover(self) -> Fraction:
        """The total time of the changeovers. In a periodic schedule, of one run."""
        return sum((change.time for change in self.changes if change.time), Fraction())

    @functools.cached_property
    def outcomes(self) -> Sequence[OrderOutcome]:
        """For each order that is made, as the plant lists them."""
        spans: dict[str | None, tuple[float, float]] = {}
        for route in self.routes.values() if self.problem.orders else ():
            start, finish = spans.get(route[0].order, (math.inf, -math.inf))
            spans[route[0].order] = min(start, route[0].start), max(finish, route[-1].end)
        made = ((order, *spans[name]) for name, order in self.problem.orders.items() if name in spans)
        return [self._outcome(order, start, finish) for order, start, finish in made]

    def _outcome(self, order: WorkOrder, start: float, finish: float) -> OrderOutcome:
        end = self.time(finish)
        is_late = order.due is not None and end - order.due > self.slack * self.tick
        return OrderOutcome(order, self.time(start), end, end - (order.due or 0) if is_late else Fraction())

    @functools.cached_property
    def reshuffles(self) -> Sequence[tuple[MachineKey, str | None, str]]:
        """The machine, the order before and the order, for each succession that the old plan did not have."""
        baseline, found = self.problem.baseline, []
        for (stage, number), rows in self.turns.items() if baseline else ():
            assert baseline is not None
            machine, known = (stage, number or 1), [row for row in rows if row.order in baseline.finishes]
            past = len(successions(row.order or "" for row in known if self.is_past(row.start)))
            coming = successions(row.order or "" for row in known)[past:]
            found += [
                (machine, *pair)
                for pair in coming
                if baseline.predecessors.get((machine, pair[1]), "") != pair[0]
            ]
        return found

    def is_past(self, moment: float) -> bool:
        return moment < self._now

    @functools.cached_property
    def _now(self) -> float:
        return self.ticks(self.problem.now) - self.slack if self.problem.now else -math.inf

    def time(self, ticks: float) -> Fraction:
        """A time in the plant's unit. A file's 15.666666666666666 is 47/3 again."""
        exact = Fraction(ticks) * self.tick
        if isinstance(ticks, int):
            return exact
        step = self.problem.scale.tick
        near = (exact / step).limit_denominator(10_000) * step
        return near if abs(near - exact) <= self.slack * self.tick / 1000 else exact
