"""The bundled plants. Each is a folder of CSVs, with an about.txt: `verb: what it is`, then its source."""

from pathlib import Path
from typing import NamedTuple

from taktline.plant.errors import InputError, did_you_mean, listed


class Example(NamedTuple):
    name: str
    verb: str
    description: str
    credit: str


def catalogue() -> dict[str, Example]:
    found = {}
    for about in sorted(Path(__file__).parent.glob("*/about.txt")):
        first, _, credit = about.read_text(encoding="utf-8").partition("\n")
        verb, _, description = first.partition(": ")
        found[about.parent.name] = Example(about.parent.name, verb, description, credit.strip())
    return found


def folder(name: str) -> Path:
    if name not in (known := catalogue()):
        hint = did_you_mean(name, known) or f" There are {listed(list(known), most=20)}."
        raise InputError(f'there is no example "{name}".{hint}')
    return Path(__file__).parent / name
