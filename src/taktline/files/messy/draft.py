"""A table while it is being understood: column by column, with each row's number."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from taktline.files.messy import figures, vocabulary
from taktline.plant import values
from taktline.plant.errors import did_you_mean
from taktline.plant.place import Place, letters
from taktline.plant.questions import AmbiguityError
from taktline.plant.records import COLUMNS
from taktline.plant.table import Table

_SAMPLE = 200
"""Filled cells that tell what a column holds. Looking at more would only slow a long table."""
_MOST_HINTS = 20
"""Warnings after which no near heading is suggested, since a very wide table would take long."""

Known = Mapping[str, Sequence[str]]
"""The names that other tables give, by their noun: the products, stages, options, machines and days."""


@dataclass(eq=False)
class Field:
    """One column of a sheet."""

    heading: str
    cells: list[object]
    index: int = 0
    group: str = ""
    """The heading above it, in a header of two rows."""
    unit: str = ""
    label: str = ""
    """Its name in messages and flags, which no other column of the table has."""
    merged: Mapping[int, object] = field(default_factory=dict)
    """By row number: the value of a merged cell that starts further up or left."""
    spilt: bool = False
    """Whether it lies beyond the end of a text file's header."""
    hidden: bool = False

    @property
    def name(self) -> str:
        """Its heading without a unit or a remark in brackets."""
        return vocabulary.heading(self.heading).name

    def meanings(self, table: str) -> Mapping[str, int]:
        """What its heading may mean in that kind of table, and how surely."""
        return vocabulary.meanings(self.heading, table)

    def sample(self, size: int = _SAMPLE) -> list[object]:
        """The first cells that hold something."""
        return list(itertools.islice(itertools.filterfalse(is_nothing, self.cells), size))

    def holds_figures(self) -> bool:
        sample = self.sample()
        found = sum(figures.rough(cell) is not None or vocabulary.means(cell, "unlimited") for cell in sample)
        return found > 0 and 2 * found >= len(sample)

    def rough(self) -> list[float | None]:
        return [figures.rough(cell) for cell in self.cells]

    def texts(self) -> list[str]:
        return [text_of(cell) for cell in self.cells]

    def first_texts(self) -> list[str]:
        """Enough to tell what a table is."""
        return [text_of(cell) for cell in self.cells[: 10 * _SAMPLE]]


