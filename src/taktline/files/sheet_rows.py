"""A workbook's cells, through calamine.

Calamine holds a sheet as a full rectangle, and ends the process where that does not fit in memory. For the
formats that cannot be surveyed first, this file runs as a script of its own, so it imports nothing of ours.
"""

import functools
import io
import pickle
import sys
from typing import Any

_MOST_MEMORY = 850 * 2**20
"""For the script, so that it fails before a laptop starts to swap."""

Sheet = tuple[str, bool, list[list[Any]], list[Any]]
"""Its name, whether it is hidden, its rows and its merged cells."""


def load(data: bytes) -> list[Sheet] | str:
    """The sheets, or why they cannot be read."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = []
        for index, about in enumerate(book.sheets_metadata):
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_index(index)
                rows = [_trimmed(row) for row in sheet.to_python(skip_empty_area=False)]
                hidden = about.visible != SheetVisibleEnum.Visible
                sheets.append((about.name, hidden, rows, sheet.merged_cell_ranges or []))
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        return str(error) or type(error).__name__
    return sheets


def _trimmed(row: list[Any]) -> list[Any]:
    if row.count("") == len(row):
        return []
    while row[-1] == "":
        row.pop()
    return [_as_shown(cell) if type(cell) is float and not cell.is_integer() else cell for cell in row]


@functools.lru_cache(maxsize=4096)  # In a plan, one operation's end is the next one's start.
def _as_shown(number: float) -> float:
    """A spreadsheet shows 15 digits. What lies beyond is the noise of its arithmetic, as in 0.1 + 0.2."""
    return float(f"{number:.15g}")


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY if hard < 0 else min(hard, _MOST_MEMORY), hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    pickle.dump(load(sys.stdin.buffer.read()), sys.stdout.buffer)
