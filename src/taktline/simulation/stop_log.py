"""A downtime log as times between failures and times to repair, counted in working time only."""

import datetime as dt
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self

from taktline.plant import moments, units
from taktline.plant.clock import Clock
from taktline.plant.errors import did_you_mean, listed, refuse
from taktline.plant.floor_records import Stop
from taktline.plant.floor_validation import runs_backwards
from taktline.plant.line import Line
from taktline.plant.records import Machine
from taktline.plant.working_time import WorkingTime, merged

_OWN_PERIOD = 10
"""With so many stops, a machine's own first and last stand for the period of its log. With fewer, two stops on one
bad day would pass for its usual life, so the period is that of the whole log."""
_MOST_SUGGESTIONS = 20
"""Unknown names for which a near one is sought."""


class Outage(NamedTuple):
    """One row of the log, in times since the clock's 0."""

    start: Fraction
    end: Fraction
    row: Stop
    machine: Machine
    named: bool
    """False where the row says only at which stage it was. `machine` is then that stage's first."""


class History(NamedTuple):
    """Of one machine or, where the log does not tell them apart, of a stage's machines together."""

    name: str
    stage: str
    machines: tuple[str, ...]
    repairs: tuple[float, ...]
    gaps: tuple[float, ...]
    """From the end of each stop to the start of the next. There are none for several machines together."""
    uptime: float
    failures: int
    """Those that ended a stretch of that uptime."""


@dataclass(frozen=True)
class StopLog:
    line: Line
    outages: Sequence[Outage]
    working: Mapping[str, WorkingTime]

    @classmethod
    def of(cls, line: Line, clock: Clock, warnings: list[str]) -> Self:
        rows, machines = line.plant.stops, _Machines(line)
        refuse(fault for row in rows for fault in (*_incomplete(row), *machines.faults(row)))
        clock = _dated(line, clock)
        outages = [Outage(*_span(row, clock), row, *machines.of(row)) for row in rows]
        outages.sort(key=lambda outage: outage[:2])
        refuse(itertools.chain(_backwards(outages), _overlaps(line, outages)))
        # Working time is listed from 0 on, and a log mostly lies before the plan's begin.
        if (early := -outages[0].start) > 0:
            outages = [own._replace(start=own.start + early, end=own.end + early) for own in outages]
            clock = replace(clock, begin=clock.begin and clock.at(-early))
        everyone = [machine for stage in line.machines for machine in stage]
        times = replace(line.shifts(clock), outages=()).working_times(everyone)
        log = cls(line, outages, {machine.id: own for machine, own in zip(everyone, times, strict=True)})
        warnings.extend(log._cautions())
        return log

    def lost(self, outage: Outage) -> Fraction:
        return Fraction(self.working[outage.machine.id].within(outage.start, outage.end))

    def histories(self) -> Iterator[History]:
        counted = [outage for outage in self.outages if self.lost(outage)]
        for stage, machines in zip(self.line.stages, self.line.machines, strict=True):
            here = [outage for outage in counted if outage.machine.stage == stage.id]
            if not all(outage.named for outage in here):
                yield self._history(stage.id, machines, here)
                continue
            for machine in machines:
                if own := [outage for outage in here if outage.machine == machine]:
                    yield self._history(machine.id, [machine], own)

    def _history(self, name: str, machines: Sequence[Machine], outages: Sequence[Outage]) -> History:
        worked = self.working[machines[0].id].worked
        spans = [(worked(own.start), worked(own.end)) for own in outages]
        if alone := len(machines) == 1:
            spans = merged(spans)  # A stop that goes on in the next shift is often logged twice.
        period = outages if len(spans) >= _OWN_PERIOD else self.outages
        first, last = worked(period[0].start), worked(max(own.end for own in period))
        repairs = [end - start for start, end in spans]
        gaps = [after[0] - before[1] for before, after in itertools.pairwise(spans)] if alone else []
        return History(
            name,
            machines[0].stage or "",
            tuple(machine.id for machine in machines),
            tuple(map(float, repairs)),
            tuple(map(float, gaps)),
            uptime=float(len(machines) * (last - first) - sum(repairs)),
            failures=sum(start > first for start, _ in spans),
        )

    def reasons(self) -> list[dict[str, Any]]:
        """The working time lost to each, the most first. Case and spaces make no new reason."""
        names: dict[str, str | None] = {}
        counts: Counter[str] = Counter()
        times: dict[str, Fraction] = defaultdict(Fraction)
        for outage in self.outages:
            if lost := self.lost(outage):
                key = " ".join((outage.row.reason or "").casefold().split())
                names.setdefault(key, outage.row.reason)
                counts[key] += 1
                times[key] += lost
        keys = sorted(times, key=lambda key: -times[key])
        return [{"reason": names[key], "stops": counts[key], "time": float(times[key])} for key in keys]

    def _cautions(self) -> Iterator[str]:
        if idle := [outage.row for outage in self.outages if not self.lost(outage)]:
            others = f" So are {len(idle) - 1:,} more." * (len(idle) > 1)
            yield idle[0].place.says(f"this stop takes no working time, and is left out.{others}")
        for outage in self.outages:
            stated, lengths = outage.row.duration, (outage.end - outage.start, self.lost(outage))
            if stated is not None and all(abs(stated - own) > own / 20 for own in lengths):
                yield outage.row.place.says(
                    'this stop\'s "duration" is not the time between its "from" and "to". Those two are used.'
                )
                return


