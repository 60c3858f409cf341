"""Figures as people read them."""

import datetime
from collections.abc import Sequence
from fractions import Fraction

from taktline.plant import units
from taktline.plant.clock import Clock
from taktline.plant.plant import Plant
from taktline.plant.values import Number, shown

_MOST_SECONDS = 300
"""Cycle times up to five minutes are said in seconds."""


def timed(value: Number | float, unit: str | None) -> str:
    return f"{shown(value)} {unit}" if unit else shown(value)


def duration(value: Number | float, unit: str | None) -> str:
    """A length of time as the floor says it: `35 s`, `7 min 43 s`, `12 h 42 min`. A unit that we do not know stays."""
    if (seconds_each := units.seconds_in(unit)) is None:
        return timed(value, unit)
    seconds = float(value) * float(seconds_each)
    if seconds < 0:
        return f"−{duration(-value, unit)}"
    if round(seconds, 1) < _MOST_SECONDS:
        return f"{shown(seconds, 3 if seconds < 100 else 4)} s"
    large, small, count = (
        ("min", "s", round(seconds)) if round(seconds) < 3600 else ("h", "min", round(seconds / 60))
    )
    whole, rest = divmod(count, 60)
    return f"{whole:,} {large}" + (f" {rest} {small}" if rest else "")


def moment(time: Number | float, clock: Clock, unit: str | None, *, closing: bool = False) -> str:
    """`Tue 2 Mar 14:20` or, without a clock, the time since 0. Midnight is `24:00` where it is `closing` a day."""
    if clock.begin is None:
        return duration(time, unit)
    when = clock.at(time)
    if closing and when.time() == datetime.time():
        day = when - datetime.timedelta(days=1)
        return f"{date(day)} 24:00"
    return f"{date(when)} {when:%H:%M}"


def date(day: datetime.date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def handy_unit(longest: Number | float, unit: str | None) -> tuple[float, str | None]:
    """For a column or an axis of times: the factor to a unit in which the longest is a small number, and that unit."""
    if (seconds_each := units.seconds_in(unit)) is None or longest < _MOST_SECONDS or seconds_each >= 3600:
        return 1, unit
    seconds, name = (60, "min") if longest * seconds_each < 3600 else (3600, "h")
    return float(seconds_each / seconds), name


def rounded(value: float) -> float:
    """To two decimals, or to two digits where that would make it look like nothing."""
    return round(value, 2) if abs(value) >= 0.1 else float(f"{value:.2g}")


def series(items: Sequence[str]) -> str:
    """`A`, `A and B`, `A, B and C`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def percent(share: Number | float) -> str:
    return f"{100 * float(share):.1f}%"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def with_unit(heading: str, unit: str | None) -> str:
    return f"{heading} ({unit})" if unit else heading


def cut(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def unit_noun(plant: Plant) -> str:
    """What moves down the line: several units may ride on one carrier."""
    return "carrier" if plant.carrier > 1 else "unit"


def in_hours(unit: str | None) -> tuple[float, str | None]:
    """The factor to hours where the plant's unit is known, and the unit that results."""
    seconds = units.seconds_in(unit)
    return (float(seconds) / 3600, "h") if seconds else (1.0, unit)


def per_time(unit: str | None) -> str:
    """What follows a rate that was converted with `in_hours`."""
    return "an hour" if units.seconds_in(unit) else f"per {unit or 'time unit'}"


def descriptions(plant: Plant) -> dict[str, str]:
    return {task.id: task.description for task in plant.tasks if task.description}


def is_numeric(cell: object) -> bool:
    return isinstance(cell, int | float | Fraction) and not isinstance(cell, bool)


def cell_text(cell: object) -> str:
    """A table's cell on a page or in the terminal."""
    if isinstance(cell, list | tuple):
        return ", ".join(map(cell_text, cell))
    if isinstance(cell, float | Fraction):
        return shown(cell)
    return "" if cell is None else str(cell)
