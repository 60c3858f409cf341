"""The columns of a task table. Its headings are the least reliable, so the cells have a say in most."""

import itertools
import re
from collections.abc import Sequence

from taktline.files.messy import vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft, Field, Known, is_nothing, text_of
from taktline.files.messy.ids import loose, tokens
from taktline.files.messy.tasks import times
from taktline.files.messy.vocabulary import LIKELY, LISTED, OURS
from taktline.plant.headers import plain
from taktline.plant.records import COLUMNS

_LINKS = ("predecessors", "successors")
_FIGURES = ("deviation", "rating", "allowance", "space", "position", "start")
_DECIDED_APART = ("task", "description", "time", *_LINKS)
_OPTIONAL = (*(name for name in COLUMNS["tasks"] if name not in _DECIDED_APART), "level", "unit")
_LEAST_DISTINCT = 0.8
"""The share of a column's cells that differ, for it to hold ids."""


def assign(draft: Draft, known: Known, reading: Reading) -> None:
    """Name the columns from the most telling to the least, so that the times are sought among few."""
    _products(draft, {plain(name): name for name in known["product"]})
    draft.links = [(name, draft.own.pop(name)) for name in _LINKS if name in draft.own]
    if not draft.links:
        _links_by_heading(draft)
    _id(draft)
    _description(draft)
    _matrix(draft)
    parts = times.parts_of_a_sum(draft.rest)
    for surely, name in itertools.product((OURS, LISTED, LIKELY), _OPTIONAL):
        _optional(draft, name, surely, parts)
    if not draft.links and not draft.matrix:
        _links_by_content(draft)
    _spilt(draft, reading)
    times.assign(draft, bool(known["product"]), reading)
    for column in list(draft.rest):
        # A column that repeats one of our headings stays, for building the plant to refuse.
        twins = (draft.own.get(name) for name, sure in column.meanings("tasks").items() if sure == OURS)
        twin = next(twins, None)
        if twin is None or twin.heading != column.heading or twin.group != column.group:
            draft.leave(column)


def _products(draft: Draft, names: dict[str, str]) -> None:
    """A task table's columns that are named after a known product: `Basic`, `Basic (s)` or `Time Basic`."""
    for column in list(draft.rest) if names else ():
        if OURS in column.meanings("tasks").values():
            continue
        if column.heading in names.values() or plain(column.heading) in names:
            name = column.heading if column.heading in names.values() else names[plain(column.heading)]
            column.unit = vocabulary.heading(column.group).unit
        else:
            loosely = (column.name, times.product_name(column))
            name = next((names[plain(text)] for text in loosely if plain(text) in names), "")
        if name and f"product:{name}" not in draft.own and (column.holds_figures() or name == column.heading):
            draft.take(f"product:{name}", column)


def _may_mean(columns: Sequence[Field], *names: str) -> list[Field]:
    return [column for column in columns if column.meanings("tasks").keys() & set(names)]


def _take_links(draft: Draft, name: str, column: Field) -> None:
    draft.links.append((name, column))
    draft.rest.remove(column)


def _links_by_heading(draft: Draft) -> None:
    for column in list(draft.rest):
        meanings = column.meanings("tasks")
        name = next((name for name in _LINKS if name in meanings), None)
        counted = re.search(r"(?i)\b(number|no\.?|count|total) of\b|\bcount\b|^#", column.heading)
        if name and not counted:
            _take_links(draft, name, column)


