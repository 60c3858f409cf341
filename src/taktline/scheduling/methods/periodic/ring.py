"""The shortest period of a run in which no unit overtakes another, under every rule that a run can have.

Each rule says that one event comes at least so long after another, of the same run or of an earlier one. The period
is then the largest ratio, over the cycles of such rules, of their length to the number of runs that they go back.
It is found from below: while the longest paths at some period hold a cycle, that cycle's ratio is the next to try.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from taktline.plant.values import Number
from taktline.scheduling.problem import Problem
from taktline.scheduling.solution import Schedule
from taktline.scheduling.timetable import Change, Operation
from taktline.scheduling.workload import Carrier

_ARRIVES, _CHANGES, _STARTS, _LEAVES = _EVENTS = range(4)

Arc = tuple[int, int, int, int]
"""The second event is at least so many ticks after the first of so many runs before."""
Stay = tuple[int, int, int]
"""From an event until so long after another."""


class Ring(NamedTuple):
    order: list[int]
    """The units, as they are launched."""
    machines: list[dict[int, int]]
    """By unit and by stage that it visits. They count only under fixed routing."""


class Load(NamedTuple):
    """What a ring's machines do in one run, in ticks."""

    forbidden: int
    """The number of changes that are never allowed."""
    busiest: Fraction
    changeover: int
    changes: dict[tuple[int, int], int]
    """By unit and stage."""


class Timed(NamedTuple):
    period: Fraction
    times: list[int]
    """By event, in parts of a tick: as many as the period's denominator."""


@dataclass(frozen=True)
class Run:
    """A problem in ticks, rounded so that a plan stays valid."""

    problem: Problem

    @functools.cached_property
    def units(self) -> Sequence[Carrier]:
        """In the given launch order, if there is one."""
        problem = self.problem
        queues = {product: iter(problem.carriers_of(product)) for product in problem.counts}
        run = problem.sequence or [name for name, count in problem.counts.items() for _ in range(count)]
        return [next(queues[product]) for product in run]

    @functools.cached_property
    def times(self) -> list[dict[int, dict[int, int]]]:
        """By unit, stage visited, and machine that can make it."""
        times = functools.cache(self._times)
        return [times(product, quantity) for product, quantity, *_ in self.units]

    def _times(self, product: str, quantity: int) -> dict[int, dict[int, int]]:
        problem = self.problem
        return {
            stage: {
                machine: problem.scale.up(time)
                for machine, time in enumerate(problem.times_of(product, quantity, bank))
                if machine not in problem.barred.get((product, bank.name), ())
            }
            for stage, bank in enumerate(problem.banks)
            if bank.name in problem.times[product]
        }

    @property
    def fixed(self) -> bool:
        """Otherwise a stage's machines are equal, and are taken in turn."""
        return self.problem.routing == "fixed"

    @functools.cached_property
    def change(self) -> Callable[[int, int, str, str], int | None]:
        """By stage, machine, and the products before and after. None for never."""
        return functools.cache(self._change)

    def _change(self, stage: int, machine: int, before: str, after: str) -> int | None:
        rules, bank = self.problem.changeovers, self.problem.banks[stage]
        time = rules.time(bank.name, bank.machines[machine], rules.setup(before), rules.setup(after))
        return None if time is None else self.problem.scale.up(time)

    def queues(self, ring: Ring) -> dict[tuple[int, int], list[int]]:
        """The units by stage and machine. Machines that are taken in turn count as the first."""
        queues: dict[tuple[int, int], list[int]] = {}
        for unit in ring.order:
            for stage, machine in ring.machines[unit].items():
                queues.setdefault((stage, machine * self.fixed), []).append(unit)
        return queues

    def load(self, ring: Ring) -> Load:
        forbidden, busiest, changes = 0, Fraction(), {}
        for (stage, machine), units in self.queues(ring).items():
            work = 0
            for before, unit in zip([units[-1], *units], units, strict=False):
                time = self.change(stage, machine, self.units[before][0], self.units[unit][0])
                forbidden += time is None
                changes[unit, stage] = time or 0
                work += (time or 0) + self.times[unit][stage][machine]
            busiest = max(
                busiest, Fraction(work, 1 if self.fixed else len(self.problem.banks[stage].machines))
            )
        return Load(forbidden, busiest, sum(changes.values()), changes)


