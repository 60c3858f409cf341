"""The earliest times, on the day's own clock, for the decisions in a solution of the model.

The decisions are who follows whom: on each machine, in each buffer place, and with each member of a resource. Every
rule then only pushes some time later, so the times are raised until none is pushed.
"""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from taktline.plant.scale import Scale
from taktline.plant.working_time import ALWAYS, WorkingTime
from taktline.scheduling.features import Feature
from taktline.scheduling.methods.day_model.settled import Settled
from taktline.scheduling.problem import Problem
from taktline.scheduling.solution import Schedule
from taktline.scheduling.timetable import Change, Operation
from taktline.scheduling.workload import Carrier

_SPARE_PASSES = 50
"""Beyond one for each visit. Times that still rise then are taken to rise for ever, as a max wait can make them."""


class Choice(NamedTuple):
    """A visit as the model has it."""

    unit: int
    stage: int
    machine: int
    turn: int
    """On its machine, where the times may not tell."""
    arrival: int | None
    change_start: int
    change_end: int
    start: int
    end: int
    leave: int


class Decisions(NamedTuple):
    units: Sequence[Carrier]
    choices: Sequence[Choice]
    """Unit by unit, in flow order."""
    ranks: Sequence[int] | None
    """By unit: its place in the launch order, where that matters."""
    scale: Scale
    settled: Settled


@dataclass(eq=False)
class _Moment:
    time: Any = 0
    is_past: bool = False
    """Then nothing pushes it."""


@dataclass(eq=False)
class _Work:
    working: WorkingTime
    takes: int
    start: _Moment
    end: _Moment


class _Timed(NamedTuple):
    choice: Choice
    change: _Work
    work: _Work
    leave: _Moment
    arrival: _Moment


def schedules(problem: Problem, decisions: Decisions) -> Iterator[Schedule]:
    """At the earliest times; then at the model's own, where it counts as the day does. Either may break a rule."""
    retiming = _Retiming(problem, decisions)
    if retiming.settle() and retiming.keeps_the_waits():
        yield retiming.schedule()
    if decisions.scale.exact:
        retiming.copy_times()
        yield retiming.schedule()


