"""The tables on one sheet, cut out from the titles, notes and other tables around them."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from taktline.files.grid import Grid, NumberedRow, Row
from taktline.files.messy import figures, vocabulary
from taktline.files.messy.draft import Draft, Field, labelled, text_of, texts_in
from taktline.files.messy.tables import header
from taktline.files.messy.tables.header import BELOW, HINT_BONUS, Fit
from taktline.plant import limits, values
from taktline.plant.place import Place
from taktline.plant.records import RECORDS

_DEEPEST = 120
"""How many filled rows may lie above a header."""
_MOST_TABLES = 12
"""On one sheet: one of each kind, and a few to spare."""
_MOST_GAPS = 200
"""Runs of empty rows after which another header is sought. A table with more has one after every record."""
_WIDEST_MERGE = 100
"""Columns. A wider merged cell is a title across the whole sheet."""

Explained = dict[str, str]
"""Our name for each heading, by its key, that the user has explained."""
_Header = tuple[int, Fit]
"""The index of a row, and the table that it heads."""


@dataclass
class Sheet:
    """A grid, cut into its tables and the rest."""

    grid: Grid
    lines: list[NumberedRow]
    """The rows that hold something."""
    drafts: list[Draft] = field(default_factory=list)
    around: list[NumberedRow] = field(default_factory=list)
    """What lies outside the tables."""
    fits: dict[Draft, Fit] = field(default_factory=dict)
    left: list[Draft] = field(default_factory=list)
    """Blocks that are no table of ours, such as a legend."""
    notes: list[NumberedRow] = field(default_factory=list)
    """Their lines, which may state a setting."""
    gave_links: bool = False
    """Whether links were taken from it, though it has no table with a header."""


def cut(grid: Grid, columns: Explained) -> Sheet:
    """Find the best header, down the sheet or else across it, and take its table and any others."""
    sheet = Sheet(grid, _filled(grid.rows))
    hint, _ = vocabulary.table_named(grid.name)
    if sheet.lines and _first(top := sheet.lines[0]).endswith(vocabulary.AS_TYPED):
        fit = _fit(sheet.lines, 0, hint, columns)
        named, _, heading = _first(top).partition(": ")
        if kind := named if named in RECORDS else hint or (fit and fit.kind):
            headings = [("", text_of(cell)) for cell in top.cells]
            headings[0] = ("", heading) if named in RECORDS else headings[0]
            sheet.drafts = [draft_of(grid, kind, headings, sheet.lines[1:], grid.place)]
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


def forced(sheet: Sheet, kind: str) -> Draft:
    """The table on a sheet where no heading is known: under the first full row, or with no header at all."""
    sizes = [sum(not values.is_blank(cell) for cell in line.cells) for line in sheet.lines[:_DEEPEST]]
    at = next(at for at, size in enumerate(sizes) if size >= min(2, max(sizes)) and 2 * size >= max(sizes))
    first, *body = lines = sheet.lines[at:]
    sheet.around = sheet.lines[:at]
    if _has_figures(first):
        draft = draft_of(sheet.grid, kind, [], lines, sheet.grid.place)
        draft.warn("there is no header, so the columns were told by what they hold.")
        return draft
    draft = draft_of(sheet.grid, kind, [("", text_of(cell)) for cell in first.cells], body, sheet.grid.place)
    draft.header_row = first.number
    return draft


def _filled(rows: Sequence[Row]) -> list[NumberedRow]:
    return [NumberedRow(number, row) for number, row in enumerate(rows, 1) if not _is_empty(row)]


def _is_empty(row: Row) -> bool:
    return all(map(values.is_blank, row))


def _first(line: NumberedRow) -> str:
    return next(filter(None, map(text_of, line.cells)), "")


def _turned(lines: list[NumberedRow]) -> list[NumberedRow]:
    """The sheet's columns as rows; none where it is too large or too tall to be a transposed table."""
    width = max((len(line.cells) for line in lines), default=0)
    height = lines[-1].number if lines else 0
    if width * height > limits.MOST_CELLS or height > 2 * max(width, _DEEPEST):
        return []
    rows: list[Row] = [()] * height
    for line in lines:
        rows[line.number - 1] = line.cells
    return _filled(list(itertools.zip_longest(*rows)))


def _fit(lines: list[NumberedRow], at: int, hint: str, columns: Explained) -> Fit | None:
    row = lines[at].cells
    if columns:
        row = [columns.get(vocabulary.key(cell), cell) if isinstance(cell, str) else cell for cell in row]
    return header.fit(row, [line.cells for line in lines[at + 1 : at + BELOW]], hint)


def _best(lines: list[NumberedRow], hint: str, columns: Explained) -> _Header | None:
    """The index of the likeliest header. Of two that fit alike, the tasks' wins, and then the upper."""
    best: _Header | None = None
    top = 0.0
    for at in range(min(len(lines), _DEEPEST)):
        if not (found := _fit(lines, at, hint, columns)):
            continue
        # "Product | X200 | Demand | 400" is a line of parameters, and no header.
        numbers = sum(figures.rough(cell) is not None for cell in lines[at].cells[:12])
        score = (
            found.score
            - min(numbers, 2) / 2
            + HINT_BONUS * (found.kind == hint)
            + (found.kind == "tasks") / 4
        )
        if at == 0 and found.kind == hint and found.ours > 1:
            return at, found
        if score > top and (at + 1 < len(lines) or best is None):
            best, top = (at, found), score
    return best


