"""A result's JSON as sheets of a workbook, and back.

The plant keeps its own sheets. Each list of the solution gets a sheet `plan <key>` that can be edited, and
all the rest is JSON on the sheet `result`.
"""

import io
import itertools
import json
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from taktline.files import objects, xlsx_survey
from taktline.files.grid import Grid
from taktline.files.sheets import MOST_CHARACTERS
from taktline.plant import limits, values
from taktline.plant.errors import InputError
from taktline.plant.records import RECORDS
from taktline.plant.table import Table

_SHEET = "result"
_HEADING = "taktline result (do not edit)"
_EMPTY_SHEET = b"<worksheet><sheetData/></worksheet>"
_CONTINUED = re.compile(r"(.+) \(\d+\)")
"""The name of a sheet that a long table goes on in."""

_CSV_HEADERS = {
    "allocate": "day,product,quantity",
    "sequence": "position,product(,colour)?(,options)?",
    "schedule": "unit,product,stage,machine,start,end,leave(,order)?(,quantity)?",
    "design": "product,task,stage",
    "simulate": "machine,stage,busy,blocked,starved,down,max_queue(,[a-z_]+)*",
    "plan": "day,position(,order)?(,product)?(,colour)?",
}
"""Those of `-o result.csv` that make no plant by themselves."""


def csv_kind(text: str) -> str | None:
    """The verb whose plan this text is, where it begins as that verb's CSV does."""
    return next((verb for verb, header in _CSV_HEADERS.items() if re.match(f"{header}[\r\n]", text)), None)


def is_result(document: object) -> bool:
    return isinstance(document, Mapping) and "kind" in document and "format" in document


def to_tables(document: Mapping[str, Any]) -> tuple[list[Table], Table]:
    """The editable sheets, and the sheet with everything else but the plant."""
    solution = dict(document["solution"])
    plans, shapes = [], {}
    for key, items in document["solution"].items():
        if table := _as_table(key, items):
            plans.append(table)
            texts = [name for at, name in enumerate(table.header) if str in map(type, table.cells(at))]
            shapes[key] = {"columns": table.header, "texts": texts, "rows": isinstance(items[0], dict)}
            del solution[key]
    text = json.dumps({**document, "plant": None, "solution": solution, "sheets": shapes})
    size = MOST_CHARACTERS - 2
    # The bars keep a spreadsheet from trimming the spaces at the ends of a piece.
    return plans, Table(
        _SHEET, [_HEADING], [[f"|{text[at : at + size]}|"] for at in range(0, len(text), size)]
    )


def _as_table(key: str, items: object) -> Table | None:
    if not isinstance(items, list) or not items:
        return None
    rows = [item if isinstance(item, dict) else {key: item} for item in items]
    table = Table.of_dicts(f"plan {key}", rows)
    kinds = set(map(type, itertools.chain.from_iterable(table.rows)))
    return None if kinds & {dict, list, bool} else table


def without_report(data: bytes) -> bytes:
    """A result's .xlsx with its report's sheets emptied: they are half of its cells, and are never read back.

    Any other file comes back as it is, also a damaged one, for the reader to say what is wrong with it.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.MOST_UNPACKED_BYTES:
                return data
            sheets = xlsx_survey.parts(archive)
            # The heading is in the sheet itself, or among the texts that all sheets share.
            texts = (part for part, name in sheets.items() if name == _SHEET or "sharedStrings" in part)
            if _SHEET not in sheets.values() or not any(_HEADING.encode() in archive.read(p) for p in texts):
                return data
            with zipfile.ZipFile(content := io.BytesIO(), "w") as copy:
                for part, name in sheets.items():
                    copy.writestr(part, _EMPTY_SHEET if _is_report(name) else archive.read(part))
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, RuntimeError):
        return data
    return content.getvalue()


def _is_report(sheet: str) -> bool:
    name = part[1] if (part := _CONTINUED.fullmatch(sheet)) else sheet
    return name not in ("", _SHEET, *RECORDS) and not name.startswith("plan ")


def from_grids(grids: Sequence[Grid]) -> tuple[dict[str, Any], list[Grid]] | None:
    """The result without its plant, and the plant's sheets; None for any other workbook."""
    sheets = _joined(grids)
    stored = sheets.get(_SHEET)
    if stored is None or not stored.rows or _HEADING not in stored.rows[0]:
        return None
    try:
        document = objects.parse("".join(str(row[0])[1:-1] for row in stored.rows[1:]), str(stored.place))
        for key, shape in document.pop("sheets").items():
            if (grid := sheets.get(f"plan {key}")) is None:
                raise InputError(f'{stored.place.file}: the sheet "plan {key}" is missing.')
            rows = _dicts(grid, shape["columns"], shape["texts"])
            document["solution"][key] = rows if shape["rows"] else [row[key] for row in rows]
    except (KeyError, TypeError, AttributeError):
        raise InputError(stored.place.says("this sheet was changed, and can no longer be read.")) from None
    return document, [grid for name, grid in sheets.items() if name in RECORDS]


def _joined(grids: Sequence[Grid]) -> dict[str, Grid]:
    """Sheets by name, each with the sheets that it goes on in."""
    sheets: dict[str, Grid] = {}
    for grid in grids:
        part = _CONTINUED.fullmatch(grid.name)
        if part and (first := sheets.get(part[1])):
            sheets[first.name] = Grid(first.name, [*first.rows, *grid.rows[1:]], first.place)
        else:
            sheets[grid.name] = grid
    return sheets


def _dicts(grid: Grid, columns: list[str], texts: list[str]) -> list[dict[str, object]]:
    header = [values.text(cell) for cell in grid.rows[0]] if grid.rows else []
    if missing := [name for name in columns if name not in header]:
        raise InputError(grid.place.says(f'the column "{missing[0]}" is missing.'))
    readers = [(name, _text if name in texts else _number) for name in header]
    blanks = [None] * len(header)  # A row ends at its last filled cell.
    return [
        {name: read(cell) for (name, read), cell in zip(readers, [*row, *blanks], strict=False) if name}
        for row in grid.rows[1:]
        if not all(map(values.is_blank, row))
    ]


def _text(cell: object) -> str | None:
    return None if values.is_blank(cell) else values.text(cell)


def _number(cell: object) -> object:
    """What is no number stays as text, for `check` to name."""
    if type(cell) is float:  # Nearly every cell, and a fraction made of each would take most of the time.
        return int(cell) if cell.is_integer() else cell
    return values.to_json(values.number(cell)) if values.is_number(cell) else _text(cell)
