"""How a record declares its table's columns. Readers, writers and the blank workbook all work from this."""

import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

from taktline.plant.place import NOWHERE, Place


@dataclasses.dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """One row of a table."""

    place: Place = dataclasses.field(default=NOWHERE, compare=False, repr=False)


class Column(NamedTuple):
    name: str
    attribute: str
    parse: Callable[..., Any]
    note: str
    default: object
    required: bool
    yields: bool = False
    """Whether a product, stage or option of the same name gets the column instead, as it did before we had ours."""


def column(
    parse: Callable[..., Any],
    note: str,
    *,
    default: object = None,
    required: bool = False,
    name: str = "",
    yields: bool = False,
) -> Any:
    """A field that is read from the column of the same name, spaces for underscores."""
    return dataclasses.field(
        default=dataclasses.MISSING if required else default,
        metadata={"parse": parse, "note": note, "name": name, "yields": yields},
    )


def columns_of(record: type) -> dict[str, Column]:
    """A record's columns by name, in their usual order."""
    found = (
        Column(
            name=field.metadata["name"] or field.name.replace("_", " "),
            attribute=field.name,
            parse=field.metadata["parse"],
            note=field.metadata["note"],
            default=None if field.default is dataclasses.MISSING else field.default,
            required=field.default is dataclasses.MISSING,
            yields=field.metadata["yields"],
        )
        for field in dataclasses.fields(record)
        if field.metadata
    )
    return {entry.name: entry for entry in found}
