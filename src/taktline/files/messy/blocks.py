"""The tables on one sheet, cut out from the titles, notes and other tables around them."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from taktline.files.grid import Grid
from taktline.files.messy import figures, header, vocabulary
from taktline.files.messy.draft import Draft, Field, labelled, text_of
from taktline.files.messy.header import BELOW, Fit, Row
from taktline.plant import limits, values
from taktline.plant.place import Place

_DEEPEST = 120
"""How many filled rows may lie above a header."""
_MOST_TABLES = 12


class Line(NamedTuple):
    number: int
    cells: Row


@dataclass
class Sheet:
    grid: Grid
    lines: list[Line]
    """The rows that hold something."""
    drafts: list[Draft] = field(default_factory=list)
    around: list[Line] = field(default_factory=list)
    """What lies outside the tables."""
    fits: dict[Draft, Fit] = field(default_factory=dict)


def cut(grid: Grid, columns: dict[str, str]) -> Sheet:
    """`columns` gives our name for each heading, by its key, that the user has explained."""
    sheet = Sheet(grid, filled(grid.rows))
    hint, _ = vocabulary.table_named(grid.name)
    if sheet.lines and _first(top := sheet.lines[0]).endswith(vocabulary.AS_TYPED):
        fit = _fit(sheet.lines, 0, hint, columns)
        if kind := hint or (fit and fit.kind):
            headings = [("", text_of(cell)) for cell in top.cells]
            sheet.drafts = [_draft(grid, kind, headings, sheet.lines[1:], grid.place)]
            sheet.drafts[0].header_row = top.number
            return sheet
    best = _best(sheet.lines, hint, columns)
    if best is None or best[1].found < 2:
        turned = _turned(sheet.lines)
        other = _best(turned[:12], hint, columns) if len(turned) > 2 else None
        if other and other[1].found > 1 and other[1].kind != "settings" and len(turned) > other[0] + 2:
            _take(sheet, turned, other, grid.place._replace(across=True), columns)
            sheet.drafts[0].warn("the table was read across: each column is one row of it.")
            sheet.around = [line for line in sheet.lines if vocabulary.setting_named(_first(line))]
            return sheet
    if best is None:
        sheet.around = sheet.lines
    else:
        _take(sheet, sheet.lines, best, grid.place, columns)
    sheet.around.sort(key=lambda line: line.number)
    return sheet


def forced(sheet: Sheet, kind: str) -> Draft | None:
    """The table on a sheet where no heading is known: under the first full row, or with no header at all."""
    sizes = [sum(not values.is_blank(cell) for cell in line.cells) for line in sheet.lines[:_DEEPEST]]
    if not sizes:
        return None
    at = next(at for at, size in enumerate(sizes) if size >= min(2, max(sizes)) and 2 * size >= max(sizes))
    first, *body = lines = sheet.lines[at:]
    sheet.around = sheet.lines[:at]
    if any(figures.rough(cell) is not None for cell in first.cells):
        draft = _draft(sheet.grid, kind, [], lines, sheet.grid.place)
        draft.warn("there is no header, so the columns were told by what they hold.")
        return draft
    draft = _draft(sheet.grid, kind, [("", text_of(cell)) for cell in first.cells], body, sheet.grid.place)
    draft.header_row = first.number
    return draft


def filled(rows: Sequence[Row]) -> list[Line]:
    blank = values.is_blank
    return [
        Line(at, row)
        for at, row in enumerate(rows, 1)
        if row and not (blank(row[0]) and all(map(blank, row)))
    ]


def _first(line: Line) -> str:
    return next(filter(None, map(text_of, line.cells)), "")


def _turned(lines: list[Line]) -> list[Line]:
    width = max((len(line.cells) for line in lines), default=0)
    if (
        not lines
        or width * lines[-1].number > limits.MOST_CELLS
        or lines[-1].number > 2 * max(width, _DEEPEST)
    ):
        return []
    rows: list[Row] = [()] * lines[-1].number
    for line in lines:
        rows[line.number - 1] = line.cells
    return filled(list(itertools.zip_longest(*rows)))


def _fit(lines: list[Line], at: int, hint: str, columns: dict[str, str]) -> Fit | None:
    row = lines[at].cells
    if columns:
        row = [columns.get(vocabulary.key(cell), cell) if isinstance(cell, str) else cell for cell in row]
    return header.fit(row, [line.cells for line in lines[at + 1 : at + BELOW]], hint)


def _best(lines: list[Line], hint: str, columns: dict[str, str]) -> tuple[int, Fit] | None:
    best: tuple[int, Fit] | None = None
    top = 0.0
    for at in range(min(len(lines), _DEEPEST)):
        if not (found := _fit(lines, at, hint, columns)):
            continue
        # "Product | X200 | Demand | 400" is a line of parameters, and no header.
        numbers = sum(figures.rough(cell) is not None for cell in lines[at].cells[:12])
        score = found.score - min(numbers, 2) / 2 + 3 * (found.kind == hint) + (found.kind == "tasks") / 4
        if at == 0 and found.kind == hint and found.ours > 1:
            return at, found
        if score > top and (at + 1 < len(lines) or best is None):
            best, top = (at, found), score
    return best


def _take(
    sheet: Sheet, lines: list[Line], best: tuple[int, Fit], place: Place, columns: dict[str, str]
) -> None:
    """Cut out one table, then look for more above, below and beside it."""
    at, fit = best
    end = _end(lines, at, columns)
    first, last, headings = _header(lines[:end], at, fit.kind)
    body = lines[last + 1 : end]
    others = [lines[:first], lines[end:]]
    for start, stop in _beside(lines[at], body, fit, columns):
        others.append(_within(lines[first:end], start, stop))
        headings[start:stop] = [("", "")] * len(headings[start:stop])
        body = [Line(n, [*row[:start], *[None] * len(row[start:stop]), *row[stop:]]) for n, row in body]
        body = [line for line in body if not all(map(values.is_blank, line.cells))]
    draft = _draft(sheet.grid, fit.kind, headings, body, place)
    draft.header_row = lines[at].number
    sheet.drafts.append(draft)
    sheet.fits[draft] = fit
    for other in others:
        found = _best(other, "", columns) if len(sheet.drafts) < _MOST_TABLES else None
        if found and _stands_alone(other, *found):
            _take(sheet, other, found, place, columns)
        else:
            sheet.around += other


def _stands_alone(lines: list[Line], at: int, fit: Fit) -> bool:
    """Whether a second table on a sheet is beyond doubt one of ours."""
    no_figures = all(figures.rough(cell) is None for cell in lines[at].cells)
    return fit.found > 1 and fit.score > 3 and no_figures and at + 1 < len(lines)


def _end(lines: list[Line], at: int, columns: dict[str, str]) -> int:
    """A table goes on over empty rows, until a different header follows one."""
    own = list(filter(None, map(text_of, lines[at].cells)))
    gaps = (i for i in range(at + 2, len(lines) - 1) if lines[i].number > lines[i - 1].number + 1)
    for gap in itertools.islice(gaps, 200):
        titled = sum(not values.is_blank(cell) for cell in lines[gap].cells) == 1
        for start in (gap, gap + 1) if titled else (gap,):
            cells = lines[start].cells
            if (
                any(figures.rough(cell) is not None for cell in cells)
                or list(filter(None, map(text_of, cells))) == own
            ):
                continue
            if (found := _fit(lines, start, "", columns)) and _stands_alone(lines, start, found):
                return gap
    return len(lines)


def _header(lines: list[Line], at: int, kind: str) -> tuple[int, int, list[tuple[str, str]]]:
    """The header's first and last line, and each column's wider heading and its own."""
    first = last = at
    own, below = lines[at], [line.cells for line in lines[at + 1 : at + BELOW]]
    if (
        at
        and lines[at - 1].number == own.number - 1
        and header.starts_above(lines[at - 1].cells, own.cells, below, kind)
    ):
        first -= 1
    elif below and header.goes_on_below(own.cells, below[0], below[1:], kind):
        last += 1
    if first == last:
        return first, last, [("", text_of(cell)) for cell in own.cells]
    upper, lower = lines[first].cells, lines[last].cells
    return first, last, header.joined(upper, lower, max(len(upper), len(lower)), kind)


def _beside(top: Line, body: list[Line], fit: Fit, columns: dict[str, str]) -> Iterator[tuple[int, int]]:
    """The columns, beyond an empty one, that hold another table or a list of settings."""
    lines = [top, *body[:_DEEPEST]]
    used = sorted({at for line in lines for at, cell in enumerate(line.cells) if not values.is_blank(cell)})
    runs = [
        [at for _, at in run] for _, run in itertools.groupby(enumerate(used), lambda pair: pair[1] - pair[0])
    ]
    if not 1 < len(runs) <= _MOST_TABLES:
        return
    parts = [_within(lines, run[0], run[-1] + 1) for run in runs]
    fits = [_fit(part, 0, "", columns) for part in parts]
    main = max(
        range(len(runs)), key=lambda at: found.score if (found := fits[at]) and found.kind == fit.kind else 0
    )
    for at, (run, part, found) in enumerate(zip(runs, parts, fits, strict=True)):
        settings = len(run) > 1 and any(
            vocabulary.setting_named(_first(line)) and figures.rough(line.cells[-1]) is not None
            for line in part
        )
        is_table = (
            found
            and _stands_alone(part, 0, found)
            and (found.kind != fit.kind or len(part) != len(parts[main]))
        )
        if at != main and (settings or is_table):
            yield run[0], run[-1] + 1


def _within(lines: list[Line], start: int, stop: int) -> list[Line]:
    parts = (Line(number, [*[None] * start, *cells[start:stop]]) for number, cells in lines)
    return [line for line in parts if not all(map(values.is_blank, line.cells))]


def _draft(grid: Grid, kind: str, headings: list[tuple[str, str]], body: list[Line], place: Place) -> Draft:
    width = max(len(headings), max((len(line.cells) for line in body), default=0))
    limits.hold(place, "cells", width * len(body), limits.MOST_CELLS)
    columns = list(itertools.zip_longest(*(line.cells for line in body)))
    merged = {} if place.across else _merged(grid)
    fields = []
    for at in range(width):
        group, name = headings[at] if at < len(headings) else ("", "")
        cells: list[object] = list(columns[at]) if at < len(columns) else [None] * len(body)
        if name or not all(map(values.is_blank, cells)):
            unit = vocabulary.heading(name).unit or vocabulary.heading(group).unit
            column = Field(
                name.removesuffix(vocabulary.AS_TYPED), cells, at, group, unit, merged=merged.get(at, {})
            )
            column.spilt = bool(grid.separator and headings) and at >= len(headings)
            column.hidden = at in (grid.hidden_rows if place.across else grid.hidden_columns)
            fields.append(column)
    draft = Draft(kind, grid.name, place, labelled(fields, place.across), [line.number for line in body])
    draft.separator, draft.hidden = grid.separator, grid.hidden
    draft.as_typed = any(name.endswith(vocabulary.AS_TYPED) for _, name in headings)
    return draft


def _merged(grid: Grid) -> dict[int, dict[int, object]]:
    """By column and row number: what a merged cell shows in the places where it is not stored."""
    shown: dict[int, dict[int, object]] = {}
    room = limits.MOST_ROWS
    for (top, left), (bottom, right) in grid.merged:
        if top < len(grid.rows) and left < len(grid.rows[top]):
            rows = range(top + 1, min(bottom + 1, len(grid.rows)) + 1)
            for column in range(left, min(right, left + 100) + 1):
                if (room := room - len(rows)) < 0:
                    return shown
                below = rows[1:] if column == left else rows
                shown.setdefault(column, {}).update(dict.fromkeys(below, grid.rows[top][left]))
    return shown
