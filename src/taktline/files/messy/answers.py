"""The user's answers to ambiguities, and what the reader has to tell in return."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from taktline.plant.errors import InputError, did_you_mean, listed
from taktline.plant.headers import plain
from taktline.plant.place import Place
from taktline.plant.questions import TABLE, AmbiguityError, Choice, sheet_in
from taktline.plant.records import RECORDS

QUESTIONS = (
    *("encoding", "decimal", "clock", "intervals", "allowances", "matrix", "pairs", "dates", "serials"),
    *("jobs", "figures", "periods", "routes", "break", "skills", "shared"),
)
"""What `--column` settles besides the headings."""
LEAVE_OUT = "none"
"""The table that a sheet is, if it is to be left out."""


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
    verb: str = ""
    """The one that is asked, if that is known."""
    kept: set[str] = field(default_factory=set)
    """The keys of `columns` that come from the settings."""
    kept_sheets: list[str] = field(default_factory=list)
    seen_sheets: list[str] = field(default_factory=list)
    is_one_of_several: bool = False
    """Whether there are more inputs, by `--with`."""
    beside: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By noun: the names in the inputs that were read before this one."""
    unit: str = ""
    """Their unit of time."""
    begin: dt.date | None = None
    date_orders: set[str] = field(default_factory=set)
    """Whether the day or the month comes first, in each column that proves it."""

    def table_for(self, sheet: str, is_meant: bool) -> str:
        """What `--table` says a sheet is. One that names no sheet is for the lone table, or for what is added."""
        is_meant &= bool(self.beside) or not self.is_one_of_several
        is_meant &= TABLE not in self.kept or plain(sheet) not in RECORDS
        keys = [key for key in self.columns if (sheet_in(key) or "\0").casefold() == sheet.strip().casefold()]
        for key in keys or [TABLE] * (is_meant and TABLE in self.columns):
            self.used.add(key)
            if (name := plain(self.columns[key])) not in (*RECORDS, LEAVE_OUT):
                hint = (
                    did_you_mean(name, RECORDS)
                    or f" The tables are {listed(list(RECORDS), most=len(RECORDS))}."
                )
                raise InputError(f'--table: there is no table "{name}".{hint}')
            return name
        return ""

    def first_day(self, place: Place, what: str) -> dt.date:
        """The day from which those are counted that have no date of their own."""
        day, whence = (self.begin, "the plan's begin") if self.begin else (dt.date.today(), "today")
        advice = "" if self.begin else ' To count from another day, add the setting "begin".'
        self.warn(place, f"{what} have no full date, so they were counted from {whence}, {day}.{advice}")
        return day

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


def of_tables(given: Iterable[str]) -> dict[str, str]:
    """The answers in `--table orders` and `--table Sheet2=shifts`, as they are kept among those of `--column`."""
    pairs = (text.rpartition("=") for text in given)
    return {f"{TABLE} of {sheet.strip()}" if sheet else TABLE: name.strip() for sheet, _, name in pairs}


def flag(question: str, answer: str) -> str:
    """The flag that gives one answer, for a warning to name."""
    return Choice("", (), {question: answer}).flags
