"""Between dates and the times since 0 that plans are made of. It is the wall clock, with no zones."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from taktline.plant import moments, units
from taktline.plant.moments import Moment
from taktline.plant.plant import Plant
from taktline.plant.values import Number

_MICROSECOND = dt.timedelta(microseconds=1)


@dataclass(frozen=True)
class Clock:
    """A plant with neither shifts nor dates needs no `begin`, and then only numbers pass through this."""

    begin: dt.datetime | None = None
    unit: Fraction = Fraction(1)
    """The seconds in one unit of the plant's time."""

    @classmethod
    def of(cls, plant: Plant, begin: dt.date | None, time_unit: str | None, warnings: list[str]) -> Self:
        """`begin` is the flag or the setting, where there is one."""
        needed = bool(plant.shifts) or any(isinstance(when, dt.date) for when in _moments(plant))
        unit = units.seconds_in(time_unit)
        if unit is None and needed:
            raise plant.error(
                'shifts and dates need to know what the times count. Add the setting "time unit": s, min or h.'
            )
        if unit is None or (begin is None and not needed):
            return cls(None, unit or Fraction(1))
        if isinstance(begin, dt.datetime):
            return cls(begin, unit)
        if begin is not None:
            return cls(moments.midnight(begin), unit)
        today = _first_shift(plant, dt.date.today())
        warnings.append(
            f"The plant does not say when the plan begins, so it begins at {moments.written(today)}. "
            'Set another time with --begin, or the setting "begin".'
        )
        return cls(today, unit)

    def time(self, when: Moment, *, closing: bool = False) -> Fraction:
        """A date alone is that day's start or, if it is `closing` something as a due date does, its end."""
        if isinstance(when, Fraction):
            return when
        if isinstance(when, dt.datetime):
            return self._since_begin(when)
        return self._since_begin(moments.midnight(when)) + closing * moments.DAY / self.unit

    def at(self, time: Number | float) -> dt.datetime:
        """To the nearest second, for people."""
        assert self.begin is not None
        # A report asks this for every row, and arithmetic with a Fraction is slow.
        seconds = time * self.unit.numerator if self.unit.denominator == 1 else time * self.unit
        return self.begin + dt.timedelta(seconds=round(seconds))

    def _since_begin(self, when: dt.datetime) -> Fraction:
        assert self.begin is not None
        return Fraction((when - self.begin) // _MICROSECOND, 10**6) / self.unit


NO_CLOCK = Clock()


def _moments(plant: Plant) -> Iterator[Moment | None]:
    for order in plant.orders:
        yield from (order.release, order.due)
    for outage in plant.outages:
        yield from (outage.start, outage.end)


def _first_shift(plant: Plant, day: dt.date) -> dt.datetime:
    """On a day without work, the time at which the earliest shift of any day starts."""
    worked = [shift for shift in plant.shifts if not shift.days or moments.days_in(shift.days).include(day)]
    starts = (moments.seconds_of_day(shift.start) for shift in worked or plant.shifts)
    return moments.midnight(day) + dt.timedelta(seconds=min(starts, default=0))
