"""Which extra shift would bring late orders in on time.

Nothing is estimated. The builder times the same work, in the same order and on the same machines, with the shift
added. A shift mends an order if that order is then on time, is not so without it, and no other becomes late.
"""

import datetime as dt
import heapq
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from taktline.plant import moments
from taktline.plant.floor_records import Shift
from taktline.plant.records import Machine
from taktline.plant.shifts import Shifts
from taktline.plant.working_time import WorkingTime, merged, without
from taktline.scheduling.builder.lots import state
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.placing import Plan
from taktline.scheduling.builder.lots.timing import Built

_LONGEST, _SHORTEST = dt.timedelta(hours=8), dt.timedelta(hours=1)
"""An extra shift is of the usual length, or all of a shorter pause that is more than a handover."""
_MOST_TOGETHER = 3
"""Shifts in one piece of advice. Who needs more needs another rota."""
_MOST_NARROWED = 3
"""Pieces of advice that are tried again for each stage alone."""
_MOST_TRIED, _FEWEST_TRIED, _OPERATIONS_TIMED = 30, 3, 1_500_000
"""Shifts that are tried: as many as can be timed in about half a second."""


class Extra(NamedTuple):
    start: dt.datetime
    end: dt.datetime


class Mend(NamedTuple):
    shifts: tuple[Extra, ...]
    stage: str | None
    """The only one that needs to work them, where one is enough."""
    orders: frozenset[str]
    """All that it brings in on time."""


