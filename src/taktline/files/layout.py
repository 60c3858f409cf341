"""The one place where messy sheets become clean tables. `messy` holds the steps."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

from taktline.files.cells import flat
from taktline.files.grid import Grid, NumberedRow
from taktline.files.messy import assembly, draft, kept
from taktline.files.messy.answers import Reading
from taktline.files.messy.cells import when
from taktline.files.messy.floor import weighing
from taktline.files.messy.tables import blocks, finding, header
from taktline.plant.place import NOWHERE
from taktline.plant.questions import AmbiguityError
from taktline.plant.table import Table

__all__ = ["Reading", "find_tables", "is_read_whole", "tidy"]


def find_tables(grids: Sequence[Grid], reading: Reading) -> list[Table]:
    """A grid is the table that it is named after, or else the one that its headings and cells fit."""
    return _assembled(finding.sheets_of(grids, reading), reading)


def _assembled(sheets: Sequence[blocks.Sheet], reading: Reading, weigh: bool = True) -> list[Table]:
    try:
        if weigh:
            weighing.Scales(sheets, reading).weigh()
        finding.refuse_untold(sheets)
        return assembly.Assembly(sheets, reading).tables()
    except AmbiguityError as error:
        error.preview = finding.preview(sheets, error.place)
        raise


def is_read_whole(table: Table) -> bool:
    """Whether one of our own tables, put on a sheet, keeps all of its rows and labels when it is read."""
    rows = [table.header, *([flat(cell) for cell in row] for row in table.rows)]
    found = blocks.cut(Grid(table.name, rows, NOWHERE), {}).drafts
    if len(found) != 1 or found[0].kind != table.name or len(found[0].numbers) != len(table.rows):
        return False
    [own], reading = found, Reading()
    before = [list(column.cells) for column in own.fields]
    assembly.shape(own, defaultdict(list), reading)
    assembly.read_words(own, defaultdict(list), reading)
    return not own.told and not when.is_misread(own) and before == [column.cells for column in own.fields]


def tidy(tables: Sequence[Table], reading: Reading, weigh: bool = True) -> list[Table]:
    """Tables that were given row by row, as in JSON, with their headings and cells understood.

    Those that were understood before, and edited, are not `weigh`ed again.
    """
    sheets = []
    for table in (table for table in tables if table.rows):
        fit = header.fit(table.header, table.rows[: header.BELOW], table.name)
        kind = table.name or (fit.kind if fit else "tasks")
        if table.name == "links" and fit and fit.kind == "tasks":
            kind = "tasks"
        numbers = table.numbers or itertools.count(1)
        lines = list(map(NumberedRow, numbers, table.rows)) if kind == "links" else []
        sheets.append(blocks.Sheet(Grid(table.name, (), table.place), lines, [draft.of_table(table, kind)]))
    if weigh:
        kept.take((found for sheet in sheets for found in sheet.drafts), reading)
    return _assembled(sheets, reading, weigh)
