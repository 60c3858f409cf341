"""What a few places more or fewer do at each buffer, pooled over all the replications that have measured it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from taktline.investing.layout import Layout
from taktline.investing.trials import Trials

_REPLICATIONS = 2
"""In one measurement: the fewest that show their own noise."""
_NEAR, _FAR = 0.6, 0.9
"""What is left of a margin's weight after places have moved at or beside its buffer, and elsewhere."""


class Step(NamedTuple):
    stage: int
    more: int
    """Places. Negative is fewer."""


@dataclass
class _Pool:
    total: float = 0.0
    weight: float = 0.0


class Margins:
    def __init__(self, trials: Trials) -> None:
        self.trials = trials
        self._pools: dict[tuple[int, int, int], _Pool] = defaultdict(_Pool)
        """By stage, smaller size and larger size, so that a step and the step back share their evidence."""
        self._noise = _Pool()
        """The variance of one replication, which is much the same for all steps."""

    def _pool(self, layout: Layout, step: Step) -> _Pool:
        size = layout.size(step.stage)
        return self._pools[step.stage, min(size, size + step.more), max(size, size + step.more)]

    def measure(self, layout: Layout, steps: Iterable[Step]) -> None:
        numbers = self.trials.fresh(_REPLICATIONS)
        tried = {step: layout.with_places(*step) for step in steps}
        self.trials.run([layout, *tried.values()], numbers)
        for step, other in tried.items():
            smaller, larger = (layout, other) if step.more > 0 else (other, layout)
            one, two = (self.trials.gain(smaller, larger, range(own, own + 1)).mean for own in numbers)
            pool = self._pool(layout, step)
            pool.total, pool.weight = pool.total + one + two, pool.weight + _REPLICATIONS
            self._noise.total += (one - two) ** 2 / 2
            self._noise.weight += 1

    def gain(self, layout: Layout, step: Step) -> float:
        """The change in output, as a share."""
        pool = self._pool(layout, step)
        return pool.total / pool.weight * (1 if step.more > 0 else -1)

    def weight(self, layout: Layout, step: Step) -> float:
        """The replications that its gain is worth."""
        return self._pool(layout, step).weight

    def error(self, layout: Layout, steps: Iterable[Step]) -> float:
        """The standard error of the sum of their gains."""
        variance = self._noise.total / self._noise.weight
        return math.sqrt(sum(variance / self.weight(layout, step) for step in steps))

    def age(self, moved: Collection[int]) -> None:
        """After places have moved at these stages. With nothing random, measuring anew is better than any memory."""
        for (stage, _, _), pool in self._pools.items():
            near = any(abs(stage - other) <= 1 for other in moved)
            left = (_NEAR if near else _FAR) * self.trials.simulator.random
            pool.total, pool.weight = left * pool.total, left * pool.weight
