"""What a heading is about, whichever table it stands in."""

import functools
import re
from typing import NamedTuple

from taktline.files.messy import vocabulary

_WHOLE = {
    "other": (),
    "order": ("orders.order",),
    "step": (),
    "family": (),
    "colour": ("colour",),
    "product": ("product",),
    "count": ("stages.machines",),
    "quantity": ("quantity",),
    "priority": ("rules.priority",),
    **dict.fromkeys(("due", "release", "weight", "stock", "done", "transfer", "cv", "availability"), ()),
    **dict.fromkeys(("scrap", "start", "end", "from", "to", "days", "week", "month", "period", "year"), ()),
    **dict.fromkeys(("reason", "shift", "operator", "present", "absent", "setup", "assembly"), ()),
    "date": ("day",),
    "after": ("tasks.predecessors",),
    "buffer": ("stages.buffer",),
    "stage": ("stage",),
    "machine": ("machine",),
    "station": ("tasks.station",),
    "time": ("tasks.time", "tasks.standard"),
    "operation": ("tasks.work", "tasks.task"),
    "unit": ("unit",),
    "serial": ("tasks.serial",),
    "description": ("tasks.description",),
}
"""Each role's sections besides its own. The first role that lists a heading gets it."""
_BY_WORD = (
    *("other", "mtbf", "mttr", "setup", "breaks", "reason", "due", "release", "start", "end", "downtime"),
    *("efficiency", "rate", "priority", "quantity", "from", "to", "date", "time", "machine"),
)
"""The first that one of a heading's words fits: "setup time" is no time, and "due date" more than a date."""
_BY_NOUN = ("order", "operator", "shift", "product")
"""Roles whose whole headings count as words too, as in `Customer order ref`."""
_NUMBERED = re.compile(r"(.*?)[\s_#.-]*(\d+|(?<=[\s_])[A-Z]|(?<=[^\x00-\x7f])[A-Z])")
_MOST_WORDS = 6


class Role(NamedTuple):
    name: str = ""
    sure: bool = False
    """Whether the whole heading is listed, and not just one of its words."""


@functools.cache
def _index() -> dict[str, str]:
    index = {"station": "station", "description": "description", "tasks": "operation"}
    for role, sections in _WHOLE.items():
        for section in (f"role.{role}", *sections):
            index = dict.fromkeys(vocabulary.words(section), role) | index
    for role in _BY_WORD[:-1]:
        index = dict.fromkeys(vocabulary.words(f"word.{role}"), role) | index
    return index


@functools.lru_cache(maxsize=1 << 12)
def of(text: str) -> Role:
    heading = vocabulary.heading(text)
    words = vocabulary.split(heading.name)
    if len(words) > _MOST_WORDS:
        return Role()
    if vocabulary.key(heading.remark) in ("kg", "g", "t", "lb", "lbs") and "weight" in text.casefold():
        return Role("other", True)
    if role := _index().get(vocabulary.key(text)) or _index().get(vocabulary.key(heading.name)):
        return Role(role, True)
    if len(words) == 2 and (way := _index().get(vocabulary.key(words[0]))) in ("from", "to"):
        return Role(way)
    if len(words) == 2 and vocabulary.key(words[1]) == "to":
        return Role("to")
    if role := next((role for role in _BY_WORD if vocabulary.mentions(text, f"word.{role}")), None):
        return Role(role)
    if vocabulary.mentions(text, "tasks.description"):
        return Role("description")
    return Role(next((role for role in _BY_NOUN if is_about(heading.name, role)), ""))


def is_about(text: str, role: str) -> bool:
    """Whether one of a text's words is a whole heading of that role."""
    return any(vocabulary.mentions(text, section) for section in (f"role.{role}", *_WHOLE[role]))


@functools.lru_cache(maxsize=1 << 12)
def member_of(label: str) -> str:
    """`machine` for `M2` or `Maschine A`, `job` for `J2` or `Order 7`; else nothing."""
    found = _NUMBERED.fullmatch(vocabulary.heading(label).name)
    stem = vocabulary.key(found[1]) if found else ""
    if stem in ("m", "mc", "st", "ws", "wc") or stem in vocabulary.words("word.machine"):
        return "machine"
    role = _index().get(stem, "")
    if stem == "j" or role in ("order", "product"):
        return "job"
    if role == "operator":
        return "operator"
    return "machine" if role in ("machine", "stage", "station", "step", "operation") else ""


def unit_in(text: str) -> str:
    """The unit that one of a heading's words names, as in `Minutes lost`."""
    units = (
        vocabulary.unit_named(word) for word in vocabulary.split(text) if len(word) > 2 and word.isascii()
    )
    return next((unit for unit in units if unit in vocabulary.UNITS), "")


NO_STAGES = {
    *("other", "quantity", "due", "release", "weight", "priority", "after", "stock", "done", "setup", "cv"),
    *(
        "availability",
        "scrap",
        "mtbf",
        "mttr",
        "efficiency",
        "buffer",
        "count",
        "date",
        "week",
        "month",
        "year",
    ),
    *("period", "days", "shift", "serial", "step", "colour", "family", "position", "built", "rate", "order"),
}
"""The roles of figures that are no stage's times."""
