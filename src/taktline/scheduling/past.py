"""What has happened by now, and what is held to the old plan: the state that a new plan goes on from."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from taktline.scheduling.baseline import MachineKey

UnitKey: TypeAlias = tuple[str, int]
"""A product, and a place among its carriers."""


class Visit(NamedTuple):
    """An operation that had started."""

    stage: str
    machine: int
    start: Fraction
    end: Fraction
    leave: Fraction | None
    """None while the unit waits on its machine for room."""


class Setting(NamedTuple):
    """A changeover that had started."""

    unit: UnitKey
    stage: str
    machine: int
    start: Fraction
    end: Fraction
    time: Fraction


@dataclass(frozen=True)
class Past:
    visits: Mapping[UnitKey, Sequence[Visit]] = field(default_factory=dict)
    """For each unit that was launched: the beginning of its route."""
    changeovers: Sequence[Setting] = ()
    setups: Mapping[MachineKey, str] = field(default_factory=dict)
    """The product that each machine is set up for by now."""
    last_orders: Mapping[MachineKey, str] = field(default_factory=dict)
    machines: Mapping[tuple[UnitKey, str], int] = field(default_factory=dict)
    """By unit and stage still to come, where the machine is no longer a choice."""
    queues: Mapping[MachineKey, Sequence[UnitKey]] = field(default_factory=dict)
    """The units that a machine is kept for, in their order. Others come only after those."""
    preferred: Set[tuple[UnitKey, str]] = frozenset()
    """Those of the `machines` that no rule demands: they only keep a list of lots from splitting an order."""
    frozen: Mapping[MachineKey, Sequence[UnitKey]] = field(default_factory=dict)
    """Those of the `queues` that `--freeze` holds."""

    def moments(self) -> Iterator[Fraction]:
        for visit in (visit for visits in self.visits.values() for visit in visits):
            yield from (visit.start, visit.end, visit.leave or visit.end)
        for change in self.changeovers:
            yield from (change.start, change.end)
