"""Lines of whole numbers, as the field's benchmark formats have them."""

import re
from typing import NamedTuple


class NumberLine(NamedTuple):
    row: int
    numbers: list[int]


def number_lines(text: str) -> list[NumberLine] | None:
    """The lines that are not blank or `#` comments, or None where the text holds anything but numbers."""
    found = []
    for row, line in enumerate(text.splitlines(), 1):
        if line.strip() and not line.lstrip().startswith(("#", "%")):
            words = line.split()
            if not all(re.fullmatch(r"[0-9]{1,15}", word) for word in words):
                return None
            found.append(NumberLine(row, list(map(int, words))))
    return found