class _Machines:
    """The line's machines by the names that a log may use. A stage's name may stand in the machine's column."""

    def __init__(self, line: Line) -> None:
        self._stages = {own[0].stage or "": own for own in line.machines if own}
        self._machines = {machine.id: machine for own in line.machines for machine in own}
        self._suggestions = _MOST_SUGGESTIONS

    def of(self, row: Stop) -> tuple[Machine, bool]:
        if row.machine in self._machines:
            return self._machines[row.machine], True
        machines = self._stages[row.machine or row.stage or ""]
        return machines[0], len(machines) == 1

    def faults(self, row: Stop) -> Iterator[str]:
        if not row.machine and not row.stage:
            yield row.place.says('the stop names no "machine" and no "stage".')
        elif row.machine and row.machine not in self._machines and row.machine not in self._stages:
            unknown = f'the stop is of "{row.machine}", which is not a machine of this line.'
            yield row.place.says(unknown + self._hint(row.machine, self._machines), "machine")
        elif row.stage and row.stage not in self._stages:
            unknown = f'the stop is at "{row.stage}", which is not a stage of this line.'
            yield row.place.says(unknown + self._hint(row.stage, self._stages), "stage")
        elif row.stage and (actual := self.of(row)[0].stage) != row.stage:
            yield row.place.says(f'machine "{row.machine}" stands at "{actual}", and not at "{row.stage}".')

    def _hint(self, name: str, known: Mapping[str, object]) -> str:
        self._suggestions -= 1
        return (
            (did_you_mean(name, known) or f" There are {listed(list(known))}.")
            if self._suggestions >= 0
            else ""
        )


def _incomplete(row: Stop) -> Iterator[str]:
    if row.start is None:
        yield row.place.says('the stop has no "from", so the time since the one before is not known.', "from")
    elif row.end is None and row.duration is None:
        yield row.place.says('the stop has no "to" and no "duration".', "to")
    elif runs_backwards(row.start, row.end):
        yield row.place.says("the stop ends before it starts.", "to")


def _dated(line: Line, clock: Clock) -> Clock:
    """A log of dates needs no `begin`: only the times between them count."""
    given = [when for row in line.plant.stops for when in (row.start, row.end) if when is not None]
    dates = [when for when in given if isinstance(when, dt.date)]
    if clock.begin or not dates:
        return clock
    place = line.plant.stops[0].place.whole()
    if not (unit := units.seconds_in(line.time_unit)):
        raise place.error(
            'dates need to know what the times count. Add the setting "time unit": s, min or h.'
        )
    if len(dates) < len(given):
        raise place.error('the stops have both dates and numbers. Add the setting "begin", which is time 0.')
    return Clock(moments.midnight(dates[0]), unit)


def _span(row: Stop, clock: Clock) -> tuple[Fraction, Fraction]:
    assert row.start is not None
    start = clock.time(row.start)
    return start, start + (row.duration or 0) if row.end is None else clock.time(row.end, closing=True)


def _backwards(outages: Sequence[Outage]) -> Iterator[str]:
    return (
        own.row.place.says("the stop ends before it starts.", "to") for own in outages if own.end < own.start
    )


def _overlaps(line: Line, outages: Sequence[Outage]) -> Iterator[str]:
    """A machine has one stop at a time, and a stage as many as it has machines."""
    sizes = {own[0].stage: len(own) for own in line.machines if own}
    standing: dict[str | None, list[Outage]] = defaultdict(list)
    for outage in (own for own in outages if own.end > own.start):
        stage = outage.machine.stage
        others = standing[stage] = [own for own in standing[stage] if own.end > outage.start]
        same = [own for own in others if own.named and outage.named and own.machine == outage.machine]
        if same or len(others) >= sizes[stage]:
            other = (same or others)[-1].row.place
            whose = f'of "{outage.machine.id}"' if outage.named else f'at "{stage}"'
            earlier = f"the one on {other.line}" if other.row else "an earlier one"
            yield outage.row.place.says(
                f"the stop {whose} overlaps {earlier}. Make them one, or correct a time."
            )
        else:
            others.append(outage)
