"""The rows of a table that are no records: totals, notes, section headings and unused numbered rows."""

import math
import re
from collections.abc import Iterator

from taktline.files.grid import NumberedRow
from taktline.files.messy import vocabulary
from taktline.files.messy.draft import Draft, is_nothing, text_of
from taktline.files.messy.ids import loose, tokens
from taktline.files.messy.kinds import KINDS
from taktline.plant.records import id_column

_TOTAL = "a total"
_EMPTY = "nothing in the columns that are used"
_NOTE = "a note or a heading"
_TOLERANCE = 0.004
"""The share by which a total may miss the sum of rows that were rounded."""
_FOOTER = 12
"""The last rows of a table, where totals and averages stand under any label."""
_MOST_LABELLED = 30_000
"""Rows in all of which a subtotal is sought. A longer table is an export, with totals only at its ends."""
_MOST_DOUBTFUL = 300
"""Rows that are added up as possible totals, each at the cost of a pass through the table."""


def clean(draft: Draft) -> list[NumberedRow]:
    """Drop those rows, and return the ones that may hold a setting."""
    _fill_merged(draft)
    if draft.as_typed:
        if not draft.header_row and draft.kind in ("tasks", "products") and len(draft.numbers) > 2:
            _Rows(draft).point_out_total()
        return []
    _strip_point_zero(draft)
    dropped = _Rows(draft).not_records()
    last = list(dropped)[-200:]
    lines = [NumberedRow(draft.numbers[at], [column.cells[at] for column in draft.fields]) for at in last]
    draft.drop(dropped)
    return lines


def _fill_merged(draft: Draft) -> None:
    """A merged label holds for all of its rows. A merged time or demand does not: it would count twice."""
    is_long_form = draft.kind == "tasks" and draft.own.keys() & {"product", "stage"}
    once = {*draft.times(), draft.own.get("demand"), draft.own.get("quantity")}
    if not (KINDS[draft.kind].repeats_ids or is_long_form):
        once.add(draft.own.get(id_column(draft.kind)))
    for column in draft.fields:
        if column.merged and column not in once:
            column.cells = list(map(column.merged.get, draft.numbers, column.cells))


def _strip_point_zero(draft: Draft) -> None:
    """An export that writes every whole number as 7.0 means the id 7."""
    for name in (id_column(draft.kind), "station"):
        column = draft.own.get(name)
        sample = column.sample() if column else []
        if column and sample and all(re.fullmatch(r"\d+[.,]0", text_of(cell)) for cell in sample):
            column.cells = [re.sub(r"^(\d+)[.,]0$", r"\1", text) for text in column.texts()]


def _shape(name: str) -> str:
    """`a-9` for `OP-10`: ids of one table have one shape."""
    return re.sub(r"\d+([.,]\d+)*", "9", re.sub(r"[^\W\d]+", "a", name))


