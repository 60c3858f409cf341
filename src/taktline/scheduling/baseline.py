"""What a new plan is measured against: the old one, order by order. A result keeps it, for `check` and the report."""

import functools
import itertools
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

MachineKey: TypeAlias = tuple[str, int]
"""A stage, and a machine's number within it."""


class Turn(NamedTuple):
    """An order's units on one machine."""

    order: str
    stage: str
    machine: int
    start: Fraction
    end: Fraction
    begun: bool = False
    """Whether it started before now, and so keeps its start."""
    frozen: bool = False
    """Whether it is still to come, and keeps its machine and its place."""


@dataclass(frozen=True)
class Baseline:
    turns: tuple[Turn, ...]
    """Each machine's, as it was to do them. Empty where the plant has only demands."""
    started: int = 0
    """The operations that had started before now."""
    done: Set[tuple[str, str]] = frozenset()
    """The orders and stages that the progress table leaves no work for. Nothing follows those any more."""
    changeovers_started: int | None = None
    """Those that had started before now. None for a result that does not say."""

    @functools.cached_property
    def by_machine(self) -> Mapping[MachineKey, Sequence[Turn]]:
        turns: dict[MachineKey, list[Turn]] = {}
        for turn in self.turns:
            turns.setdefault((turn.stage, turn.machine), []).append(turn)
        return turns

    @functools.cached_property
    def finishes(self) -> Mapping[str, Fraction]:
        """By order of the old plan."""
        return {turn.order: turn.end for turn in sorted(self.turns, key=lambda turn: turn.end)}

    @functools.cached_property
    def predecessors(self) -> Mapping[tuple[MachineKey, str], str | None]:
        """By machine and order: the order before it there, or None for the first."""
        return {
            (machine, order): before
            for machine, turns in self.by_machine.items()
            for before, order in reversed(
                successions(turn.order for turn in turns if turn[:2] not in self.done)
            )
        }


def successions(orders: Iterable[str]) -> list[tuple[str | None, str]]:
    """Each change of order on one machine, as the order before and the order."""
    return list(zip([None, *(own := [order for order, _ in itertools.groupby(orders)])], own, strict=False))
