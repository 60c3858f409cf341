"""The drafts that a proposal yields, under our headings."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Sequence

from taktline.files.messy import vocabulary
from taktline.files.messy.draft import Draft, Field
from taktline.files.messy.floor import roles
from taktline.files.messy.floor.block import Block
from taktline.plant.errors import listed
from taktline.plant.records import COLUMNS


class Output:
    """Makes the drafts of one block, and keeps count of its columns, so that those left over are named."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.drafts: list[Draft] = []
        self.used: set[Field] = set()
        self._rows: dict[Draft, Sequence[int] | None] = {}

    def table(self, kind: str, rows: Sequence[int] | None = None) -> Draft:
        """A table with a row for each of these indices into the block, or else for each of its rows."""
        source = self.block.draft
        numbers = list(source.numbers) if rows is None else list(map(source.numbers.__getitem__, rows))
        draft = Draft(kind, source.name, source.place, [], numbers, as_typed=True, reshaped=True)
        draft.separator, draft.hidden = source.separator, source.hidden
        draft.implied = bool(self.drafts)
        if not self.drafts:
            draft.told, draft.header_row = source.told, source.header_row
        self.drafts.append(draft)
        self._rows[draft] = rows
        return draft

    def take(
        self, draft: Draft, name: str, column: Field | None, cells: Iterable[object] | None = None
    ) -> None:
        """Copy a column under our name, if there is one. `cells` stand in for its own, a row of the block each."""
        if column is None or name in draft.own:
            return
        own, rows = list(column.cells if cells is None else cells), self._rows[draft]
        self.put(draft, name, own if rows is None else [own[at] for at in rows], column)

    def put(self, draft: Draft, name: str, cells: Iterable[object], *sources: Field) -> None:
        """Add a column that has a cell for each row of the draft, made from these columns of the block."""
        column = draft.add(name, cells)
        self.used.update(sources)
        if len(sources) == 1:
            [source] = sources
            column.heading, column.label = source.heading, source.label
        if sources and (name in ("time", "duration", "changeover") or name.startswith("stage:")):
            column.unit = self.unit(sources[0])
        elif sources:
            column.unit = sources[0].unit

    def unit(self, column: Field) -> str:
        """That of a column of times: in its heading, or else in the table's title or corner."""
        texts = (
            self.block.title,
            self.block.draft.fields[0].heading if not roles.of(column.heading).sure else "",
        )
        stated = (vocabulary.heading(text).unit for text in (*texts, self.block.draft.name))
        around = next((unit for unit in stated if unit in vocabulary.UNITS), "")
        return column.unit or roles.unit_in(column.heading) or around

    def take_ours(self, draft: Draft) -> None:
        """The columns that the user has named, or whose headings are listed for this table."""
        for column in self.spare():
            answered = [self.block.answers[column][1]] if column in self.block.answers else []
            listed_as = () if self.block.role(column).name == "other" else column.meanings(draft.kind)
            for name in answered or listed_as:
                if (name in COLUMNS[draft.kind] or ":" in name) and column not in self.used:
                    self.take(draft, name, column)

    def pass_on(self, draft: Draft, column: Field) -> None:
        """Under the user's heading, for building the plant to judge."""
        draft.rest.append(dataclasses.replace(column, index=len(draft.fields)))
        draft.fields.append(draft.rest[-1])
        self.used.add(column)

    def spare(self) -> list[Field]:
        return [column for column in self.block.fields if column not in self.used]

    def warn(self, cause: str) -> None:
        self.block.draft.warn(cause)

    def finish(self) -> list[Draft]:
        if left := [column.label for column in self.spare()]:
            names = listed(left, most=len(left))
            self.warn(
                f"column {names} was left out." if len(left) == 1 else f"columns {names} were left out."
            )
        if hidden := [column.label for column in self.block.fields if column.hidden and column in self.used]:
            self.warn(f"what is hidden under {listed(hidden)} was read like the rest.")
        for column in (column for column in self.block.fields if column.spilt):
            at = next(at for at, text in enumerate(column.texts()) if text)
            cause = f'Put quotes around a cell with "{self.block.draft.separator}".'
            self.block.reading.fault(self.block.draft.at(at), f"there are more cells than headings. {cause}")
        for column, (given, _) in self.block.answers.items():
            if column in self.used or column in self.block.ignored:
                self.block.reading.used.add(given)
        if self.block.ignored:
            names = listed([column.label for column in self.block.ignored], most=len(self.block.ignored))
            self.block.reading.note(self.block.place, f"left out, as you asked: {names}.")
        return [draft for draft in self.drafts if draft.numbers or not draft.implied]


def told_apart(names: Sequence[str], pattern: str = "{} ({})") -> list[str]:
    """The names, with a number after each repeat."""
    seen: Counter[str] = Counter()
    taken, found = set(names), []
    for name in names:
        seen[name] += 1
        while name and seen[name] > 1 and pattern.format(name, seen[name]) in taken:
            seen[name] += 1
        found.append(pattern.format(name, seen[name]) if name and seen[name] > 1 else name)
    return found


def firsts(keys: Iterable[object]) -> list[int]:
    """The index at which each key stands first. Blank ones do not count."""
    found: dict[object, int] = {}
    for at, key in enumerate(keys):
        found.setdefault(key, at)
    return [at for key, at in found.items() if key]
