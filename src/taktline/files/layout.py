"""Finding the tables in grids. This is the one place where messy sheets become clean tables."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from taktline.files.cells import flat
from taktline.files.grid import Grid
from taktline.files.messy import (
    blocks,
    choosing,
    columns,
    draft,
    header,
    settings,
    vocabulary,
    words_in_cells,
)
from taktline.files.messy.answers import Reading
from taktline.files.messy.assembly import Assembly
from taktline.files.messy.blocks import Sheet
from taktline.files.messy.draft import text_of
from taktline.files.messy.rows import clean
from taktline.plant.errors import InputError, did_you_mean, listed
from taktline.plant.headers import plain
from taktline.plant.place import NOWHERE
from taktline.plant.table import Table

__all__ = ["Reading", "find_tables", "is_read_whole", "tidy"]


def find_tables(grids: Sequence[Grid], reading: Reading) -> list[Table]:
    """A grid is the table that it is named after, or else the one that its headings and cells fit."""
    explained = {vocabulary.key(theirs): plain(ours) for ours, theirs in reading.columns.items()}
    sheets = [sheet for grid in grids if (sheet := blocks.cut(grid, explained)).lines]
    names = [sheet.grid.name for sheet in sheets]
    for name in reading.sheets:
        if not any(choosing.same_sheet(name, known) for known in names):
            hint = did_you_mean(name, names) or (f" There is {listed(names)}." if names else "")
            raise InputError(f'there is no sheet "{name}" with anything in it.{hint}')
    for sheet in sheets:
        _judge(sheet, alone=len(sheets) == 1)
    if not any(
        found.numbers and found.kind not in ("settings", "links")
        for sheet in sheets
        for found in sheet.drafts
    ):
        _force(sheets, reading)
    return Assembly(sheets, reading).tables()


def _judge(sheet: Sheet, alone: bool) -> None:
    """Among many sheets, one loose word in a header does not make a table."""
    named, surely = vocabulary.table_named(sheet.grid.name)
    for found, fit in sheet.fits.items():
        weak = fit.found < 2 and not fit.ours and found.kind not in (named, "tasks") and not alone
        if weak or (named == "settings" and found.kind == "tasks" and len(found.numbers) < 3):
            sheet.drafts.remove(found)
    if not sheet.drafts:
        sheet.around = sheet.lines
        if named == "settings":
            sheet.drafts, sheet.around = (
                [settings.without_header(sheet.lines, sheet.grid.name, sheet.grid.place)],
                [],
            )
        elif surely == vocabulary.OURS and not sheet.grid.hidden and (forced := blocks.forced(sheet, named)):
            sheet.drafts = [forced]


def _force(sheets: Sequence[Sheet], reading: Reading) -> None:
    """No heading is known, so the largest sheet is tried as the tasks, by its cells alone."""
    untold = [sheet for sheet in sheets if not sheet.drafts]
    asked = [s for s in untold if any(choosing.same_sheet(name, s.grid.name) for name in reading.sheets)]
    if not untold or any(
        found.kind != "settings" and found.header_row
        for s in sheets
        for found in s.drafts
        if found.kind != "links"
    ):
        return
    sheet = max(
        asked or untold,
        key=lambda sheet: (not sheet.grid.hidden, len(sheet.lines[0].cells) > 1, len(sheet.lines)),
    )
    found = blocks.forced(sheet, "tasks")
    if found and len(found.fields) > 1 and any(column.holds_figures() for column in found.fields[1:]):
        sheet.drafts = [found]
        return
    headings = list(filter(None, map(text_of, sheet.lines[0].cells)))
    start = listed([text[:40] for text in headings])
    cause = f'no table was found. The first row has {start}, and tasks need a column "time".'
    raise sheet.grid.place.error(cause)


def is_read_whole(table: Table) -> bool:
    """Whether one of our own tables, put on a sheet, keeps all of its rows and labels when it is read."""
    rows = [table.header, *([flat(cell) for cell in row] for row in table.rows)]
    found = blocks.cut(Grid(table.name, rows, NOWHERE), {}).drafts
    if len(found) != 1 or found[0].kind != table.name or len(found[0].numbers) != len(table.rows):
        return False
    [own], reading = found, Reading()
    before = [list(column.cells) for column in own.fields]
    known: dict[str, list[str]] = defaultdict(list)
    columns.assign(own, known, reading)
    clean(own)
    words_in_cells.translate(own, known, reading)
    return not own.told and before == [column.cells for column in own.fields]


def tidy(tables: Sequence[Table], reading: Reading) -> list[Table]:
    """Tables that were given row by row, as in JSON, with their headings and cells understood."""
    sheets = []
    for table in (table for table in tables if table.rows):
        fit = header.fit(table.header, table.rows[: header.BELOW], table.name)
        kind = table.name or (fit.kind if fit else "tasks")
        if table.name == "links" and fit and fit.kind == "tasks":
            kind = "tasks"
        numbers = table.numbers or itertools.count(1)
        lines = (
            [blocks.Line(number, row) for number, row in zip(numbers, table.rows, strict=False)]
            if kind == "links"
            else []
        )
        sheets.append(
            Sheet(Grid(table.name, (), table.place), lines, [draft.of_table(replace(table, name=kind))])
        )
        sheets[-1].drafts[0].name = table.name
    return Assembly(sheets, reading).tables()
