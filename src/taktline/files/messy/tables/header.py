"""Which row is a header, of which table, and whether it goes on in a second row."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from taktline.files.grid import Row
from taktline.files.messy import figures, vocabulary
from taktline.files.messy.draft import is_nothing, text_of
from taktline.files.messy.vocabulary import LISTED, OURS, TIMES
from taktline.plant.records import COLUMNS, id_column

# The earlier of two that fit equally well is taken.
_KINDS = (
    *("allocation", "outages", "rules", "settings", "orders", "machines", "products", "stages", "calendar"),
    *("links", "tasks"),
)
FLOOR_KINDS = (
    *("shifts", "changeovers", "routings", "resources", "stops", "progress", "operators", "skills", "walks"),
)
"""Their headings are too like each other's to tell them. Without a name they are weighed by their shape, in `floor`."""
_REQUIRED = {
    **{name: {c.name for c in columns.values() if c.required} for name, columns in COLUMNS.items()},
    "links": {"from", "to"},
}
_NAMES = {"task", "work", "description"}
_ANY_ID = ("tasks.serial", "tasks.description", "tasks.work")
"""Words such as `No.` and `Name`, which head the ids of whichever table the sheet is named after."""
_LINKS = {"predecessors", "successors"}
_WIDEST = 300
"""Columns that are looked at. A wider table is a matrix, which its first columns tell as well."""
HINT_BONUS = OURS
"""A sheet's name counts as much as a heading of our own."""
BELOW = 25
"""How many rows under a header are looked at."""


class Fit(NamedTuple):
    """How well a row heads one kind of table."""

    kind: str
    score: int
    """The sum of how surely each column is named."""
    found: int
    """How many of the table's columns the row names."""
    ours: int
    """How many of them by our own names."""


def fit(row: Row, below: Sequence[Row], hint: str = "") -> Fit | None:
    """The table that this row heads best. `hint` is the one that the sheet's name stands for."""
    texts = [(at, cell) for at, cell in enumerate(row[:_WIDEST]) if isinstance(cell, str) and cell.strip()]
    texts = [(at, cell) for at, cell in texts if figures.rough(cell) is None]
    kinds = (hint,) if hint in FLOOR_KINDS else _KINDS
    fits = [found for kind in kinds if texts and (found := _fit(kind, texts, row, below, kind == hint))]
    return max(fits, key=lambda found: found.score + HINT_BONUS * (found.kind == hint), default=None)


def _fit(kind: str, texts: list[tuple[int, str]], row: Row, below: Sequence[Row], hinted: bool) -> Fit | None:
    sure: dict[str, int] = {}
    for at, text in texts:
        meanings = dict(vocabulary.meanings(text, kind))
        if hinted and kind != "tasks" and vocabulary.means(text, *_ANY_ID):
            meanings = meanings or {id_column(kind if kind in COLUMNS else "tasks"): 1}
        if not meanings or "other" in meanings:
            continue
        meaning = max(meanings, key=lambda name: (meanings[name], name not in sure))
        if kind == "tasks" and meaning in TIMES:
            if meanings[meaning] < OURS and not _figures_under(at, below):
                continue
            sure["time"] = max(sure.get("time", 0), meanings[meaning])
        else:
            sure[meaning] = max(sure.get(meaning, 0), meanings[meaning])
    if kind == "tasks":
        if not _heads_tasks(sure, row, below):
            return None
        if not sure.keys() & _NAMES:
            sure.pop("product", None)
    elif not _REQUIRED[kind] <= sure.keys() or (kind == "links" and _has_time(texts, below)):
        return None
    return Fit(kind, sum(sure.values()) + (kind == "links"), len(sure), list(sure.values()).count(OURS))


def _has_time(texts: list[tuple[int, str]], below: Sequence[Row]) -> bool:
    return any(is_time(text) and _figures_under(at, below) for at, text in texts)


def _heads_tasks(sure: dict[str, int], row: Row, below: Sequence[Row]) -> bool:
    if "time" in sure:
        return len(sure) > 1 or sure["time"] >= LISTED
    if sure.keys() & _LINKS:
        return bool(sure.keys() & {*_NAMES, "serial"})
    is_listed = any(sure.get(name, 0) >= LISTED for name in ("task", "work"))
    if not is_listed and not {"serial", "description"} <= sure.keys():
        return False
    others = range(1, len(row[:_WIDEST]))
    return len(sure) > 1 or OURS in sure.values() or any(_figures_under(at, below) for at in others)


