"""The tables on all sheets, each with its kind: as far as its header or its sheet's name tell."""

from collections.abc import Sequence

from taktline.files.grid import Grid
from taktline.files.messy import kept, vocabulary
from taktline.files.messy.answers import QUESTIONS, Reading
from taktline.files.messy.draft import text_of, texts_in
from taktline.files.messy.tables import blocks, choosing, loose_settings
from taktline.files.messy.tables.blocks import Sheet
from taktline.plant.errors import InputError, did_you_mean, listed
from taktline.plant.headers import plain
from taktline.plant.place import Place
from taktline.plant.questions import sheet_in

_NO_COLUMNS = (*QUESTIONS, "ignore", "stages")
_SHOWN = 8
"""Rows and columns of a preview."""


def sheets_of(grids: Sequence[Grid], reading: Reading) -> list[Sheet]:
    """The grids that hold anything, each with a draft of every table on it."""
    sheets = _cut(grids, reading)
    if kept.take((draft for sheet in sheets for draft in sheet.drafts), reading):
        sheets = _cut(grids, reading)
    reading.seen_sheets += [sheet.grid.name for sheet in sheets]
    if not reading.is_one_of_several:
        refuse_unseen(reading)
    return sheets


def refuse_unseen(reading: Reading) -> None:
    names = reading.seen_sheets
    for name in reading.sheets:
        if not any(choosing.same_sheet(name, known) for known in names):
            hint = did_you_mean(name, names) or (f" There is {listed(names)}." if names else "")
            raise InputError(f'there is no sheet "{name}" with anything in it.{hint}')


def _cut(grids: Sequence[Grid], reading: Reading) -> list[Sheet]:
    headings = {ours: theirs for ours, theirs in reading.columns.items() if sheet_in(ours) is None}
    explained = {
        vocabulary.key(theirs): plain(ours)
        for ours, theirs in headings.items()
        if plain(ours) not in _NO_COLUMNS
    }
    sheets = [sheet for grid in grids if (sheet := blocks.cut(grid, explained)).lines]
    for sheet in sheets:
        _judge(sheet, alone=len(sheets) == 1)
    return sheets


def _judge(sheet: Sheet, alone: bool) -> None:
    """Among many sheets, one loose word in a header does not make a table. A sheet's name may."""
    named, surely = vocabulary.table_named(sheet.grid.name)
    for found, fit in sheet.fits.items():
        weak = fit.found < 2 and not fit.ours and found.kind not in (named, "tasks") and not alone
        if weak or (named == "settings" and found.kind == "tasks" and len(found.numbers) < 3):
            sheet.drafts.remove(found)
    if sheet.drafts:
        return
    sheet.around = [] if named == "settings" else sheet.lines
    if named == "settings":
        sheet.drafts = [loose_settings.without_header(sheet.lines, sheet.grid.name, sheet.grid.place)]
    elif surely == vocabulary.OURS and not sheet.grid.hidden:
        sheet.drafts = [blocks.forced(sheet, named)]


def refuse_untold(sheets: Sequence[Sheet]) -> None:
    """Where no sheet holds a table, say what the largest holds."""
    tables = [draft for sheet in sheets for draft in sheet.drafts if draft.kind not in ("settings", "links")]
    untold = [sheet for sheet in sheets if sheet.lines and all(d.kind != "settings" for d in sheet.drafts)]
    if untold and not any(draft.numbers or draft.header_row for draft in tables):
        sheet = max(untold, key=_size)
        start = listed([text[:40] for text in texts_in(sheet.lines[0].cells)], most=100)
        size = f"{len(sheet.lines):,} row{'s' * (len(sheet.lines) > 1)}"
        advice = 'Tasks need a column "time". If it is another table, say which, as in --table orders.'
        raise sheet.grid.place.error(f"no table was found in its {size}. The first row has {start}. {advice}")


def _size(sheet: Sheet) -> tuple[bool, bool, int]:
    return not sheet.grid.hidden, len(sheet.lines[0].cells) > 1, len(sheet.lines)


def preview(sheets: Sequence[Sheet], place: Place) -> list[list[str]]:
    """The top left corner of the sheet that a question is about."""
    for sheet in (sheet for sheet in sheets if sheet.grid.place[:2] == place[:2]):
        rows = [[text_of(cell)[:40] for cell in line.cells[:_SHOWN]] for line in sheet.lines[:_SHOWN]]
        width = max(map(len, rows), default=0)
        return [row + [""] * (width - len(row)) for row in rows]
    return []
