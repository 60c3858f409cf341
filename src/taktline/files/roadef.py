"""A folder of the ROADEF 2005 car sequencing challenge."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from taktline.files import encoding
from taktline.files.messy.answers import Reading
from taktline.plant import limits
from taktline.plant.errors import InputError, refuse
from taktline.plant.place import Place
from taktline.plant.table import Table


class _Row(NamedTuple):
    number: int
    cells: list[str]


class _File(NamedTuple):
    name: str
    data: bytes


FILES = ("vehicles.txt", "ratios.txt", "optimization_objectives.txt", "paint_batch_limit.txt")


def matches(folder: Path) -> bool:
    return all((folder / name).is_file() for name in FILES[:2])


def read(contents: Mapping[str, bytes], folder: Path) -> list[Table]:
    refuse(f"a ROADEF plant also needs its {name}." for name in FILES if name not in contents)
    vehicles, ratios, ranks, batches = (_File(str(folder / name), contents[name]) for name in FILES)
    rules = _rules(ratios)
    objectives = _objectives(ranks, {rule[3] for rule in rules.rows})
    limit = _rows(batches, 1)[1].cells[0]
    settings = [("sequence.objectives", objectives), ("count", "excess"), ("batch limit", limit)]
    return [_orders(vehicles), rules, Table("settings", ("setting", "value"), settings, Place(str(folder)))]


def _rows(file: _File, width: int | None = None) -> list[_Row]:
    """The header and at least one more row, all of one width."""
    lines = encoding.decode(file.data, file.name, Reading()).splitlines()
    rows = [
        _Row(number, [cell.strip() for cell in line.strip().removesuffix(";").split(";")])
        for number, line in enumerate(lines, 1)
        if line.strip("; \t")
    ]
    if len(rows) < 2:
        raise InputError(f"{file.name}: there is nothing below the header.")
    width = width or max(len(rows[0].cells), 4)
    refuse(
        Place(file.name, row=number).says(f"there are {len(cells)} values, where {width} belong.")
        for number, cells in rows
        if len(cells) != width
    )
    return rows


def _orders(file: _File) -> Table:
    header, *cars = _rows(file)
    today = cars[-1].cells[0]
    limits.hold(Place(file.name), "orders", sum(car.cells[0] == today for car in cars), limits.MOST_UNITS)
    rows = [[car.cells[2], car.cells[0] != today, *car.cells[3:]] for car in cars]
    headings = ["order", "built", "colour", *(f"option:{name}" for name in header.cells[4:])]
    return Table("orders", headings, rows, Place(file.name), [car.number for car in cars])


def _rules(file: _File) -> Table:
    ratios = _rows(file, 3)[1:]
    refuse(
        Place(file.name, row=number).says(f'the priority "{cells[1]}" is neither 1 (high) nor 0 (low).')
        for number, cells in ratios
        if cells[1] not in ("0", "1")
    )
    rows = [[name, *ratio.partition("/")[::2], 1 if high == "1" else 2] for _, (ratio, high, name) in ratios]
    header = ("option", "at most", "out of", "priority")
    return Table("rules", header, rows, Place(file.name), [row.number for row in ratios])


def _objectives(file: _File, priorities: set[object]) -> list[str]:
    """Our names for the ranked objectives. One for which the folder has no rule is always 0, and is dropped."""
    names = []
    for number, (_, name) in sorted(_rows(file, 2)[1:], key=lambda row: row.cells[0]):
        if name.startswith("paint"):
            names.append("colour")
        elif not name.startswith(("high", "low")):
            raise Place(file.name, row=number).error(f'"{name}" is not an objective of the challenge.')
        elif (priority := 1 if name.startswith("high") else 2) in priorities:
            names.append(f"rules-{priority}" if len(priorities) > 1 else "rules")
    return names
