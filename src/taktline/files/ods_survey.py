"""What calamine does not tell about an .ods: its errors, its merged cells, and its hidden rows and columns."""

import itertools
import re
from collections.abc import Mapping

from taktline.files.unseen import Unseen
from taktline.plant.limits import MOST_CELLS

_TAG = re.compile(
    rb"<table:(table|table-column|table-row|table-cell|covered-table-cell)(?=[\s/>])"
    rb"((?:[^<>\"']++|\"[^<\"]*+\"|'[^<']*+')*+)>\s*+(?:<text:p>([^<]*+))?"
)
_ATTRIBUTE = re.compile(rb"\s([\w:-]++)\s*+=\s*+[\"']([^\"']*+)")
_ERROR = re.compile(rb"#[A-Z]++(?:[!?]|/0!|/A)|Err:\d++")
_SIGNS = (b"-spanned", b"table:visibility", b'"error"', b"<text:p>#", b"<text:p>Err:")


def survey(content: bytes) -> list[Unseen]:
    """Of each sheet in turn, from content.xml. Raises MemoryError where the errors fill too large an area."""
    sheets: list[Unseen] = []
    rows = columns = cell = range(0)
    room = MOST_CELLS
    for found in _TAG.finditer(content) if any(sign in content for sign in _SIGNS) else ():
        tag, attributes = found[1], dict(_ATTRIBUTE.findall(found[2]))
        if tag == b"table" or not sheets:
            sheets.append(Unseen())
            rows = columns = range(0)
        elif tag == b"table-column":
            columns = _next(columns, attributes, b"table:number-columns-repeated")
            sheets[-1].hidden_columns += [columns] * _is_hidden(attributes)
        elif tag == b"table-row":
            rows, cell = _next(rows, attributes, b"table:number-rows-repeated"), range(0)
            sheets[-1].hidden_rows += [rows] * _is_hidden(attributes)
        else:
            cell = _next(cell, attributes, b"table:number-columns-repeated")
            height, width = (
                _count(attributes, b"table:number-%s-spanned" % way) for way in (b"rows", b"columns")
            )
            if height * width > 1:
                corner = rows.start + height - 1, cell.start + width - 1
                sheets[-1].merged.append(((rows.start, cell.start), corner))
            if error := _error(attributes, found[3] or b""):
                if (room := room - len(rows) * cell.stop) < 0 or rows.stop > MOST_CELLS:
                    raise MemoryError
                sheets[-1].cells |= dict.fromkeys(itertools.product(rows, cell), error)
    return sheets


def _count(attributes: Mapping[bytes, bytes], name: bytes) -> int:
    text = attributes.get(name, b"")
    return int(text[:12]) if text.isdigit() else 1


def _next(last: range, attributes: Mapping[bytes, bytes], repeated: bytes) -> range:
    return range(last.stop, last.stop + _count(attributes, repeated))


def _is_hidden(attributes: Mapping[bytes, bytes]) -> bool:
    return attributes.get(b"table:visibility") in (b"collapse", b"filter")


def _error(attributes: Mapping[bytes, bytes], text: bytes) -> str:
    """LibreOffice marks an error. Others only show it, and store 0 or nothing as the formula's value."""
    marked = attributes.get(b"calcext:value-type") == b"error"
    if marked or (b"table:formula" in attributes and _ERROR.fullmatch(text)):
        return text.decode(errors="replace") or "#ERROR!"
    return ""
