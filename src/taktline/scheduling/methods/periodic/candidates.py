"""The values that a shortest period can take.

It is the length of a cycle of events over its height. No cycle is longer than a run's work, so no height is
above that work divided by a bound on the period.
"""

import math
from fractions import Fraction
from typing import Self

from taktline.plant.values import Number
from taktline.scheduling.bounds import period_bound
from taktline.scheduling.flow import Flow
from taktline.scheduling.problem import Problem


class Periods:
    def __init__(self, flow: Flow, between: int = 0, least: Number = 0) -> None:
        """`between` is the most that a run spends between operations, and `least` a bound. All count ticks."""
        self.longest = flow.most_work + between
        """If a run can repeat at all, it can with this period."""
        least = least or period_bound(flow)
        self.heights = range(1, 1 + (max(1, self.longest // least) if least else 1))

    @classmethod
    def with_changeovers(cls, problem: Problem, least: Number) -> Self:
        """`least` is a bound on the period, in the plant's unit."""
        step = max(problem.changeovers.durations, default=0) + max(bank.transfer for bank in problem.banks)
        return cls(Flow(problem), problem.operations * problem.scale.up(step), least / problem.scale.tick)

    def below(self, value: Number) -> Fraction:
        return max(Fraction(math.ceil(value * height) - 1, height) for height in self.heights)

    def at_most(self, value: Number) -> Fraction:
        return max(Fraction(math.floor(value * height), height) for height in self.heights)

    def above(self, value: Number) -> Fraction:
        return min(Fraction(math.floor(value * height) + 1, height) for height in self.heights)
