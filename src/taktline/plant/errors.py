"""Bad input, told in the planner's words."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from taktline.plant.place import Place

_MOST_SHOWN = 100
_MOST_COMPARED = 2_000


class InputError(ValueError):
    """The input or an option is wrong. `messages` has one entry per fault, each with its place and cause."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        rest = len(self.messages) - _MOST_SHOWN
        return "\n".join([*self.messages[:_MOST_SHOWN], *([f"… and {rest} more."] if rest > 0 else [])])


class Choice(NamedTuple):
    """One reading, with the arguments of `read` that pick it. They include the answers already given."""

    label: str
    sheet: tuple[str, ...]
    column: Mapping[str, str]

    @property
    def flags(self) -> str:
        pairs = (f"{ours}={theirs}" for ours, theirs in self.column.items())
        sheets = (f"--sheet {_quoted(name)}" for name in self.sheet)
        return " ".join([*sheets, *(f"--column {_quoted(pair)}" for pair in pairs)])


class AmbiguityError(InputError):
    """The input can be read in more than one way, and only the user knows which is meant."""

    def __init__(self, place: Place, question: str, choices: Sequence[Choice]) -> None:
        lines = (f"  {choice.label}: {choice.flags}" for choice in choices)
        super().__init__(place.says("\n".join([question, *lines])))
        self.place, self.question, self.choices = place, question, tuple(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.place, self.question, self.choices)


def _quoted(word: str) -> str:
    """As one argument. Double quotes work in every shell, unless the word holds what they expand."""
    if re.fullmatch(r"[\w=.:+-]+", word):
        return word
    if re.search(r'["$`!\\]', word):
        return "'" + word.replace("'", "'\\''") + "'"
    return f'"{word}"'


def refuse(messages: Iterable[str]) -> None:
    """Raise all the faults at once, if there are any."""
    if found := tuple(dict.fromkeys(messages)):
        raise InputError(*found)


def did_you_mean(word: str, known: Collection[str]) -> str:
    """A sentence to append that suggests the nearest known word, or nothing."""
    if len(known) > _MOST_COMPARED or len(word) > 100:
        return ""
    folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.65)
    return f' Did you mean "{folded[close[0]]}"?' if close else ""


def listed(words: Sequence[str], last: str = "and", most: int = 12) -> str:
    """`"A", "B" and "C"`, cut short where there are many."""
    quoted = [f'"{word}"' for word in words[:most]]
    if len(words) > most:
        quoted.append(f"{len(words) - most} more")
    return f" {last} ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))
