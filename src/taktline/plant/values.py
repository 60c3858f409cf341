"""Cells to exact values, and back.

A parser takes a cell that is not blank and raises ValueError with a phrase that follows the cell in a
message: `time "abc"` + `is not a number`.
"""

import datetime
import json
import re
import reprlib
from collections.abc import Callable, Container, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from taktline.plant import digits
from taktline.plant.errors import did_you_mean, listed

Number: TypeAlias = int | Fraction

WHOLE_ORDER = "order"

_DECIMAL = re.compile(r"[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,2})?", re.ASCII)
_RATIO = re.compile(r"[+-]?\d{1,200}/0{0,40}[1-9]\d{0,200}", re.ASCII)
_ENDLESS = re.compile(r"[+-]?(inf|\d+\.?\d*([eE][+-]?\d+)?)", re.ASCII)
_LARGEST = 10**15
_YES = {"x", "1", "yes", "y", "true", "✓"}
_NO = {"0", "no", "n", "false", "-"}
_MARKS = _YES | _NO
_SIDES = {"l": "L", "left": "L", "r": "R", "right": "R", "e": "E", "either": "E", "b": "E", "both": "E"}


def is_blank(cell: object) -> bool:
    """Whether a cell is empty, as a file or a data frame (NaN) writes that."""
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and cell != cell)


def text(cell: object) -> str:
    """An id or free text: `007` stays `007`, and a spreadsheet's 7.0 is `7`."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(float(cell))
    if isinstance(cell, Fraction):
        return str(to_cell(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    if isinstance(cell, list | tuple | dict | set):
        raise ValueError("is a list, where one value belongs")
    return str(cell)


def number(cell: object) -> Fraction:
    """An exact number. A float means the decimal that it prints as, so 2.8 is 28/10. See `digits` for long ones."""
    if isinstance(cell, int | Fraction) and not isinstance(cell, bool):
        value = Fraction(cell)
    elif _DECIMAL.fullmatch(written := text(cell)):
        value = digits.meant(written)
    elif _RATIO.fullmatch(written):
        value = Fraction(written)
    elif _ENDLESS.fullmatch(written):
        raise ValueError("is too large or too small to work with")
    elif written.startswith("="):
        raise ValueError("is a formula with no saved value: open the file in a spreadsheet and save it")
    else:
        raise ValueError("is not a number")
    if abs(value) > _LARGEST:
        raise ValueError("is too large")
    return value


def is_number(cell: object) -> bool:
    try:
        number(cell)
    except ValueError:
        return False
    return True


def amount(cell: object) -> Fraction:
    """A number of 0 or more."""
    if (value := number(cell)) < 0:
        raise ValueError("is negative")
    return value


def positive(cell: object) -> Fraction:
    if not (value := amount(cell)):
        raise ValueError("must be more than 0")
    return value


def whole(cell: object) -> int:
    """0, 1, 2 …"""
    if (value := amount(cell)).denominator != 1:
        raise ValueError("is not a whole number")
    return int(value)


def count(cell: object) -> int:
    """1, 2, 3 …"""
    if not (value := whole(cell)):
        raise ValueError("must be at least 1")
    return value


def carrier(cell: object) -> int | str:
    """So many units, or the word `order`."""
    if text(cell).casefold() == WHOLE_ORDER:
        return WHOLE_ORDER
    if not is_number(cell):
        raise ValueError(f'is neither a number of units nor the word "{WHOLE_ORDER}"')
    return count(cell)


def ratio(cell: object) -> Fraction:
    """A factor, written as 0.9 or as 90%."""
    if isinstance(cell, str) and cell.strip().endswith("%"):
        return amount(cell.strip()[:-1]) / 100
    return amount(cell)


def share(cell: object) -> Fraction:
    """A part of the whole: above 0 and at most 100%."""
    if not 0 < (value := ratio(cell)) <= 1:
        raise ValueError("must be above 0 and at most 1, or a percentage such as 90%")
    return value


def flag(cell: object) -> bool:
    if (word := text(cell).casefold()) not in _MARKS:
        raise ValueError("is neither yes (x, 1, yes) nor no (blank, 0, no)")
    return word in _YES


def is_flag(cell: object) -> bool:
    return not isinstance(cell, list | tuple | dict | set) and text(cell).casefold() in _MARKS


def side(cell: object) -> str:
    if (word := text(cell).casefold()) not in _SIDES:
        raise ValueError("is not a side: use L (left), R (right) or E (either)")
    return _SIDES[word]


def one_of(*choices: str) -> Callable[[object], str]:
    """A parser for one of a few words."""

    def choose(cell: object) -> str:
        if (word := re.sub(r"[\s_]+", "-", text(cell).casefold())) not in choices:
            raise ValueError(f"is not one of {listed(choices, 'or')}.{did_you_mean(word, choices)}")
        return word

    return choose


def names(cell: object) -> tuple[str, ...]:
    """A list of names that may hold spaces: a real list, its JSON, or text cut at commas and semicolons."""
    if (items := _as_list(cell)) is None:
        items = list(re.split(r"[,;\n]", text(cell)))
    return tuple(text(item) for item in items if not is_blank(item))


def ids(cell: object, known: Container[str] = ()) -> tuple[str, ...]:
    """A list of distinct ids. Spaces separate too, except within a known id."""
    if _as_list(cell) is not None:
        return tuple(dict.fromkeys(names(cell)))
    if text(cell) in known:
        return (text(cell),)
    parts = ([part] if part in known else part.split() for part in names(cell))
    return tuple(dict.fromkeys(word for part in parts for word in part))


def _as_list(cell: object) -> list[object] | None:
    if isinstance(cell, str) and cell.lstrip().startswith("["):
        try:
            cell = json.loads(cell)
        except (ValueError, RecursionError):
            return None
    return list(cell) if isinstance(cell, list | tuple) else None


def to_json(value: Number | float) -> int | float:
    """A JSON number at full precision."""
    return int(value) if value == int(value) else float(value)


def to_cell(value: Number) -> int | float | str:
    """A cell that reads back as exactly this value: a number where a spreadsheet can hold it, else `47/3`."""
    if value == int(value):
        return int(value)
    written = f"{float(value):.{digits.SHOWN}g}"
    return float(written) if digits.meant(written) == value else str(value)


def jsonable(value: object, number: Callable[[Fraction], object] = to_json) -> Any:
    """Nested dicts and lists as JSON holds them. `number` converts each fraction."""
    if isinstance(value, Mapping):
        return {key: jsonable(item, number) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item, number) for item in value]
    return number(value) if isinstance(value, Fraction) else value


def shown(value: Number | float, digits: int = 6) -> str:
    """A number for people: all of its whole part, and decimals up to so many digits in all."""
    if abs(value) >= 10 ** (digits - 1):
        return f"{float(value):.0f}"
    return format(Decimal(f"{float(value) + 0.0:.{digits}g}"), "f")


def fault(name: str, cell: object, error: ValueError) -> str:
    """The sentence for a cell that a parser refused."""
    written = reprlib.repr(cell) if isinstance(cell, list | tuple | dict | set) else text(cell)
    cut = written if len(written) <= 60 else f"{written[:60]}…"
    return f'{name} "{cut}" {error}{"" if str(error).endswith((".", "?")) else "."}'
