"""Shifts for a plant that gives only each day's hours, so that those can be put on the clock."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from taktline.plant import moments, units, working_days
from taktline.plant.floor_records import Shift
from taktline.plant.plant import Plant
from taktline.plant.records import Day
from taktline.plant.shifts import days_named

_WORKING_WEEK = range(5)


def available_hours(plant: Plant, time_unit: str | None) -> Fraction | None:
    """The setting `available time`, in hours. Times with no unit count as hours."""
    unit = time_unit or "h"
    available = plant.setting("available time", lambda cell: units.duration(cell, unit))
    seconds = units.seconds_in(unit)
    return available * seconds / 3600 if available and seconds else None


def with_shifts(plant: Plant, first: dt.date, start: int, time_unit: str | None) -> Plant:
    """The plant with one shift a day, as long as the day's hours times the efficiency. Unchanged without hours.

    It starts so many seconds after midnight, or early enough to end on its own day. Beyond the calendar, each
    weekday is worked as it was within.
    """
    rows, usual = plant.calendar or (Day(id="1"),), available_hours(plant, time_unit)
    hours = [usual if row.hours is None else row.hours for row in rows]
    if plant.shifts or None in hours or not any(hours):
        return plant
    dates = working_days.dates_of(plant, rows, first)
    worked = {
        date: min(moments.DAY, math.ceil(length * plant.efficiency * 3600))
        for date, length in zip(dates, hours, strict=True)
        if length
    }
    span = [first + dt.timedelta(days=offset) for offset in range((dates[-1] - first).days + 1)]
    week = _week(worked, span, numbered=days_named(rows[0].id) is None)
    start = min(start, moments.DAY - max(worked.values()))
    closed = (Day(id=date.isoformat(), hours=Fraction()) for date in span if date not in worked)
    return plant.replace(
        shifts=tuple(_shifts(worked, week, start)),
        calendar=tuple(day for day in closed if moments.date(day.id).weekday() in week),
    )


def _week(worked: Mapping[dt.date, int], span: Sequence[dt.date], *, numbered: bool) -> dict[int, int]:
    """Each weekday's seconds: the fewest that it has. One that the calendar never reaches has the longest day's."""
    reached = set() if numbered else {date.weekday() for date in span if date >= min(worked)}
    week = {
        day: max(worked.values()) for day in (range(7) if numbered else _WORKING_WEEK) if day not in reached
    }
    for date, seconds in worked.items():
        week[date.weekday()] = min(seconds, week.get(date.weekday(), seconds))
    return week


def _shifts(worked: Mapping[dt.date, int], week: Mapping[int, int], start: int) -> Iterator[Shift]:
    days: dict[tuple[str, int, int], list[str]] = {}
    for weekday, seconds in sorted(week.items()):
        days.setdefault(("Day", 0, seconds), []).append(moments.WEEKDAYS[weekday][:3])
    for date, seconds in worked.items():
        if seconds > (usual := week[date.weekday()]):
            days.setdefault(("Longer day", usual, seconds), []).append(date.isoformat())
    for (name, *span), own in days.items():
        begin, end = (moments.time_of_day(dt.timedelta(seconds=start + seconds)) for seconds in span)
        yield Shift(id=name, days=", ".join(own), start=begin, end=end)
