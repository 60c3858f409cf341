"""The user's answers to ambiguities, and what the reader has to tell in return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from taktline.plant.errors import InputError, listed
from taktline.plant.headers import plain
from taktline.plant.place import Place
from taktline.plant.questions import AmbiguityError, Choice

QUESTIONS = ("encoding", "decimal", "clock", "intervals", "allowances", "matrix", "pairs")
"""What `--column` settles besides the headings."""


@dataclass
class Reading:
    """One reading of an input: the answers that go in, and the messages that come out."""

    sheets: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    """The user's heading for each of our column names, and the answers to QUESTIONS."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    """Faults in single cells. They are told together with those that building the plant finds."""
    used: set[str] = field(default_factory=set)
    """The keys of `columns` that had an effect."""

    def answer(self, question: str, choices: Sequence[str] = ()) -> str | None:
        """What `--column question=…` said, which must be one of the `choices` if there are any."""
        for name, given in self.columns.items():
            if plain(name) == plain(question):
                if choices and given.casefold() not in choices:
                    raise InputError(f"--column {name}={given}: choose {listed(choices, 'or')}.")
                self.used.add(name)
                return given.casefold() if choices else given
        return None

    def choice(self, label: str, answers: Mapping[str, str], sheets: Sequence[str] = ()) -> Choice:
        """One more answer, together with those already given."""
        return Choice(label, (*self.sheets, *sheets), {**self.columns, **answers})

    def ask(self, place: Place, text: str, question: str, labels: Mapping[str, str]) -> str:
        """The answer that was given. Without one, stop and name each answer by its label."""
        if given := self.answer(question, list(labels)):
            return given
        choices = [self.choice(label, {question: answer}) for answer, label in labels.items()]
        raise AmbiguityError(place, text, choices)

    def warn(self, place: Place, cause: str) -> None:
        self.warnings.append(place.says(cause))

    def fault(self, place: Place, cause: str) -> None:
        """An error that lets the reading go on, so that the user gets all of them at once."""
        self.errors.append(place.says(cause))

    def note(self, place: Place, cause: str) -> None:
        self.notes.append(place.says(cause))


def flag(question: str, answer: str) -> str:
    """The flag that gives one answer, for a warning to name."""
    return Choice("", (), {question: answer}).flags
