"""Units of time."""

import re
from fractions import Fraction

from taktline.plant import values

_SECONDS = {
    Fraction(1, 1000): "ms millisecond milliseconds",
    Fraction(36, 1000): "tmu",
    Fraction(6, 10): "cmin centiminute centiminutes",
    Fraction(36, 100): "dmh",
    Fraction(1): "s sec secs second seconds",
    Fraction(60): "min mins minute minutes",
    Fraction(3600): "h hr hrs hour hours",
}
_BY_NAME = {name: seconds for seconds, words in _SECONDS.items() for name in words.split()}


def seconds_in(unit: str | None) -> Fraction | None:
    """How many seconds a unit lasts; None for one that we do not know."""
    return _BY_NAME.get((unit or "").casefold().strip(" ."))


def duration(cell: object, unit: str | None) -> Fraction:
    """A time in the plant's unit, from a bare number or from one with its own unit, such as `7.5 h`."""
    found = re.fullmatch(r"([\d.]+)\s*([a-zA-Z]+)", values.text(cell))
    if not found or not (own := seconds_in(found[2])):
        return values.positive(cell)
    if not (ours := seconds_in(unit)):
        raise ValueError('has a unit, but the plant does not say its own: add the setting "time unit"')
    return values.positive(found[1]) * own / ours