@dataclass(eq=False)
class Draft:
    """A table on its way through the steps. Each column starts in `rest`, and is then taken or left."""

    kind: str
    name: str
    """The sheet's."""
    place: Place
    fields: list[Field]
    """Every column, in the sheet's order."""
    numbers: list[int]
    own: dict[str, Field] = field(default_factory=dict)
    """The columns that were understood, by our headings."""
    rest: list[Field] = field(default_factory=list)
    """The columns that go on under the user's headings."""
    parts: list[Field] = field(default_factory=list)
    """The columns whose mean or sum is the time."""
    summed: bool = False
    links: list[tuple[str, Field]] = field(default_factory=list)
    """The columns of predecessors and of successors, each with that word."""
    matrix: list[Field] = field(default_factory=list)
    header_row: int = 0
    separator: str = ""
    hidden: bool = False
    taken: bool = False
    """Whether it went into the plant."""
    as_typed: bool = False
    """Whether every row is meant: so in JSON, and in what we wrote."""
    reshaped: bool = False
    """Whether it was made from a table of another shape, with its columns named."""
    implied: bool = False
    """Whether it only follows from another table, and so yields to one that is given."""
    why: str = ""
    """What it was taken for, and on what evidence."""
    title: str = ""
    told: list[str] = field(default_factory=list)
    """Warnings that hold only if this table is taken."""
    doubt: AmbiguityError | None = None
    """What has to be asked if this table is taken."""
    origins: list[Place] | None = None
    members: dict[str, list[str]] = field(default_factory=dict)
    """The tasks within each block of an outline, by the block's id."""
    inherited: list[tuple[str, str, object]] = field(default_factory=list)
    """The blocks' links: their kind, the task that has them now, and the cell."""

    def called(self, name: str) -> Field | None:
        """The unexplained column that the user names, by its label or, as in `column C`, by its letter."""
        for spelling in (str.strip, vocabulary.key):
            for column in self.rest:
                if spelling(name) in (spelling(column.label), spelling(f"column {letters(column.index)}")):
                    return column
        wanted = vocabulary.key(name)
        bare = [column for column in self.rest if vocabulary.key(column.name) == wanted]
        return bare[0] if len(bare) == 1 else None

    def take(self, name: str, column: Field) -> None:
        self.own[name] = column
        self.rest.remove(column)

    def leave(self, column: Field) -> None:
        self.rest.remove(column)
        if column.sample() and not column.spilt:
            free = [name for name in COLUMNS[self.kind] if name not in self.own]
            is_hinted = not column.meanings(self.kind) and len(self.told) <= _MOST_HINTS
            hint = did_you_mean(column.heading, free) if is_hinted else ""
            name = f'column "{column.label}"' if column.heading else f"{column.label}, which has no heading,"
            self.warn(f"{name} was left out.{hint}")

    def at(self, index: int) -> Place:
        return self.origins[index] if self.origins else self.place.at(self.numbers[index])

    def warn(self, cause: str) -> None:
        self.told.append(self.place.says(cause))

    def times(self) -> list[Field]:
        """The columns of a task table that hold its work."""
        named = [column for name, column in self.own.items() if name == "time" or name.startswith("product:")]
        return named + self.parts

    def used(self) -> list[Field]:
        """Every column that has not been left out."""
        return [*self.own.values(), *self.rest, *self.parts, *(column for _, column in self.links)]

    def add(self, name: str, cells: Iterable[object]) -> Field:
        self.own[name] = Field(name, list(cells), len(self.fields), label=name)
        self.fields.append(self.own[name])
        return self.own[name]

    def drop(self, reasons: Mapping[int, str]) -> None:
        """Leave out the rows at these indices, with one warning for each reason."""
        for reason in dict.fromkeys(reasons.values()):
            numbers = sorted(self.numbers[at] for at, why in reasons.items() if why == reason)
            verb = "was" if len(numbers) == 1 else "were"
            self.warn(f"{spans(numbers, self.place.across)} {verb} left out: {reason}.")
        if reasons:
            self.keep([at for at in range(len(self.numbers)) if at not in reasons])

    def keep(self, rows: Sequence[int]) -> None:
        """Only the rows at these indices, in this order."""
        for column in self.fields:
            column.cells = [column.cells[at] for at in rows]
        self.numbers = [self.numbers[at] for at in rows]
        self.origins = self.origins and [self.origins[at] for at in rows]

    def texts(self, name: str) -> list[str]:
        """The cells under one of our headings; none where the table lacks it."""
        return self.own[name].texts() if name in self.own else []

    def ids(self) -> list[str]:
        """The tasks' ids. Without a column for them, they are 1, 2 …"""
        return self.texts("task") or [str(at + 1) for at in range(len(self.numbers))]

    def table(self) -> Table:
        columns = [*self.own.items(), *((column.heading, column) for column in self.rest)]
        columns = [(name, column) for name, column in columns if not column.spilt]
        columns.sort(key=lambda pair: pair[1].index)
        rows = list(zip(*(column.cells for _, column in columns), strict=True))
        return Table(self.kind, [name for name, _ in columns], rows, self.place, self.numbers, self.origins)


def labelled(fields: list[Field], across: bool = False) -> list[Field]:
    """Give each column a label of its own."""
    names = [" ".join(f"{column.group} {column.heading}".split()) for column in fields]
    counts = Counter(map(str.casefold, names))
    for column, name in zip(fields, names, strict=True):
        where = f"row {column.index + 1}" if across else f"column {letters(column.index)}"
        column.label = where if not name else name if counts[name.casefold()] == 1 else f"{name} ({where})"
    return fields


def of_table(table: Table, kind: str) -> Draft:
    """Rows that were given one by one, as in JSON. They have no titles and no totals."""
    fields = [
        Field(name, table.cells(index), index, unit=vocabulary.heading(name).unit)
        for index, name in enumerate(table.header)
    ]
    numbers = list(table.numbers or range(1, len(table.rows) + 1))
    draft = Draft(kind, table.name, table.place, labelled(fields), numbers, as_typed=True)
    draft.origins = list(table.origins) if table.origins else None
    return draft


def text_of(cell: object) -> str:
    """Any cell as text, for comparing. A list has none."""
    if isinstance(cell, str):
        return cell.strip()
    return "" if values.is_blank(cell) or isinstance(cell, list | tuple | dict | set) else values.text(cell)


def texts_in(cells: Iterable[object]) -> list[str]:
    """The cells that hold something, as text."""
    return list(filter(None, map(text_of, cells)))


def is_nothing(cell: object) -> bool:
    """Blank, or a dash that stands for blank."""
    return not cell.strip().strip("-–—−_/") if isinstance(cell, str) else values.is_blank(cell)


def spans(numbers: Iterable[int], across: bool = False) -> str:
    """`row 4`, or `rows 1 to 3, 7`."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])

    def named(run: list[int]) -> Iterator[str]:
        return (letters(end - 1) if across else str(end) for end in dict.fromkeys(run))

    noun = ("column" if across else "row") + ("" if len(runs) == 1 and runs[0][0] == runs[0][1] else "s")
    return f"{noun} {', '.join(' to '.join(named(run)) for run in runs)}"
