"""The readers' and verbs' messages, with the cell or the form field that each concerns."""

import re
from collections.abc import Iterable, Sequence
from typing import get_args

from taktline.files.understood import Understood
from taktline.plant import place
from taktline.plant.errors import InputError
from taktline.plant.questions import AmbiguityError
from taktline.plant.records import RECORDS
from taktline.web.shapes import Level, Message

MOST = 500
"""Messages of one answer. A column of the wrong kind would otherwise give one for every row."""
_FLAG = re.compile(r"--([a-z][a-z-]*)")


class Refused(Exception):
    """A request that gets an answer from 400 up."""

    def __init__(self, status: int, told: str | Sequence[Message]) -> None:
        self.status = status
        self.messages = [plain(told)] if isinstance(told, str) else list(told)
        super().__init__(self.messages[0].text)


def plain(text: str, level: Level = "error") -> Message:
    """A message that concerns no cell. Half characters, which JSON cannot carry, are replaced."""
    text = text.encode(errors="replace").decode()
    return Message(level=level, text=text, cause=text)


def located(text: str, level: Level) -> Message:
    """For a message about a stored plant, whose places are its own tables and row numbers."""
    message = plain(text, level)
    if flag := _FLAG.match(text):
        message.option = flag[1].replace("-", "_")
    if isinstance(text, place.Message):
        message.cause = text.cause
        if text.place.table in RECORDS:
            message.table, message.row = text.place.table, text.place.row or None
            message.column = text.column or None
    return message


def in_file(text: str, level: Level, understood: Understood, numbers: dict[str, list[int]]) -> Message:
    """For a message about a file, whose places are sheets and rows."""
    message, spot = plain(text, level), understood.locate(text)
    if isinstance(text, place.Message) and spot.table in numbers:
        message.table, message.column = spot.table, spot.column
        if spot.row is not None:
            message.row, message.cause = numbers[spot.table][spot.row], text.cause
    return message


def of_error(error: InputError) -> list[Message]:
    if isinstance(error, AmbiguityError):
        question = error.place.says(f"{error.question} Rewrite the cells so that only one reading fits.")
        return [located(question, "error")]
    return capped(located(text, "error") for text in error.messages)


def capped(messages: Iterable[Message]) -> list[Message]:
    """The gravest first, and a last line for those that are too many to show."""
    found = sorted(messages, key=lambda message: get_args(Level).index(message.level))
    if len(found) <= MOST:
        return found
    return [*found[:MOST], plain(f"… and {len(found) - MOST:,} more.", found[MOST].level)]
