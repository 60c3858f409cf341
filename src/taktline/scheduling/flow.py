"""A problem as the arrays of whole ticks that every method works on. Products and stages are indices."""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from taktline.plant.values import Number
from taktline.scheduling.features import Feature
from taktline.scheduling.problem import Problem

SKIPS = -1
UNLIMITED = -1
ANY = -1
"""In place of a machine: whichever suits."""

Ints: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True)
class Flow:
    """A *unit* is an index into `kinds`. An *item* is what an order moves as one: a unit, or a batch."""

    problem: Problem
    grain: int = 1
    """So many of the problem's ticks count as one here. Only a model that needs small numbers takes more."""
    rounds_up: bool = False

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
        spare = self.grain - 1 if self.rounds_up else 0
        ticks = functools.cache(lambda time: (self.problem.scale.up(time) + spare) // self.grain)
        table = np.full((len(self.products), self.first[-1]), SKIPS, np.int64)
        firsts = {bank.name: int(first) for bank, first in zip(self.problem.banks, self.first, strict=False)}
        for row, product in zip(table, self.products, strict=True):
            for stage, times in self.problem.times[product].items():
                row[firsts[stage] : firsts[stage] + len(times)] = [ticks(time) for time in times]
        return table

    def times_at(self, stage: int) -> Ints:
        """By product and machine of that stage."""
        return self.times[:, self.first[stage] : self.first[stage + 1]]

    @functools.cached_property
    def fastest(self) -> Ints:
        """By product and stage: the time on the fastest machine."""
        return np.minimum.reduceat(self.times, self.first[:-1], axis=1)

    @functools.cached_property
    def most_work(self) -> int:
        """What the units of `kinds` take in all, each on its slowest machines."""
        slowest = np.maximum.reduceat(np.maximum(self.times, 0), self.first[:-1], axis=1)
        return int(self.counts @ slowest.sum(axis=1))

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
        """By stage, or UNLIMITED."""
        return np.array([UNLIMITED if count is None else count for count in self.problem.places], np.int64)

    @functools.cached_property
    def per_machine(self) -> Ints:
        """By stage: 1 where each machine has its own buffer."""
        return np.array([bank.per_machine for bank in self.problem.banks], np.int64)

    @property
    def round_robin(self) -> bool:
        return Feature.ROUND_ROBIN in self.problem.features

    @property
    def fixed(self) -> bool:
        """Whether each unit must keep its machines from run to run."""
        return Feature.FIXED_ROUTING in self.problem.features

    @functools.cached_property
    def mean_time(self) -> float:
        """The scale of temperatures."""
        return max(float(self.times[self.times != SKIPS].mean()), 1e-9)

    @functools.cached_property
    def launch_orders(self) -> float:
        """How many distinct ones there are; e⁷⁰⁰, near the largest float, stands for any more."""
        sizes = np.bincount(self.kinds[self.items[:-1]]).tolist()
        logarithm = math.lgamma(sum(sizes) + 1) - sum(math.lgamma(size + 1) for size in sizes)
        return math.exp(min(700.0, logarithm))

    def level_order(self) -> Ints:
        """Items in an order that spreads each product evenly."""
        if len(self.items) <= len(self.kinds) or self.problem.sequence:
            return np.arange(len(self.items) - 1)
        return evenly_spread(self.counts.tolist())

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

    def proven(self, ticks: Number) -> Fraction:
        """A bound in the plant's unit. Times that were rounded up each cost it a tick."""
        scale = self.problem.scale
        return scale.time(ticks if scale.exact else max(0, ticks - self.problem.operations))


def evenly_spread(counts: list[int]) -> Ints:
    """For things listed kind by kind, so many of each: an order that spreads every kind evenly."""
    due = np.concatenate([(np.arange(count) + 0.5) / max(count, 1) for count in counts])
    return np.argsort(due, kind="stable")
