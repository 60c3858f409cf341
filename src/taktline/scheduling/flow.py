"""A problem as the arrays of whole ticks that every method works on. Products and stages are indices."""

import functools
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from taktline.scheduling.problem import Problem

SKIPS = -1
UNLIMITED = -1
ANY = -1
"""In place of a machine: whichever suits."""

Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Flow:
    """A *unit* is an index into `kinds`. An *item* is what an order moves as one: a unit, or a batch."""

    problem: Problem

    @functools.cached_property
    def products(self) -> list[str]:
        return list(self.problem.counts)

    @functools.cached_property
    def machines(self) -> Ints:
        """By stage."""
        return np.array([len(bank.machines) for bank in self.problem.banks], np.int64)

    @functools.cached_property
    def first(self) -> Ints:
        """Machines are numbered along the whole line: each stage's first, and then their number."""
        return np.concatenate([[0], np.cumsum(self.machines)])

    @functools.cached_property
    def times(self) -> Ints:
        """By product and machine."""
        ticks = functools.cache(self.problem.scale.up)
        table = np.full((len(self.products), self.first[-1]), SKIPS, np.int64)
        firsts = {bank.name: int(first) for bank, first in zip(self.problem.banks, self.first, strict=False)}
        for row, product in zip(table, self.products, strict=True):
            for stage, times in self.problem.times[product].items():
                row[firsts[stage] : firsts[stage] + len(times)] = [ticks(time) for time in times]
        return table

    @functools.cached_property
    def fastest(self) -> Ints:
        """By product and stage: the time on the fastest machine."""
        return np.minimum.reduceat(self.times, self.first[:-1], axis=1)

    @functools.cached_property
    def counts(self) -> Ints:
        return np.array(list(self.problem.counts.values()), np.int64)

    @functools.cached_property
    def kinds(self) -> Ints:
        """The product of each unit, in the given sequence or else by product."""
        numbers = {product: number for number, product in enumerate(self.products)}
        if self.problem.sequence:
            return np.array([numbers[product] for product in self.problem.sequence], np.int64)
        return np.repeat(np.arange(len(numbers)), self.counts)

    @functools.cached_property
    def items(self) -> Ints:
        """Each item's first unit, and then the number of units."""
        if self.problem.sequence:
            return np.array([0, len(self.kinds)], np.int64)
        if self.problem.mode == "cyclic-batch":
            return np.concatenate([[0], np.cumsum(self.counts)])
        return np.arange(len(self.kinds) + 1)

    @functools.cached_property
    def places(self) -> Ints:
        """By stage. Room for every unit that can be on the line at once is as good as unlimited."""
        enough = len(self.kinds) * (
            int(self.first[-1]) + 3 if self.problem.periodic else self.problem.repeats
        )
        given = (bank.places for bank in self.problem.banks)
        return np.array(
            [UNLIMITED if count is None or count >= enough else count for count in given], np.int64
        )

    @functools.cached_property
    def per_machine(self) -> Ints:
        """By stage: 1 where each machine has its own buffer."""
        return np.array([bank.per_machine for bank in self.problem.banks], np.int64)

    @property
    def round_robin(self) -> bool:
        return self.problem.routing == "round-robin"

    @property
    def fixed(self) -> bool:
        """Whether each unit must keep its machines. With a single run that binds nothing."""
        return self.problem.routing == "fixed" and (self.problem.periodic or self.problem.repeats > 1)

    @property
    def skips(self) -> bool:
        return bool((self.fastest == SKIPS).any())

    @functools.cached_property
    def order_decides(self) -> bool:
        """Whether the best schedule is sure to be one that serves all units in launch order everywhere.

        Only then is the best launch order a proof.
        """
        if self.round_robin:
            # Units from different stages could take the places of a shared buffer out of turn.
            scarce = np.flatnonzero((self.places > 0) & (self.per_machine == 0))
            return not self.skips or all(len(self._feeders(int(stage))) <= 1 for stage in scarce)
        # Two units can swap places within an instant where one of them takes no time.
        single_file = (self.places[1:] == 0) | (self.per_machine[1:] == 1)
        return bool((self.machines == 1).all() and single_file.all() and (self.times > 0).all())

    def _feeders(self, stage: int) -> set[int]:
        earlier = (np.flatnonzero(row[:stage] != SKIPS) for row in self.fastest if row[stage] != SKIPS)
        return {int(stages[-1]) for stages in earlier if len(stages)}

    @functools.cached_property
    def mean_time(self) -> float:
        """The scale of temperatures."""
        return max(float(self.times[self.times != SKIPS].mean()), 1e-9)

    def level_order(self) -> Ints:
        """Items in an order that spreads each product evenly."""
        if len(self.items) <= len(self.kinds) or self.problem.sequence:
            return np.arange(len(self.items) - 1)
        due = np.concatenate([(np.arange(count) + 0.5) / count for count in self.counts])
        return np.argsort(due, kind="stable")

    def units_of(self, order: Ints) -> Ints:
        """The units of some items, in the same order."""
        sizes = np.diff(self.items)[order]
        offsets: Ints = np.repeat(self.items[order] - (np.cumsum(sizes) - sizes), sizes)
        return offsets + np.arange(len(offsets))

    def order_of(self, kinds: Ints) -> Ints:
        """The order of items that launches these products."""
        if self.problem.sequence:
            return np.zeros(1, np.int64)
        units = np.argsort(np.argsort(kinds, kind="stable"))
        return np.searchsorted(self.items, units[np.isin(units, self.items)])

    def proven(self, ticks: Fraction | int) -> Fraction:
        """A bound in the plant's unit. Times that were rounded up each cost it a tick."""
        scale = self.problem.scale
        return scale.time(ticks if scale.exact else max(0, ticks - self.problem.operations))
