"""The blocks of cells on a sheet, told by its empty rows and columns, whether or not their headings are known."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from taktline.files.grid import NumberedRow
from taktline.files.messy import dates, figures, vocabulary
from taktline.files.messy.draft import Draft, is_nothing, text_of, texts_in
from taktline.files.messy.floor import roles
from taktline.files.messy.tables import blocks, header
from taktline.files.messy.tables.blocks import Sheet
from taktline.plant import values

_LOOK = 120
"""Rows that show which columns are empty."""
_DEEPEST = 25
"""Rows of titles and legends that may touch a header."""
_MOST_REGIONS = 40
_WIDEST = 60
"""Cells of a row that tell whether it is a header."""


class Region(NamedTuple):
    draft: Draft
    title: str
    above: list[NumberedRow]


def of(sheet: Sheet) -> tuple[list[Region], list[NumberedRow]]:
    """The blocks with a body, and the lines outside them."""
    found: list[Region] = []
    outside: list[NumberedRow] = []
    for strip in _side_by_side(sheet.lines):
        title: list[NumberedRow] = []
        for band in _stacked(strip):
            first, *others = _side_by_side(band)
            for lines in (first, *others):
                if len(lines) < 2 or all(_width(line) < 2 for line in lines[:_LOOK]):
                    title = lines
                    outside += lines
                else:
                    found.append(_region(sheet, lines, title))
                    title = []
    return found[:_MOST_REGIONS], outside + [line for region in found for line in region.above]


def _width(line: NumberedRow) -> int:
    return sum(not values.is_blank(cell) for cell in line.cells[:_WIDEST])


def _side_by_side(lines: list[NumberedRow]) -> list[list[NumberedRow]]:
    """Cut at empty columns, unless the rows on both sides are the same: that is one table with a gap."""
    rows: dict[int, set[int]] = {}
    for number, cells in lines[:_LOOK]:
        for at in (at for at, cell in enumerate(cells[: 5 * _WIDEST]) if not values.is_blank(cell)):
            rows.setdefault(at, set()).add(number)
    adjacent = itertools.groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0])
    runs = [[at for _, at in run] for _, run in adjacent]
    filled = [set().union(*(rows[at] for at in run)) for run in runs]
    starts = [
        run[0]
        for run, own, left in zip(runs[1:], filled[1:], filled, strict=False)
        if len(run) > 1 and (max(own) != max(left) or not own <= left)
    ]
    if not starts or len(starts) > _MOST_REGIONS:
        return [lines]
    edges = [0, *starts, max(len(line.cells) for line in lines)]
    return [blocks.within(lines, start, stop) for start, stop in itertools.pairwise(edges)]


def _stacked(lines: list[NumberedRow]) -> Iterator[list[NumberedRow]]:
    """Cut at the empty rows after which a title or another header follows."""
    gaps = (at for at in range(1, len(lines) - 1) if lines[at].number > lines[at - 1].number + 1)
    start = 0
    for gap in itertools.islice(gaps, 5 * _MOST_REGIONS):
        is_titled = _width(lines[gap]) == 1
        top = lines[gap + is_titled]
        is_again = not is_titled and texts_in(top.cells) == texts_in(lines[start].cells)
        is_wider = _width(top) > 1.5 * max(map(_width, lines[start : min(gap, start + _LOOK)]))
        is_header = not _has_values(top) and (
            _known(top) > 1 or any(map(_has_values, lines[gap + 1 : gap + 3]))
        )
        if (is_header or is_wider) and not is_again and _width(top) > 1:
            yield lines[start:gap]
            start = gap
    yield lines[start:]


def _has_values(line: NumberedRow) -> bool:
    return any(figures.rough(cell) is not None or dates.is_date(cell) for cell in line.cells[:_WIDEST])


def _known(line: NumberedRow) -> int:
    texts = (cell for cell in line.cells[:_WIDEST] if isinstance(cell, str) and len(cell) > cell.isascii())
    return len({role.name for text in texts if (role := roles.of(text)).sure})


def _header_at(lines: list[NumberedRow]) -> int:
    """The first row that is about as wide as the table, unless one below it has many more headings."""
    top = lines[: min(_DEEPEST, len(lines) - 1)]
    widest = max(map(_width, lines[:_LOOK]))
    first = next((at for at, line in enumerate(top) if _width(line) >= max(2, 0.6 * widest)), 0)
    known = [0 if _has_values(line) else _known(line) for line in top]
    return known.index(max(known)) if max(known) > _known(top[first]) + 1 else first


def _is_header(line: NumberedRow, below: list[NumberedRow]) -> bool:
    """Numbers head columns where they count up, are dates, or are the rows' labels again."""
    cells = [cell for cell in line.cells if not values.is_blank(cell)]
    numbers = [cell for cell in cells if figures.rough(cell) is not None]
    if not numbers:
        return not any(map(dates.is_date, cells)) or sum(map(dates.is_date, cells)) > 1
    if all(dates.of_number(cell, weeks=True) for cell in numbers) and len(numbers) > 1:
        return True
    texts = texts_in(numbers)
    labels = {text for row in below[:2000] for text in texts_in(row.cells[:2])}
    has_corner = len(numbers) < _width(below[0]) or len(numbers) < len(cells) or len(cells) > _WIDEST
    counts_up = texts in ([str(start + at) for at in range(len(texts))] for start in (0, 1))
    is_square = len(set(texts)) == len(texts) and set(texts) <= labels
    return len(texts) > 1 and (((counts_up or is_square) and has_corner) or (counts_up and len(texts) > 3))


