"""The days of an allocation by due dates: where each ends on the clock, and the hours that it has at each stage."""

import datetime as dt
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from taktline.allocation import horizon
from taktline.allocation.horizon import MOST_DAYS, Day
from taktline.allocation.options import Options
from taktline.plant import moments, units, working_days
from taktline.plant.calendar_shifts import available_hours
from taktline.plant.clock import Clock
from taktline.plant.errors import listed
from taktline.plant.line import Line
from taktline.plant.records import Day as Row

_ROUND_THE_CLOCK = Fraction(24)


@dataclass(frozen=True)
class DatedDays:
    days: tuple[Day, ...]
    ends: tuple[Fraction, ...]
    """The midnight after each, as a time since 0."""
    last_work: tuple[Fraction, ...]
    """The same or, where shifts end before that, their end."""
    hours: tuple[tuple[Fraction, ...], ...]
    """By day and stage: the mean over its machines, before the efficiency."""
    clock: Clock
    by_shifts: bool
    """Whether every day's hours are those of the shifts, less the outages."""

    @classmethod
    def of(cls, line: Line, options: Options, warnings: list[str]) -> Self:
        plant, unit = line.plant, line.time_unit or "h"
        if units.seconds_in(unit) is None:
            raise plant.error(f'due dates need times that fit into days: use s, min or h, not "{unit}".')
        clock = Clock.of(plant, options.begin or working_days.calendar_begin(plant), line.time_unit, warnings)
        # Without any date, days of 24 hours follow one another from time 0.
        first = moments.midnight(working_days.first_date(plant.calendar))
        counting = clock if clock.begin else Clock(first, units.seconds_in(unit) or Fraction(1))
        assert counting.begin is not None
        rows = _rows(line, options, counting, dated=clock.begin is not None, warnings=warnings)
        dates = working_days.dates_of(plant, rows, counting.begin.date())
        ends = tuple(counting.time(date, closing=True) for date in dates)
        usual = available_hours(plant, unit)
        given = [usual if row.hours is None else row.hours for row in rows]
        if None in given and not plant.shifts:
            if any(given):
                horizon.refuse_blank_hours(rows, given)
            warnings.append('No working hours are given, so a day has 24. Add "shifts", or a "calendar".')
            given = [_ROUND_THE_CLOCK if length is None else length for length in given]
        if past := [row.id for row, end in zip(rows, ends, strict=True) if end <= 0]:
            warnings.append(f"Nothing is made on {listed(past)}, before the plan begins.")
            given = [Fraction() if end <= 0 else length for length, end in zip(given, ends, strict=True)]
        hours, last_work = [], []
        worked = _by_shifts(line, counting, dates) if None in given else itertools.repeat(((), Fraction()))
        for length, end, (by_stage, last) in zip(given, ends, worked, strict=False):
            hours.append(by_stage if length is None else (length,) * len(line.stages))
            last_work.append(min(last, end) if length is None else end)
        if not (longest := max(map(max, hours))):
            raise plant.error("every day of the calendar is closed.")
        days = tuple(Day(row.id, max(own), max(own) / longest) for row, own in zip(rows, hours, strict=True))
        last_so_far = tuple(itertools.accumulate(last_work, max))
        return cls(days, ends, last_so_far, tuple(hours), clock, by_shifts=None in given and not any(given))


def _rows(line: Line, options: Options, clock: Clock, *, dated: bool, warnings: list[str]) -> Sequence[Row]:
    """The calendar's; else the days that are worked, so many or up to the last due date."""
    plant = line.plant
    if working_days.lists_the_days(plant) or plant.allocation or (options.days and not dated):
        return horizon.rows_of(plant, options.days, warnings)
    assert clock.begin is not None
    last_due = max(clock.time(row.due, closing=True) for row in line.orders if row.due is not None)
    dates: list[dt.date] = []
    for date in working_days.worked_dates(plant, clock.begin.date()):
        if len(dates) == MOST_DAYS:
            raise plant.error(f"there are more days than the limit of {MOST_DAYS:,}. Give fewer with --days.")
        dates.append(date)
        if len(dates) == options.days or (not options.days and clock.time(date, closing=True) >= last_due):
            break
    if not dates:
        raise plant.error("no shift is worked after the plan begins.")
    return [Row(id=date.isoformat() if dated else str(number)) for number, date in enumerate(dates, 1)]


def _by_shifts(
    line: Line, clock: Clock, dates: Sequence[dt.date]
) -> Iterator[tuple[tuple[Fraction, ...], Fraction]]:
    """For each date: the stages' hours in the shifts that start on it, and the end of the last of those."""
    shifts, until = line.shifts(clock), clock.time(dates[-1], closing=True)
    hours = {date: [Fraction()] * len(line.stages) for date in dates}
    last = dict.fromkeys(dates, Fraction())
    for stage, machines in enumerate(line.machines):
        speed = sum(machine.rate or 1 for machine in machines)
        for machine, working in zip(machines, shifts.working_times(machines), strict=True):
            if rows := shifts.of(machine):
                turns = [
                    (clock.at(turn.start).date(), turn.start, turn.end) for turn in shifts.turns(rows, until)
                ]
            else:
                turns = [(date, clock.time(date), clock.time(date, closing=True)) for date in dates]
            for date, start, end in turns:
                if (date := dates[0] if start < 0 < end else date) in hours and end > 0:
                    share = Fraction(machine.rate or 1) / speed
                    hours[date][stage] += working.within(max(start, 0), end) * clock.unit / 3600 * share
                    last[date] = max(last[date], end)
    return ((tuple(hours[date]), last[date]) for date in dates)
