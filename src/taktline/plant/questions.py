"""A question to the user, where an input can be read in more than one way."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from taktline.plant.errors import InputError
from taktline.plant.place import Place

TABLE = "table"
"""Among a choice's `column`, the keys `table` and `table of SHEET` hold the answers of `--table`."""


def sheet_in(key: str) -> str | None:
    """The sheet that an answer of `--table` is about: nothing for any. None for another answer."""
    found = re.fullmatch(rf"{TABLE}(?: of (.*))?", key, re.DOTALL)
    return (found[1] or "").strip() if found else None


class Choice(NamedTuple):
    """One reading, with the arguments of `read` that pick it. They include the answers already given."""

    label: str
    sheet: tuple[str, ...]
    column: Mapping[str, str]

    @property
    def flags(self) -> str:
        pairs = (f"{ours}={theirs}" for ours, theirs in self.column.items() if sheet_in(ours) is None)
        named = ((sheet_in(key), name) for key, name in self.column.items())
        tables = (f"{sheet}={name}" if sheet else name for sheet, name in named if sheet is not None)
        sheets = (f"--sheet {_quoted(name)}" for name in self.sheet)
        return " ".join(
            [
                *sheets,
                *(f"--table {_quoted(table)}" for table in tables),
                *(f"--column {_quoted(pair)}" for pair in pairs),
            ]
        )


class AmbiguityError(InputError):
    """The input can be read in more than one way, and only the user knows which is meant."""

    def __init__(
        self, place: Place, question: str, choices: Sequence[Choice], preview: Sequence[Sequence[str]] = ()
    ) -> None:
        lines = (f"  {choice.label}: {choice.flags}" for choice in choices)
        super().__init__(place.says("\n".join([question, *lines])))
        self.place, self.question, self.choices = place, question, tuple(choices)
        self.preview = preview
        """The header and the first rows of the table in question."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.place, self.question, self.choices, self.preview)


def _quoted(word: str) -> str:
    """As one argument. Double quotes work in every shell, unless the word holds what they expand."""
    if re.fullmatch(r"[\w=.:+-]+", word):
        return word
    if re.search(r'["$`!\\]', word):
        return "'" + word.replace("'", "'\\''") + "'"
    return f'"{word}"'
