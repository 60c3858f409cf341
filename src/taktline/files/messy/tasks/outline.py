"""Nested levels, such as block, operation and step. Adding all their times would count the work again."""

import math
import re

from taktline.files.messy import vocabulary
from taktline.files.messy.draft import Draft, is_nothing

_TOLERANCE = 0.01
"""The share by which a block's time may miss the sum of its steps, each of which was rounded."""


def keep_leaves(draft: Draft) -> None:
    """Drop each row that only sums the deeper rows below it. Links to it then go to those rows."""
    level = draft.own.pop("level", None)
    if len(times := draft.times()) != 1:
        return
    levels = [int(min(depth or 0, 99)) for depth in level.rough()] if level else None
    for depths in (levels, _by_ids(draft), _by_labels(draft)):
        if depths and (parents := _parents(depths, times[0].rough())):
            break
    else:
        return
    if "task" in draft.own:
        ids = draft.own["task"].texts()
        draft.members = {ids[at]: [ids[leaf] for leaf in leaves] for at, leaves in parents.items() if ids[at]}
        draft.inherited = [
            (name, ids[leaf], column.cells[at])
            for at, leaves in parents.items()
            for name, column in draft.links
            for leaf in leaves
            if not is_nothing(column.cells[at])
        ]
    draft.drop(dict.fromkeys(parents, "the sum of the steps below"))


def _by_ids(draft: Draft) -> list[int] | None:
    """1, 1.1, 1.1.1."""
    ids = draft.texts("task")
    if not any("." in name for name in ids) or not all(re.fullmatch(r"\w+(\.\w+)*\.?", name) for name in ids):
        return None
    return [name.rstrip(".").count(".") for name in ids]


def _by_labels(draft: Draft) -> list[int] | None:
    """Each level names its rows in a column of its own, and leaves the deeper ones blank."""
    names = [column for column in draft.fields if column.sample() and not column.holds_figures()]
    taken = {column for name, column in draft.own.items() if name not in ("task", "description")}
    taken.update(column for _, column in draft.links)
    names = [c for c in names if c not in taken and not vocabulary.means(c.heading, "other")]
    if not 1 < len(names) < 6:
        return None
    rows = zip(*(column.cells for column in names), strict=True)
    depths = [max((at for at, cell in enumerate(row) if not is_nothing(cell)), default=0) for row in rows]
    return depths if draft.own.get("task") not in names[:-1] or not all(draft.own["task"].texts()) else None


def _parents(depths: list[int], times: list[float | None]) -> dict[int, list[int]]:
    """The leaves under each row that has deeper rows below it, if every such row is blank or their sum."""
    parents: dict[int, list[int]] = {}
    above: list[int] = []
    for at, depth in enumerate(depths):
        above = [row for row in above if depths[row] < depth]
        if at + 1 < len(depths) and depths[at + 1] > depth:
            above.append(at)
            parents[at] = []
        else:
            for row in above:
                parents[row].append(at)
    agree = (
        (own := times[at]) is None
        or math.isclose(own, sum(times[leaf] or 0 for leaf in leaves), rel_tol=_TOLERANCE)
        for at, leaves in parents.items()
    )
    return parents if all(agree) and any(len(leaves) > 1 for leaves in parents.values()) else {}
