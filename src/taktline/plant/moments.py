"""Cells that say when: moments, times of day, and a shift's days and breaks.

These parsers take ISO dates and English weekdays. The readers in `files` turn other spellings into those.
"""

import contextlib
import datetime as dt
import re
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from taktline.plant import values

Moment: TypeAlias = Fraction | dt.date
"""A time since the plan's begin, a date alone, or a `datetime`, which is a kind of date."""

DAY = 86_400
"""In seconds."""
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_DATE = r"\d{4}-\d\d-\d\d"
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_DATED = re.compile(rf"({_DATE})(?:[ T]+({_CLOCK.pattern})(\.\d{{1,6}})?)?", re.ASCII)
_USUAL = re.compile(rf"{_DATE}( \d\d:\d\d(:\d\d)?)?", re.ASCII)
"""The form that we write, which is read at once: a log has hundreds of thousands."""
_RANGE = re.compile(rf"({_DATE}|[a-z]+)\s*(?:[-–]|\.\.|\bto\b)\s*({_DATE}|[a-z]+)")
_LONGEST_RANGE = 3_660
"""Days in one range of dates. Ten years is a slip of the finger."""


class Days(NamedTuple):
    """When a shift is worked. Monday is 0."""

    weekdays: frozenset[int]
    dates: frozenset[dt.date]

    def include(self, date: dt.date) -> bool:
        return date.weekday() in self.weekdays or date in self.dates


def moment(cell: object) -> Moment:
    """A number, a date, or a date and time. A spreadsheet cannot tell a date from its midnight, so that is a date."""
    if type(cell) is str and _USUAL.fullmatch(cell):
        with contextlib.suppress(ValueError):
            return (dt.datetime if " " in cell else dt.date).fromisoformat(cell)
    if values.is_number(cell):
        return values.number(cell)
    if isinstance(cell, dt.time | dt.timedelta) or _CLOCK.match(values.text(cell)):
        raise ValueError("is a time of day without a date: write both, as in 2027-03-01 10:30")
    return date(cell)


def date(cell: object) -> dt.date:
    """A date, or a date and time."""
    if not (found := _DATED.fullmatch(values.text(cell))):
        raise ValueError("is not a date such as 2027-03-01, or 2027-03-01 06:00")
    try:
        day = dt.date.fromisoformat(found[1])
    except ValueError:
        raise ValueError("is not a day of the calendar") from None
    if not found[2]:
        return day
    return midnight(day) + dt.timedelta(seconds=seconds_of_day(found[2]) + float(found[6] or 0))


def written(when: dt.date) -> str:
    """In the form that `date` reads."""
    if not isinstance(when, dt.datetime):
        return when.isoformat()
    return when.isoformat(" ", "auto" if when.second or when.microsecond else "minutes")


def midnight(day: dt.date) -> dt.datetime:
    return dt.datetime.combine(day, dt.time())


def seconds_of_day(cell: object) -> int:
    """Since midnight, up to 24:00."""
    if isinstance(cell, dt.timedelta):
        seconds = round(cell.total_seconds())
    elif found := _CLOCK.fullmatch(values.text(cell)):
        seconds = int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)
    else:
        seconds = -1
    if not 0 <= seconds <= DAY:
        raise ValueError("is not a time of day such as 06:00")
    return seconds


def time_of_day(cell: object) -> str:
    """Such as `06:00`, however the cell held it."""
    minutes, seconds = divmod(seconds_of_day(cell), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def breaks_in(cell: object) -> list[tuple[str, str]]:
    """Each break's first and last time of day."""
    pairs = [re.split(r"\s*(?:[-–]|\bto\b)\s*", part) for part in values.names(cell)]
    if not all(len(pair) == 2 and all(map(_CLOCK.fullmatch, pair)) for pair in pairs):
        raise ValueError("is not a list of breaks such as 10:00-10:15, 12:00-12:30")
    return [(time_of_day(start), time_of_day(end)) for start, end in pairs]


def breaks(cell: object) -> str:
    """Checked, and spelled in one way."""
    return ", ".join(map("-".join, breaks_in(cell)))


def weekday(word: str) -> int | None:
    """From an English name, or its first two letters or more."""
    start = word.strip(" .").casefold()
    named = (number for number, name in enumerate(WEEKDAYS) if name.casefold().startswith(start))
    return next(named, None) if len(start) >= 2 else None


def days_in(cell: object) -> Days:
    """Weekdays, dates, and ranges of either. A range of weekdays may run over the weekend, as `Sun-Thu` does."""
    weekdays: set[int] = set()
    dates: set[dt.date] = set()
    for part in values.names(cell):
        span = _RANGE.fullmatch(part.casefold())
        for first, last in [span.groups()] if span else [(word, word) for word in part.split()]:
            if (start := weekday(first)) is not None and (end := weekday(last)) is not None:
                weekdays.update((start + offset) % 7 for offset in range((end - start) % 7 + 1))
            else:
                dates.update(_dates_between(first, last))
    if not weekdays and not dates:
        raise ValueError("names no day")
    return Days(frozenset(weekdays), frozenset(dates))


def _dates_between(first: str, last: str) -> list[dt.date]:
    if not (re.fullmatch(_DATE, first) and re.fullmatch(_DATE, last)):
        raise ValueError("is not a list of days such as Mon-Fri, Sat or 2027-03-06")
    start, end = date(first).toordinal(), date(last).toordinal()
    if not 0 <= end - start <= _LONGEST_RANGE:
        raise ValueError("has a range of dates that runs backwards, or for more than ten years")
    return [dt.date.fromordinal(day) for day in range(start, end + 1)]


def days(cell: object) -> str:
    """Checked, and kept as it was typed."""
    days_in(cell)
    return ", ".join(values.names(cell))
