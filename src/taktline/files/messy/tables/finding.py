"""The tables on all sheets, each with its kind: by its header, by its sheet's name, or else as the tasks."""

from collections.abc import Sequence

from taktline.files.grid import Grid
from taktline.files.messy import vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import texts_in
from taktline.files.messy.tables import blocks, choosing, loose_settings
from taktline.files.messy.tables.blocks import Sheet
from taktline.plant.errors import InputError, did_you_mean, listed
from taktline.plant.headers import plain


def sheets_of(grids: Sequence[Grid], reading: Reading) -> list[Sheet]:
    """The grids that hold anything, each with a draft of every table on it."""
    explained = {vocabulary.key(theirs): plain(ours) for ours, theirs in reading.columns.items()}
    sheets = [sheet for grid in grids if (sheet := blocks.cut(grid, explained)).lines]
    names = [sheet.grid.name for sheet in sheets]
    for name in reading.sheets:
        if not any(choosing.same_sheet(name, known) for known in names):
            hint = did_you_mean(name, names) or (f" There is {listed(names)}." if names else "")
            raise InputError(f'there is no sheet "{name}" with anything in it.{hint}')
    for sheet in sheets:
        _judge(sheet, alone=len(sheets) == 1)
    tables = [draft for sheet in sheets for draft in sheet.drafts if draft.kind not in ("settings", "links")]
    if not any(draft.numbers or draft.header_row for draft in tables):
        _try_as_tasks([sheet for sheet in sheets if not sheet.drafts], reading)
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


def _try_as_tasks(untold: Sequence[Sheet], reading: Reading) -> None:
    """No heading is known, so the largest sheet is tried as the tasks, by its cells alone."""
    if not untold:
        return
    asked = [sheet for sheet in untold if choosing.is_asked(sheet.grid.name, reading)]
    sheet = max(asked or untold, key=_size)
    sheet.drafts = [found := blocks.forced(sheet, "tasks")]
    if not any(column.holds_figures() for column in found.fields[1:]):
        start = listed([text[:40] for text in texts_in(sheet.lines[0].cells)])
        cause = f'no table was found. The first row has {start}, and tasks need a column "time".'
        raise sheet.grid.place.error(cause)


def _size(sheet: Sheet) -> tuple[bool, bool, int]:
    return not sheet.grid.hidden, len(sheet.lines[0].cells) > 1, len(sheet.lines)
