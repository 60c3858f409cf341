"""The first rows of a long file, as a file of the same format.

Reading a million rows takes seconds and a gigabyte. Where a file's beginning alone is beyond a limit, the
rest need not be read.
"""

import contextlib
import io
import json
import re
import zipfile
from collections.abc import Iterator

from taktline.files import objects, workbook, xlsx_survey
from taktline.plant import limits

_TABLE_END = re.compile(rb"</(?:\w+:)?sheetData>|</table:table>")
_LEAST_ROW_BYTES = 40
"""Of the XML of a row with one cell."""
_JSON_ENDS = (b"]", b"]}", b"]}}", b"}", b"}}", b"}}}")
"""What may be open after a row: its table, the plant, and an object around that."""


def of(data: bytes, rows: int, if_over: int) -> bytes:
    """A file with more than `if_over` rows, cut after about `rows`. Any other, and a result, stays as it is."""
    if workbook.matches(data):
        with contextlib.suppress(*workbook.ZIP_ERRORS), zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _of_workbook(archive, rows, if_over) or data
        return data
    is_json = objects.matches(data[:200].decode("utf-8-sig", "ignore"))
    row_end = b"}" if is_json else b"\n" if b"\n" in data else b"\r"
    if data.count(row_end) <= if_over or (is_json and b'"format"' in data):
        return data
    end = len(data) - len(data.split(row_end, rows)[-1])
    if not is_json:
        return data[: end + data.startswith(b"\0", end)]  # In UTF-16, a line's end has a second byte.
    for closing in _JSON_ENDS:
        with contextlib.suppress(ValueError, RecursionError):
            json.loads(closed := data[:end] + closing, object_pairs_hook=len)
            return closed
    return data


def _of_workbook(archive: zipfile.ZipFile, rows: int, if_over: int) -> bytes | None:
    size = sum(part.file_size for part in archive.infolist())
    if not if_over * _LEAST_ROW_BYTES < size <= limits.MOST_UNPACKED_BYTES:
        return None
    sheets = xlsx_survey.parts(archive)
    if "result" in sheets.values():
        return None
    with zipfile.ZipFile(content := io.BytesIO(), "w") as copy:
        for part in sheets:
            with copy.open(part, "w") as file:
                file.writelines(_first_rows(xlsx_survey.pieces(archive, part), rows))
    is_much_shorter = content.tell() < size * max(rows / if_over, 1 / 2)
    return content.getvalue() if is_much_shorter else None


def _first_rows(pieces: Iterator[bytes], rows: int) -> Iterator[bytes]:
    """The XML of an .xlsx or .ods, without the later rows of each sheet."""
    seen = 0
    for piece in pieces:
        end = _TABLE_END.search(piece)
        if seen < rows:
            yield piece
        elif end:
            yield piece[end.start() :]
        seen = 0 if end else seen + sum(map(piece.count, xlsx_survey.ROW_ENDS))
