"""CSV."""

import csv
import io
import re
from pathlib import PurePath

from taktline.files.cells import flat
from taktline.files.grid import Grid
from taktline.plant.errors import InputError
from taktline.plant.place import Place
from taktline.plant.table import Table

# A spreadsheet runs a CSV cell that starts like this. An apostrophe keeps it text, and reading removes it.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def read(text: str, file: str) -> Grid:
    first = text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",;\t", key=first.count))
    try:
        rows = [
            [cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in row] for row in reader
        ]
    except csv.Error as error:
        raise InputError(Place(file, row=reader.line_num).says(f"this is not valid CSV: {error}.")) from None
    return Grid(PurePath(file).stem, rows, Place(file))


def write(table: Table) -> bytes:
    """UTF-8 with the mark that makes Excel read it as such."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in (table.header, *table.rows):
        cells = map(flat, row)
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in cells
        )
    return text.getvalue().encode("utf-8-sig" if not text.getvalue().isascii() else "utf-8")