def _take(sheet: Sheet, lines: list[NumberedRow], best: _Header, place: Place, columns: Explained) -> None:
    """Cut out one table, then look for more above, below and beside it."""
    at, fit = best
    end = _end(lines, at, columns)
    first, last, headings = _header(lines[:end], at, fit.kind)
    body = lines[last + 1 : end]
    others = [lines[:first], lines[end:]]
    for start, stop in _beside(lines[at], body, fit, columns):
        others.append(within(lines[first:end], start, stop))
        headings[start:stop] = [("", "")] * len(headings[start:stop])
        body = [
            NumberedRow(n, [*row[:start], *[None] * len(row[start:stop]), *row[stop:]]) for n, row in body
        ]
        body = [line for line in body if not _is_empty(line.cells)]
    draft = draft_of(sheet.grid, fit.kind, headings, body, place)
    draft.header_row = lines[at].number
    sheet.drafts.append(draft)
    sheet.fits[draft] = fit
    for other in others:
        found = _best(other, "", columns) if len(sheet.drafts) < _MOST_TABLES else None
        if found and _stands_alone(other, *found):
            _take(sheet, other, found, place, columns)
        else:
            sheet.around += other


def _stands_alone(lines: list[NumberedRow], at: int, fit: Fit) -> bool:
    """Whether a second table on a sheet is beyond doubt one of ours."""
    return fit.found > 1 and fit.score > 3 and not _has_figures(lines[at]) and at + 1 < len(lines)


def _has_figures(line: NumberedRow) -> bool:
    return any(figures.rough(cell) is not None for cell in line.cells)


def _end(lines: list[NumberedRow], at: int, columns: Explained) -> int:
    """A table goes on over empty rows, until a different header follows one."""
    own = texts_in(lines[at].cells)
    gaps = (i for i in range(at + 2, len(lines) - 1) if lines[i].number > lines[i - 1].number + 1)
    for gap in itertools.islice(gaps, _MOST_GAPS):
        titled = sum(not values.is_blank(cell) for cell in lines[gap].cells) == 1
        for start in (gap, gap + 1) if titled else (gap,):
            if _has_figures(lines[start]) or texts_in(lines[start].cells) == own:
                continue
            if (found := _fit(lines, start, "", columns)) and _stands_alone(lines, start, found):
                return gap
    return len(lines)


def _header(lines: list[NumberedRow], at: int, kind: str) -> tuple[int, int, list[tuple[str, str]]]:
    """The header's first and last line, and each column's wider heading and its own."""
    first = last = at
    own, below = lines[at], [line.cells for line in lines[at + 1 : at + BELOW]]
    touches_above = at > 0 and lines[at - 1].number == own.number - 1
    if touches_above and header.starts_above(lines[at - 1].cells, own.cells, below, kind):
        first -= 1
    elif below and header.goes_on_below(own.cells, below[0], below[1:], kind):
        last += 1
    if first == last:
        return first, last, [("", text_of(cell)) for cell in own.cells]
    return first, last, header.joined(lines[first].cells, lines[last].cells, kind)


def _beside(
    top: NumberedRow, body: list[NumberedRow], fit: Fit, columns: Explained
) -> Iterator[tuple[int, int]]:
    """The columns, beyond an empty one, that hold another table or a list of settings."""
    lines = [top, *body[:_DEEPEST]]
    used = sorted({at for line in lines for at, cell in enumerate(line.cells) if not values.is_blank(cell)})
    adjacent = itertools.groupby(enumerate(used), lambda pair: pair[1] - pair[0])
    runs = [[at for _, at in run] for _, run in adjacent]
    if not 1 < len(runs) <= _MOST_TABLES:
        return
    parts = [within(lines, run[0], run[-1] + 1) for run in runs]
    fits = [_fit(part, 0, "", columns) for part in parts]
    scores = [found.score if found and found.kind == fit.kind else 0 for found in fits]
    main = scores.index(max(scores))
    for at, (run, part, found) in enumerate(zip(runs, parts, fits, strict=True)):
        settings = len(run) > 1 and any(
            vocabulary.setting_named(_first(line)) and figures.rough(line.cells[-1]) is not None
            for line in part
        )
        differs = found and (found.kind != fit.kind or len(part) != len(parts[main]))
        is_table = found and differs and _stands_alone(part, 0, found)
        if at != main and (settings or is_table):
            yield run[0], run[-1] + 1


def within(lines: list[NumberedRow], start: int, stop: int) -> list[NumberedRow]:
    parts = (NumberedRow(number, [*[None] * start, *cells[start:stop]]) for number, cells in lines)
    return [line for line in parts if not _is_empty(line.cells)]


def draft_of(
    grid: Grid, kind: str, headings: list[tuple[str, str]], body: list[NumberedRow], place: Place
) -> Draft:
    width = max(len(headings), max((len(line.cells) for line in body), default=0))
    limits.hold(place, "cells", width * len(body), limits.MOST_CELLS)
    columns = list(itertools.zip_longest(*(line.cells for line in body)))
    merged = {} if place.across else _merged(grid)
    fields = []
    for at in range(width):
        group, name = headings[at] if at < len(headings) else ("", "")
        cells: list[object] = list(columns[at]) if at < len(columns) else [None] * len(body)
        if name or not _is_empty(cells):
            unit = vocabulary.heading(name).unit or vocabulary.heading(group).unit
            column = Field(name.removesuffix(vocabulary.AS_TYPED), cells, at, group, unit)
            column.merged = merged.get(at, {})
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
            for column in range(left, min(right, left + _WIDEST_MERGE) + 1):
                if (room := room - len(rows)) < 0:
                    return shown
                below = rows[1:] if column == left else rows
                shown.setdefault(column, {}).update(dict.fromkeys(below, grid.rows[top][left]))
    return shown