class _Rows:
    """Judges a table's rows, each by its index, against the look of the others."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.size = draft, len(draft.numbers)
        self.is_tasks = draft.kind == "tasks"
        self.id = draft.own.get(id_column(draft.kind))
        self.description = draft.own.get("description")
        self.links = [column for _, column in draft.links]
        self.used = [*draft.own.values(), *draft.parts, *self.links, *(c for c in draft.rest if c.heading)]
        self.data = [column for column in self.used if column not in (self.id, self.description)]
        self.ids = self.id.texts() if self.id else [""] * self.size
        self.descriptions = self.description.texts() if self.description else [""] * self.size
        self.times = draft.times() if self.is_tasks else [c for c in self.data if c.holds_figures()][:3]
        shapes = [_shape(name) for name in self.ids[:200] if name]
        self.shape = max(shapes, key=shapes.count, default="")
        described = sum(map(bool, self.descriptions))
        self.described = described > 0 and 2 * described > sum(map(self._is_timed, range(self.size)))
        self._figures: list[list[float | None]] = []
        self._named: set[str] | None = None

    def _is_timed(self, at: int) -> bool:
        return any(not _is_void(column.cells[at]) for column in self.times)

    def _is_named(self, at: int) -> bool:
        """Whether a link names this row, or the row has links."""
        if self._named is None:
            cells = (cell for column in self.links for cell in column.cells)
            self._named = {loose(word) for cell in cells for word in (text_of(cell), *tokens(cell))}
        links = (column.cells[at] for column in self.links)
        own = any(not _is_void(cell) and text_of(cell) != "0" for cell in links)
        return own or bool(self.ids[at] and loose(self.ids[at]) in self._named)

    def _is_regular(self, at: int) -> bool:
        """Whether its id is a code like the others."""
        name = self.ids[at]
        return bool(name) and _shape(name) == self.shape and ("9" in self.shape or len(name) < 3)

    def not_records(self) -> dict[int, str]:
        """Why each such row is none."""
        if self.draft.kind == "settings":
            empty = (at for at in range(self.size) if all(is_nothing(c.cells[at]) for c in self.used))
            return dict.fromkeys(empty, _EMPTY)
        found = {at: reason for at in self._suspects() if (reason := self._reason(at))}
        found |= dict(self._totals(found))
        found |= dict(self._unused(found))
        return dict(sorted(found.items()))

    def point_out_total(self) -> None:
        """Rows that a program gave are all kept, but a data frame may come straight from a sheet."""
        last = self.size - 1
        label = self.ids[last] or self.descriptions[last]
        if vocabulary.means(label, "total") and self._adds_up(last, list(range(self.size)), set()):
            self.draft.told.append(self.draft.at(last).says("this row looks like a total, but was kept."))

    def _suspects(self) -> list[int]:
        """The rows worth a closer look. In a long table they are few."""
        first = self.id or self.description or (self.used or self.draft.fields)[0]
        heading = first.heading.casefold()
        texts = self.ids if first is self.id else first.texts()
        odd = {at for at, text in enumerate(texts) if not text or text.casefold() == heading}
        if self.data and (not self.is_tasks or self.times):
            thin = list(range(self.size))
            for column in self.times if self.is_tasks else self.data:
                thin = [at for at in thin if _is_void(column.cells[at])]
            odd.update(thin)
        return sorted(odd)

    def _reason(self, at: int) -> str:
        filled = [column for column in self.used if not _is_void(column.cells[at])]
        if not filled:
            return _EMPTY
        if len(filled) > 1 and all(text_of(c.cells[at]).casefold() == c.heading.casefold() for c in filled):
            return "the header again"
        if (self.is_tasks and self._is_named(at)) or any(column in self.data for column in filled):
            return ""
        if self._is_regular(at):
            return ""
        text = self.ids[at] or self.descriptions[at]
        is_long = text.count(" ") > self.shape.count(" ") + 1
        is_prose = is_long or text.endswith(":") or text.startswith(("#", "*"))
        lacks_description = self.described and len(filled) == 1 and " " in text
        if self.id and (not self.ids[at] or is_prose or lacks_description):
            return _NOTE
        if not self.is_tasks or len(filled) > 1:
            return ""
        apart = at > 0 and self.draft.numbers[at] > self.draft.numbers[at - 1] + 1
        others = filter(None, self.ids if self.id else self.descriptions)
        shouted = text.isupper() and not all(map(str.isupper, others))
        lacks_code = bool(self.id) and "9" in self.shape and not any(map(str.isdigit, text))
        return _NOTE if lacks_code or (len(text) > 3 and (apart or shouted or text.endswith(":"))) else ""

    def _totals(self, gone: dict[int, str]) -> Iterator[tuple[int, str]]:
        if not self.times:
            return
        rows = [at for at in range(self.size) if at not in gone]
        edges = {*rows[:1], *rows[-_FOOTER:]}
        labels = {at: self._label(at) for at in (rows if self.size <= _MOST_LABELLED else edges)}
        sure = {at for at, label in labels.items() if vocabulary.means(label, "total")}
        doubtful = [
            at
            for at, label in labels.items()
            if at in sure or at in edges or not label or _mentions_total(label)
        ]
        totals: set[int] = set()
        for at in doubtful[-_MOST_DOUBTFUL:]:
            if self.is_tasks and self._is_named(at):
                continue
            if (label := labels[at]) is None:
                is_bare_end = at == rows[-1] and self.described and not self.descriptions[at]
                if is_bare_end and self._adds_up(at, rows, totals, 3):
                    totals.add(at)
            elif (at in sure and (self.is_tasks or at in edges)) or self._is_a_sum(
                at, label, rows, totals | sure
            ):
                totals.add(at)
            elif self.is_tasks and self._is_about_the_table(at, label, rows, totals):
                yield at, "a figure about the table"
        for at in totals:
            agrees = not self._is_timed(at) or self._adds_up(at, rows, totals, 1)
            yield at, _TOTAL if agrees else f"{_TOTAL}, which is not the sum of the rows"

    def _is_a_sum(self, at: int, label: str, rows: list[int], totals: set[int]) -> bool:
        """A row that does not call itself a total must add up, and must not look like its neighbours."""
        if _mentions_total(label):
            least = 2 if label in (self.ids[at], self.descriptions[at]) else 1
            return self._adds_up(at, rows, totals, least)
        mostly_regular = 2 * sum(map(self._is_regular, rows[:20])) > len(rows[:20])
        odd = self.ids[at] and not self.descriptions[at] and mostly_regular
        odd = odd and (self.described or at == rows[0] or not any(map(str.isdigit, label)))
        return bool(odd or not label) and self._adds_up(at, rows, totals)

    def _is_about_the_table(self, at: int, label: str, rows: list[int], totals: set[int]) -> bool:
        """Such as an average, or the number of operators below the total."""
        if vocabulary.means(vocabulary.heading(label).name, "summary") or vocabulary.setting_named(label):
            return not self.ids[at] or "9" in self.shape or bool(totals)
        below = bool(totals) and self._ends_at(max(totals), rows)
        if self.id and (not self.ids[at] or "9" in self.shape):
            return below or (not self.ids[at] and _mentions_total(label))
        return below and vocabulary.mentions(label, "other")

    def _ends_at(self, last: int, rows: list[int]) -> bool:
        return not any(self._is_regular(at) for at in rows if at > last)

    def _label(self, at: int) -> str | None:
        """What a row calls itself; None where it has a proper id."""
        if self.ids[at][:1].isdigit() and len(self.ids[at]) < 6:
            return None
        if self.ids[at] or self.descriptions[at]:
            return None if self._is_regular(at) else (self.ids[at] or self.descriptions[at])
        others = [text_of(c.cells[at]) for c in self.draft.fields if c not in self.times]
        unnamed = self.id or self.description or (others and not any(others))
        return next((text for text in others if vocabulary.mentions(text, "total")), "" if unnamed else None)

    def _adds_up(self, at: int, rows: list[int], totals: set[int], least: int = 2) -> bool:
        """Whether a row is the sum of all others, those above or those since the last total: `least` or more."""
        self._figures = self._figures or [column.rough() for column in self.times]
        since = max((other for other in totals if other < at), default=-1)
        for figures in self._figures:
            if own := figures[at]:
                others = [row for row in rows if row != at and row not in totals and figures[row]]
                groups = (
                    others,
                    [row for row in others if row < at],
                    [row for row in others if since < row < at],
                )
                sums = (sum(figures[row] or 0 for row in group) for group in groups if len(group) >= least)
                return any(math.isclose(total, own, rel_tol=_TOLERANCE) for total in sums)
        return False

    def _unused(self, gone: dict[int, str]) -> Iterator[tuple[int, str]]:
        """Numbered rows with nothing else. One alone, in a table of bare ids, is a task without a time."""
        if not self.is_tasks or not self.id or not self.times:
            return
        content = [*self.times, *self.links, *filter(None, [self.description])]
        bare = [at for at in range(self.size) if all(_is_void(column.cells[at]) for column in content)]
        bare = [at for at in bare if at not in gone and not self._is_named(at)]
        skipped = {*bare, *gone}
        last = max((at for at in range(self.size) if at not in skipped), default=self.size)
        trailing = [at for at in bare if at > last]
        if self.described:
            trailing = bare
        elif len(trailing) < 2 and not any(at > last for at in gone) and not self.draft.matrix:
            return
        yield from ((at, "numbered, but empty") for at in trailing if self._is_regular(at))


def _mentions_total(label: str | None) -> bool:
    words = vocabulary.split(label or "")
    ends = (words[0], words[-1]) if 0 < len(words) < 6 else ()
    return any(vocabulary.means(word, "total") and word.casefold() != "all" for word in ends)


def _is_void(cell: object) -> bool:
    """Blank, or what a template's formula shows in a row that is not used."""
    return is_nothing(cell) or cell == "#DIV/0!"
