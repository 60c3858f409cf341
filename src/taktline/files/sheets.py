"""Writing .xlsx."""

import contextlib
import io
import re
from collections.abc import Iterator
from typing import Any

from taktline.files.cells import flat
from taktline.plant.errors import InputError
from taktline.plant.table import Table

MOST_ROWS = 1_048_575
MOST_CHARACTERS = 32_767
_MOST_COLUMNS = 16_384


class Book:
    """A workbook being written. Text is always stored as text, never as a formula or a link."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._heading = workbook.add_format({"bold": True, "bg_color": "#E8EDF2", "bottom": 1})

    def add(self, table: Table) -> Any:
        """Put a table on a sheet of its name, going on in `name (2)` where it is too long. Returns the first."""
        if len(table.header) > _MOST_COLUMNS:
            raise InputError(f'"{table.name}" has more columns than a sheet can hold. Save as .json instead.')
        first = None
        for part, start in enumerate(range(0, max(len(table.rows), 1), MOST_ROWS)):
            sheet = self.sheet(table.name + (f" ({part + 1})" if part else ""))
            self._fill(sheet, table, start)
            first = first or sheet
        return first

    def sheet(self, name: str) -> Any:
        """A new sheet, under the nearest name that is allowed and free."""
        name = re.sub(r"[\[\]:*?/\\']", " ", name)[:31].strip() or "sheet"
        taken = {sheet.name.casefold() for sheet in self.workbook.worksheets()}
        free = (f"{name[:26]} {number}" for number in range(2, 10_000))
        return self.workbook.add_worksheet(next(n for n in (name, *free) if n.casefold() not in taken))

    def _fill(self, sheet: Any, table: Table, start: int) -> None:
        for column, heading in enumerate(table.header):
            sample = (len(str(flat(row[column]) or "")) for row in table.rows[start : start + 200])
            sheet.set_column(column, column, min(60, max(len(heading), 6, *sample) + 2))
            sheet.write_string(0, column, heading, self._heading)
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(table.rows[start : start + MOST_ROWS], 1):
            for column, cell in enumerate(map(flat, row)):
                if isinstance(cell, str):
                    if len(cell) > MOST_CHARACTERS:
                        raise InputError(
                            f'row {number + 1} of "{table.name}" has more text than a cell can hold. '
                            "Save as .json instead."
                        )
                    sheet.write_string(number, column, cell)
                elif cell is not None:
                    sheet.write_number(number, column, cell)


@contextlib.contextmanager
def writing(target: io.BytesIO) -> Iterator[Book]:
    import xlsxwriter

    options = {"strings_to_formulas": False, "strings_to_urls": False, "constant_memory": True}
    with xlsxwriter.Workbook(target, options) as workbook:
        yield Book(workbook)