def _cells_under(at: int, below: Sequence[Row]) -> list[object]:
    return [row[at] for row in below if at < len(row) and not is_nothing(row[at])]


def _figures_under(at: int, below: Sequence[Row]) -> bool:
    cells = _cells_under(at, below)
    return bool(cells) and 2 * sum(figures.rough(cell) is not None for cell in cells) >= len(cells)


def is_time(text: str) -> bool:
    return any(vocabulary.meanings(text, "tasks").get(time, 0) >= LISTED for time in TIMES)


def is_unit(text: str) -> bool:
    return bool(vocabulary.unit_named(text.strip("()[] "))) or (text[:1] in "([" and text[-1:] in ")]")


def _is_known(text: str, kind: str) -> bool:
    return max(vocabulary.meanings(text, kind).values(), default=0) >= LISTED


def _filled(row: Row) -> dict[int, str]:
    return {at: text for at, cell in enumerate(row) if not is_nothing(cell) and (text := text_of(cell))}


def goes_on_below(header: Row, row: Row, below: Sequence[Row], kind: str) -> bool:
    """Whether the row under a header holds units or narrower headings, and not the first record."""
    upper, lower = _filled(header), _filled(row)
    if kind in ("settings", "links") or not lower or not upper or not below:
        return False
    counted = [at for at, text in lower.items() if figures.rough(text) is not None]
    if counted:
        in_turn = [lower[at] for at in counted] == [str(number + 1) for number in range(len(counted))]
        return in_turn and len(counted) > 1 and min(upper) not in lower and counted[1] not in upper
    is_total = any(vocabulary.means(text, "total") for text in lower.values())
    if is_total or not any(_figures_under(at, below) for at in lower):
        return False
    known = sum(is_unit(text) or _is_known(text, kind) for text in lower.values())
    if min(upper) not in lower:
        return known > 0 or any(at not in upper for at in lower)
    has_unit = any(is_unit(text) and _figures_under(at, below) for at, text in lower.items())
    return has_unit or 2 * known > len(lower)


def starts_above(row: Row, header: Row, below: Sequence[Row], kind: str) -> bool:
    """Whether the row over a header holds wider headings, and not a title."""
    upper, lower = _filled(row), _filled(header)
    if kind in ("settings", "links") or any(figures.rough(text) is not None for text in upper.values()):
        return False
    if not upper or list(upper) == [min(lower, default=0)]:
        return False
    for at, text in upper.items():
        if at not in lower and _is_known(text, kind) and _cells_under(at, below):
            return True
        is_reading = vocabulary.means(vocabulary.heading(text).name, "tasks.reading")
        if at in lower and (is_time(text) or is_reading):
            return _figures_under(at, below)
    return sum(is_time(lower.get(at, "")) for at in upper) > 1


def joined(upper: Row, lower: Row, kind: str) -> list[tuple[str, str]]:
    """Each column's wider heading and its own."""
    above, under = _filled(upper), _filled(lower)
    pairs, spanning = [], ""
    repeated = {text for text, count in Counter(under.values()).items() if count > 1}
    is_units = under.keys() <= above.keys() and any(map(is_unit, under.values()))
    for at in range(max(len(upper), len(lower))):
        top, own = above.get(at, ""), under.get(at, "")
        spanning = top or (spanning if own else "")
        stands_alone = top and _is_known(top, kind) and not is_time(top) and at + 1 in above
        if not own or top == own:
            pairs.append(("", top))
        elif is_unit(own):
            pairs.append(("", f"{spanning} ({own.strip('()[] ')})".strip()))
        elif top and own not in repeated and _is_known(f"{top} {own}", kind):
            pairs.append(("", f"{top} {own}"))
        elif (is_units or stands_alone) and not _is_known(own, kind):
            pairs.append(("", top))
        else:
            is_own = _is_known(own, kind) and not is_time(own) and not vocabulary.means(own, "tasks.part")
            pairs.append(("" if is_own else spanning, own))
    return pairs
