"""What a decimal with many digits stands for.

A spreadsheet shows 15 digits, and what lies beyond them is noise from binary arithmetic: 0.6000000000000001 is
0.6. And 43 seconds in minutes is written 0.7166666667, but means 43/60: three tasks of 40 seconds fit two minutes.
"""

import contextlib
import math
from collections.abc import Iterator
from contextvars import ContextVar
from decimal import Context, Decimal
from fractions import Fraction

SHOWN = 15
"""The digits that a spreadsheet shows."""
_LEAST_DECIMALS = 9
"""Nobody types so many, so they come from a division."""
_LAST_DIGIT = Fraction(6, 10)
"""How far rounding may have moved a fraction, in units of the last digit: a half, and some binary noise."""
_COINCIDENCE = Fraction(1, 10**6)
"""About the share of arbitrary decimals that may lie so near a simple fraction."""
_HOUR = 3600
_DECIMALS_OF_SECONDS = 3
"""No stopwatch shows more."""

_SPREADSHEET = Context(prec=SHOWN)
_literal = ContextVar("literal", default=False)


@contextlib.contextmanager
def literally(wanted: bool = True) -> Iterator[None]:
    """Take every digit as it stands, as the first edition of the rules did."""
    before = _literal.set(wanted)
    try:
        yield
    finally:
        _literal.reset(before)


def meant(written: str) -> Fraction:
    """The decimal to 15 digits, or the simple fraction that it was rounded from."""
    if _literal.get() or (len(written) <= _LEAST_DECIMALS and "-" not in written):
        return Fraction(Decimal(written))
    shown = Decimal(written).normalize(_SPREADSHEET)
    value, decimals = Fraction(shown), -int(shown.as_tuple().exponent)
    if decimals < _LEAST_DECIMALS:
        return value
    last_digit = Fraction(1, 10**decimals)
    near = (guess for guess in _simple(value, decimals) if abs(guess - value) <= _LAST_DIGIT * last_digit)
    return next(near, value)


def _simple(value: Fraction, decimals: int) -> Iterator[Fraction]:
    """The nearest fraction with a small denominator, then the nearest that seconds ÷ 60 or ÷ 3600 can give.

    The more decimals agree, the less simple it may be: seconds may have one decimal for each beyond the ninth.
    """
    yield value.limit_denominator(math.isqrt(int(_COINCIDENCE * 10**decimals)))
    parts = _HOUR * 10 ** min(decimals - _LEAST_DECIMALS, _DECIMALS_OF_SECONDS)
    yield Fraction(round(value * parts), parts)
