"""Figures as people read them."""

from fractions import Fraction

from taktline.plant.values import Number, shown


def timed(value: Number | float, unit: str | None) -> str:
    return f"{shown(value)} {unit}" if unit else shown(value)


def percent(share: Number | float) -> str:
    return f"{100 * float(share):.1f}%"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def with_unit(heading: str, unit: str | None) -> str:
    return f"{heading} ({unit})" if unit else heading


def is_numeric(cell: object) -> bool:
    return isinstance(cell, int | float | Fraction) and not isinstance(cell, bool)


def cell_text(cell: object) -> str:
    """A table's cell on a page or in the terminal."""
    if isinstance(cell, list | tuple):
        return ", ".join(map(cell_text, cell))
    if isinstance(cell, float | Fraction):
        return shown(cell)
    return "" if cell is None else str(cell)
