"""Bad input, told in the planner's words."""

import difflib
from collections.abc import Collection, Iterable, Sequence

_MOST_SHOWN = 100
"""Faults that are printed. More would only scroll the first ones away."""
_MOST_COMPARED = 2_000
"""Known words among which a near one is sought: all are compared again for every fault."""


class InputError(ValueError):
    """The input or an option is wrong. `messages` has one entry per fault, each with its place and cause."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        rest = len(self.messages) - _MOST_SHOWN
        return "\n".join([*self.messages[:_MOST_SHOWN], *([f"… and {rest} more."] if rest > 0 else [])])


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
