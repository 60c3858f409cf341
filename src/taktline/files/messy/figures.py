"""One cell's figure, however it is written: `1.234,5`, `45 s`, `1:30`, `90 %` or a clock cell."""

import datetime
import functools
import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from taktline.files.grid import Uncalculated
from taktline.files.messy import vocabulary
from taktline.plant import digits, units, values


def _pattern(group: str, mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"([+-]?(?:{grouped}|\d*))(?:{mark}(\d*))?([eE][+-]?\d\d?)?", re.ASCII)


_WRITTEN = {".": _pattern(",", r"\."), ",": _pattern(r"\.", ",")}
_FIGURE = re.compile(r"\d[\d.,]*\d", re.ASCII)
_TERM = re.compile(r"([+-]?[\d.,]+(?:[ ']\d{3}(?:[.,]\d+)?)*)\s*([^\W\d_]+\.?|''|['\"%])\s*")
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d{1,9})?)", re.ASCII)
_ODS_CLOCK = re.compile(r"PT(\d{1,4})H(\d\d)M(\d\d(?:\.\d{1,9})?)S", re.ASCII)
"""How a clock cell of 24 h or more arrives from an .ods."""
_SIGNS = {"'": "min", "''": "s", '"': "s", "m": "min"}
_TYPOGRAPHY = str.maketrans({"−": "-", "’": "'", "′": "'", "”": '"'})
_LONGEST = 60
"""Characters. Longer text is no figure, and the patterns are not run on it."""
_DAY_ZERO_1900 = datetime.datetime(1899, 12, 31)
_DAY_ZERO_1904 = datetime.datetime(1904, 1, 1)
_AFTER_FALSE_LEAP_DAY = datetime.datetime(1900, 3, 1)
"""The 1900 date system counts a 29 February that never was."""
_FIRST_REAL_YEAR = 1908
"""An earlier date is a length of time: this leaves four years to each date system."""


class Figure(NamedTuple):
    value: Fraction
    unit: str = ""
    """A unit of time, or `%`. `clock` is seconds from h:mm:ss; `pair` is 60 × a + b from `a:b`."""


def tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).strip()


def number(text: str, mark: str) -> Fraction | None:
    """A bare number whose decimal mark is `mark`."""
    found = _WRITTEN[mark].fullmatch(text) if len(text) <= _LONGEST else None
    if not found or not (found[1].strip("+-") or found[2]):
        return None
    whole = re.sub(r"[., ']", "", found[1])
    return digits.meant(f"{whole}.{found[2] or '0'}{found[3] or ''}")


def marks(text: str) -> set[str]:
    """The decimal marks that a cell proves, and `?` for a figure such as 1,234 that reads both ways."""
    found = set()
    for written in _FIGURE.findall(text if text.isascii() else tidy(text)):
        if not written.isdigit():
            fitting = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(written)]
            found.update(["?"] if len(fitting) == 2 else fitting)
    return found


def read(cell: object, mark: str = ".") -> Figure | None:
    """`mark` decides only where the cell could be read with either."""
    if isinstance(cell, str):
        return _read_text(tidy(cell), mark) if len(cell) <= _LONGEST else None
    if (span := _span(cell)) is not None:
        return Figure(Fraction(round(span / datetime.timedelta(milliseconds=1)), 1000), "clock")
    return Figure(values.number(cell)) if values.is_number(cell) else None


def _span(cell: object) -> datetime.timedelta | None:
    """The length of a clock cell. From 24 h on, it arrives as a date soon after the workbook's day 0."""
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(_DAY_ZERO_1900, cell)
    if not isinstance(cell, datetime.date) or cell.year >= _FIRST_REAL_YEAR:
        return cell if isinstance(cell, datetime.timedelta) else None
    time = cell.time() if isinstance(cell, datetime.datetime) else datetime.time()
    if (moment := datetime.datetime.combine(cell, time)) >= _DAY_ZERO_1904:
        return moment - _DAY_ZERO_1904
    return moment - _DAY_ZERO_1900 + datetime.timedelta(days=moment >= _AFTER_FALSE_LEAP_DAY)


def _either(text: str, mark: str) -> Fraction | None:
    value = number(text, mark)
    return number(text, "," if mark == "." else ".") if value is None else value


def _read_text(text: str, mark: str) -> Figure | None:
    if (value := _either(text, mark)) is not None:
        return Figure(value)
    if clock := _CLOCK.fullmatch(text) or _ODS_CLOCK.fullmatch(text):
        value = (int(clock[1] or 0) * 60 + int(clock[2])) * 60 + digits.meant(clock[3].replace(",", "."))
        return Figure(value, "clock" if clock[1] else "pair")
    if "/" in text and values.is_number(text):
        return Figure(values.number(text))
    return _with_units(text, mark)


def _with_units(text: str, mark: str) -> Figure | None:
    """`45 s`, `90%` or `1 min 30 s`."""
    terms, at = [], 0
    while at < len(text):
        if not (term := _TERM.match(text, at)):
            return None
        value, unit = _either(term[1], mark), _SIGNS.get(term[2]) or vocabulary.unit_named(term[2])
        if value is None or not unit:
            return None
        terms.append(Figure(value, unit))
        at = term.end()
    if len(terms) < 2:
        return terms[0] if terms else None
    sizes = [units.seconds_in(term.unit) or 0 for term in terms]
    if not all(sizes) or sizes != sorted(set(sizes), reverse=True):
        return None
    return Figure(sum((term.value * size for term, size in zip(terms, sizes, strict=True)), Fraction()), "s")


def several(cell: object, mark: str = ".") -> list[Figure] | None:
    """Stopwatch readings in one cell: `42; 44; 41`."""
    if isinstance(cell, str) and 0 < len(cell) < 20 * _LONGEST:
        cell = re.split(r"\s*[;/|\n]\s*|,\s+|\s+(?=\d)", cell.strip().strip("[]"))
    if not isinstance(cell, list | tuple) or len(cell) < 2:
        return None
    found = [figure for part in cell if (figure := read(part, mark))]
    return found if len(found) == len(cell) else None


def interval(cell: object, mark: str = ".") -> list[Figure] | None:
    """The two ends of `10-12` or `10–12 s`."""
    if not isinstance(cell, str) or len(ends := re.split(r"[-–~]", tidy(cell[: _LONGEST + 1]))) != 2:
        return None
    low, high = read(ends[0], mark), read(ends[1], mark)
    if low and high and low.value < high.value:
        return [Figure(low.value, low.unit or high.unit), high]
    return None


def rough(cell: object) -> float | None:
    """A figure as evidence of what a row or column is, in seconds where it has a unit."""
    if isinstance(cell, str):
        # Whatever a formula comes to, its column must not lose to another for want of figures.
        return 1.0 if isinstance(cell, Uncalculated) else _rough_text(cell)
    if type(cell) is float:
        return cell if cell == cell else None
    figure = read(cell) if cell is not None else None
    return float(figure.value) if figure else None


@functools.lru_cache(maxsize=1 << 12)
def _rough_text(text: str) -> float | None:
    if text.isascii() and text.replace(".", "", 1).isdigit():
        return float(text)
    if not text.strip()[:2].strip("+-.,[−")[:1].isdigit():
        return None
    found = [figure] if (figure := read(text)) else interval(text) or several(text)
    if not found:
        return None
    return sum(float(each.value * (units.seconds_in(each.unit) or 1)) for each in found) / len(found)