def _id(draft: Draft) -> None:
    """The id is the column that the links name. Failing that, it is the one that looks most like ids."""
    named = {loose(word) for _, column in draft.links for cell in column.sample() for word in tokens(cell)}
    rivals = [
        column for column in _may_mean(draft.rest, "task", "serial", "work") if _may_be_id(draft, column)
    ]
    has_description = bool(_may_mean(draft.rest, "description"))
    first = draft.fields[0] if len(draft.fields) > 1 else None
    if not rivals and first and first in draft.rest and not first.meanings("tasks") and _is_unique(first):
        covered = named & set(map(loose, first.texts()))
        if covered or (not has_description and (_counts_up(first) or not first.holds_figures())):
            rivals = [first]
            draft.warn(f'"{first.label}" was taken as the tasks\' ids.')
    if rivals and "task" not in draft.own:
        best = max(rivals, key=lambda column: _merit(column, named))
        meanings = best.meanings("tasks")
        described = has_description or "description" in draft.own
        is_prose = meanings.keys() == {"work"} and not described and (_is_prose(best) or not _is_unique(best))
        # Beside the steps' descriptions, a name on only some rows is that of their operation.
        is_sparse = meanings.keys() == {"work"} and described and not draft.links and _has_gaps(best)
        if not is_sparse:
            draft.take("description" if is_prose else "task", best)


def _description(draft: Draft) -> None:
    """The column headed as one, or else the last of those that name the work, which is the most detailed."""
    # Beside the operations in words, a column of short names holds people.
    worded = [c for c in draft.rest if c.meanings("tasks").get("work") == LISTED and _is_prose(c)]
    if worded and "description" not in draft.own:
        others = _may_mean(draft.rest, "description")
        if not any(_is_prose(c) or OURS in c.meanings("tasks").values() for c in others):
            draft.take("description", worded[-1])
    for surely, name in itertools.product((OURS, LISTED, LIKELY), ("description", "work")):
        for column in draft.rest[::-1] if name == "work" else list(draft.rest):
            fits = column.meanings("tasks").get(name) == surely
            if fits and "description" not in draft.own and (surely == OURS or not column.holds_figures()):
                draft.take("description", column)


def _may_be_id(draft: Draft, column: Field) -> bool:
    meanings = column.meanings("tasks")
    if meanings.get("task", 0) >= LISTED:
        return True
    if meanings.get("position") == OURS and _may_mean(draft.fields, "station"):
        return False
    if meanings.get("work") == LIKELY:
        return _is_unique(column) and (not column.holds_figures() or _counts_up(column))
    if "side" in meanings and _holds_sides(column):
        return False
    return bool(column.sample()) and ("station" not in meanings or _is_unique(column))


def _merit(column: Field, named: set[str]) -> tuple[int, bool, bool, bool, int]:
    meanings = column.meanings("tasks")
    sureness = meanings.get("task") or (LIKELY if "station" not in meanings else 0)
    covered = len(named & set(map(loose, column.texts())))
    coded = all(len(text) < 3 or any(map(str.isdigit, text)) for text in map(text_of, column.sample()[1:4]))
    return covered, _is_unique(column) or sureness == OURS, not _is_prose(column), coded, sureness


def _is_unique(column: Field) -> bool:
    """Nearly: a repeat is a fault to be told, and no reason to take another column."""
    texts = [text_of(cell) for cell in column.sample()]
    return bool(texts) and len(set(texts)) >= _LEAST_DISTINCT * len(texts)


def _has_gaps(column: Field) -> bool:
    last = max((at for at, text in enumerate(column.texts()) if text), default=0)
    return not column.holds_figures() and 4 * column.texts()[:last].count("") > last


def _is_prose(column: Field) -> bool:
    texts = [text_of(cell) for cell in column.sample()]
    return 2 * sum(" " in text and not re.fullmatch(r"\w+ \d+", text) for text in texts) > len(texts)


def _counts_up(column: Field) -> bool:
    found = [figure for figure in column.rough() if figure is not None]
    steps = [after - before for before, after in itertools.pairwise(found)]
    is_even = bool(steps) and min(steps) > 0 and 2 * steps.count(steps[0]) > len(steps)
    return is_even and found[0] in (0, 1, steps[0])


def _matrix(draft: Draft) -> None:
    """Columns that are named after the tasks, and hold only marks."""
    if "task" not in draft.own or len(draft.rest) < 2:
        return
    ids = set(map(loose, draft.own["task"].texts()))
    marked = [column for column in draft.rest if all(is_mark(cell) is not None for cell in column.cells)]
    named = [column for column in marked if column.heading and loose(column.heading) in ids]
    if len(named) > 1 and 2 * len(named) > len([column for column in marked if column.heading]):
        draft.matrix = named
        unused = [column for column in marked if not any(map(is_mark, column.cells))]
        gone = {*named, *(column for column in unused if not column.meanings("tasks"))}
        draft.rest = [column for column in draft.rest if column not in gone]


