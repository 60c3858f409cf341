"""How a record declares its table's columns. Readers, writers and the blank workbook all work from this."""

import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple


class Column(NamedTuple):
    name: str
    attribute: str
    parse: Callable[..., Any]
    note: str
    default: object
    required: bool


def column(
    parse: Callable[..., Any], note: str, *, default: object = None, required: bool = False, name: str = ""
) -> Any:
    """A field that is read from the column of the same name, spaces for underscores."""
    return dataclasses.field(
        default=dataclasses.MISSING if required else default,
        metadata={"parse": parse, "note": note, "name": name},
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
        )
        for field in dataclasses.fields(record)
        if field.metadata
    )
    return {entry.name: entry for entry in found}
