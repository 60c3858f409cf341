"""A table whose kind is still open, and the readings that are proposed for it."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from taktline.files.messy import dates, figures, vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft, Field, text_of
from taktline.files.messy.floor import roles
from taktline.files.messy.floor.roles import Role
from taktline.files.messy.ids import loose
from taktline.plant.errors import listed
from taktline.plant.headers import plain
from taktline.plant.questions import AmbiguityError
from taktline.plant.records import COLUMNS

FAINT, POSSIBLE, ENOUGH, LIKELY, CLEAR, SURE = 1, 3, 4, 5, 6, 8
"""How strongly a block looks like a kind of table. With less than enough, a reading is only offered."""

_ROLES_OF_OURS = {"demand": "quantity", "duration": "downtime", "changeover": "setup", "machines": "count"}
_ROLES_OF_OURS |= {"task": "operation", "day": "date"}
_OURS = {name for columns in COLUMNS.values() for name in columns}
_SAMPLE = 60


@dataclass
class Context:
    """What the rest of the input says."""

    reading: Reading
    names: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """Loosely spelt, by noun: the stages, options, products and tasks that other tables list."""
    kinds: set[str] = field(default_factory=set)
    """The tables that are there beyond doubt."""
    headings: set[str] = field(default_factory=set)
    task_time: float = 0
    """A typical one, where there are tasks."""
    alone: bool = True

    def knows(self, noun: str, labels: Iterable[str]) -> bool:
        """Whether most of the labels are such names."""
        found = [loose(label) in self.names[noun] for label in itertools.islice(labels, 200) if label]
        return 2 * sum(found) > len(found)


class Block:
    """A draft's columns, each with its role and with what it holds."""

    def __init__(self, draft: Draft, context: Context, title: str = "", file: str = "") -> None:
        self.draft, self.context, self.title = draft, context, title
        self.reading, self.place = context.reading, draft.place
        self.file = file
        self.is_main = False
        """Whether it is the largest on its sheet."""
        self.asked = ""
        """The table that the user says it is."""
        self.answers: dict[Field, tuple[str, str]] = {}
        """The columns that the user has named: the answer's key, and our name."""
        self.ignored: list[Field] = []
        self._holds: dict[Field, str] = {}
        self._take_answers()
        self.fields = [column for column in draft.fields if column not in self.ignored and column.sample(1)]

    def _take_answers(self) -> None:
        called = replace(self.draft, rest=self.draft.fields).called
        for given, theirs in self.reading.columns.items():
            name = plain(given)
            if name in ("ignore", "stages"):
                whole = called(theirs)
                found = [whole] if whole else list(filter(None, map(called, theirs.split(","))))
                self.answers |= dict.fromkeys(found, (given, name))
                self.ignored += found if name == "ignore" else []
            elif (name in _OURS or ":" in name) and (column := called(theirs)):
                self.answers[column] = given, given if ":" in name else name

    def role(self, column: Field) -> Role:
        if column in self.answers:
            name = self.answers[column][1]
            return Role(_ROLES_OF_OURS.get(name, name), True)
        if self.is_named(column) and plain(column.heading) not in ("product", "demand", "order", "colour"):
            return Role()
        if vocabulary.key(column.heading) == "reference":
            # A product's code in French, and an order's number where the product has a column of its own.
            others = (roles.of(other.heading) for other in self.draft.fields if other is not column)
            return Role("order" if Role("product", True) in others else "product", True)
        return roles.of(column.heading)

    def is_named(self, column: Field) -> bool:
        """Whether the stages or the rules name it, or its heading says which it is."""
        names = self.context.names["stage"], self.context.names["option"]
        is_listed = any(loose(text) in known for text in (column.heading, column.name) for known in names)
        return is_listed or plain(column.heading).startswith(("stage:", "option:", "product:"))

    def is_stage(self, column: Field) -> bool:
        """Whether anything but its figures says that a column is a stage's."""
        if self.is_named(column) or self.role(column).name in ("stages", "machine", "time"):
            return True
        if roles.member_of(column.heading) == "machine" or column.unit in vocabulary.UNITS:
            return True
        return vocabulary.is_timed(column.group) or vocabulary.mentions(column.heading, "process")

    def holds(self, column: Field) -> str:
        """`dates`, `clocks`, `figures` or `text`, by most of its cells."""
        if column not in self._holds:
            sample = column.sample(_SAMPLE if len(self.fields) < _SAMPLE else 5)
            tests: dict[str, Callable[[object], bool]] = {
                "dates": dates.is_date,
                "clocks": lambda cell: dates.clock(cell) is not None,
                "text": lambda cell: ":" in text_of(cell) and bool(dates.clock_ranges(cell)),
                "figures": lambda cell: figures.rough(cell) is not None,
            }
            fitting = (name for name, test in tests.items() if 2 * sum(map(test, sample)) > len(sample))
            self._holds[column] = next(fitting, "text")
        return self._holds[column]

    def is_timed(self, column: Field) -> bool:
        """Whether it could hold lengths of time."""
        return self.holds(column) in ("figures", "clocks")

    def all(self, *wanted: str, holds: Sequence[str] = (), sure: bool = False) -> list[Field]:
        """The columns with these roles: the user's first, then by role, then the surest."""
        found = [column for column in self.fields if self.role(column).name in wanted]
        found = [c for c in found if not holds or self.holds(c) in holds or c in self.answers]
        found = [column for column in found if self.role(column).sure or not sure]

        def rank(column: Field) -> tuple[bool, int, bool, bool]:
            role = self.role(column)
            is_ours = plain(column.heading) in _OURS
            return column not in self.answers, wanted.index(role.name), not is_ours, not role.sure

        return sorted(found, key=rank)

    def one(self, *wanted: str, holds: Sequence[str] = (), sure: bool = False) -> Field | None:
        return next(iter(self.all(*wanted, holds=holds, sure=sure)), None)

    def label(self, *wanted: str) -> Field | None:
        """A column that names things. One of figures needs the whole heading: `Machine 2` names no machines."""
        found = (c for c in self.all(*wanted) if self.holds(c) == "text" or self.role(c).sure)
        return next(found, None)

    def unexplained(self, holds: str) -> list[Field]:
        return [c for c in self.fields if not self.role(c).name and self.holds(c) == holds]

    def says(self, section: str) -> bool:
        """Whether the name of the sheet or file, or the table's title, has one of these words."""
        return any(vocabulary.mentions(text, section) for text in (self.draft.name, self.title, self.file))

    def question(self, columns: Sequence[Field], what: str, names: dict[str, str]) -> AmbiguityError:
        """About columns that may change the plan. `names` say what the first may be, and all can be left out."""
        labels = [column.label for column in columns]
        answers = {
            label: {name: ",".join(labels) if name == "stages" else labels[0]}
            for name, label in names.items()
        }
        ignored = filter(None, [self.reading.columns.get("ignore"), *labels])
        answers[f"leave {listed(labels)} out"] = {"ignore": ",".join(ignored)}
        question = f'column "{labels[0]}" holds {what}, which may change the plan. What are they?'
        return AmbiguityError(self.place, question, [self.reading.choice(*each) for each in answers.items()])

    @functools.cached_property
    def size(self) -> int:
        return len(self.draft.numbers)


class Proposal(NamedTuple):
    """One way to read a block."""

    kind: str
    strength: int
    label: str
    """What the table then is, for a question and for `show`."""
    why: str
    make: Callable[[], list[Draft]]
    answers: tuple[tuple[str, str], ...] = ()
    """What tells it from another proposal of the same kind."""


def is_unique(column: Field) -> bool:
    texts = list(filter(None, column.first_texts()))
    return len(set(texts)) == len(texts)


def quoted(*columns: Field | None) -> str:
    """Their headings, as the evidence for a proposal."""
    return ", ".join(f'"{column.label}"' for column in columns if column)


def filled_down(column: Field) -> list[str]:
    """A label that is typed once holds for the rows below it."""
    above = ""
    return [above := text or above for text in column.texts()]
