"""The words in words.txt and floor_words.txt, and what a heading may mean."""

import functools
import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from taktline.plant.headers import plain
from taktline.plant.records import COLUMNS, RECORDS

OURS, LISTED, LIKELY = 3, 2, 1
"""How surely a heading has a meaning: it is our name, it is in the list, or one of its words is."""

AS_TYPED = " (as typed)"
"""After the first heading, this says that every row and id of the table is meant as it stands."""

TIMES = ("time", "average", "normal", "standard")
UNITS = ("s", "min", "h", "ms", "cmin", "dmh", "tmu")

_FILES = ("words.txt", "floor_words.txt")
_LONGEST = 80
"""Characters. Longer text is a sentence, and no heading."""
_LETTERS = str.maketrans({"ı": "i", "ł": "l", "#": "no", "°": "o"})
_BRACKETS = re.compile(r"[(\[{【]([^()\[\]{}【】]*)[)\]}】]")
_WORD = re.compile(r"[^\W\d_]+|\d+|%")
_CLOCK = re.compile(r"\[?(h+\]?:mm?(:ss?)?|m+:ss?|min:sec)", re.IGNORECASE)
_SHARED = {"demand": "quantity"}
_NOT_SHARED = {("tasks", "stage")}
_EXTRA = {
    "tasks": ("serial", "work", "average", "normal", "standard", "successors", "level", "unit"),
    "settings": ("unit",),
}
# The first that one of a heading's words fits: "predecessor task no" is neither a task nor a number.
_BY_WORD = (
    *("successors", "predecessors", "deviation", "allowance", "rating", "other", "standard", "time"),
    *("description", "station", "work"),
)


class Heading(NamedTuple):
    """`Time (Basic) [s]` has the name `Time`, the remark `Basic` and the unit `s`."""

    name: str
    remark: str = ""
    unit: str = ""
    """One of UNITS, `%`, `h:m`, `m:s` or nothing."""


@functools.lru_cache(maxsize=1 << 14)
def key(text: str) -> str:
    """A word without its case, accents, spaces and punctuation. A sign alone stays itself."""
    bare = unicodedata.normalize("NFKD", text.replace("№", "no")).casefold().translate(_LETTERS)
    return "".join(filter(str.isalnum, bare)) or text.strip()


@functools.cache
def _sections() -> dict[str, list[str]]:
    sections: dict[str, list[str]] = {}
    current: list[str] = []
    texts = (Path(__file__).with_name(name).read_text(encoding="utf-8") for name in _FILES)
    for line in "".join(texts).splitlines():
        if line.startswith("["):
            current = sections[line.strip("[]")] = []
        elif line and not line.startswith("#"):
            current += line.partition(": ")[2].split(", ")
    return sections


@functools.cache
def words(section: str) -> frozenset[str]:
    return frozenset(map(key, _sections().get(section, ())))


def means(cell: object, *sections: str) -> bool:
    """Whether a cell is one of these sections' words."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return False
    return any(key(cell) in words(section) for section in sections)


def mentions(text: str, section: str) -> bool:
    """Whether one of a text's words, or two in a row, are in a section."""
    known = words(section)
    parts = [key(part) for part in split(text[:_LONGEST])]
    runs = (*parts, *map(str.__add__, parts, parts[1:]))
    if any(run in known for run in runs if len(run) > 2 or not run.isascii()):
        return True
    # Chinese, Japanese and Korean have no spaces.
    return not text.isascii() and any(word in key(text) for word in _unspaced(section))


@functools.cache
def _unspaced(section: str) -> list[str]:
    return [key(word) for word in _sections().get(section, ()) if len(word) > 1 and word[0] >= "\u3000"]


def split(text: str) -> list[str]:
    """The words of `durationSec`, `smv_min` or `Obs1`."""
    return _WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text)))


@functools.lru_cache(maxsize=1 << 10)
def unit_named(text: str) -> str:
    """The unit in `s`, `in seconds`, `min/pc`, `%` or `mm:ss`; else nothing."""
    if clock := _CLOCK.fullmatch(text.strip()):
        return "m:s" if clock[1][0] in "mM" else "h:m"
    parts = [part for part in split(re.split(r"/| per ", text)[0]) if not means(part, "in")]
    if parts == ["%"]:
        return "%"
    if len(parts) != 1:
        return "cmin" if text.replace(" ", "") == "1/100min" else ""
    return next((unit for unit in UNITS if means(parts[0], f"unit.{unit}")), "")


