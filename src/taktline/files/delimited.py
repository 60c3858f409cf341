"""CSV, with any separator, and cells pasted from a spreadsheet."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import PurePath

from taktline.files.cells import flat
from taktline.files.grid import Grid
from taktline.files.messy import vocabulary
from taktline.plant import limits
from taktline.plant.place import Place
from taktline.plant.table import Table

# A spreadsheet runs a CSV cell that starts like this. An apostrophe keeps it text, and reading removes it.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'\s*"?sep=(.)"?[ ,;\t]*(?=[\r\n])', re.IGNORECASE)
_RULE = re.compile(r"^[ |]*:?---[-:| ]*\|[-:| ]*(?=\r?$)", re.MULTILINE)
_SAMPLE = 20_000


def read(text: str, file: str) -> Grid:
    limits.hold(Place(file), "rows", max(text.count("\n"), text.count("\r")), limits.MOST_ROWS)
    if declared := _DECLARED.match(text):
        separator, text = declared[1].replace('"', ","), text[declared.end() :]
    else:
        separator = _separator(text.lstrip()[:_SAMPLE])
    limits.hold(Place(file), "cells", text.count(separator), limits.MOST_CELLS)
    if separator == " ":
        gap = re.compile(r"\s{2,}" if "  " in text.strip().partition("\n")[0] else r"\s+")
        rows = [gap.split(line.strip()) for line in text.splitlines()]
    else:
        rows = _rows(_RULE.sub("", text) if separator == "|" else text, separator, file)
    limits.hold(Place(file), "columns", max(map(len, rows), default=0), limits.MOST_COLUMNS)
    if "'" in text:
        rows = [
            [cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in row] for row in rows
        ]
    return Grid(PurePath(file).stem, rows, Place(file), separator=separator)


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )


def _rows(text: str, separator: str, file: str) -> list[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.MOST_FILE_BYTES))
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(text, separator, strict=True))
    except csv.Error as error:
        # Text after a closing quote is harmless, but an open quote swallows the rows below it.
        start = len(rows)
        rows = list(_reader(text, separator))
        if "end of data" in str(error) or any("\n" in cell and separator in cell for cell in rows[start]):
            cause = 'a quotation mark (") opens here and is not closed. Remove it, or close it.'
            raise Place(file, row=start + 1).error(cause) from None
    return rows


def _separator(sample: str) -> str:
    """The one that yields the most headings, and then the most rows of one length."""

    def merit(separator: str) -> tuple[int, int, bool]:
        rows = [row for row in itertools.islice(_reader(sample, separator), 60) if len(row) > 1]
        sizes = Counter(map(len, rows))
        return max(map(_headings, rows), default=0), max(sizes.values(), default=0), separator != ","

    present = [separator for separator in _SEPARATORS if separator in sample]
    best = max(present, key=merit) if len(present) > 1 else "".join(present) or ","
    first, *rest = [line.split() for line in sample.splitlines()[:3]] or [[]]
    spaced = best not in "".join(first) and _headings(first) > 1
    if (
        spaced
        and rest
        and all(len(row) > 1 and best not in row[0] for row in rest)
        and (not present or merit(best)[0] < 2)
    ):
        return " "
    return best


def _headings(row: list[str]) -> int:
    cells = [cell for cell in row[:30] if not cell[:1].isdigit()]
    return sum(vocabulary.is_heading(cell) for cell in cells)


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
