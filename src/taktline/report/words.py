"""Figures as people read them."""

import datetime
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from taktline.plant import units
from taktline.plant.clock import Clock
from taktline.plant.plant import Plant
from taktline.plant.values import Number
from taktline.plant.wording import MOST_SECONDS, is_handy, machine_name
from taktline.plant.wording import duration as duration
from taktline.plant.wording import figure as figure
from taktline.plant.wording import timed as timed

_MOST_MINUTES = 180
"""A shorter axis in hours would count in fractions of one."""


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
    if (seconds_each := units.seconds_in(unit)) is None or longest < MOST_SECONDS or seconds_each >= 3600:
        return 1, unit
    seconds, name = (60, "min") if longest * seconds_each < _MOST_MINUTES * 60 else (3600, "h")
    return float(seconds_each / seconds), name


def cycle_unit(cycle: Number | float, unit: str | None) -> tuple[float, str | None]:
    """As `handy_unit`, for the times within a cycle: the unit in which `timed` says the cycle itself."""
    if (seconds_each := units.seconds_in(unit)) is None or not cycle or is_handy(cycle):
        return 1, unit
    if cycle * seconds_each < MOST_SECONDS:
        return float(seconds_each), "s"
    factor, handy = handy_unit(cycle * seconds_each, "s")
    return factor * float(seconds_each), handy


def elapsed(time: float, unit: str | None) -> str:
    """A moment of a long plan without a clock, as a stopwatch shows it: `12:42:19`. The unit must be known."""
    minutes, seconds = divmod(round(abs(time) * float(units.seconds_in(unit) or 1)), 60)
    return f"{'−' * (time < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def time_unit(plant: Plant) -> str | None:
    rated = any(row.rate for row in plant.stages) or any(row.rate for row in plant.machines)
    return plant.time_unit or ("s" if rated else None)


def machine_names(rows: Iterable[Mapping[str, Any]]) -> dict[str, str]:
    """What people call the machines, from rows that have a `machine` and its `stage`."""
    stages = {row["machine"]: row["stage"] for row in rows}
    sizes = Counter(stages.values())
    return {machine: machine_name(machine, stage, sizes[stage]) for machine, stage in stages.items()}


def titled(noun: str, name: object) -> str:
    """`Stage Paint`, but never `Stage Stage 2`."""
    said = cell_text(name)
    return said if said.casefold().startswith(noun.casefold()) else f"{noun} {said}"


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
        return figure(cell)
    return "" if cell is None else str(cell)
