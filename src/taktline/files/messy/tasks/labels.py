"""The cells of a task table that hold words: sides, and stations."""

import datetime

from taktline.files.messy.answers import Reading
from taktline.files.messy.cells.words import respell
from taktline.files.messy.draft import Draft, is_nothing, text_of
from taktline.files.messy.tasks.columns import side_of


def translate(draft: Draft, reading: Reading) -> None:
    if column := draft.own.get("side"):
        letters = set(map(str.casefold, column.texts()))
        is_portuguese = {"d", "e"} <= letters and not letters & {"l", "r", "g", "i"}
        own = {"e": "L"} if is_portuguese else {}
        if is_portuguese:
            reading.warn(draft.place, 'beside "D" (direita), the side "E" was read as left (esquerda).')
        respell(column, lambda text: "" if is_nothing(text) else own.get(text.casefold()) or side_of(text))
    for name in ("station", "group", "equipment", "allowed stations") if not draft.as_typed else ():
        if name in draft.own:
            respell(draft.own[name], lambda text: "" if is_nothing(text) else None)
    for at, cell in enumerate(draft.own["allowed stations"].cells if "allowed stations" in draft.own else ()):
        if isinstance(cell, datetime.date):
            typed = "-".join(map(str, sorted((cell.day, cell.month))))
        elif isinstance(cell, float) and cell == cell and not cell.is_integer():
            typed = text_of(cell).replace(".", ",")
        else:
            continue
        draft.own["allowed stations"].cells[at] = typed
        cause = f'a spreadsheet seems to have turned the allowed stations "{typed}" into {text_of(cell)}.'
        reading.warn(draft.at(at), cause)
