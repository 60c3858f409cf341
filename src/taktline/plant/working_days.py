"""The days of a horizon: their dates, and the hours that the shifts give them."""

import datetime as dt
import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

from taktline.plant import moments
from taktline.plant.plant import Plant
from taktline.plant.records import Day
from taktline.plant.rota import EVERY_DAY, hours_of
from taktline.plant.shifts import days_named

_A_MONDAY = dt.date(2001, 1, 1)
"""Of a week that no shift names by its dates."""
_ONE_DAY = dt.timedelta(days=1)
_LONGEST_PAUSE = 366
"""Days without work after which shifts that name only dates are taken to have ended."""


def hours_on(plant: Plant, date: dt.date) -> Fraction:
    """Those of the shifts that start on this date, less breaks. The general shifts count, else the longest rota."""
    seconds: dict[tuple[str | None, str | None], int] = {}
    for shift in plant.shifts:
        worked = (moments.days_in(shift.days) if shift.days else EVERY_DAY).include(date)
        whose = shift.stage, shift.machine
        seconds[whose] = seconds.get(whose, 0) + worked * hours_of(shift).worked
    return Fraction(seconds.get((None, None), max(seconds.values(), default=0)), 3600)


def shift_hours(plant: Plant, day: str = "") -> Fraction | None:
    """Of a date or a weekday. Any other day is the longest of the week. None where there are no shifts."""
    if not plant.shifts:
        return None
    if date := date_named(day):
        return hours_on(plant, date)
    weekday = weekday_named(day)
    week = [_A_MONDAY + offset * _ONE_DAY for offset in (range(7) if weekday is None else [weekday])]
    hours = max(hours_on(plant, date) for date in week)
    if hours or weekday is not None:
        return hours
    named = {date for shift in plant.shifts if shift.days for date in moments.days_in(shift.days).dates}
    return max((hours_on(plant, date) for date in named), default=hours)


def date_named(day: str) -> dt.date | None:
    days = days_named(day) if day else None
    return next(iter(days.dates)) if days and len(days.dates) == 1 and not days.weekdays else None


def weekday_named(day: str) -> int | None:
    days = days_named(day) if day else None
    return next(iter(days.weekdays)) if days and len(days.weekdays) == 1 and not days.dates else None


def lists_the_days(plant: Plant) -> bool:
    """Whether the calendar is the horizon. Beside shifts, one of closed days alone is a list of holidays."""
    return bool(plant.calendar) and (not plant.shifts or any(day.hours != 0 for day in plant.calendar))


def calendar_begin(plant: Plant) -> dt.datetime | None:
    """The start of the first shift of a calendar that opens with a date."""
    if not lists_the_days(plant) or not (date := date_named(plant.calendar[0].id)):
        return None
    worked = [row for row in plant.shifts if not row.days or moments.days_in(row.days).include(date)]
    start = min((hours_of(shift).start for shift in worked), default=0)
    return moments.midnight(date) + dt.timedelta(seconds=start)


def first_date(rows: Sequence[Day], earliest: dt.date = _A_MONDAY) -> dt.date:
    """Where a calendar without dates starts: on its first weekday, if it names one."""
    weekday = weekday_named(rows[0].id) if rows else None
    return earliest if weekday is None else earliest + (weekday - earliest.weekday()) % 7 * _ONE_DAY


def dates_of(plant: Plant, rows: Sequence[Day], first: dt.date) -> list[dt.date]:
    """Each row's date. A weekday is the next such day, and a number the next day on which a shift starts."""
    dates: list[dt.date] = []
    for row in rows:
        earliest = dates[-1] + _ONE_DAY if dates else first
        date = date_named(row.id)
        if date and dates and date < earliest:
            raise row.place.error(
                f'day "{row.id}" is listed after {dates[-1]}. List the days in their order.'
            )
        if date is None and (weekday_named(row.id) is not None or row.hours == 0):
            date = first_date([row], earliest)
        dates.append(date or next(worked_dates(plant, earliest), earliest))
    return dates


def worked_dates(plant: Plant, first: dt.date) -> Iterator[dt.date]:
    """From this one on, those on which any shift starts and that the calendar does not close. Without shifts, all."""
    rota = [moments.days_in(shift.days) if shift.days else EVERY_DAY for shift in plant.shifts] or [EVERY_DAY]
    closed = [days for row in plant.calendar if row.hours == 0 and (days := days_named(row.id))]
    last = first
    for date in (first + offset * _ONE_DAY for offset in itertools.count()):
        if (date - last).days > _LONGEST_PAUSE:
            return
        if any(days.include(date) for days in rota) and not any(days.include(date) for days in closed):
            yield (last := date)
