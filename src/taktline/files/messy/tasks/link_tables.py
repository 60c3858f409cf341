"""Links that are kept apart from the tasks' rows: lists of pairs, and matrices."""

import itertools
import re
from collections.abc import Sequence

from taktline.files.grid import NumberedRow
from taktline.files.messy import vocabulary
from taktline.files.messy.answers import flag
from taktline.files.messy.draft import Draft, Field, is_nothing, text_of, texts_in
from taktline.files.messy.tasks.columns import is_mark
from taktline.files.messy.tasks.links import Resolver
from taktline.plant.place import Place

Pair = tuple[str, str]
"""A task, and one that comes after it."""

_JOINT = re.compile(r"\s*(?:-+>|→|=>|[;,<>])\s*|\s+")


def of_headed(draft: Draft, resolver: Resolver) -> list[Pair] | None:
    """From columns such as `From` and `To`."""
    ends: dict[str, Field] = {}
    for column in draft.fields:
        for name in column.meanings("links"):
            ends.setdefault(name, column)
    if len(ends) < 2 or ends["from"] is ends["to"]:
        return None
    return of_columns(draft, ends["from"].cells, ends["to"].cells, resolver)


def of_columns(
    draft: Draft, before: Sequence[object], after: Sequence[object], resolver: Resolver
) -> list[Pair] | None:
    """None where most of the names are no tasks: the table is then about something else."""
    rows = []
    for at, cells in enumerate(zip(before, after, strict=True)):
        firsts, seconds = (resolver.resolve(cell, "", "links") or [] for cell in cells)
        resolver.spend(max(len(firsts) * len(seconds) - len(firsts) - len(seconds), 0))
        rows += [(draft.at(at), first, second) for first in firsts for second in seconds]
    if sum(name in resolver.rank for row in rows for name in row[1:]) < len(rows):
        return None
    return _checked(rows, resolver)


def _checked(rows: Sequence[tuple[Place, str, str]], resolver: Resolver) -> list[Pair]:
    pairs = []
    for place, before, after in rows:
        if unknown := [name for name in (before, after) if name not in resolver.rank]:
            cause = f'the link of "{before}" and "{after}" names "{unknown[0]}", which is not a task.'
            resolver.reading.fault(place, cause)
        else:
            pairs.append((before, after))
    return pairs


def of_lines(lines: Sequence[NumberedRow], place: Place, resolver: Resolver) -> list[Pair] | None:
    """A matrix or a list of pairs with no headings that we know; None where the lines are neither."""
    if not lines:
        return None
    marks = _labelled_matrix(lines, place, resolver) or _bare_matrix(lines, resolver)
    if marks:
        return of_marks(marks, place, resolver)
    return _pair_list(lines, place, resolver) or _row_by_row(lines, place, resolver)


def _row_by_row(lines: Sequence[NumberedRow], place: Place, resolver: Resolver) -> list[Pair] | None:
    """A lone column of predecessors, whose rows are those of the tasks."""
    top, *body = [(number, [cell for cell in cells if text_of(cell)]) for number, cells in lines]
    meanings = vocabulary.meanings(text_of(top[1][0]), "tasks") if len(top[1]) == 1 else {}
    if "predecessors" not in meanings or not body or body[-1][0] - top[0] != len(resolver.ids):
        return None
    resolver.reading.warn(place, "its rows were matched with the tasks by their order.")
    owners = ((number, resolver.ids[number - top[0] - 1], cells) for number, cells in body)
    rows = [
        (place.at(number), before, owner)
        for number, owner, cells in owners
        for cell in cells
        for before in resolver.resolve(cell, owner, "predecessors") or ()
    ]
    return _checked(rows, resolver)