@functools.lru_cache(maxsize=1 << 12)
def heading(text: str) -> Heading:
    text = unicodedata.normalize("NFKC", text[: 4 * _LONGEST])
    inside = [(part.strip(), unit_named(part)) for part in _BRACKETS.findall(text)]
    name = " ".join(_BRACKETS.sub(" ", text).split())
    unit = next((unit for _, unit in inside if unit), "")
    remark = " ".join(part for part, unit in inside if not unit)
    name = re.sub(r"(?i)^(time|duration)(seconds|secs?|minutes|mins?)$", r"\1 \2", name)
    parts = split(name)
    if not unit and len(parts) == 1 and name.isascii() and means(name, "tasks.time"):
        return Heading(name, remark, unit_named(name))
    if not unit and len(parts) > 1 and (unit := unit_named(parts[-1])):
        cut = 2 if len(parts) > 2 and means(parts[-2], "in") else 1
        # "Model S" has no unit, and "Time s" has.
        if unit == "%" or any(mentions(name, f"tasks.{time}") for time in TIMES) or len(parts[-1]) > 2:
            return Heading(name[: name.rfind(parts[-cut])].strip(" _,/-"), remark, unit)
        unit = ""
    return Heading(name, remark, unit)


@functools.cache
def _index(table: str) -> dict[str, list[str]]:
    """The meanings of each listed word in one table."""
    index: dict[str, list[str]] = {}
    ours = list(COLUMNS.get(table, ("from", "to")))
    for meaning in (*ours, *_EXTRA.get(table, ())):
        shared = () if (table, meaning) in _NOT_SHARED else words(_SHARED.get(meaning, meaning))
        for word in {*words(f"{table}.{meaning}"), *shared, *([key(meaning)] if meaning in ours else [])}:
            index.setdefault(word, []).append(meaning)
    if table == "links":
        for meaning, section in (("from", "tasks.predecessors"), ("to", "tasks.successors")):
            for word in words(section) | {key(section.partition(".")[2])}:
                index.setdefault(word, [meaning])
    return index


@functools.lru_cache(maxsize=1 << 14)
def meanings(text: str, table: str) -> Mapping[str, int]:
    """What a heading may mean in one table, and how surely."""
    if len(text) > _LONGEST or not any(letter.isalpha() or letter in "#№" for letter in text):
        return {}
    text = text.removesuffix(AS_TYPED)
    name = heading(text).name
    listed = _index(table).get(key(text)) or _index(table).get(key(name)) or []
    found = dict.fromkeys(listed, LISTED)
    if plain(text) in COLUMNS.get(table, ()):
        found[plain(text)] = OURS
    if not found and table == "tasks":
        found = dict.fromkeys(_likely(text, name), LIKELY)
    return found


def _likely(text: str, name: str) -> Iterator[str]:
    if not name and heading(text).unit in UNITS:
        yield "time"
    if len(split(name)) > 6:
        return
    for meaning in _BY_WORD:
        section = meaning if meaning == "other" else f"tasks.{meaning}"
        own = meaning in COLUMNS["tasks"] and meaning in map(key, split(name))
        if own or mentions(name, section) or (meaning == "time" and key(name).endswith("zeit")):
            yield meaning
            return


@functools.lru_cache(maxsize=1 << 12)
def is_heading(text: str) -> bool:
    """Whether a text is a listed heading of any table."""
    name = key(heading(text).name) if len(text) <= _LONGEST else ""
    return len(name) > name.isascii() and name in _headings()


@functools.cache
def _headings() -> set[str]:
    floor = (words(section) for section in _sections() if section.startswith("role."))
    return set().union(*map(_index, RECORDS), (word for found in floor for word in found if len(word) > 2))


def is_timed(text: str) -> bool:
    """Whether a heading speaks of a time."""
    return bool(meanings(text, "tasks").keys() & set(TIMES))


def table_named(name: str) -> tuple[str, int]:
    """The table that a sheet's name stands for, and how surely."""
    if plain(name) in RECORDS:
        return plain(name), OURS
    if means(name, "tasks.predecessors", "tasks.successors") or key(name) == "predecessors":
        return "links", LISTED
    return next(((table, LISTED) for table in (*RECORDS, "links") if means(name, f"sheet.{table}")), ("", 0))


def setting_named(text: str) -> str:
    """Our name for a setting that people write in many ways; else nothing."""
    name = heading(text).name
    known = ("cycle time", "time unit", "available time", "stations")
    return next((ours for ours in known if key(name) == key(ours) or means(name, f"setting.{ours}")), "")