class Events:
    """The rules of one ring."""

    def __init__(self, run: Run, ring: Ring, load: Load) -> None:
        self._run, self._ring, self._load, self._problem = run, ring, load, run.problem
        self._each = len(_EVENTS) * len(run.problem.banks)
        self._first = {unit: place * self._each for place, unit in enumerate(ring.order)}
        self.work = 0
        """Arcs looked at so far."""

    def _event(self, unit: int, stage: int, what: int) -> int:
        return self._first[unit] + stage * len(_EVENTS) + what

    def _takes(self, unit: int, stage: int) -> int:
        return self._run.times[unit][stage][self._ring.machines[unit][stage]]

    def timed(self, most: Number | float) -> Timed | None:
        """None where the period is above `most`."""
        arcs = [*self._routes(), *self._machines(), *self._buffers()]
        free = self._shortest(arcs, self._load.busiest, most)
        if free is None or not self._problem.resources:
            return free
        # First come, first served may deadlock. Serving the units one after the other cannot.
        holds = list(self._holds())
        for key in (lambda stay: free.times[stay[0]], lambda stay: stay[0]):
            turns = (arc for stays, count in holds for arc in _in_turn(sorted(stays, key=key), count))
            if timed := self._shortest([*arcs, *turns], free.period, most):
                return timed
        return None

    def _routes(self) -> Iterator[Arc]:
        scale = self._problem.scale
        limits = [(scale.up(bank.transfer), bank.max_wait) for bank in self._problem.banks]
        for unit in self._ring.order:
            before = None
            for stage in self._ring.machines[unit]:
                arrives, changes, starts, leaves = (self._event(unit, stage, what) for what in _EVENTS)
                if before is not None:
                    (transfer, max_wait), left = limits[stage], self._event(unit, before, _LEAVES)
                    yield from (
                        (left, arrives, transfer, 0),
                        (arrives, left, -transfer, 0),
                        (arrives, starts, 0, 0),
                    )
                    if max_wait is not None:
                        longest = self._takes(unit, before) + max(transfer, scale.down(max_wait))
                        yield starts, self._event(unit, before, _STARTS), -longest, 0
                yield changes, starts, self._load.changes[unit, stage], 0
                yield starts, leaves, self._takes(unit, stage), 0
                before = stage
        if self._problem.sequence or self._problem.routing == "round-robin":
            launches = (
                self._event(unit, min(self._ring.machines[unit]), _STARTS) for unit in self._ring.order
            )
            yield from _in_order(launches)

    def _machines(self) -> Iterator[Arc]:
        for (stage, _), units in self._run.queues(self._ring).items():
            stays = [
                (self._event(unit, stage, _CHANGES), self._event(unit, stage, _LEAVES), 0) for unit in units
            ]
            yield from _in_turn(stays, 1 if self._run.fixed else len(self._problem.banks[stage].machines))
            starts = [self._event(unit, stage, _STARTS) for unit in units]
            if self._problem.routing == "round-robin":
                yield from _in_order(starts)
            is_mixed = self._problem.changeovers and len({self._run.units[unit][0] for unit in units}) > 1
            if is_mixed and not self._takes(units[-1], stage):
                # Were it at the same instant as the next run's first, nothing would tell which of them comes first.
                yield starts[-1], starts[0], 1, 1

    def _buffers(self) -> Iterator[Arc]:
        buffers: dict[tuple[int, int | None], list[Stay]] = {}
        for unit in self._ring.order:
            for stage, machine in itertools.islice(self._ring.machines[unit].items(), 1, None):
                stay = self._event(unit, stage, _ARRIVES), self._event(unit, stage, _STARTS), 0
                buffers.setdefault(
                    (stage, machine if self._problem.banks[stage].per_machine else None), []
                ).append(stay)
        for (stage, own), stays in buffers.items():
            if (places := self._problem.banks[stage].places) is not None:
                yield from _in_turn(stays, places)
            if own is not None:
                yield from _in_order(arrives for arrives, _, _ in stays)

    def _holds(self) -> Iterator[tuple[list[Stay], int]]:
        problem = self._problem
        for resource in problem.resources:
            stays = []
            for (unit, stage), change in self._load.changes.items():
                family = problem.changeovers.setup(self._run.units[unit][0]).family
                for use, what, takes in (
                    ("changeover", _CHANGES, change),
                    ("work", _STARTS, self._takes(unit, stage)),
                ):
                    if takes and resource.serves(use, problem.banks[stage].name, family):
                        stays.append((event := self._event(unit, stage, what), event, takes))
            yield stays, resource.count

    def _shortest(self, arcs: Sequence[Arc], period: Fraction, most: Number | float) -> Timed | None:
        by_unit: list[list[Arc]] = [[] for _ in self._first]
        for arc in arcs:
            by_unit[arc[1] // self._each].append(arc)
        while period <= most:
            times, cycle = self._longest_paths(by_unit, period)
            if not cycle:
                return Timed(period, times)
            if not (runs := sum(arc[3] for arc in cycle)):
                return None
            period = Fraction(sum(arc[2] for arc in cycle), runs)
        return None

    def _longest_paths(
        self, by_unit: Sequence[Sequence[Arc]], period: Fraction
    ) -> tuple[list[int], list[Arc]]:
        """The earliest times; or else a cycle that is too long for this period."""
        length, parts = period.as_integer_ratio()
        times = [0] * (self._each * len(by_unit))
        causes: dict[int, Arc] = {}
        while True:
            pushed = False
            for arcs in by_unit:
                # A max wait pushes a unit's own earlier events, and that is best settled before the next unit's.
                for _ in range(self._each):
                    again, self.work = False, self.work + len(arcs)
                    for arc in arcs:
                        if (time := times[arc[0]] + arc[2] * parts - arc[3] * length) > times[arc[1]]:
                            times[arc[1]], causes[arc[1]], again = time, arc, True
                    pushed |= again
                    if not again:
                        break
            if not pushed or (cycle := _cycle(causes)):
                return times, cycle if pushed else []

    def schedule(self, timed: Timed) -> Schedule:
        """Units are numbered in the ring's order."""
        problem, (period, parts) = self._problem, timed.period.as_integer_ratio()
        operations, changes = [], []
        for number, unit in enumerate(self._ring.order, 1):
            product, quantity, order, _ = self._run.units[unit]
            for stage, machine in self._ring.machines[unit].items():
                _, change, start, leave = (timed.times[self._event(unit, stage, what)] for what in _EVENTS)
                name, end = problem.banks[stage].name, start + parts * self._takes(unit, stage)
                own = machine + 1 if self._run.fixed else None
                operations.append(Operation(number, product, name, own, start, end, leave, order, quantity))
                if takes := self._load.changes[unit, stage]:
                    changes.append(Change(number, name, machine + 1, change, change + parts * takes))
        rounded = 0 if problem.scale.exact else parts
        return Schedule(
            problem, operations, period, problem.scale.tick / parts, rounded=rounded, changeovers=changes
        )


def _in_turn(stays: Sequence[Stay], places: int) -> Iterator[Arc]:
    """The stays take so many places in turn, run after run."""
    for turn, (_, end, after) in enumerate(stays):
        runs, follower = divmod(turn + places, len(stays))
        yield end, stays[follower][0], after, runs


def _in_order(events: Iterable[int]) -> Iterator[Arc]:
    return _in_turn([(event, event, 0) for event in events], 1)


def _cycle(causes: dict[int, Arc]) -> list[Arc]:
    """Among the arcs that last pushed each event."""
    seen: dict[int, int] = {}
    for first in causes:
        event = first
        while event in causes and event not in seen:
            seen[event], event = first, causes[event][0]
        if seen.get(event) == first:
            cycle = [causes[event]]
            while cycle[-1][0] != event:
                cycle.append(causes[cycle[-1][0]])
            return cycle
    return []
