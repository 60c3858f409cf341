"""An input as it was understood, before anything is checked."""

import functools
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, NamedTuple

from taktline.plant import digits
from taktline.plant.building import build
from taktline.plant.place import Message, Place
from taktline.plant.plant import Plant
from taktline.plant.table import Table


def digits_as_saved(result: Mapping[str, Any] | None) -> AbstractContextManager[None]:
    """While a saved result's plant is read, its numbers count by the rules that the result was made under."""
    return digits.literally(result is not None and result.get("edition", 1) == 1)


class Spot(NamedTuple):
    """What a message is about: a table's name, an index into its rows, and a heading, as far as known."""

    table: str | None = None
    row: int | None = None
    column: str | None = None


@dataclass(frozen=True)
class Understood:
    """Tables with our names and headings. A cell that could not be read is still as it was typed."""

    tables: Sequence[Table]
    source: str = ""
    result: Mapping[str, Any] | None = None
    """The rest of the JSON, where the input is a saved result."""
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    errors: Sequence[str] = ()

    def plant(self) -> Plant:
        """Raises InputError with all the faults at once."""
        with digits_as_saved(self.result):
            return build(self.tables, self.source, self.warnings, self.notes, self.errors)

    def locate(self, message: str) -> Spot:
        """Where an error or a warning belongs. One about a row that was left out belongs to its table."""
        if not isinstance(message, Message):
            return Spot()
        spot = self._spots.get(message.place) or self._spots.get(message.place.whole(), Spot())
        return spot._replace(column=message.column or None)

    @functools.cached_property
    def _spots(self) -> dict[Place, Spot]:
        spots: dict[Place, Spot] = {}
        for table in self.tables:
            spots.setdefault(table.place, Spot(table.name))
            for index, place in enumerate(table.places()):
                spots.setdefault(place, Spot(table.name, index))
        return spots
