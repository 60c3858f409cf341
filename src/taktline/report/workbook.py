"""The report as a workbook: the summary, each section, then the plan and the plant, which read back."""

import io
import itertools

from taktline.files import saved_result, sheets, writing
from taktline.plant.records import RECORDS
from taktline.plant.table import Table
from taktline.report import native_charts, outline
from taktline.report.parts import Section, kind_of
from taktline.solving.result import Result

_NARROWEST = 24
"""Characters in the summary's columns of labels and of values."""
_LINE = 100
"""Characters across the summary's three columns."""
_MOST_PAGE_BREAKS = 1_023
"""Excel's own limit."""


def as_workbook(result: Result, on_progress: sheets.OnProgress | None = None) -> bytes:
    document = result.to_dict()
    if result.solution and (editable := getattr(kind_of(result), "editable", None)):
        document["solution"] = editable(result)
    plans, rest = saved_result.to_tables(document)
    with sheets.writing(content := io.BytesIO(), on_progress) as book:
        _add_summary(book, result)
        for section in outline.sections(result):
            _add_section(book, section)
        for table in (*plans, *writing.sheet_tables(result.plant)):
            book.add(table, wraps=True)
        book.add(rest).hide()
    return content.getvalue()


def _add_summary(book: sheets.Book, result: Result) -> None:
    summary = outline.summary(result)
    sheet = book.sheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(2, 2, 56)
    sheet.fit_to_pages(1, 0)
    sheet.write_string(0, 0, summary.title, book.workbook.add_format({"bold": True, "font_size": 15}))
    bold = book.workbook.add_format({"bold": True})
    rows = [
        (summary.headline,),
        (),
        *summary.figures,
        ("Status", outline.status_words(result)),
        *outline.objectives(result),
        (),
        *((line,) for line in (*(result.violations or ()), *outline.remarks(result), *result.warnings)),
    ]
    for column in (0, 1):
        # A text is cut off where the next cell is taken.
        cut_off = [len(row[column]) + 3 for row in rows if any(row[column + 1 :])]
        sheet.set_column(column, column, max([_NARROWEST, *cut_off]))
    wrapped = book.workbook.add_format({"text_wrap": True, "valign": "top"})
    for number, row in enumerate(rows, 1):
        if len(row) == 1 and len(row[0]) > _LINE:
            sheet.merge_range(number, 0, number, 2, "", wrapped)
            sheet.write_string(number, 0, row[0], wrapped)
            sheet.set_row(number, sheets.LINE_POINTS * (len(row[0]) // _LINE + 1))
            continue
        for column, text in enumerate(row):
            sheet.write_string(number, column, text, bold if column == 1 else None)


def _add_section(book: sheets.Book, section: Section) -> None:
    if section.table is None or section.only == "page":
        return
    # Sheet names ignore case, and the plant's own sheets need theirs.
    name = f"{section.title} (report)" if section.title.casefold() in RECORDS else section.title
    sheet = book.add(Table(name, section.table.header, section.table.rows), wraps=True, rounds=True)
    if section.page_by:
        sheet.set_h_pagebreaks(_page_breaks(section.table, section.page_by))
    if section.native and section.table.rows:
        native_charts.add(book, section.title, sheet.name, section.table, section.native)


def _page_breaks(table: Table, page_by: int) -> list[int]:
    pairs = enumerate(itertools.pairwise(row[:page_by] for row in table.rows[: sheets.MOST_ROWS]), 2)
    breaks = (number for number, (one, next_) in pairs if one != next_)
    return list(itertools.islice(breaks, _MOST_PAGE_BREAKS))
