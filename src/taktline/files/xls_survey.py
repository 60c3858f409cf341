"""What calamine does not tell about an .xls: its errors, and its hidden rows and columns.

The file is a container of sectors (MS-CFB), in which one stream holds the workbook's records (MS-XLS).
"""

import itertools
import struct
from collections.abc import Iterator, Sequence

from taktline.files.unseen import Unseen

_FORMULA, _END, _COLUMNS, _SHEET, _BOOL_OR_ERROR, _ROW, _BEGIN = 0x06, 0x0A, 0x7D, 0x85, 0x205, 0x208, 0x809
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_ENTRY, _SMALL_SECTOR, _SMALL_STREAM = 128, 64, 4096
_MOST_COLUMNS = 256


def survey(data: bytes) -> list[Unseen]:
    """Of each worksheet in turn. Raises ValueError for a file that cannot be followed."""
    try:
        stream = _workbook_stream(data)
        starts = [
            _numbers(body[:4])[0] for kind, body in _records(stream, 0) if kind == _SHEET and not body[5]
        ]
        if len(set(starts)) < len(starts):
            raise ValueError("two sheets are one")
        return [_sheet(stream, start) for start in starts]
    except (struct.error, IndexError) as error:
        raise ValueError(str(error)) from None


def _sheet(stream: bytes, start: int) -> Unseen:
    found = Unseen()
    for kind, body in _records(stream, start):
        if kind == _ROW and body[12] & 0x20:
            [row] = struct.unpack_from("<H", body)
            found.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS and body[8] & 1:
            first, last = struct.unpack_from("<HH", body)
            found.hidden_columns.append(range(first, last + 1))
        elif (code := _error_code(kind, body)) is not None:
            row, column = struct.unpack_from("<HH", body)
            found.cells[row, min(column, _MOST_COLUMNS)] = _ERRORS.get(code, "#ERROR!")
    return found


def _error_code(kind: int, body: bytes) -> int | None:
    if kind == _BOOL_OR_ERROR and body[7]:
        return body[6]
    return body[8] if kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff" else None


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record in one part of the stream, without those of the charts within it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    size = 4096 if data[30] == 12 else 512
    directory, small_table, more = (_numbers(data[at : at + 4])[0] for at in (48, 60, 68))
    sectors = _cut(data[size:], size)
    listed = list(_numbers(data[76:512]))
    while more < len(sectors) and len(listed) * size // 4 < len(sectors):
        *others, more = _numbers(sectors[more])
        listed += others
    table = _numbers(b"".join(sectors[at] for at in listed if at < len(sectors)))
    entries = _cut(_chain(sectors, table, directory), _ENTRY)
    names = [entry[:64].decode("utf-16-le", "replace").partition("\0")[0].casefold() for entry in entries]
    first, length = _numbers(entries[names.index("workbook" if "workbook" in names else "book")][116:124])
    if length >= _SMALL_STREAM:
        return _chain(sectors, table, first)
    small_sectors = _cut(_chain(sectors, table, _numbers(entries[0][116:120])[0]), _SMALL_SECTOR)
    return _chain(small_sectors, _numbers(_chain(sectors, table, small_table)), first)


def _chain(sectors: Sequence[bytes], table: Sequence[int], first: int) -> bytes:
    """The table gives each sector's successor. No chain is longer than the file, though a damaged one may loop."""

    def followed(at: int) -> Iterator[bytes]:
        while at < len(sectors):
            yield sectors[at]
            at = table[at]

    return b"".join(itertools.islice(followed(first), len(sectors)))


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)
