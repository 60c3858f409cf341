"""The values that a shortest period can take.

It is the length of a cycle of events over its height. No cycle is longer than a run's work, so no height is
above that work divided by a bound on the period.
"""

import math
from fractions import Fraction

from taktline.plant.values import Number
from taktline.scheduling.bounds import period_bound
from taktline.scheduling.flow import Flow


class Periods:
    def __init__(self, flow: Flow) -> None:
        self.heights = range(1, 1 + (flow.most_work // period_bound(flow) if flow.most_work else 1))

    def below(self, value: Number) -> Fraction:
        return max(Fraction(math.ceil(value * height) - 1, height) for height in self.heights)

    def at_most(self, value: Number) -> Fraction:
        return max(Fraction(math.floor(value * height), height) for height in self.heights)

    def above(self, value: Number) -> Fraction:
        return min(Fraction(math.floor(value * height) + 1, height) for height in self.heights)
