"""Writing .xlsx.

XlsxWriter makes the workbook: sheets, headings, formats, charts. The rows under the headings are text, dates and
numbers, and there may be millions, which take it several times as long as writing their XML directly. So they are
put into its archive afterwards. All of it happens in memory, so that a failure leaves no files behind.
"""

import contextlib
import datetime
import functools
import html
import io
import math
import operator
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from taktline.files.cells import flat
from taktline.plant.errors import InputError
from taktline.plant.place import letters
from taktline.plant.table import Table

# Excel's own limits. The heading takes one of its rows.
MOST_ROWS = 1_048_575
MOST_CHARACTERS = 32_767
_HIGHEST = 409
_MOST_COLUMNS = 16_384
_LONGEST_NAME = 31

_SAMPLED_ROWS = 200
"""A column is as wide as its first rows need, which are those that a reader sees on opening."""
_NARROWEST, _WIDEST = 8, 62
"""In characters: room for a six-digit number, and half a screen."""
_FILTER_BUTTON = "  "
"""Covers this much of its heading."""
_UPRIGHT, _MOST_ON_A_PAGE = 105, 280
"""Characters across a page: upright at nearly full size, and on its side at half size."""
LINE_POINTS = 15
"""The height of a line of text."""
_DATE_FORMAT = "ddd d mmm hh:mm"
_DAY_ZERO, _FIRST_DATE = datetime.datetime(1899, 12, 30), datetime.datetime(1900, 3, 1)
"""A date cell counts days. Spreadsheets disagree on those before March 1900, which are therefore written as text."""
_BATCH = 20_000
"""Rows between two reports of progress: about a tenth of a second."""
_COMPRESSION = 4
"""Nearly as small as zlib's default of 6, in half its time."""
# What XML cannot hold is written as _x001F_, and so is the start of any text that already looks like that.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")

OnProgress: TypeAlias = Callable[[float], None]
"""Is told the share of the rows that are written, and only by a workbook long enough to keep someone waiting."""


class _Body(NamedTuple):
    """The rows under one sheet's headings."""

    name: str
    width: int
    rows: Sequence[Sequence[object]]
    date: Any
    """The format of its dates."""
    wrapped: Mapping[int, Any]
    """By column of long texts: their format."""
    rounded: Mapping[int, Any]
    """The same for long decimals."""


class Book:
    """A workbook being written. Text is always stored as text, never as a formula or a link."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.bodies: dict[str, _Body] = {}
        """The rows still to be written, by their sheet's name in the archive."""
        self._heading = workbook.add_format({"bold": True, "bg_color": "#E8EDF2", "bottom": 1})
        self._date = workbook.add_format({"num_format": _DATE_FORMAT, "align": "left"})
        self._wrapped = workbook.add_format({"text_wrap": True})
        self._rounded = workbook.add_format({"num_format": "0.00"})

    def add(self, table: Table, *, wraps: bool = False, rounds: bool = False) -> Any:
        """Put a table on a sheet of its name, going on in `name (2)` where it is too long. Returns the first.

        `rounds` only shows fewer decimals. The cells keep them all.
        """
        if len(table.header) > _MOST_COLUMNS:
            raise InputError(f'"{table.name}" has more columns than a sheet can hold. Save as .json instead.')
        first = None
        for part, start in enumerate(range(0, max(len(table.rows), 1), MOST_ROWS)):
            sheet = self.sheet(table.name + (f" ({part + 1})" if part else ""))
            self._fill(sheet, table.header, table.rows[start : start + MOST_ROWS], wraps, rounds)
            first = first or sheet
        return first

    def sheet(self, name: str) -> Any:
        """A new sheet, under the nearest name that is allowed and free."""
        name = re.sub(r"[\[\]:*?/\\']", " ", name)[:_LONGEST_NAME].strip() or "sheet"
        taken = {sheet.name.casefold() for sheet in self.workbook.worksheets()}
        free = (f"{name[: _LONGEST_NAME - len(' 9999')]} {number}" for number in range(2, 10_000))
        return self.workbook.add_worksheet(next(n for n in (name, *free) if n.casefold() not in taken))

    def _fill(
        self, sheet: Any, header: Sequence[str], rows: Sequence[Sequence[object]], wraps: bool, rounds: bool
    ) -> None:
        """A format gets its number in the file only if XlsxWriter sees it used, so its column is given it too."""
        wrapped, rounded, widths = {}, {}, []
        for column, heading in enumerate(header):
            texts = [
                heading + _FILTER_BUTTON,
                *(_as_shown(row[column]) for row in rows[:_SAMPLED_ROWS]),
            ]
            padded = max(map(len, texts)) + 2
            style = None
            if datetime.datetime in map(type, map(operator.itemgetter(column), rows)):
                style, padded = self._date, max(len(texts[0]), len(_DATE_FORMAT)) + 2
            elif wraps and padded > _WIDEST:
                style = wrapped[column] = self._wrapped
            elif rounds and _has_long_decimals([flat(row[column]) for row in rows[:_SAMPLED_ROWS]]):
                style = rounded[column] = self._rounded
            widths.append(min(_WIDEST, max(_NARROWEST, padded)))
            sheet.set_column(column, column, widths[-1], style)
            sheet.write_string(0, column, heading, self._heading)
        sheet.freeze_panes(1, 0)
        _lay_out_for_print(sheet, sum(widths))
        if header and rows:
            sheet.autofilter(0, 0, len(rows), len(header) - 1)
            self.bodies[f"xl/worksheets/sheet{sheet.index + 1}.xml"] = _Body(
                sheet.name, len(header), rows, self._date, wrapped, rounded
            )


