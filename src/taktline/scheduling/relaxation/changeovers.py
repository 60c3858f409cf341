"""The least time that a stage spends on changeovers.

Each product comes onto some machine for a first time, and so does each family. That takes at least the shortest
change to it from anything else that visits the stage, unless it is the first on a machine that is set up for nothing.
"""

import functools
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.state import NEVER
from taktline.scheduling.flow import Ints


@dataclass(frozen=True)
class StageSetups:
    """Products, and what machines are set up for at time 0, are numbered as in `Day.setups`."""

    day: Day
    stage: int
    products: Ints
    """That visit the stage."""
    initial: list[int]
    """For each machine that is set up for something."""
    times: Ints
    """By class before and after: the shortest on any of the machines."""
    minor: int

    @classmethod
    def of(cls, day: Day, stage: int) -> Self:
        shop, machines = day.shop, slice(day.first[stage], day.first[stage + 1])
        matrices, given = np.unique(shop.setups.of_machine[machines]), day.problem.changeovers.initial
        return cls(
            day,
            stage,
            np.unique(shop.products[(shop.times[:, machines] >= 0).any(axis=1)]),
            [day.setups[given[name]] for name in day.problem.banks[stage].machines if name in given],
            shop.setups.times[matrices].min(axis=0),
            int(shop.setups.minor[matrices].min()),
        )

    @property
    def machines(self) -> int:
        return len(self.day.problem.banks[self.stage].machines)

    def may_follow(self, before: Ints, after: Ints) -> NDArray[np.bool_]:
        """For each of some setups and each of some products: whether any chain of changes leads there."""
        classes = self.day.shop.setups.classes
        return np.asarray(self._chains[np.ix_(classes[before], classes[after])] | (before[:, None] == after))

    @functools.cached_property
    def _chains(self) -> NDArray[np.bool_]:
        """By class before and after. Each squaring doubles the length of the chains."""
        chains, between = self.times < NEVER, np.unique(self.day.shop.setups.classes[self.products])
        chains[0, 0] = True
        while True:
            ways = chains.astype(np.float32)
            if ((longer := chains | (ways[:, between] @ ways[between] > 0)) == chains).all():
                return chains
            chains = longer

    def least_entries(self) -> list[int]:
        """One time for each product, the longest first. A machine that needs no first changeover saves one."""
        if not len(self.products):
            return []
        from_outside, from_inside = self._ways_in()
        least = np.minimum(from_outside, from_inside)
        members: dict[int, list[tuple[int, int]]] = {}
        families = self.day.shop.setups.families[self.products]
        for family, own, outside in zip(
            families.tolist(), least.tolist(), from_outside.tolist(), strict=True
        ):
            members.setdefault(family, []).append((own, outside - own))
        entries = []
        for own in members.values():
            *others, longest = sorted(time for time, _ in own)
            entries += [*others, longest + min(extra for _, extra in own)]
        # The builder's times are rounded up, and a family's entry is made of three of them.
        spare = 0 if self.day.problem.scale.exact else 2
        return sorted((max(0, time - spare) for time in entries), reverse=True)

    def _ways_in(self) -> tuple[Ints, Ints]:
        """By product: the shortest change to it from another family or from time 0; and from its own family."""
        setups = self.day.shop.setups
        classes, families = setups.classes[self.products], setups.families[self.products]
        present, first, own, sizes = np.unique(
            classes, return_index=True, return_inverse=True, return_counts=True
        )
        times, named = self.times[np.ix_(present, present)], present != 0
        kin = (families[first][:, None] == families[first]) & named & named[:, None]
        foreign = ~kin
        if not named[0]:
            foreign[0, 0] = len(set(families[classes == 0].tolist())) > 1
        np.fill_diagonal(kin, named & (sizes > 1))
        outside, inside = (np.where(fits, times, NEVER).min(axis=0)[own] for fits in (foreign, kin))
        inside[(classes == 0) & (np.bincount(families)[families] > 1)] = self.minor
        for setup in set(self.initial):
            within_unnamed = (classes == 0) & (families == setups.families[setup])
            at_first = np.where(within_unnamed, self.minor, self.times[setups.classes[setup], classes])
            outside = np.minimum(outside, np.where(self.products == setup, 0, at_first))
        return outside, inside


def least_total(entries: list[int], saved: int) -> int:
    """Where a change that is never allowed remains there is no plan, which `conflicts` says."""
    return sum(time for time in entries[saved:] if time < NEVER // 2)
