"""Times as the small integers on which CP-SAT's proofs can be trusted."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from taktline.balancing.problem import Problem
from taktline.plant.scale import MODEL_REACH, Scale
from taktline.plant.values import Number

MOST_ROOT = math.isqrt(MODEL_REACH)
"""A time that is squared is counted in at most so many steps."""
_MOST_DENOMINATOR = 1_000
"""A share of the cycle is exact down to a tenth of a percent."""


@dataclass(frozen=True)
class Rounding:
    """Which way a model errs where its ticks are too coarse for the times.

    A relaxed model rounds needs down and the cycle time up. It holds every real plan, at no more than that plan's
    real values, so its bounds are proofs. A strict one rounds the other way, and only looks for plans.
    """

    scale: Scale
    relaxed: bool

    def need(self, time: Number) -> int:
        return self.scale.down(time) if self.relaxed else self.scale.up(time)

    def needs(self, times: Iterable[Number]) -> list[int]:
        return list(map(self.need, times))

    def room(self, time: Number) -> int:
        return self.scale.up(time) if self.relaxed else self.scale.down(time)

    @property
    def error(self) -> int:
        """The ticks by which one rounded time may flatter a plan."""
        return int(self.relaxed and not self.scale.exact)


def simple(share: Fraction) -> Fraction:
    return share.limit_denominator(_MOST_DENOMINATOR)


def model_scale(problem: Problem, longest_cycle: Fraction, length: int) -> Scale:
    """A row multiplies a load by a share's denominator. On two sides, it lays the positions' cycles end to end."""
    shares = (problem.max_load, problem.model_share or Fraction(1))
    loads = problem.heaviest_work * max(simple(share).denominator for share in shares)
    cycles = longest_cycle * problem.parallel * (length if problem.side_by_side or problem.walks else 1)
    return Scale.of([problem.tick], reach=max(loads, cycles), most=MODEL_REACH)
