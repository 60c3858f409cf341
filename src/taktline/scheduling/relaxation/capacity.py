"""How much work some machines can have done by each moment, for many moments at once."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from taktline.scheduling.flow import Ints

Spans: TypeAlias = tuple[tuple[int, float], ...]
"""A machine's working time, in ticks. The last span has no end."""


@dataclass(frozen=True)
class Capacity:
    edges: Ints
    """From 0, the moments at which the number of machines at work changes."""
    rates: Ints
    """That number, from each edge on."""
    done: Ints
    """The work done by each edge."""

    @classmethod
    def of(cls, machines: Iterable[Spans], *, at_once: float = math.inf) -> Self:
        """No more than `at_once` of the machines count at any moment."""
        changes = Counter({0: 0})
        for spans, count in Counter(machines).items():
            for start, end in spans:
                changes[start] += count
                if end < math.inf:
                    changes[int(end)] -= count
        edges = np.array(sorted(changes), np.int64)
        at_work = np.cumsum([changes[edge] for edge in edges.tolist()])
        rates = np.minimum(at_work, at_once).astype(np.int64)
        return cls(edges, rates, np.concatenate([[0], np.cumsum(np.diff(edges) * rates[:-1])]))

    def by(self, times: Ints) -> Ints:
        """The work done by these moments."""
        at = np.searchsorted(self.edges, times, "right") - 1
        return np.asarray(self.done[at] + self.rates[at] * (times - self.edges[at]))

    def reaching(self, work: Ints | Sequence[int]) -> Ints:
        """The first moments by which so much work is done."""
        at = np.maximum(np.searchsorted(self.done, work, "left") - 1, 0)
        return np.asarray(self.edges[at] - (self.done[at] - work) // np.maximum(self.rates[at], 1))

    def resume(self, times: Ints) -> Ints:
        """The first moments of work from these on."""
        return np.maximum(times, self.edges[np.searchsorted(self.done, self.by(times), "right") - 1])

    def finish(self, starts: Ints, work: Ints) -> Ints:
        return np.maximum(starts, self.reaching(self.by(starts) + work))
