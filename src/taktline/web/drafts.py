"""A plant as the web app keeps it: tables of cells that can be edited, and that may still hold errors."""

import dataclasses
import json
import math
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from pydantic import Field

from taktline.files import reading
from taktline.files.understood import Understood
from taktline.plant import values
from taktline.plant.errors import InputError
from taktline.plant.place import Place
from taktline.plant.plant import Plant
from taktline.plant.records import RECORDS
from taktline.plant.table import Table
from taktline.report.words import counted
from taktline.web import messages, shapes
from taktline.web.messages import Refused

_NOUNS = {"tasks": "task", "products": "product", "stages": "stage", "orders": "order", "rules": "rule"}


class Draft(shapes.Shape):
    """Its JSON is stored in the database, so a field may be added but never changed."""

    tables: list[shapes.Table]
    read: list[shapes.Message] = Field(default_factory=list)
    """What the reader said about the file. The tables alone no longer show it."""

    @property
    def about(self) -> str:
        sizes = {table.name: len(table.rows) for table in self.tables}
        return ", ".join(counted(sizes[name], noun) for name, noun in _NOUNS.items() if sizes.get(name))


class Judged(NamedTuple):
    """What the reader makes of a draft: a plant unless there are errors, and all its messages."""

    plant: Plant | None
    messages: list[shapes.Message]

    def valid(self) -> Plant:
        """The plant, or a refusal with its errors."""
        if self.plant is None:
            raise Refused(422, [message for message in self.messages if message.level == "error"])
        return self.plant


def of(understood: Understood) -> Draft:
    """The draft of an uploaded file, with the reader's messages tied to its rows."""
    order = list(RECORDS)
    tables = [_stored(table) for table in sorted(understood.tables, key=lambda t: order.index(t.name))]
    numbers = {table.name: table.numbers or [] for table in tables}
    told: dict[shapes.Level, Sequence[str]] = {
        "error": understood.errors,
        "warning": understood.warnings,
        "note": understood.notes,
    }
    read = [messages.in_file(text, level, understood, numbers) for level in told for text in told[level]]
    return Draft(tables=tables, read=read)


def _stored(table: Table) -> shapes.Table:
    numbers = [place.row for place in table.places()]
    return shapes.Table(
        name=table.name,
        header=list(table.header),
        rows=[[_cell(cell) for cell in row] for row in table.rows],
        numbers=numbers if all(numbers) and len(set(numbers)) == len(numbers) else None,
    )


def _cell(cell: object) -> shapes.Cell:
    return [_value(item) for item in cell] if isinstance(cell, list | tuple) else _value(cell)


def _value(cell: object) -> shapes.Value:
    """As JSON that a browser gives back unchanged."""
    if isinstance(cell, Fraction):
        cell = values.to_cell(cell)
    if values.is_blank(cell):
        return None
    if isinstance(cell, str) or (isinstance(cell, int | float) and abs(cell) < shapes.LARGEST_ID):
        return cell
    if isinstance(cell, list | tuple | dict):
        return json.dumps(cell, default=str)
    return str(cell) if isinstance(cell, float) and math.isinf(cell) else values.text(cell)


def edited(draft: Draft, tables: list[shapes.Table]) -> Draft:
    """The reader's message about a row goes once that row is changed, and its error about a table likewise."""
    before, after = _contents(draft.tables), _contents(tables)

    def still_holds(message: shapes.Message) -> bool:
        if message.row is None and message.level != "error":
            return True
        if message.table is None:
            return before == after
        old, new = before.get(message.table, {}), after.get(message.table, {})
        return old == new if message.row is None else old.get(message.row) == new.get(message.row)

    return Draft(tables=tables, read=list(filter(still_holds, draft.read)))


def extended(draft: Draft, merged: Draft, new: Collection[str]) -> Draft:
    """With the `new` tables of `merged`, and its settings. The others stay exactly as they were typed."""
    taken = {table.name: table for table in merged.tables if table.name in {*new, "settings"}}
    tables = {table.name: table for table in draft.tables} | taken
    before = [message for message in draft.read if message.table not in new]
    added = [message for message in merged.read if message.table in (None, *new) and message not in before]
    return Draft(tables=list(tables.values()), read=[*before, *added])


def _contents(tables: Sequence[shapes.Table]) -> dict[str, dict[int, list[shapes.Cell]]]:
    return {
        table.name: {
            number: [cell for cell in row if cell is not None]
            for number, row in zip(table.numbers or (), table.rows, strict=True)
        }
        for table in tables
    }


def judge(draft: Draft) -> Judged:
    """The plant, or None where there are errors, and everything that there is to say about the tables."""
    plant, found = None, []
    try:
        understood = reading.understand(tables) if (tables := list(filled(draft))) else Understood([])
        found = [messages.located(text, "warning") for text in understood.warnings]
        plant = understood.plant()
        found = [messages.located(text, "warning") for text in plant.warnings]
    except InputError as error:
        found += messages.of_error(error)
    said = {(message.table, message.row, message.cause) for message in draft.read}
    found = [*draft.read, *(m for m in found if (m.table, m.row, m.cause) not in said)]
    if plant is None or any(message.level == "error" for message in found):
        return Judged(None, messages.capped(found))
    warnings = tuple(message.text for message in found if message.level == "warning")
    return Judged(dataclasses.replace(plant, warnings=warnings), messages.capped(found))


def filled(draft: Draft) -> Iterator[Table]:
    """Without the rows that were added and not yet filled in."""
    for table in draft.tables:
        rows = zip(table.numbers or (), table.rows, strict=True)
        if kept := {number: row for number, row in rows if not all(map(values.is_blank, row))}:
            yield Table(table.name, table.header, list(kept.values()), Place(table=table.name), list(kept))
