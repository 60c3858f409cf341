"""Exact times as the integers that the searches need."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from taktline.plant.values import Number

MODEL_REACH = 2**24
"""The most ticks that a model for CP-SAT or HiGHS may count. That leaves a factor of 128 below 32 bits, for a row
that holds the longest time many times over, and one tick is still well above HiGHS's tolerance."""


@dataclass(frozen=True)
class Scale:
    """One tick lasts `tick`. Where `exact` is false, ticks only approximate the times and prove nothing."""

    tick: Fraction
    exact: bool = True

    @classmethod
    def of(cls, times: Iterable[Number], *, reach: Number, most: int = 2**53) -> Self:
        """The longest tick that divides every time, unless `reach` would then be more than `most` ticks."""
        distinct = set(times)
        denominator = math.lcm(*(time.denominator for time in distinct))
        tick = Fraction(math.gcd(*(int(time * denominator) for time in distinct)) or 1, denominator)
        if reach / tick <= most:
            return cls(tick)
        return cls(Fraction(10) ** math.ceil(math.log10(Fraction(reach) / most)), exact=False)

    def up(self, time: Number) -> int:
        return -(-time.numerator * self.tick.denominator // (time.denominator * self.tick.numerator))

    def down(self, time: Number) -> int:
        return time.numerator * self.tick.denominator // (time.denominator * self.tick.numerator)

    def time(self, ticks: Number) -> Fraction:
        return ticks * self.tick
