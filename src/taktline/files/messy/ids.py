"""Ids as people retype them: in another case, with stray spaces, or with and without leading zeros."""

import functools
import re
import unicodedata
from collections.abc import Iterable

from taktline.files.messy.draft import is_nothing, text_of

_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)|(?<=\d)\.0+$|\s+")
_BETWEEN = re.compile(r"[\s,;\[\](){}'\"、]+")


@functools.lru_cache(maxsize=1 << 15)
def loose(name: str) -> str:
    if name.isascii() and name.isalnum() and "0" not in name:
        return name.lower()
    return _ZEROS.sub("", unicodedata.normalize("NFKC", name).casefold())


def tokens(cell: object) -> list[str]:
    """The words of a list of ids, roughly: enough to tell which column they come from."""
    if isinstance(cell, list | tuple):
        return [text_of(item) for item in cell]
    if is_nothing(cell):
        return []
    if isinstance(cell, float) and not cell.is_integer():
        return text_of(cell).split(".")
    return list(filter(None, _BETWEEN.split(text_of(cell))))


class Names:
    """Finds the name that a text means: itself, or else the only one that it resembles."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = dict.fromkeys(filter(None, names))

    @functools.cached_property
    def _alike(self) -> dict[str, str | None]:
        alike: dict[str, str | None] = {}
        for name in self.exact:
            alike[loose(name)] = None if loose(name) in alike else name
        return alike

    def find(self, text: str) -> str | None:
        return text if text in self.exact else self._alike.get(loose(text))
