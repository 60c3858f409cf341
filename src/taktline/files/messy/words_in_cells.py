"""Cells that hold words: marks, sides, and the names of things in other tables."""

import datetime
import unicodedata
from collections.abc import Callable, Mapping

from taktline.files.messy import vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.columns import Known
from taktline.files.messy.draft import Draft, Field, is_nothing, text_of
from taktline.files.messy.ids import Names
from taktline.files.messy.task_columns import side_of
from taktline.plant.table import distinct

_REFERENCES = {
    "tasks": ("product", "stage"),
    "machines": ("stage",),
    "orders": ("product",),
    "allocation": ("product", "day"),
    "outages": ("machine",),
}


def translate(draft: Draft, known: Known, reading: Reading) -> None:
    for name in _REFERENCES.get(draft.kind, ()):
        if name in draft.own and known[name]:
            _respell(draft.own[name], Names(known[name]).find)
    if draft.kind in ("products", "orders"):
        options = (
            column for name, column in draft.own.items() if name == "built" or name.startswith("option:")
        )
        for column in (*options, *draft.rest):
            _marks(column)
    if draft.kind == "tasks":
        _of_tasks(draft, reading)
    for name in ("colour", "station", "group") if not draft.as_typed else ():
        if name in draft.own:
            _one_case(draft, draft.own[name], reading)


def _distinct(column: Field) -> set[str]:
    return {cell for cell in distinct(column.cells) if isinstance(cell, str)}


def _respell(column: Field, spelling: Callable[[str], str | None]) -> None:
    changes = {cell: new for cell in _distinct(column) if (new := spelling(cell.strip())) not in (None, cell)}
    if changes:
        column.cells = [changes.get(cell, cell) if isinstance(cell, str) else cell for cell in column.cells]


def _marks(column: Field) -> None:
    def mark(text: str) -> str | None:
        if text in ("", "0", "1", "x"):
            return text
        if text.replace(",", ".") in ("0.0", "1.0"):
            return text[0]
        if any(map(str.isdigit, text)):
            return None
        return (
            "yes"
            if vocabulary.means(text, "yes")
            else ""
            if is_nothing(text) or vocabulary.means(text, "no")
            else None
        )

    texts = _distinct(column)
    if not texts <= {"", "0", "1", "x"} and all(mark(text.strip()) is not None for text in texts):
        _respell(column, mark)


def _of_tasks(draft: Draft, reading: Reading) -> None:
    if column := draft.own.get("side"):
        letters = {cell.strip().casefold() for cell in _distinct(column)}
        own: Mapping[str, str] = {}
        if {"d", "e"} <= letters and not letters & {"l", "r", "g", "i"}:
            own = {"e": "L"}
            reading.warn(draft.place, 'beside "D" (direita), the side "E" was read as left (esquerda).')
        _respell(column, lambda text: "" if is_nothing(text) else own.get(text.casefold()) or side_of(text))
    for name in ("station", "group", "equipment", "allowed stations") if not draft.as_typed else ():
        if name in draft.own:
            _respell(draft.own[name], lambda text: "" if is_nothing(text) else None)
    for at, cell in enumerate(draft.own["allowed stations"].cells if "allowed stations" in draft.own else ()):
        if isinstance(cell, datetime.date):
            typed = "-".join(map(str, sorted((cell.day, cell.month))))
        elif isinstance(cell, float) and cell == cell and not cell.is_integer():
            typed = text_of(cell).replace(".", ",")
        else:
            continue
        draft.own["allowed stations"].cells[at] = typed
        reading.warn(
            draft.at(at),
            f'a spreadsheet seems to have turned the allowed stations "{typed}" into {text_of(cell)}.',
        )


def _one_case(draft: Draft, column: Field, reading: Reading) -> None:
    """`Red` and `red` are one colour, and `OP10` and `op10` one station."""
    first: dict[str, str] = {}
    texts = dict.fromkeys(cell.strip() for cell in distinct(column.cells) if isinstance(cell, str))
    changes = {
        text: usual
        for text in texts
        if (usual := first.setdefault(unicodedata.normalize("NFKC", text).casefold(), text)) != text
    }
    if changes:
        text, usual = next(iter(changes.items()))
        reading.warn(
            draft.place, f'column "{column.label}": "{text}" and "{usual}" were taken to be the same.'
        )
        _respell(column, changes.get)
