"""The report as a workbook: the summary, each section, then the plan and the plant, which read back."""

import io
import itertools
from typing import Any

from taktline.files import saved_result, sheets, writing
from taktline.plant.records import RECORDS
from taktline.plant.table import Table
from taktline.report import charts, outline
from taktline.report.parts import NativeChart, Section, kind_of
from taktline.solving.result import Result

_MOST_POINTS = 2_000
"""In a native chart. More would be thinner than a pixel, and make the spreadsheet slow."""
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
            book.add(table)
        book.add(rest).hide()
    return content.getvalue()


def _add_summary(book: sheets.Book, result: Result) -> None:
    summary = outline.summary(result)
    sheet = book.sheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 1, 24)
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
    sheet = book.add(Table(name, section.table.header, section.table.rows), wraps=True)
    _lay_out_for_print(sheet, section.table, section.page_by)
    if section.native and section.table.rows:
        chart = _chart(book.workbook, sheet.name, section.table, section.native)
        sheet.insert_chart(1, len(section.table.header) + 1, chart)


def _lay_out_for_print(sheet: Any, table: Table, page_by: int) -> None:
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.4, right=0.4)
    sheet.repeat_rows(0)
    sheet.hide_gridlines(0)
    if page_by:
        rows = table.rows[: sheets.MOST_ROWS]
        pairs = enumerate(itertools.pairwise(row[:page_by] for row in rows), 2)
        breaks = (number for number, (one, next_) in pairs if one != next_)
        sheet.set_h_pagebreaks(list(itertools.islice(breaks, _MOST_PAGE_BREAKS)))
        sheet.autofilter(0, 0, len(rows), len(table.header) - 1)


def _chart(workbook: Any, sheet: str, table: Table, native: NativeChart) -> Any:
    last = min(len(table.rows), _MOST_POINTS)

    def series(heading: str) -> dict[str, Any]:
        at = list(table.header).index(heading)
        return {
            "name": [sheet, 0, at],
            "categories": [sheet, 1, 0, last, 0],
            "values": [sheet, 1, at, last, at],
            # XlsxWriter never sees the rows, and would store a copy of them that is all blanks.
            "categories_data": [],
            "values_data": [],
        }

    stacked = native.kind == "stacked"
    chart = workbook.add_chart({"type": "column", "subtype": "stacked"} if stacked else {"type": native.kind})
    for index, heading in enumerate(native.series[: charts.MOST_NATIVE_SERIES]):
        paint = {"color": charts.colour(index)}
        bars = {"fill": paint, "border": {"color": "white"}, "gap": 40}
        styles: dict[str, dict[str, Any]] = {"line": {"line": paint}, "scatter": {}}
        chart.add_series(series(heading) | styles.get(native.kind, bars))
    if native.line:
        line = workbook.add_chart({"type": "line"})
        line.add_series(series(native.line) | {"line": {"color": charts.ALERT, "dash_type": "dash"}})
        chart.combine(line)
    chart.set_title({"none": True})
    chart.set_x_axis({"name": [sheet, 0, 0]})
    # An axis name that starts with "=" would be a formula.
    grid = {"visible": True, "line": {"color": charts.GRID}}
    chart.set_y_axis({"name": f" {native.axis}".rstrip(), "major_gridlines": grid})
    chart.set_legend({"position": "bottom"} if len(native.series) <= len(charts.PALETTE) else {"none": True})
    chart.set_size({"width": 860, "height": 420})
    return chart
