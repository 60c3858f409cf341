"""Cells that hold words: marks, labels, and the names of things in other tables."""

import unicodedata
from collections.abc import Callable

from taktline.files.messy import vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft, Field, Known, is_nothing
from taktline.files.messy.ids import Names
from taktline.files.messy.kinds import KINDS
from taktline.plant.floor_records import NEVER
from taktline.plant.headers import QUALIFIERS
from taktline.plant.table import distinct


def translate(draft: Draft, known: Known, reading: Reading) -> None:
    for name in KINDS[draft.kind].refers_to:
        if name in draft.own and known[name]:
            respell(draft.own[name], Names(known[name]).find)
    if "option" in QUALIFIERS.get(draft.kind, ()):
        marked = [name for name in draft.own if name == "built" or name.startswith("option:")]
        for column in (*(draft.own[name] for name in marked), *draft.rest):
            _marks(column)
    for name in ("machine", "stage") if draft.reshaped and draft.kind in ("stops", "routings") else ():
        if name in draft.own:
            _one_case(draft, draft.own[name], reading)
    if draft.kind == "operators" and "present" in draft.own:
        respell(
            draft.own["present"],
            lambda text: next((w for w in ("yes", "no") if vocabulary.means(text, w)), None),
        )
    if draft.kind == "changeovers" and "time" in draft.own:
        respell(draft.own["time"], lambda text: NEVER if vocabulary.means(text, "never") else None)
    for name in ("colour", "station", "group") if not draft.as_typed else ():
        if name in draft.own:
            _one_case(draft, draft.own[name], reading)


def _distinct(column: Field) -> set[str]:
    return {cell for cell in distinct(column.cells, numbers=True) if isinstance(cell, str)}


def respell(column: Field, spelling: Callable[[str], str | None]) -> None:
    """Replace each text by its spelling, where it has one."""
    changes = {cell: new for cell in _distinct(column) if (new := spelling(cell.strip())) not in (None, cell)}
    if changes:
        column.cells = [changes.get(cell, cell) if isinstance(cell, str) else cell for cell in column.cells]


def _marks(column: Field) -> None:
    """Yes and no in any language, but only if the whole column is such."""

    def mark(text: str) -> str | None:
        if text in ("", "0", "1", "x"):
            return text
        if text.replace(",", ".") in ("0.0", "1.0"):
            return text[0]
        if any(map(str.isdigit, text)):
            return None
        if vocabulary.means(text, "yes"):
            return "yes"
        return "" if is_nothing(text) or vocabulary.means(text, "no") else None

    texts = _distinct(column)
    if not texts <= {"", "0", "1", "x"} and all(mark(text.strip()) is not None for text in texts):
        respell(column, mark)


def _one_case(draft: Draft, column: Field, reading: Reading) -> None:
    """`Red` and `red` are one colour, and `OP10` and `op10` one station."""
    first: dict[str, str] = {}
    texts = dict.fromkeys(cell.strip() for cell in distinct(column.cells) if isinstance(cell, str))
    spellings = {
        text: first.setdefault(unicodedata.normalize("NFKC", text).casefold(), text) for text in texts
    }
    changes = {text: usual for text, usual in spellings.items() if usual != text}
    if changes:
        text, usual = next(iter(changes.items()))
        cause = f'column "{column.label}": "{text}" and "{usual}" were taken to be the same.'
        reading.warn(draft.place, cause)
        respell(column, changes.get)
