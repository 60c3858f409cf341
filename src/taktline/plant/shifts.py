"""The shifts, closed days and outages of a plant, as each machine's working time."""

import datetime as dt
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from taktline.plant import moments
from taktline.plant.clock import NO_CLOCK, Clock
from taktline.plant.errors import InputError
from taktline.plant.floor_records import Shift
from taktline.plant.records import Day, Machine, Outage
from taktline.plant.rota import EVERY_DAY, hours_of
from taktline.plant.working_time import ALWAYS, Span, WorkingTime, without

_FURTHEST_DAYS = 20 * 366
"""Working time is listed day by day up to its last exception, so that must not lie too far ahead."""


class Turn(NamedTuple):
    """One shift on one day, as times since 0."""

    shift: Shift
    start: Fraction
    end: Fraction
    breaks: tuple[Span, ...]


@dataclass(frozen=True)
class Shifts:
    rows: tuple[Shift, ...] = ()
    calendar: tuple[Day, ...] = ()
    outages: tuple[Outage, ...] = ()
    clock: Clock = NO_CLOCK

    def of(self, machine: Machine) -> tuple[Shift, ...]:
        """A machine works in its own rows, else its stage's, else the general ones."""
        rows = self.rows
        return (
            tuple(row for row in rows if row.machine == machine.id)
            or tuple(row for row in rows if not row.machine and row.stage == machine.stage)
            or tuple(row for row in rows if not row.machine and not row.stage)
        )

    def working_times(self, machines: Sequence[Machine]) -> list[WorkingTime]:
        """For each machine. Those that work alike get the same object."""
        outages: dict[str, list[Outage]] = {}
        for outage in self.outages:
            outages.setdefault(outage.machine, []).append(outage)
        keys = [(self.of(machine), self._pauses(outages.get(machine.id, ()))) for machine in machines]
        made = {key: self._working_time(*key) for key in set(keys)}
        return [made[key] for key in keys]

    def turns(self, shifts: Sequence[Shift], until: Fraction) -> Iterator[Turn]:
        """The shifts that end after time 0 and start before `until`, day by day, less those of closed days."""
        assert self.clock.begin is not None
        closed, unit = self._closed_days(), self.clock.unit
        rota = [(row, moments.days_in(row.days) if row.days else EVERY_DAY, hours_of(row)) for row in shifts]
        rota.sort(key=lambda entry: entry[2].start)
        for offset in itertools.count(-1):  # Last night's shift may still be running.
            day = self.clock.begin.date() + dt.timedelta(days=offset)
            if (midnight := self.clock.time(day)) >= until:
                return
            for shift, days, hours in rota:
                start, end = midnight + hours.start / unit, midnight + hours.end / unit
                if days.include(day) and not closed.include(day) and end > 0 and start < until:
                    breaks = tuple(
                        (midnight + one / unit, midnight + two / unit) for one, two in hours.breaks
                    )
                    yield Turn(shift, start, end, breaks)

    def _pauses(self, outages: Sequence[Outage]) -> tuple[Span, ...]:
        return tuple((self.clock.time(row.start), self.clock.time(row.end, closing=True)) for row in outages)

    def _working_time(self, shifts: Sequence[Shift], outages: Sequence[Span]) -> WorkingTime:
        if not shifts:
            return WorkingTime(tuple(without([(Fraction(), math.inf)], outages))) if outages else ALWAYS
        week = 7 * moments.DAY / self.clock.unit
        ordinary = self._last_exception(shifts, outages)
        turns = list(self.turns(shifts, ordinary + week))
        pauses = [*outages, *(pause for turn in turns for pause in turn.breaks)]
        spans = without(((turn.start, turn.end) for turn in turns), pauses)
        usual = _within(spans, ordinary, ordinary + week)
        return WorkingTime((*_within(spans, Fraction(), ordinary), *usual), week if usual else 0, ordinary)

    def _last_exception(self, shifts: Sequence[Shift], outages: Sequence[Span]) -> Fraction:
        """From here on every week is the same."""
        day = moments.DAY / self.clock.unit
        dates = self._closed_days().dates.union(
            *(moments.days_in(row.days).dates for row in shifts if row.days)
        )
        # A shift that starts on its date may run through the next.
        ends = [
            Fraction(),
            *(self.clock.time(date) + 2 * day for date in dates),
            *(end for _, end in outages),
        ]
        if max(ends) > _FURTHEST_DAYS * day:
            place = shifts[0].place.whole()
            raise InputError(
                place.says("a shift, closed day or outage lies more than 20 years after the begin.")
            )
        return max(ends)

    def _closed_days(self) -> moments.Days:
        closed = [days for row in self.calendar if row.hours == 0 and (days := days_named(row.id))]
        weekdays = frozenset(day for days in closed for day in days.weekdays)
        return moments.Days(weekdays, frozenset(date for days in closed for date in days.dates))


def days_named(day: str) -> moments.Days | None:
    """The date or the weekday that a row of the calendar stands for. A bare number stands for neither."""
    try:
        return moments.days_in(day)
    except ValueError:
        return None


def _within(spans: Sequence[Span], first: Fraction, last: Fraction) -> list[Span]:
    cut = ((max(start, first), min(end, last)) for start, end in spans)
    return [(start, end) for start, end in cut if start < end]