class _Retiming:
    def __init__(self, problem: Problem, decisions: Decisions) -> None:
        self._problem, self._decisions = problem, decisions
        self._in_ticks = functools.cache(self._calendar)
        self._visits = [self._timed(choice) for choice in decisions.choices]
        self._routes = [
            list(own) for _, own in itertools.groupby(self._visits, lambda each: each.choice.unit)
        ]
        self._gaps: list[tuple[_Moment, _Moment, int]] = []
        """The second moment is at least so long after the first."""
        self._follow_the_past()
        self._follow_routes()
        self._follow_orders()
        self._follow_machines()
        self._follow_buffers()
        self._follow_resources()
        self._follow_launches()

    def _calendar(self, machine: str) -> WorkingTime:
        """Rounded inwards."""
        working, scale = self._problem.working.get(machine, ALWAYS), self._problem.scale
        spans = (
            (scale.up(start), end if end == math.inf else scale.down(end)) for start, end in working.spans
        )
        kept = tuple((start, end) for start, end in spans if start < end)
        return WorkingTime(kept, scale.down(working.week), scale.down(working.repeats_from))

    def _timed(self, choice: Choice) -> _Timed:
        (product, quantity, *_), bank = self._decisions.units[choice.unit], self._problem.banks[choice.stage]
        working = self._in_ticks(bank.machines[choice.machine])
        takes = self._problem.scale.up(self._problem.times_of(product, quantity, bank)[choice.machine])
        change, work = (_Work(working, time, _Moment(), _Moment()) for time in (0, takes))
        return _Timed(choice, change, work, _Moment(), _Moment())

    def _follow_the_past(self) -> None:
        settled, ticks = self._decisions.settled, self._problem.scale.up
        for choice, change, work, leave, _ in self._visits:
            key, pins = choice[:2], list[tuple[_Moment, Fraction]]()
            change.start.time = work.start.time = leave.time = ticks(self._problem.now)
            if visit := settled.visits.get(key):
                pins += ((moment, visit.start) for moment in (change.start, change.end, work.start))
                pins.append((work.end, visit.end))
            if setting := settled.changeovers.get(key):
                pins += [(change.start, setting.start), (change.end, setting.end)]
            if key in settled.leaves:
                pins.append((leave, settled.leaves[key]))
            for moment, time in pins:
                moment.time, moment.is_past = ticks(time), True

    def _follow_routes(self) -> None:
        scale = self._problem.scale
        for visit in self._visits:
            self._gaps += [(visit.change.end, visit.work.start, 0), (visit.work.end, visit.leave, 0)]
        for before, visit in (pair for route in self._routes for pair in itertools.pairwise(route)):
            bank = self._problem.banks[visit.choice.stage]
            transfer = scale.up(bank.transfer)
            if before.leave.is_past:
                visit.arrival.time, visit.arrival.is_past = before.leave.time + transfer, True
            self._gaps += [(before.leave, visit.arrival, transfer), (visit.arrival, before.leave, -transfer)]
            self._gaps.append((visit.arrival, visit.work.start, 0))
            if bank.max_wait is not None and not self._overruns(before, visit, bank.max_wait):
                self._gaps.append(
                    (visit.work.start, before.work.end, -max(transfer, scale.down(bank.max_wait)))
                )

    def _overruns(self, before: _Timed, visit: _Timed, max_wait: Fraction) -> bool:
        """Whether the model has let a unit that is under way wait too long."""
        wait = visit.choice.start - before.choice.end
        return before.work.end.is_past and wait > self._decisions.scale.up(max_wait)

    def _follow_orders(self) -> None:
        units = self._decisions.units
        for carrier, route in zip(units, self._routes, strict=True):
            if order := self._problem.orders.get(carrier.order or ""):
                self._gaps.append((_Moment(), route[0].work.start, self._problem.scale.up(order.release)))
                awaited = (
                    own for unit, own in zip(units, self._routes, strict=True) if unit.order in order.after
                )
                self._gaps += [(own[-1].work.end, route[0].work.start, 0) for own in awaited]

    @functools.cached_property
    def _turns(self) -> list[_Timed]:
        """Machine by machine."""
        return sorted(
            self._visits, key=lambda each: (*each.choice[1:4], each.choice.start, each.choice.leave)
        )

    def _follow_machines(self) -> None:
        rules = self._problem.changeovers
        for (stage, machine), visits in itertools.groupby(self._turns, lambda each: each.choice[1:3]):
            bank, before = self._problem.banks[stage], None
            setup = rules.initial.get(name := bank.machines[machine])
            for visit in visits:
                product = self._decisions.units[visit.choice.unit].product
                if setup is not None:
                    time = rules.time(bank.name, name, rules.setup(setup), rules.setup(product))
                    visit.change.takes = self._problem.scale.up(time or 0)
                if before:
                    self._gaps.append((before.leave, visit.change.start, 0))
                before, setup = visit, product

    def _follow_buffers(self) -> None:
        buffers = defaultdict(list)
        for visit in self._visits:
            _, stage, machine, _, arrival, *_ = visit.choice
            if arrival is not None:
                buffers[stage, machine if self._problem.banks[stage].per_machine else None].append(visit)
        for (stage, own), visits in buffers.items():
            visits.sort(
                key=lambda each: (each.choice.start, each.choice.arrival, each.choice.leave, each.choice.turn)
            )
            for one, other in itertools.pairwise(visits if own is not None else ()):
                self._gaps += [(one.arrival, other.arrival, 0), (one.work.start, other.work.start, 0)]
            if (places := self._problem.places[stage]) is not None:
                waits = [
                    (each.choice.arrival, each.choice.start, each.arrival, each.work.start) for each in visits
                ]
                self._gaps += [(end, start, 0) for start, end in self._share(waits, places)]

    def _follow_resources(self) -> None:
        problem = self._problem
        for resource in problem.resources:
            holds = []
            for choice, change, work, *_ in self._visits:
                family = problem.changeovers.setup(self._decisions.units[choice.unit].product).family
                for use, own, times in (("work", work, choice[7:9]), ("changeover", change, choice[5:7])):
                    if own.takes and resource.serves(use, problem.banks[choice.stage].name, family):
                        holds.append((*times, own.start, own.end))
            self._share(holds, resource.count)

    def _share(self, stays: Sequence[tuple[Any, ...]], count: int) -> list[tuple[_Moment, _Moment]]:
        """Give each stay one of so many places, as the model's times allow. Returns those that get none."""
        places: list[tuple[int, _Moment]] = [(-1, _Moment())] * count
        unplaced = []
        for since, until, start, end in sorted(stays, key=lambda stay: stay[:2]):
            places.sort(key=lambda place: place[0])
            if places and places[0][0] <= since:
                self._gaps.append((places[0][1], start, 0))
                places[0] = until, end
            else:
                unplaced.append((start, end))
        return unplaced

    def _follow_launches(self) -> None:
        if (ranks := self._decisions.ranks) is None:
            return
        routes = [self._routes[unit] for unit in sorted(range(len(ranks)), key=ranks.__getitem__)]
        queues = [[route[0] for route in routes]]
        for stage in range(len(self._problem.banks) if self._problem.routing == "round-robin" else 0):
            queues.append([visit for route in routes for visit in route if visit.choice.stage == stage])
        for queue in queues:
            self._gaps += [(one.work.start, other.work.start, 0) for one, other in itertools.pairwise(queue)]

    def settle(self) -> bool:
        """Whether there are such times."""
        works = [
            work for visit in self._visits for work in (visit.change, visit.work) if not work.end.is_past
        ]
        gaps = [gap for gap in self._gaps if not gap[1].is_past]
        for _ in range(4 * len(self._visits) + _SPARE_PASSES):
            pushed = False
            for first, second, gap in gaps:
                if second.time < first.time + gap:
                    second.time, pushed = first.time + gap, True
            for work in works:
                times = _placed(work)
                if times[1] == math.inf:
                    return False
                pushed |= times != (work.start.time, work.end.time)
                work.start.time, work.end.time = times
            if not pushed:
                return True
        return False

    def keeps_the_waits(self) -> bool:
        """Whether no more units that are under way overrun their max wait than may. No checker asks that."""
        scale, overruns = self._problem.scale, 0
        for before, visit in (pair for route in self._routes for pair in itertools.pairwise(route)):
            bank, start = self._problem.banks[visit.choice.stage], visit.work.start
            if before.work.end.is_past and not start.is_past and bank.max_wait is not None:
                overruns += start.time - before.work.end.time > scale.up(bank.max_wait)
        return overruns <= self._decisions.settled.waits_waived

    def copy_times(self) -> None:
        for choice, change, work, leave, _ in self._visits:
            change.start.time, change.end.time, work.start.time, work.end.time, leave.time = choice[5:]

    def schedule(self) -> Schedule:
        problem, (units, _, ranks, *_) = self._problem, self._decisions
        keys = ranks or [route[0].work.start.time for route in self._routes]
        numbers = {unit: at for at, unit in enumerate(sorted(range(len(units)), key=keys.__getitem__), 1)}
        # Visits of no length at one instant follow one another as they are listed.
        listed = self._turns
        if Feature.ZERO_TIMES not in problem.features:
            listed = sorted(self._visits, key=lambda visit: numbers[visit.choice.unit])
        operations, changes = [], []
        for (unit, stage, machine, *_), change, work, leave, _ in listed:
            (product, quantity, order, _), place = units[unit], (problem.banks[stage].name, machine + 1)
            times = work.start.time, work.end.time, leave.time
            operations.append(Operation(numbers[unit], product, *place, *times, order, quantity))
            if change.takes:
                changes.append(Change(numbers[unit], *place, change.start.time, change.end.time))
        rounded = int(not problem.scale.exact)
        return Schedule(problem, operations, None, problem.scale.tick, rounded=rounded, changeovers=changes)


def _placed(work: _Work) -> tuple[Any, Any]:
    """The earliest start and end that are no earlier than those that it has."""
    working, start, end = work.working, work.start.time, work.end.time
    if not work.takes:
        return (moment := working.resume(max(start, end))), moment
    if working.always:
        return (start := max(start, end - work.takes)), start + work.takes
    # It is not over a tick before `end`.
    before = max(working.worked(start), working.worked(end - 1) + 1 - work.takes if end else 0)
    start = working.resume(working.finish(0, before))
    return start, math.inf if start == math.inf else working.finish(start, work.takes)