class Trials:
    """`turns` lists each machine's orders as it makes them, with their starts. `late` are those late in that plan."""

    def __init__(
        self,
        day: Day,
        shifts: Shifts,
        machines: Sequence[Machine],
        turns: Sequence[Sequence[tuple[str, float]]],
        late: frozenset[str],
    ) -> None:
        self._day, self._shifts, self._late = day, shifts, late
        self._machines = [machine for machine in machines if shifts.of(machine)]
        self._plan = _as_list(day, turns)

    def mends(self) -> list[Mend] | None:
        """The fewest shifts first, and then those that mend the most. None where nothing could be tried."""
        late, _ = self._timed(())
        if late is None or not late <= self._late:
            return None
        count = min(_MOST_TRIED, max(_FEWEST_TRIED, _OPERATIONS_TIMED // self._day.problem.operations))
        tried: dict[tuple[Extra, ...], tuple[frozenset[str] | None, float]] = {
            (extra,): self._timed((extra,)) for extra in itertools.islice(self._candidates(), count)
        }
        if not tried:
            return None
        best = [extra for (extra,) in sorted(tried, key=lambda shifts: tried[shifts][1])]
        for size in range(2, min(len(best), _MOST_TOGETHER) + 1):
            together = tuple(sorted(best[:size]))
            tried[together] = self._timed(together)
        found = [Mend(shifts, None, self._mended(late, still)) for shifts, (still, _) in tried.items()]
        useful, open_ = [Mend((), None, self._late - late)], set(late)
        for mend in sorted(found, key=lambda mend: (len(mend.shifts), -len(mend.orders))):
            if mend.orders & open_:
                narrows = count == _MOST_TRIED and len(useful) <= _MOST_NARROWED
                useful.append(self._narrowed(mend, late) if narrows else mend)
                open_ -= mend.orders
        return useful

    def _mended(self, late: frozenset[str], still: frozenset[str] | None) -> frozenset[str]:
        return late - still if still is not None and still <= self._late else frozenset()

    def _narrowed(self, mend: Mend, late: frozenset[str]) -> Mend:
        stages = dict.fromkeys(machine.stage for machine in self._machines)
        for stage in stages if len(stages) > 1 else ():
            if self._mended(late, self._timed(mend.shifts, stage)[0]) >= mend.orders:
                return mend._replace(stage=stage)
        return mend

    def _candidates(self) -> Iterator[Extra]:
        """Before the last due that is missed: on from the end of each day's work, and by day on each free day."""
        problem, clock = self._day.problem, self._shifts.clock
        until = max(problem.orders[name].due or Fraction() for name in self._late)
        found = set()
        for rows in {self._shifts.of(machine) for machine in self._machines}:
            worked = merged(
                (turn.start, turn.end) for turn in self._shifts.turns(rows, until + moments.DAY / clock.unit)
            )
            morning = dt.timedelta(seconds=min(moments.seconds_of_day(row.start) for row in rows))
            for since, to in without([(Fraction(), until + moments.DAY / clock.unit)], worked):
                start, end = clock.at(since), clock.at(to)
                days = (
                    moments.midnight(start.date()) + dt.timedelta(days)
                    for days in range((end - start).days + 2)
                )
                starts = [start, *(day + morning for day in days if start < day + morning <= end - _LONGEST)]
                found |= {
                    Extra(each, min(end, each + _LONGEST)) for each in starts if end - each >= _SHORTEST
                }
        return iter(sorted(extra for extra in found if clock.time(extra.start) < until))

    def _timed(
        self, extras: Sequence[Extra], stage: str | None = None
    ) -> tuple[frozenset[str] | None, float]:
        """The late orders and their tardiness. None where the builder cannot keep the rules."""
        day = self._day.with_working(self._working(extras, stage)) if extras else self._day
        built = Built.of(day, self._plan)
        if not built.is_valid:
            return None, np.inf
        finishes = np.zeros(len(day.problem.orders) + 1, np.int64)
        np.maximum.at(finishes, day.shop.order_of, built.floor.log[:, :, state.END].max(axis=1))
        late = itertools.compress(day.problem.orders, finishes[:-1] > day.shop.orders.due)
        return frozenset(late), float(built.floor.scores[state.TARDINESS])

    def _working(self, extras: Sequence[Extra], stage: str | None) -> Mapping[str, WorkingTime]:
        """Each group of machines with shifts of its own gets the rows too. Outages and closed days still hold."""
        places = {(row.stage, row.machine) for row in self._shifts.rows}
        rows = [
            Shift(
                days=f"{start:%Y-%m-%d}",
                start=f"{start:%H:%M:%S}",
                end=f"{end:%H:%M:%S}",
                stage=own,
                machine=machine,
            )
            for start, end in extras
            for own, machine in places
        ]
        machines = [machine for machine in self._machines if stage in (None, machine.stage)]
        times = replace(self._shifts, rows=(*self._shifts.rows, *rows)).working_times(machines)
        return {
            **self._day.problem.working,
            **{row.id: time for row, time in zip(machines, times, strict=True)},
        }


def _as_list(day: Day, turns: Sequence[Sequence[tuple[str, float]]]) -> Plan:
    """The list in which every machine has its orders as in `turns`, as far as one list can, and else by start."""
    lots = {day.units[first].order: lot for lot, first in enumerate(day.lots.first.tolist())}
    plan = day.plan(np.arange(len(lots)))
    stages = np.repeat(np.arange(len(day.problem.banks)), np.diff(day.first))
    pairs = [
        (lots[before], lots[name]) for name, order in day.problem.orders.items() for before in order.after
    ]
    visits = defaultdict(list)
    for machine, own in enumerate(turns):
        pairs += itertools.pairwise(lots[name] for name, _ in own)
        for name, start in own:
            visits[lots[name], stages[machine]].append((start, machine))
    starts = [np.inf] * len(lots)
    for (lot, stage), used in visits.items():
        start, plan.machines[lot, stage] = min(used)
        plan.widths[lot, stage] = len({machine for _, machine in used})
        starts[lot] = min(starts[lot], start)
    return plan._replace(order=np.array(_in_order(starts, pairs), np.int64))


def _in_order(starts: Sequence[float], pairs: Sequence[tuple[int, int]]) -> list[int]:
    """Each pair's first before its second. Where orders overtake one another, the earliest to start goes first."""
    waits, followers = [0] * len(starts), defaultdict(list)
    for before, after in pairs:
        waits[after] += 1
        followers[before].append(after)
    heap = sorted((bool(waits[lot]), start, lot) for lot, start in enumerate(starts))
    listed: dict[int, None] = {}
    while heap:
        if (lot := heapq.heappop(heap)[2]) in listed:
            continue
        listed[lot] = None
        for after in followers[lot]:
            waits[after] -= 1
            if not waits[after]:
                heapq.heappush(heap, (False, starts[after], after))
    return list(listed)
