"""Numbers and lengths of time as a person on the floor says them, for messages and reports alike."""

import math
from fractions import Fraction

from taktline.plant import units
from taktline.plant.clock import Clock
from taktline.plant.values import Number, shown

MOST_SECONDS = 300
"""Cycle times up to five minutes are said in seconds."""
_CENTURY = 3e9
"""Seconds. An edited result may hold times that no date can show."""
_MOST_DIGITS = 17
"""Enough to tell any two floats apart."""


def figure(value: Number | float) -> str:
    """Up to three decimals stay as they are. A longer number is rounded: `0.583`, `10.67`, `648.8`."""
    if _is_short(value):
        return shown(value, 12)
    return shown(value, 3 if abs(float(value)) < 10 else 4)


def _is_short(value: Number | float) -> bool:
    return math.isclose(round(float(value), 3), value, rel_tol=1e-12)


def is_handy(value: Number | float) -> bool:
    """Whether a time reads well in the unit that it has."""
    return 1 <= abs(float(value)) < 1000


def timed(value: Number | float, unit: str | None) -> str:
    """A time in the plant's own unit, as a cycle time was typed; but a `duration` where that would read badly."""
    return duration(value, unit) if _reads_badly(value, unit) else f"{figure(value)} {unit or ''}".rstrip()


def _reads_badly(value: Number | float, unit: str | None) -> bool:
    seconds_each = units.seconds_in(unit)
    odd_hours = seconds_each == 3600 and value != round(value, 1)
    odd_minutes = seconds_each == 60 and not _is_short(value)
    return bool(seconds_each and value) and (odd_hours or odd_minutes or not is_handy(value))


def duration(value: Number | float, unit: str | None) -> str:
    """A length of time as the floor says it: `35 s`, `7 min 43 s`, `12 h 42 min`. A unit that we do not know stays."""
    if (seconds_each := units.seconds_in(unit)) is None:
        return timed(value, unit)
    seconds = float(value) * float(seconds_each)
    if seconds < 0:
        return f"−{duration(-value, unit)}"
    if round(seconds, 1) < MOST_SECONDS:
        return f"{shown(seconds, 3 if seconds < 100 else 4)} s"
    large, small, count = (
        ("min", "s", round(seconds)) if round(seconds) < 3600 else ("h", "min", round(seconds / 60))
    )
    whole, rest = divmod(count, 60)
    return f"{whole:,} {large}" + (f" {rest} {small}" if rest else "")


def apart(one: Number | float, other: Number | float, unit: str | None = None) -> tuple[str, str]:
    """Two figures that a message compares, with as many digits as it takes to show that they differ."""
    say = duration if _reads_badly(one, unit) or _reads_badly(other, unit) else timed
    said = say(one, unit), say(other, unit)
    for digits in range(4, _MOST_DIGITS + 1):
        if said[0] != said[1] or one == other:
            break
        said = _precisely(one, unit, digits), _precisely(other, unit, digits)
    return said


def _precisely(value: Number | float, unit: str | None, digits: int) -> str:
    """To the second at least, and to so many digits: `12 h 42 min 19.5 s`."""
    if (seconds_each := units.seconds_in(unit)) is None:
        return f"{shown(value, digits)} {unit or ''}".rstrip()
    if value < 0:
        return f"−{_precisely(-value, unit, digits)}"
    minutes, seconds = divmod(Fraction(shown(value * seconds_each, digits)), 60)
    parts = {"h": f"{minutes // 60:,}", "min": str(minutes % 60), "s": shown(seconds, digits)}
    return " ".join(f"{count} {name}" for name, count in parts.items() if count != "0") or "0 s"


def instant(time: Number | float, clock: Clock, unit: str | None) -> str:
    """`Tue 2 Mar 14:20`, with any seconds; or, without a clock, the time since 0."""
    if not _is_dated(time, clock):
        return timed(time, unit)
    when = clock.at(time)
    return f"{when:%a} {when.day} {when:%b %H:%M}" + f":{when:%S}" * bool(when.second)


def instants(one: Number | float, other: Number | float, clock: Clock, unit: str | None) -> tuple[str, str]:
    """Two moments that a message compares. Within a second of each other, the second says by how much it differs."""
    if not (_is_dated(one, clock) and _is_dated(other, clock)):
        return apart(one, other, unit)
    first, second = instant(one, clock, unit), instant(other, clock, unit)
    if first == second and one != other:
        second += f" ({duration(abs(float(other - one)), unit)} {'later' if other > one else 'earlier'})"
    return first, second


def _is_dated(time: Number | float, clock: Clock) -> bool:
    return clock.begin is not None and abs(float(time * clock.unit)) < _CENTURY


def machine_name(machine: str, stage: str, machines: int) -> str:
    """Not "Station 1 1", but "Station 1"; or "Station 1 #1" where the stage has several machines."""
    number = machine.removeprefix(f"{stage} ")
    if not (stage[-1:].isdigit() and number != machine and number.isdigit()):
        return machine
    return f"{stage} #{number}" if machines > 1 else stage


def to_type(value: Number) -> str:
    """A limit that would work, rounded up so that it still does when it is typed in."""
    if value * 1000 % 1 == 0:
        return shown(value, 12)
    step = Fraction(10) ** min(0, math.floor(math.log10(value)) - 3)
    return shown(math.ceil(value / step) * step, 12)
