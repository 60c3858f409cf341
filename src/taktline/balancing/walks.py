"""The time that passes between two tasks of one station."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

from taktline.balancing.tasks import Task
from taktline.plant.errors import listed
from taktline.plant.plant import Plant


class Way(NamedTuple):
    onward: Fraction
    back: Fraction
    """From a station's last task to its first."""


_NO_WAY = Way(Fraction(0), Fraction(0))


@dataclass(frozen=True)
class Walks:
    rows: Mapping[tuple[str, str], Way]
    names: Sequence[tuple[str, ...]]
    """By task: what a row may call it. That is its id, and then its zone."""

    @classmethod
    def of(cls, plant: Plant, tasks: Sequence[Task]) -> Self | None:
        """None where no walk takes any time."""
        rows = {
            (row.before, row.after): Way(row.time, row.time if row.back is None else row.back)
            for row in plant.walks
        }
        names = [(task.id, task.zone) if task.zone else (task.id,) for task in tasks]
        return cls(rows, names) if any(map(any, rows.values())) else None

    def between(self, before: int, after: int) -> Way:
        for one in self.names[before]:
            for other in self.names[after]:
                if way := self.rows.get((one, other)):
                    return way
        return _NO_WAY

    def after_each(self, order: Sequence[int]) -> list[Fraction]:
        """For a station's tasks in this order. The last is the way back."""
        onward = [self.between(*pair).onward for pair in itertools.pairwise(order)]
        return [*onward, self.between(order[-1], order[0]).back]

    @cached_property
    def times(self) -> set[Fraction]:
        # A table may have a million cells, and a Fraction is slow to hash.
        ratios = {time.as_integer_ratio() for way in self.rows.values() for time in way}
        return {Fraction(*ratio) for ratio in ratios}


def zones_without_walks(plant: Plant, tasks: Sequence[Task], *, crewed: bool) -> Iterator[str]:
    zones = dict.fromkeys(task.zone for task in tasks if task.zone)
    named = {name for row in plant.walks for name in (row.before, row.after)}
    reached = named | {task.zone for task in tasks if task.id in named}
    if zones and not plant.walks and not crewed:
        yield 'The tasks have a "zone", but there is no "walks" table, so going between zones takes no time.'
    elif plant.walks and (left := [zone for zone in zones if zone not in reached]):
        yield f"No walk leads to or from the zone {listed(left)}, so going there takes no time."
    pairs = {(row.before, row.after) for row in plant.walks if row.before in zones and row.after in zones}
    if one_way := sorted((after, before) for before, after in pairs if (after, before) not in pairs):
        start, end = one_way[0]
        more = f" The same holds for {len(one_way) - 1} more." if one_way[1:] else ""
        yield f'There is a walk from "{end}" to "{start}" but none the other way, which takes no time.{more}'