def _labelled_matrix(lines: Sequence[NumberedRow], place: Place, resolver: Resolver) -> list[Pair] | None:
    for start, top in enumerate(lines[:10]):
        labels = {at: text for at, cell in enumerate(top.cells) if at and (text := text_of(cell))}
        found = [at for at, text in labels.items() if resolver.find(text)]
        if len({labels[at] for at in found}) >= max(len(found), 2, len(resolver.order) // 2):
            below = lines[start + 1 :]
            heads = {at: text for at, text in labels.items() if _is_head(at, text, found[0], below)}
            return _marks_under(heads, below, place, resolver)
    return None


def _is_head(at: int, text: str, first: int, lines: Sequence[NumberedRow]) -> bool:
    """Labels to the left of the first task head the rows' names, unless they have only marks below."""
    if at >= first:
        return not vocabulary.means(text, "total")
    return all(is_mark(cells[at]) is not None for _, cells in lines if at < len(cells))


def _marks_under(
    heads: dict[int, str], lines: Sequence[NumberedRow], place: Place, resolver: Resolver
) -> list[Pair] | None:
    rows, named = [], 0
    for number, cells in lines:
        labels = texts_in(cells[: min(heads, default=0)])
        if not labels or vocabulary.means(labels[0], "total"):
            continue
        name = next(filter(None, map(resolver.find, labels)), labels[0])
        named += name in resolver.rank
        for at, head in heads.items():
            if at < len(cells) and (mark := is_mark(cells[at])) is not False:
                other = resolver.find(head) or head
                if other != name and mark is None and {name, other} <= resolver.rank.keys():
                    return None
                rows += [(place.at(number), name, other)] if mark and other != name else []
    return _checked(rows, resolver) if named > 1 and 2 * named >= len(resolver.order) - 1 else None


def _bare_matrix(lines: Sequence[NumberedRow], resolver: Resolver) -> list[Pair] | None:
    size = len(resolver.order)
    rows = [[cell for cell in cells if not is_nothing(cell)] for _, cells in lines[-size:]]
    if size < 3 or len(rows) < size or any(len(row) != size or None in map(is_mark, row) for row in rows):
        return None
    pairs = itertools.permutations(enumerate(resolver.order), 2)
    return [(first, second) for (row, first), (column, second) in pairs if is_mark(rows[row][column])]


def of_matrix_columns(draft: Draft, resolver: Resolver) -> list[Pair]:
    rows = [resolver.find(name) for name in draft.own["task"].texts()]
    marks = [
        (row, other)
        for column in draft.matrix
        if (other := resolver.find(column.heading))
        for row, cell in zip(rows, column.cells, strict=True)
        if row and row != other and is_mark(cell)
    ]
    return of_marks([pair[::-1] for pair in marks] if draft.place.across else marks, draft.place, resolver)


def of_marks(marks: list[Pair], place: Place, resolver: Resolver) -> list[Pair]:
    """`marks` are (row, column). A matrix never says which comes first, but a triangular one shows it."""
    reading, rank = resolver.reading, resolver.rank
    resolver.spend(len(marks))
    ways = {"row" if rank[row] < rank[column] else "column" for row, column in marks}
    first = reading.answer("matrix", ("row", "column"))
    if not first and len(ways) == 1:
        first = ways.pop()
        other = flag("matrix", "column" if first == "row" else "row")
        cause = "the matrix of links is triangular, so the earlier task was taken to come first."
        reading.warn(place, f"{cause} If not: {other}")
    elif not first and ways:
        labels = {"row": "the task of the row", "column": "the task of the column"}
        question = "the matrix of links does not say which task comes first. Which does?"
        first = reading.ask(place, question, "matrix", labels)
    return marks if first == "row" else [(column, row) for row, column in marks]


def _pair_list(lines: Sequence[NumberedRow], place: Place, resolver: Resolver) -> list[Pair] | None:
    rows, others = [], []
    for line in lines:
        cells = [cell for cell in line.cells if not is_nothing(cell)]
        ends = _ends(cells, resolver, place.at(line.number))
        if ends and any(name in resolver.rank for name in ends):
            rows.append((place.at(line.number), *ends))
        elif cells:
            others.append((line.number, text_of(cells[0])))
            if len(others) > 12 + len(rows):
                return None
    known = resolver.rank.keys()
    whole = [(first, second) for _, first, second in rows if {first, second} <= known and first != second]
    if not whole or 4 * len(whole) < 3 * len(rows) or len(others) > len(rows) + 1:
        return None
    for number, text in others:
        if text.strip(" :/").upper() == "OR":
            resolver.reading.warn(place.at(number), "the links under OR were all taken as required.")
        elif number > rows[0][0].row:
            resolver.reading.warn(place.at(number), "this row was left out: it is no pair of tasks.")
    forward = sum(resolver.rank[first] < resolver.rank[second] for first, second in whole)
    first = resolver.reading.answer("pairs", ("first", "second"))
    if not first and 4 * forward >= 3 * len(whole):
        cause = f"each pair is a link, and its first task was taken to come first. If not: {flag('pairs', 'second')}"
        resolver.reading.warn(place, cause)
    elif not first:
        labels = {"first": "the first of each pair", "second": "the second of each pair"}
        question = "the pairs do not say which task comes first. Which does?"
        first = resolver.reading.ask(place, question, "pairs", labels)
    return _checked([(at, b, a) if first == "second" else (at, a, b) for at, a, b in rows], resolver)


def _ends(cells: list[object], resolver: Resolver, place: Place) -> Pair | None:
    """Two cells, or one such as `1;2`, `1 -> 2`, `(1, 2)` or a solver's `7.8 1`."""
    words = [text_of(cell) for cell in cells]
    if len(words) == 1:
        words = [word for word in _JOINT.split(words[0].strip("()[] ;")) if word]
    if len(words) == 2 and words[1] == "1" and not resolver.find(words[0]) and "." in words[0]:
        words = words[:1]
    if len(words) == 1:
        words = re.split(r"[.-]", words[0])
        if len(words) == 2 and isinstance(cells[0], float):
            words = resolver.pair_from_number(cells[0], place) or words
    if len(words) != 2:
        return None
    return resolver.find(words[0]) or words[0], resolver.find(words[1]) or words[1]