def _region(sheet: Sheet, lines: list[NumberedRow], title: list[NumberedRow]) -> Region:
    at = _header_at(lines)
    top, above, body = lines[at], lines[:at], lines[at + 1 :]
    headings = [("", text_of(cell)) for cell in top.cells]
    if not _is_header(top, body):
        headings, body = [], lines[at:]
    elif len(body) > 1 and _goes_on(top, body[0]):
        headings, body = header.joined(top.cells, body[0].cells, "orders"), body[1:]
    elif above and above[-1].number == top.number - 1 and not _has_values(above[-1]):
        # Over a matrix, the corner's heading often stands a row higher than the labels.
        upper = above[-1].cells
        first = next(at for at, (_, text) in enumerate(headings) if text)
        headings[:first] = [("", text_of(cell)) for cell in [*upper, *[None] * first][:first]]
    draft = blocks.draft_of(sheet.grid, "", headings, body, sheet.grid.place)
    draft.header_row = top.number if headings else 0
    words = [text for line in (*title[-2:], *above[-3:]) for text in texts_in(line.cells)]
    return Region(draft, " ".join(words), above)


def _goes_on(top: NumberedRow, below: NumberedRow) -> bool:
    """Whether the row under a header holds units, or the headings under a wider one."""
    texts = texts_in(below.cells)
    if _has_values(below) or not texts:
        return False
    first = next(at for at, cell in enumerate(top.cells) if not values.is_blank(cell))
    is_indented = first >= len(below.cells) or values.is_blank(below.cells[first])
    is_spanned = any(values.is_blank(cell) for cell in [*top.cells, None][first : len(below.cells)])
    return all(map(header.is_unit, texts)) or (is_indented and is_spanned)


def drop_others(draft: Draft) -> None:
    """Fill the merged labels in, and leave out totals, notes and the header where it is repeated."""
    for column in (column for column in draft.fields if column.merged and not column.holds_figures()):
        column.cells = list(map(column.merged.get, draft.numbers, column.cells))
    size, fields = len(draft.numbers), draft.fields
    reasons: dict[int, str] = {}
    for column in fields[:2]:
        texts = {cell for cell in column.cells if isinstance(cell, str) and cell[-1:] not in "0123456789"}
        odd = {text: "a total" for text in texts if _is_total(text)}
        odd |= {column.heading: "the header again"} if column is fields[0] and column.heading else {}
        if odd.keys() & texts:
            found = (
                (at, cell) for at, cell in enumerate(column.cells) if isinstance(cell, str) and cell in odd
            )
            reasons |= {at: odd[cell] for at, cell in found}
    bare = list(range(size))
    for column in fields[1:]:
        bare = [at for at in bare if is_nothing(column.cells[at])]
    for at in bare:
        text = text_of(fields[0].cells[at])
        if is_nothing(text) or text.count(" ") > 2 or text.endswith(":") or text.startswith(("#", "*")):
            reasons.setdefault(at, "a note or a heading")
    if size > 2 and is_nothing(fields[0].cells[-1]) and (_says_total(draft) or _sums_the_rest(draft)):
        reasons.setdefault(size - 1, "a total")
    if reasons:
        draft.drop(dict(sorted(reasons.items())))


def _is_total(text: str) -> bool:
    return vocabulary.means(text, "total") and text.casefold() != "all"


def _says_total(draft: Draft) -> bool:
    return any(_is_total(text_of(column.cells[-1])) for column in draft.fields)


def _sums_the_rest(draft: Draft) -> bool:
    filled = [column for column in draft.fields if not is_nothing(column.cells[-1])]
    if not filled or any(figures.rough(column.cells[-1]) is None for column in filled):
        return False
    *rest, last = filled[0].rough()
    return math.isclose(sum(filter(None, rest)), last or 0, rel_tol=0.004)
