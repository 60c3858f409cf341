"""Reading `--vary`: a name, and the values that it takes."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from taktline.plant import values
from taktline.plant.errors import InputError

MOST_RUNS = 100_000
BLANK = "blank"
_RANGE = re.compile(r"(.*?)\.\.([^:]*)(?::(.*))?", re.DOTALL)

Cell: TypeAlias = str | int | float | None


class Variation(NamedTuple):
    name: str
    cells: tuple[Cell, ...]
    """As they were given. What they mean is up to the option or the column."""


def variations(given: object, flag: str = "--vary") -> tuple[Variation, ...]:
    """From `NAME=VALUES`, from a list of those, or from a mapping of names to lists or to `VALUES`."""
    if isinstance(given, Variation) or not isinstance(given, Mapping | list | tuple):
        given = [given]
    pairs = given.items() if isinstance(given, Mapping) else (_split(item, flag) for item in given)
    found = tuple(_variation(values.text(name), cells, flag) for name, cells in pairs)
    if (runs := math.prod(len(variation.cells) for variation in found)) > MOST_RUNS:
        raise _too_many(f"{runs:,}")
    return found


def _too_many(runs: str) -> InputError:
    return InputError(f"--vary makes {runs} runs, and the limit is {MOST_RUNS:,}. Take larger steps.")


def _split(item: object, flag: str) -> tuple[str, object]:
    if isinstance(item, Variation):
        return item
    name, _, cells = values.text(item).rpartition("=")
    if not name.strip():
        raise InputError(
            f'{flag} "{values.text(item)}" needs a name and values, as in {flag} "cycle time=150..200:10".'
        )
    return name, cells


def _variation(name: str, given: object, flag: str) -> Variation:
    try:
        if isinstance(given, str):
            given = _listed(given)
        listed = given if isinstance(given, Iterable) else [given]
        cells = tuple(map(_cell, itertools.islice(listed, MOST_RUNS + 1)))  # It may never end.
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f'{flag} "{name}": {error}.') from None
    if not cells:
        raise InputError(f'{flag} "{name}" has no values.')
    if len(cells) > MOST_RUNS:
        raise _too_many(f"more than {MOST_RUNS:,}")
    return Variation(name, cells)


def _cell(cell: object) -> Cell:
    if isinstance(cell, list | tuple):
        return ", ".join(values.names(cell))
    if values.is_blank(cell):
        return None
    is_text = isinstance(cell, str) or not values.is_number(cell)
    return values.text(cell) if is_text else values.to_cell(values.number(cell))


def _listed(text: str) -> Iterator[object]:
    """Commas separate the values, or bars where a value has commas of its own."""
    for item in filter(None, map(str.strip, text.split("|" if "|" in text else ","))):
        if found := _RANGE.fullmatch(item):
            yield from _range(item, found[1], found[2], found[3])
        else:
            yield None if item.casefold() == BLANK else item


def _range(item: str, first: str, last: str, step: str | None) -> Iterator[object]:
    percent = first.strip().endswith("%") or last.strip().endswith("%")
    try:
        low, high, size = (
            values.number(part.strip().removesuffix("%" * percent))
            for part in (first, last, "1" if step is None else step)
        )
    except ValueError:
        raise ValueError(f'"{item}" is not a range of numbers, such as 0..6 or 150..200:10') from None
    if size <= 0:
        raise ValueError(f'the step of "{item}" must be more than 0')
    if high < low:
        raise ValueError(f'the range "{item}" is empty: put the lower end first')
    if (count := (high - low) // size + 1) > MOST_RUNS:
        raise _too_many(f"at least {count:,}")
    if count == 1 and high > low and step is None:
        raise ValueError(f'"{item}" is narrower than the usual step of 1: add one, as in 0.8..1.2:0.1')
    numbers: Iterator[Fraction] = (low + size * index for index in range(count))
    return (f"{values.text(number)}%" for number in numbers) if percent else numbers
