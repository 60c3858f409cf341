"""Settings that have no header: a sheet of them, or single ones above and beside a table."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from taktline.files.grid import NumberedRow
from taktline.files.messy import figures, vocabulary
from taktline.files.messy.draft import Draft, is_nothing, text_of
from taktline.plant import values
from taktline.plant.place import Place

_MOST_LINES, _MOST_CELLS = 200, 100
"""Rows and columns that are searched. Beyond them a sheet holds data, and no more labels."""


class Stated(NamedTuple):
    """A label and its value, outside any table."""

    place: Place
    label: str
    value: object


def stated(lines: Sequence[NumberedRow], place: Place) -> Iterator[Stated]:
    """`Cycle time | 60`, `Cycle time: 60 s` in one cell, or the label above its value."""
    lines = lines[:_MOST_LINES]
    for (number, cells), below in zip(lines, [*lines[1:], NumberedRow(0, ())], strict=False):
        filled = [(at, cell) for at, cell in enumerate(cells[:_MOST_CELLS]) if not is_nothing(cell)]
        for index, (at, cell) in enumerate(filled):
            label, *rest = re.split(r"(?<!\d)[:=：]", text_of(cell), maxsplit=1)
            name = vocabulary.setting_named(label)
            if not isinstance(cell, str) or not (name or vocabulary.means(label, "task count")):
                continue
            after = [value for _, value in filled[index + 1 : index + 3]]
            under = below.cells[at : at + 1] if below.number == number + 1 else ()
            value = next((value for value in (*rest, *after[:1], *under) if _suits(name, value)), None)
            if len(after) == 2 and value is after[0] and (unit := vocabulary.unit_named(text_of(after[1]))):
                label = f"{label} ({unit})"
            if value is not None:
                yield Stated(
                    place.at(number), label.strip(), value.strip() if isinstance(value, str) else value
                )


def _suits(setting: str, value: object) -> bool:
    return bool(vocabulary.unit_named(text_of(value)) if setting == "time unit" else figures.rough(value))


def without_header(lines: Sequence[NumberedRow], name: str, place: Place) -> Draft:
    """A sheet of settings with no header: names beside their values, or a row of names above a row of values."""
    rows = [(number, [cell for cell in cells if not values.is_blank(cell)]) for number, cells in lines]
    if len(rows) == 2 and len(rows[0][1]) == len(rows[1][1]) > 1 and all(map(_is_name, rows[0][1])):
        rows = [(rows[1][0], list(pair)) for pair in zip(rows[0][1], rows[1][1], strict=True)]
    draft = empty(name, place)
    for number, (label, *rest) in rows:
        if rest:
            unit = vocabulary.unit_named(text_of(rest[1])) if len(rest) > 1 else ""
            append(draft, place.at(number), f"{label} ({unit})" if unit else label, rest[0])
        else:
            draft.told.append(place.at(number).says("this row was left out: it has no value."))
    return draft


def _is_name(cell: object) -> bool:
    return len(text_of(cell)) > 3 and figures.rough(cell) is None


def empty(name: str, place: Place) -> Draft:
    draft = Draft("settings", name, place, [], [], as_typed=True, origins=[])
    draft.add("setting", [])
    draft.add("value", [])
    return draft


def append(draft: Draft, place: Place, name: object, value: object) -> None:
    draft.origins = [*(draft.at(at) for at in range(len(draft.numbers))), place]
    draft.numbers.append(place.row)
    given = {draft.own["setting"]: name, draft.own["value"]: value}
    for column in draft.fields:
        column.cells.append(given.get(column))
