"""Figures as people read them."""

from fractions import Fraction

from taktline.plant import units
from taktline.plant.plant import Plant
from taktline.plant.values import Number, shown


def timed(value: Number | float, unit: str | None) -> str:
    return f"{shown(value)} {unit}" if unit else shown(value)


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
