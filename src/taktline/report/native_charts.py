"""A spreadsheet's own chart of a table, on a sheet that prints as one page."""

from collections.abc import Sequence
from typing import Any

from taktline.files import sheets
from taktline.plant.table import Table
from taktline.report import charts, words
from taktline.report.parts import NativeChart

_MOST_POINTS = 2_000
"""More would be thinner than a pixel, and make the spreadsheet slow."""
_MOST_NAMED_BARS = 30
"""Beyond these, a bar is too narrow for its blocks' names."""
_LOWEST_NAMED = 0.035
"""Of the highest bar: a lower block has no room for a line of text."""
_BAR_CHARACTERS = 130
"""Of small type across all bars."""
_SIZE = {"width": 1000, "height": 600}
"""In pixels, and shaped like a page that lies on its side."""
_LONGEST_TITLE = 80


def add(book: sheets.Book, title: str, source: str, table: Table, native: NativeChart) -> None:
    """`source` names the sheet that holds the table. Bars that are all 0 get no chart, which would be empty."""
    if native.kind != "scatter" and not any(any(_numbers(table, heading)) for heading in native.series):
        return
    sheet = book.sheet(f"Chart · {source}")
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 1)
    sheet.set_margins(left=0.4, right=0.4)
    chart = _chart(book.workbook, source, table, native)
    if len(table.rows) > _MOST_POINTS:
        title += f": the first {_MOST_POINTS:,} rows"
    chart.set_title({"name": _as_text(title), "name_font": {"size": 14}})
    sheet.insert_chart(0, 0, chart, {"description": title})


def _as_text(text: str) -> str:
    """XlsxWriter takes `=…` and `Sheet!A1` for formulas, unless a space without width breaks them up."""
    return words.cut(text, _LONGEST_TITLE).replace("=", "\u200b=").replace("!", "!\u200b")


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
        chart.add_series(series(heading) | _style(table, native, index))
    if native.line:
        line = workbook.add_chart({"type": "line"})
        line.add_series(series(native.line) | {"line": {"color": charts.ALERT, "dash_type": "dash"}})
        chart.combine(line)
    # LibreOffice shows "Axis Title" for a title that refers to a cell.
    chart.set_x_axis({"name": _as_text(table.header[0])})
    grid = {"visible": True, "line": {"color": charts.GRID}}
    upright = {"name": _as_text(native.axis or ", ".join(native.series)), "major_gridlines": grid}
    chart.set_y_axis(upright | {"min": 0} if _stands_on_zero(table, native) else upright)
    chart.set_legend(_legend(native))
    chart.set_size(_SIZE)
    return chart


def _stands_on_zero(table: Table, native: NativeChart) -> bool:
    """A spreadsheet cuts off the feet of bars that are nearly alike, which makes them look far apart."""
    is_bars = native.kind in ("column", "stacked")
    return is_bars and all(min(_numbers(table, heading)) >= 0 for heading in native.series)


def _style(table: Table, native: NativeChart, index: int) -> dict[str, Any]:
    paint = {"color": charts.colour(index)}
    if native.kind == "line":
        return {"line": paint}
    if native.kind == "scatter":
        return {"marker": {"type": "circle", "size": 9, "fill": paint, "border": paint}}
    bars = {"fill": paint, "border": {"color": "white"}, "gap": 40}
    if index >= len(native.blocks):
        return bars
    bars["fill"] = {"color": charts.tint(0)}
    if len(table.rows) <= _MOST_NAMED_BARS:
        bars["data_labels"] = {"value": True, "font": {"size": 8}, "custom": _names(table, native, index)}
    return bars


def _names(table: Table, native: NativeChart, index: int) -> list[dict[str, Any]]:
    """The labels of one series' blocks."""
    times = [_numbers(table, heading) for heading in native.series]
    lowest = _LOWEST_NAMED * max(map(sum, zip(*times, strict=True)))
    room = _BAR_CHARACTERS // len(table.rows)
    return [
        {"value": _as_text(words.cut(name, room))} if name and time >= lowest else {"delete": True}
        for name, time in zip(native.blocks[index], times[index], strict=True)
    ]


def _numbers(table: Table, heading: str) -> Sequence[float]:
    cells: Sequence[Any] = table.cells(list(table.header).index(heading))
    return [float(cell) if words.is_numeric(cell) else 0 for cell in cells]


def _legend(native: NativeChart) -> dict[str, Any]:
    """None for a single series, which the axis names, nor for so many that their colours repeat."""
    explained = len(native.series) - len(native.blocks)
    if explained > len(charts.PALETTE) or (len(native.series) == 1 and not native.line):
        return {"none": True}
    return {"position": "bottom", "delete_series": list(range(len(native.blocks)))}
