"""The columns of a task table. Its headings are the least reliable, so the cells have a say in most."""

import itertools
import re
from collections.abc import Sequence

from taktline.files.messy import task_times, vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft, Field, is_nothing, text_of
from taktline.files.messy.ids import loose, tokens
from taktline.files.messy.task_times import product_name
from taktline.files.messy.vocabulary import LIKELY, LISTED, OURS
from taktline.plant.records import COLUMNS

__all__ = ["assign", "product_name", "side_of"]

_LINKS = ("predecessors", "successors")
_FIGURES = ("deviation", "rating", "allowance", "space", "position", "start")
_OPTIONAL = (
    *(name for name in COLUMNS["tasks"] if name not in ("task", "description", "time", *_LINKS)),
    "level",
    "unit",
)


def assign(draft: Draft, has_products: bool, reading: Reading) -> None:
    draft.links = [(name, draft.own.pop(name)) for name in _LINKS if name in draft.own]
    if not draft.links:
        _links_by_heading(draft)
    _id_and_description(draft)
    _matrix(draft)
    parts = task_times.parts_of_a_sum(draft.rest)
    for surely, name in itertools.product((OURS, LISTED, LIKELY), _OPTIONAL):
        _optional(draft, name, surely, parts)
    if not draft.links and not draft.matrix:
        _links_by_content(draft)
    _spilt(draft, reading)
    task_times.assign(draft, has_products, reading)
    for column in list(draft.rest):
        twin = next(
            (draft.own.get(name) for name, sure in column.meanings("tasks").items() if sure == OURS), None
        )
        if twin is None or twin.heading != column.heading or twin.group != column.group:
            draft.leave(column)


def _links_by_heading(draft: Draft) -> None:
    for column in list(draft.rest):
        meanings = column.meanings("tasks")
        name = next((name for name in _LINKS if name in meanings), None)
        counted = re.search(r"(?i)\b(number|no\.?|count|total) of\b|\bcount\b|^#", column.heading)
        if name and not counted:
            draft.links.append((name, column))
            draft.rest.remove(column)


def _id_and_description(draft: Draft) -> None:
    """The id is the column that the links name. Failing that, it is the one that looks most like ids."""
    named = {loose(word) for _, column in draft.links for cell in column.sample() for word in tokens(cell)}
    rivals = [column for column in draft.rest if column.meanings("tasks").keys() & {"task", "serial", "work"}]
    rivals = [column for column in rivals if _may_be_id(draft, column)]
    unheaded = not rivals and not any(
        column.meanings("tasks").keys() & {"description"} for column in draft.rest
    )
    first = draft.rest[0] if draft.rest else None
    if (
        first
        and not rivals
        and not first.meanings("tasks")
        and first is draft.fields[0]
        and len(draft.fields) > 1
    ):
        covered = bool(named & set(map(loose, first.texts())))
        if _is_unique(first) and (covered or (unheaded and (_counts_up(first) or not first.holds_figures()))):
            rivals = [first]
            draft.warn(f'"{first.label}" was taken as the tasks\' ids.')
    if rivals and "task" not in draft.own:
        best = max(rivals, key=lambda column: _merit(column, named))
        meanings = best.meanings("tasks")
        described = "description" in draft.own or any(
            "description" in c.meanings("tasks") for c in draft.rest
        )
        is_prose = meanings.keys() == {"work"} and not described and (_is_prose(best) or not _is_unique(best))
        # Beside the steps' descriptions, a name on only some rows is that of their operation.
        is_sparse = meanings.keys() == {"work"} and described and not draft.links and _has_gaps(best)
        if not is_sparse:
            draft.take("description" if is_prose else "task", best)
    # Beside the operations in words, a column of short names holds people.
    worded = [c for c in draft.rest if c.meanings("tasks").get("work") == LISTED and _is_prose(c)]
    if worded and "description" not in draft.own:
        others = (c for c in draft.rest if "description" in c.meanings("tasks"))
        if not any(_is_prose(c) or OURS in c.meanings("tasks").values() for c in others):
            draft.take("description", worded[-1])
    for name, surely in (
        ("description", OURS),
        ("description", LISTED),
        ("work", LISTED),
        ("description", LIKELY),
        ("work", LIKELY),
    ):
        for column in reversed(draft.rest) if name == "work" else list(draft.rest):
            if (
                "description" not in draft.own
                and column.meanings("tasks").get(name) == surely
                and (surely == OURS or not column.holds_figures())
            ):
                draft.take("description", column)
                break


def _may_be_id(draft: Draft, column: Field) -> bool:
    meanings = column.meanings("tasks")
    if meanings.get("task", 0) >= LISTED:
        return True
    if meanings.get("position") == OURS and any(
        "station" in other.meanings("tasks") for other in draft.fields
    ):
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
    return bool(texts) and len(set(texts)) >= 0.8 * len(texts)


def _has_gaps(column: Field) -> bool:
    last = max((at for at, text in enumerate(column.texts()) if text), default=0)
    return not column.holds_figures() and 4 * column.texts()[:last].count("") > last


def _is_prose(column: Field) -> bool:
    texts = [text_of(cell) for cell in column.sample()]
    return 2 * sum(" " in text and not re.fullmatch(r"\w+ \d+", text) for text in texts) > len(texts)


def _counts_up(column: Field) -> bool:
    found = [figure for figure in column.rough() if figure is not None]
    steps = [after - before for before, after in itertools.pairwise(found)]
    return (
        bool(steps)
        and min(steps) > 0
        and 2 * steps.count(steps[0]) > len(steps)
        and found[0] in (0, 1, steps[0])
    )


def _matrix(draft: Draft) -> None:
    """Columns that are named after the tasks, and hold only marks."""
    if "task" not in draft.own or len(draft.rest) < 2:
        return
    ids = set(map(loose, draft.own["task"].texts()))
    marked = [column for column in draft.rest if all(is_mark(cell) is not None for cell in column.cells)]
    named = [column for column in marked if column.heading and loose(column.heading) in ids]
    if len(named) > 1 and 2 * len(named) > len([column for column in marked if column.heading]):
        draft.matrix = named
        unused = {
            column
            for column in marked
            if not any(map(is_mark, column.cells)) and not column.meanings("tasks")
        }
        gone = unused | set(named)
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
            takes = bool(column.sample()) and all(
                vocabulary.unit_named(text_of(cell)) for cell in column.sample()
            )
        else:
            takes = _holds_sides(column) if name == "side" else bool(column.sample())
        if name in ("value", "equipment", "station") and surely < OURS and takes:
            takes = not column.holds_figures() or (
                name == "station" and not vocabulary.is_timed(column.heading)
            )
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
        if (
            len(ways) == 1
            and (name := ways.pop())
            and has_time
            and (is_list or 2 * sum(map(bool, lists)) > len(lists) > 3)
        ):
            draft.links.append((name, column))
            draft.rest.remove(column)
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
    ids = set(map(loose, draft.own["task"].texts())) if "task" in draft.own and following else set()
    for column in following:
        pairs = [
            (cell, before)
            for cell, before in zip(column.cells, last.cells, strict=True)
            if not is_nothing(cell)
        ]
        if (
            column.heading
            or column not in draft.rest
            or any(is_nothing(b) or loose(text_of(c)) not in ids for c, b in pairs)
        ):
            return
        # The first task has no predecessors, so a surplus cell there comes from a decimal comma.
        if column.spilt and column.cells[0] is not None:
            return
        draft.links.append((name, column))
        draft.rest.remove(column)
        column.spilt = False
        draft.warn(f"the cells to the right of the {name} were taken as more {name}.")