def _has_long_decimals(cells: Sequence[object]) -> bool:
    """And is not so small that two decimals would say too little."""
    numbers = [abs(cell) for cell in cells if isinstance(cell, float)]
    return any(round(number, 4) != number for number in numbers) and max(numbers) >= 1


def _as_shown(cell: object) -> str:
    """A spreadsheet shows as many decimals as its column has room for, and keeps them all."""
    value = flat(cell)
    return f"{value:.2f}" if isinstance(value, float) else str(value or "")


def _lay_out_for_print(sheet: Any, width: int) -> None:
    """`width` is in characters. A sheet that would be too small to read on one page's width takes several."""
    if width > _UPRIGHT:
        sheet.set_landscape()
    sheet.fit_to_pages(max(1, math.ceil(width / _MOST_ON_A_PAGE)), 0)
    sheet.set_margins(left=0.4, right=0.4)
    sheet.set_header("&L&A&R&P / &N")
    sheet.repeat_rows(0)
    if width > _MOST_ON_A_PAGE:
        sheet.repeat_columns(0)
    sheet.hide_gridlines(0)


@contextlib.contextmanager
def writing(target: io.BytesIO, on_progress: OnProgress | None = None) -> Iterator[Book]:
    """A book to add tables to. `target` holds the file once the block has ended."""
    import xlsxwriter

    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(frame := io.BytesIO(), options) as workbook:
        yield (book := Book(workbook))
    written, total = 0, sum(len(body.rows) for body in book.bodies.values())
    with (
        zipfile.ZipFile(frame) as parts,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive,
    ):
        for name in parts.namelist():
            with archive.open(name, "w") as part:
                for xml, rows in _pieces(parts.read(name), book.bodies.get(name)):
                    part.write(xml)
                    written += rows
                    if on_progress and total > _BATCH:
                        on_progress(written / total)


def _pieces(xml: bytes, body: _Body | None) -> Iterator[tuple[bytes, int]]:
    """A part of the archive with its body put in, and how many rows each piece holds."""
    if body is None:
        yield xml, 0
        return
    head, closing, tail = xml.partition(b"</sheetData>")
    columns = [letters(column) for column in range(body.width)]
    extent = f'<dimension ref="A1:{columns[-1]}{len(body.rows) + 1}"/>'
    yield re.sub(rb"<dimension [^>]*>", extent.encode(), head), 0
    for start in range(0, len(body.rows), _BATCH):
        batch = enumerate(body.rows[start : start + _BATCH], start + 2)
        rows = [_row(body, str(number), columns, cells) for number, cells in batch]
        yield "".join(rows).encode(), len(rows)
    yield closing + tail, 0


def _row(body: _Body, number: str, columns: Sequence[str], cells: Sequence[object]) -> str:
    try:
        contents = [
            _date(cell, body.date.xf_index) if type(cell) is datetime.datetime else _content(flat(cell))
            for cell in cells
        ]
    except ValueError as error:
        raise InputError(f'row {number} of "{body.name}" {error}. Save as .json instead.') from None
    for at, style in (*body.wrapped.items(), *body.rounded.items()):
        contents[at] = contents[at] and f' s="{style.xf_index}"{contents[at]}'
    xml = [
        f'<c r="{column}{number}"{content}</c>'
        for column, content in zip(columns, contents, strict=False)
        if content
    ]
    height = ""
    if body.wrapped:
        # LibreOffice does not fit a row to its text by itself. Words that break early cost a line.
        lines = max(len(str(cells[at] or "")) for at in body.wrapped) // _WIDEST + 2
        height = f' ht="{min(_HIGHEST, LINE_POINTS * lines)}" customHeight="1"'
    return f'<row r="{number}"{height}>{"".join(xml)}</row>'


def _date(cell: datetime.datetime, style: int) -> str:
    if cell.tzinfo or cell < _FIRST_DATE:
        return _content(flat(cell))
    return f' s="{style}"><v>{(cell - _DAY_ZERO) / datetime.timedelta(days=1)}</v>'


# A plan repeats its products and stages on every row, and one operation's end is the next one's start.
@functools.lru_cache(maxsize=4096)
def _content(cell: str | float | None) -> str:
    """A cell's XML from after its address. A blank cell has none."""
    if cell is None:
        return ""
    if not isinstance(cell, str) and math.isfinite(cell):
        return f"><v>{cell}</v>"
    if len(text := str(cell)) > MOST_CHARACTERS:
        raise ValueError("has more text than a cell can hold")
    escaped = html.escape(_UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text), quote=False)
    spaces = "" if text == text.strip() else ' xml:space="preserve"'
    return f' t="inlineStr"><is><t{spaces}>{escaped}</t></is>'