def is_mark(cell: object) -> bool | None:
    """Whether a matrix cell marks a link; None where it is no matrix cell."""
    if is_nothing(cell) or (text := text_of(cell)) == "0":
        return False
    return True if vocabulary.means(text, "yes") else False if vocabulary.means(text, "no") else None


def _optional(draft: Draft, name: str, surely: int, parts: list[Field]) -> None:
    for column in list(draft.rest):
        if name in draft.own or column in parts or column.meanings("tasks").get(name) != surely:
            continue
        if surely == OURS:
            takes = name != "position" or not _holds_sides(column)
        elif name in _FIGURES or name == "level":
            takes = column.holds_figures()
        elif name == "unit":
            sample = column.sample()
            takes = bool(sample) and all(vocabulary.unit_named(text_of(cell)) for cell in sample)
        else:
            takes = _holds_sides(column) if name == "side" else bool(column.sample())
        if name in ("value", "equipment", "station") and surely < OURS and takes:
            may_be_numbered = name == "station" and not vocabulary.is_timed(column.heading)
            takes = may_be_numbered or not column.holds_figures()
        if name == "station" and surely == LIKELY:
            takes &= sum(c.meanings("tasks").get(name) == LIKELY for c in draft.rest) == 1
        if takes:
            draft.take(name, column)


def side_of(cell: object) -> str | None:
    return next((side for side in "LRE" if vocabulary.means(text_of(cell), f"side.{side}")), None)


def _holds_sides(column: Field) -> bool:
    sample = column.sample()
    return 2 * sum(side_of(cell) is not None for cell in sample) > len(sample)


def _links_by_content(draft: Draft) -> None:
    """A column with an unknown heading, whose every cell names earlier tasks, or every cell later ones."""
    if "task" not in draft.own:
        return
    rows = {loose(text): at for at, text in enumerate(draft.own["task"].texts())}
    for column in [column for column in draft.rest if not column.meanings("tasks")]:
        lists = [
            [w for w in tokens(cell) if loose(w) in rows or not vocabulary.means(w, "none")]
            for cell in column.cells[:500]
        ]
        ways = {_way(rows.get(loose(word)), at) for at, words in enumerate(lists) for word in words}
        is_list = any(len(words) > 1 for words in lists) or not column.holds_figures()
        has_time = any(
            c is not column and c.holds_figures() and not c.meanings("tasks").keys() - set(vocabulary.TIMES)
            for c in draft.rest
        )
        is_dense = 2 * sum(map(bool, lists)) > len(lists) > 3
        if len(ways) == 1 and (name := ways.pop()) and has_time and (is_list or is_dense):
            _take_links(draft, name, column)
            draft.warn(f'"{column.label}" holds only ids of tasks, and was taken as the {name}.')
            return


def _way(named: int | None, row: int) -> str:
    return "" if named is None or named == row else _LINKS[named > row]


def _spilt(draft: Draft, reading: Reading) -> None:
    """Unheaded columns after the links hold the rest of a list that was typed without quotes, or cell by cell."""
    if not draft.links:
        return
    name, last = draft.links[-1]
    following: Sequence[Field] = [column for column in draft.fields if column.index > last.index]
    ids = set(map(loose, draft.texts("task"))) if following else set()
    for column in following:
        pairs = zip(column.cells, last.cells, strict=True)
        goes_on = (
            is_nothing(cell) or (not is_nothing(left) and loose(text_of(cell)) in ids) for cell, left in pairs
        )
        if column.heading or column not in draft.rest or not all(goes_on):
            return
        # The first task has no predecessors, so a surplus cell there comes from a decimal comma.
        if column.spilt and column.cells[0] is not None:
            return
        _take_links(draft, name, column)
        column.spilt = False
        draft.warn(f"the cells to the right of the {name} were taken as more {name}.")
