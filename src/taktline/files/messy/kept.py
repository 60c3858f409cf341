"""Answers that are kept as the settings `sheet`, `column` and `table`, and settings that bear on the reading."""

import re
from collections.abc import Iterable, Iterator, Mapping

from taktline.files.messy import dates
from taktline.files.messy.answers import Reading, of_tables
from taktline.files.messy.draft import Draft, Field, text_of
from taktline.plant.records import setting_name

_ANSWERS = ("sheet", "column", "table")
_NEXT_ANSWER = re.compile(r"\s*(?:[;\n]|,(?=[^,=;]*=))\s*")


def _columns(draft: Draft) -> tuple[Field, Field] | None:
    if draft.own.keys() >= {"setting", "value"}:
        return draft.own["setting"], draft.own["value"]
    names, cells = (
        [c for c in draft.fields if name in c.meanings("settings")] for name in ("setting", "value")
    )
    return (names[0], cells[0]) if names and cells else None


def _parts(cell: object) -> list[str]:
    if isinstance(cell, Mapping):
        return [f"{ours}={theirs}" for ours, theirs in cell.items()]
    texts = map(text_of, cell) if isinstance(cell, list | tuple) else [text_of(cell)]
    return [part for text in texts for part in _NEXT_ANSWER.split(text) if part]


def _settings(drafts: Iterable[Draft]) -> Iterator[tuple[str, object]]:
    for draft in drafts:
        if draft.kind == "settings" and (columns := _columns(draft)):
            yield from zip(map(setting_name, columns[0].texts()), columns[1].cells, strict=True)


def take(drafts: Iterable[Draft], reading: Reading) -> bool:
    """Add them to the answers, and say whether there were any. A flag wins, and one that fits nothing is no fault."""
    answers: dict[str, str] = {}
    for name, cell in _settings(drafts):
        if name == "begin" and dates.read(cell) in (None, dates.read(cell, "month-first")):
            span = dates.read(cell, "month-first") or dates.of_number(cell)
            reading.begin = span.first if span else reading.begin
        elif name == "begin" and not dates.read(cell, "month-first") and (span := dates.read(cell)):
            reading.begin = span.first
        elif name == "sheet":
            reading.kept_sheets += _parts(cell)
        elif name == "table":
            answers |= of_tables(_parts(cell))
        elif name == "column":
            pairs = (part.partition("=") for part in _parts(cell))
            answers |= {ours.strip(): theirs.strip() for ours, _, theirs in pairs if theirs}
    new = answers.keys() - reading.columns.keys()
    reading.columns = {**answers, **reading.columns}
    reading.kept |= new
    return bool(new)


def as_one_row(settings: Draft) -> None:
    """The flags can be repeated, so their settings may stand on several rows."""
    if not (columns := _columns(settings)):
        return
    for name in _ANSWERS:
        rows = [at for at, text in enumerate(columns[0].texts()) if setting_name(text) == name]
        if len(rows) > 1 or any(isinstance(columns[1].cells[at], Mapping | list) for at in rows):
            columns[1].cells[rows[0]] = "; ".join(
                part for at in rows for part in _parts(columns[1].cells[at])
            )
            settings.keep([at for at in range(len(settings.numbers)) if at not in rows[1:]])
