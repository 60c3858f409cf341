"""Means with their 95% intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

# Student's t at 97.5% for 1 to 7 degrees of freedom. From 8 on, Fisher's expansion is right to four decimals.
_FEW = (12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646)
_NORMAL = 1.959963984540054


class Estimate(NamedTuple):
    mean: float
    margin: float | None
    """Half the interval's width. None where there are too few values to tell."""

    @property
    def interval(self) -> list[float] | None:
        return None if self.margin is None else [self.mean - self.margin, self.mean + self.margin]


def student(freedom: int) -> float:
    if freedom <= len(_FEW):
        return _FEW[freedom - 1]
    z = _NORMAL
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return float(z + sum(term / freedom**power for power, term in enumerate(terms, 1)))


def estimate(values: Sequence[float], *, random: bool = True) -> Estimate:
    """From independent values. Where nothing is random, one is exact."""
    count = len(values)
    mean = math.fsum(values) / count
    if not random or count < 2:
        return Estimate(mean, None if random else 0.0)
    variance = math.fsum((value - mean) ** 2 for value in values) / (count - 1)
    return Estimate(mean, student(count - 1) * math.sqrt(variance / count))
