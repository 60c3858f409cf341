"""Moves in a plan whose orders overtake one another, as CP-SAT's may, and which no list of lots gives.

Each order has a rank at each stage: at first, its start there. A move brings its ranks just past those of its new
neighbour, and the visits are timed by rising rank. This is the serial schedule generation scheme. It knows of no
blocking and no max wait.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TypeAlias

from taktline.plant.errors import InputError
from taktline.plant.floor_records import Resource
from taktline.plant.working_time import ALWAYS, Span
from taktline.scheduling import occupancy
from taktline.scheduling.features import Feature
from taktline.scheduling.moving.move import Move
from taktline.scheduling.solution import Schedule
from taktline.scheduling.timetable import Change, Operation
from taktline.solving.entries import TOLERANCE
from taktline.solving.method import Rule

WITH_OVERTAKING = Rule(
    keeps={
        *(Feature.PARALLEL_MACHINES, Feature.UNEQUAL_MACHINES, Feature.BARRED_MACHINES, Feature.FREE_ROUTING),
        *(Feature.UNLIMITED_BUFFERS, Feature.SKIPPED_STAGES, Feature.TRANSFERS, Feature.WORKING_TIME),
        *(Feature.ORDER_RUNS, Feature.SMALLER_CARRIERS, Feature.RELEASES, Feature.AFTER, Feature.RESOURCES),
        *(Feature.CHANGEOVERS, Feature.FORBIDDEN_CHANGES),
        *(Feature.LATE_START, Feature.PAST, Feature.PROGRESS, Feature.DEADLINES),
    }
)


_Visit: TypeAlias = tuple[str | None, str]
"""An order and a stage."""
_NUDGE = Fraction(1, 10**9)
"""Between the ranks of a moved order and its new neighbour: less than lies between any two starts."""


class WithOvertaking:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        banks = schedule.problem.banks
        self._stages = [bank.name for bank in banks]
        self._machines = {name: (bank.name, at) for bank in banks for at, name in enumerate(bank.machines, 1)}
        self._coming: dict[_Visit, list[Operation]] = defaultdict(list)
        self._ranks: dict[_Visit, Fraction] = {}
        for row in (row for stage in self._stages for row in sorted(schedule.visits[stage], key=_start)):
            self._ranks.setdefault((row.order, row.stage), Fraction(row.start))
            if not schedule.is_past(row.start):
                self._coming[row.order, row.stage].append(row)
        for order in schedule.problem.orders:
            _sweep(self._ranks, order, None, self._stages[::-1], min, Fraction())

    def moved(self, moves: Iterable[Move]) -> Schedule:
        coming, ranks, nudge = dict(self._coming), dict(self._ranks), _NUDGE
        for order, name, after, before in moves:
            stage, machine = self._machines[name]
            if all(row.machine != machine for row in coming[order, stage]):
                coming[order, stage] = [row._replace(machine=machine) for row in coming[order, stage]]
            own, nudge = ranks[order, stage], nudge / 2
            if own >= ranks.get((before, stage), math.inf):
                _sweep(ranks, order, before, self._stages[::-1], min, -nudge)
            elif own <= ranks.get((after, stage), -math.inf):
                _sweep(ranks, order, after, self._stages, max, nudge)
        floor = _Floor(self._schedule)
        for visit in sorted(coming, key=ranks.__getitem__):
            for row in coming[visit]:
                floor.add(row)
        return floor.schedule()


def _sweep(
    ranks: dict[_Visit, Fraction],
    order: str,
    neighbour: str | None,
    stages: Sequence[str],
    further: Callable[[list[Fraction]], Fraction],
    nudge: Fraction,
) -> None:
    """Bring an order just past its neighbour at every stage. Its ranks never fall along its route."""
    limits = []
    for stage in (stage for stage in stages if (order, stage) in ranks):
        limits.append(ranks[order, stage])
        if (neighbour, stage) in ranks:
            limits.append(ranks[neighbour, stage] + nudge)
        ranks[order, stage] = further(limits)


def _start(row: Operation | Change) -> float:
    return row.start


class _Floor:
    """The line after a schedule's past and the operations added since. Times are exact, in the plant's unit."""

    def __init__(self, old: Schedule) -> None:
        self._old, self._problem = old, old.problem
        self._banks = {bank.name: bank for bank in old.problem.banks}
        self._operations: list[Operation] = []
        self._changes: list[Change] = []
        self._setups = dict(old.problem.changeovers.initial)
        self._free: dict[str, Fraction] = {}
        self._ends: dict[int, Fraction] = {}
        """By unit: of its latest operation."""
        self._finishes: dict[str | None, Fraction] = {}
        self._held: dict[str, list[Span]] = defaultdict(list)
        rows: list[Change | Operation] = [*old.changeovers, *old.operations]
        for row in sorted((row for row in rows if old.is_past(row.start)), key=_start):
            self._book(row, old.time(row.start), old.time(row.end))

    def add(self, row: Operation) -> None:
        problem, bank, name = self._problem, self._banks[row.stage], self._name(row)
        rules, machine = problem.changeovers, row.machine or 1
        setup = self._setups.get(name, row.product)
        if rules and (time := rules.time(bank.name, name, rules.setup(setup), rules.setup(row.product))):
            self._place(Change(row.unit, row.stage, machine, 0, 0), problem.now, time)
        if row.unit in self._ends:
            ready = self._ends[row.unit] + bank.transfer
        else:
            order = problem.orders[row.order or ""]
            ready = max([order.release, *(self._finishes.get(name, Fraction()) for name in order.after)])
        times = problem.times_of(row.product, row.quantity or max(problem.sizes[row.product]), bank)
        self._place(row, ready, times[machine - 1])

    def _place(self, row: Operation | Change, ready: Fraction, time: Fraction) -> None:
        """At the first moment at which its machine works, and its resources are free for long enough."""
        name, needed = self._name(row), self._needs(row)
        working = self._problem.working.get(name, ALWAYS)
        ready = max(ready, self._free.get(name, ready), self._problem.now)
        freed = (end for resource in needed for _, end in self._held[resource.id] if end > ready)
        for moment in sorted({ready, *freed}):
            start = working.resume(moment)
            if math.inf in (start, end := start if start == math.inf else working.finish(start, time)):
                break
            if all(self._has_room(resource, start, end) for resource in needed):
                return self._book(row, start, end)
        raise InputError(f'The shifts of "{name}" end before it has done all that work.')

    def _has_room(self, resource: Resource, start: Fraction, end: Fraction) -> bool:
        during = (span for span in self._held[resource.id] if span[0] < end and span[1] > start)
        stays: list[Span] = [(max(since, start), min(until, end)) for since, until in during]
        return occupancy.peak(stays, None, 0).units < resource.count

    def _book(self, row: Operation | Change, start: Fraction, end: Fraction) -> None:
        name = self._name(row)
        self._free[name], self._setups[name] = end, self._product(row)
        for resource in self._needs(row):
            self._held[resource.id].append((start, end))
        if isinstance(row, Change):
            self._changes.append(row._replace(start=float(start), end=float(end)))
            return
        self._ends[row.unit] = end
        self._finishes[row.order] = max(end, self._finishes.get(row.order, end))
        self._operations.append(row._replace(start=float(start), end=float(end), leave=float(end)))

    def _needs(self, row: Operation | Change) -> Sequence[Resource]:
        use = "changeover" if isinstance(row, Change) else "work"
        family = self._problem.changeovers.setup(self._product(row)).family
        return [each for each in self._problem.resources if each.serves(use, row.stage, family)]

    def _product(self, row: Operation | Change) -> str:
        return self._old.routes[row.unit][0].product

    def _name(self, row: Operation | Change) -> str:
        return self._banks[row.stage].machines[(row.machine or 1) - 1]

    def schedule(self) -> Schedule:
        slack = max(row.end for row in self._operations) * float(TOLERANCE)
        return Schedule(self._problem, self._operations, slack=slack, changeovers=self._changes)
