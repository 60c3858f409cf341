"""Reading the solution of a saved result, which someone may have edited."""

from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import Any, TypeVar

from taktline.plant import values
from taktline.plant.errors import refuse
from taktline.plant.place import Place
from taktline.solving.result import Result

TOLERANCE = Fraction(1, 10**9)
"""The relative slack for times that JSON could not hold exactly, such as 47/3."""

_Value = TypeVar("_Value")


def entries(
    saved: Result, key: str, parsers: Mapping[str, Callable[[object], Any]], optional: Collection[str] = ()
) -> list[dict[str, Any]]:
    """The solution's list of dicts under `key`, parsed. An optional value that is absent becomes None."""
    rows = saved.solution.get(key)
    if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows):
        raise saved.plant.error(f'this result holds no plan: its solution has no list "{key}".')
    parsed: list[dict[str, Any]] = []
    errors = []
    for number, row in enumerate(rows, 1):
        parsed.append(dict.fromkeys(parsers))
        for name, parse in parsers.items():
            try:
                if not values.is_blank(cell := row.get(name)):
                    parsed[-1][name] = parse(cell)
                elif name not in optional:
                    errors.append(f'"{key}", entry {number}: "{name}" is missing.')
            except ValueError as error:
                errors.append(f'"{key}", entry {number}: {values.fault(name, cell, error)}')
    refuse(Place(saved.plant.source).says(error) for error in errors)
    return parsed


def entry(saved: Result, key: str, parse: Callable[[object], _Value]) -> _Value | None:
    """One value of the solution, parsed; None where it is absent."""
    cell = saved.solution.get(key)
    try:
        return None if values.is_blank(cell) else parse(cell)
    except ValueError as error:
        raise saved.plant.error(values.fault(key, cell, error)) from None
