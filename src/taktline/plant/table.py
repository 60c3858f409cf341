"""A table of raw cells: what every reader yields and every writer takes."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from taktline.plant.place import NOWHERE, Place


@dataclass(frozen=True)
class Table:
    """Rows as long as the header. `numbers` gives each row's number in its file; without it, 1, 2 …"""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    place: Place = NOWHERE
    numbers: Sequence[int] | None = None
    origins: Sequence[Place] | None = None
    """Each row's own place, where the rows come from several sheets."""

    @classmethod
    def of_dicts(cls, name: str, rows: Iterable[Mapping[str, object]], place: Place = NOWHERE) -> Self:
        listed = list(rows)
        keys = list(dict.fromkeys(key for row in listed for key in row))
        return cls(
            name, [str(key) for key in keys], [[row.get(key) for key in keys] for row in listed], place
        )

    def cells(self, index: int) -> list[object]:
        """One column."""
        return list(map(operator.itemgetter(index), self.rows))

    def places(self) -> list[Place]:
        if self.origins is not None:
            return list(self.origins)
        file, sheet, _, table, across = self.place
        numbers = self.numbers or range(1, len(self.rows) + 1)
        return [Place(file, sheet, row, table, across) for row in numbers]


def distinct(cells: list[object], numbers: bool = False) -> list[object]:
    """A column of text, or of `numbers` too, without its repeats.

    Other columns stay whole, since 1 equals True and a list has no hash.
    """
    plain = {str, type(None), *((int, float) if numbers else ())}
    return list(dict.fromkeys(cells)) if set(map(type, cells)) <= plain else cells
