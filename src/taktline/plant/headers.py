"""What each column of a table stands for: one of ours, or a product, stage or option."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from taktline.plant import values
from taktline.plant.errors import did_you_mean, listed
from taktline.plant.records import COLUMNS
from taktline.plant.table import Table, distinct

QUALIFIERS = {"tasks": ("product",), "products": ("stage", "option"), "orders": ("option", "stage")}
_STAGE_OR_OPTION = (
    "Under a stage's name: the time there. Blank skips it. Under an option's name: x where it has that."
)
NAMED_NOTES = {
    "tasks": "Under a product's name: its time. Blank means that the product does not have the task.",
    "products": _STAGE_OR_OPTION,
    "orders": _STAGE_OR_OPTION,
}
"""The help for the columns that users name themselves, as `column` has it for ours."""


@dataclass
class Meanings:
    """Column indices: `own` by our column names, `named` by qualifier and then by the user's name."""

    own: dict[str, int] = field(default_factory=dict)
    named: dict[str, dict[str, int]] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def plain(heading: str) -> str:
    return re.sub(r"[\s_]+", " ", heading.casefold()).strip()


def meanings(table: Table, known: Mapping[str, list[str]]) -> Meanings:
    """Sort a table's columns, given the products, stages and options that the other tables name."""
    qualifiers = QUALIFIERS.get(table.name, ())
    found = Meanings(named={qualifier: {} for qualifier in qualifiers})
    strangers = []
    exact = {name: (kind, name) for kind in reversed(qualifiers) for name in known[kind]}
    alike: dict[str, set[tuple[str, str]]] = {}
    for name, meaning in exact.items():
        alike.setdefault(plain(name), set()).add(meaning)
    qualified = {plain(heading.partition(":")[2]) for heading in table.header}
    for index, heading in enumerate(table.header):
        prefix, colon, rest = heading.partition(":")
        if colon and plain(prefix) in qualifiers:
            group, name = found.named[plain(prefix)], rest.strip()
        elif (ours := COLUMNS[table.name].get(plain(heading))) and not (
            ours.yields and plain(heading) in alike.keys() - qualified
        ):
            group, name = found.own, plain(heading)
        elif heading.strip() in exact or len(alike.get(plain(heading), ())) == 1:
            kind, name = exact.get(heading.strip()) or next(iter(alike[plain(heading)]))
            group = found.named[kind]
        else:
            strangers.append(index)
            continue
        if group.setdefault(name, index) != index:
            found.errors.append(table.place.says(f'two columns are named "{heading}". Rename or remove one.'))
    _place_strangers(table, strangers, found, known)
    return found


def _orders_stand_alone(found: Meanings, known: Mapping[str, list[str]]) -> bool:
    """Whether nothing else in the plant says what the orders are, so that their own figures must be their times."""
    return "product" not in found.own and not any(known.values())


def _own_name(table: Table, index: int, found: Meanings) -> str:
    """A heading, numbered where an earlier column has taken it."""
    heading = name = table.header[index].strip()
    repeats = itertools.count(2)
    while any(name in names for names in found.named.values()):
        name = f"{heading} ({next(repeats)})"
    if name != heading:
        found.warnings.append(
            table.place.says(f'two columns are headed "{heading}". The later is called "{name}".')
        )
    return name


def _is_stage_of_ones(table: Table, index: int, timed: list[int]) -> bool:
    """Beside columns of times, ones are times too if all rows have one, or if they stand among those."""
    texts = {"" if values.is_blank(cell) else values.text(cell) for cell in table.cells(index)}
    return texts == {"1"} or (texts <= {"", "0", "1"} and timed[0] < index < timed[-1])


def _place_strangers(
    table: Table, strangers: list[int], found: Meanings, known: Mapping[str, list[str]]
) -> None:
    """Judge by its cells each column that no other table names."""
    taken: dict[str, list[str]] = {"product": [], "stage": []}
    filled = {at: [c for c in distinct(table.cells(at)) if not values.is_blank(c)] for at in strangers}
    timed = [
        at
        for at, cells in filled.items()
        if any(values.is_number(c) and not values.is_flag(c) for c in cells[:200])
    ]
    for count, (index, cells) in enumerate(filled.items()):
        heading = _own_name(table, index, found)
        # One mistyped figure is a fault to be told, and no reason to leave the column out.
        numeric = bool(heading) and 2 * sum(map(values.is_number, cells[:200])) > len(cells[:200])
        marks = bool(heading) and all(map(values.is_flag, cells))
        if marks and numeric and timed and not known["option"] and _is_stage_of_ones(table, index, timed):
            marks = False
        if table.name == "tasks" and numeric and "time" not in found.own and not known["product"]:
            found.named["product"][heading] = index
            taken["product"].append(heading)
        elif table.name == "orders" and numeric and not marks and _orders_stand_alone(found, known):
            found.named["stage"][heading] = index
            taken["stage"].append(heading)
        elif "option" in found.named and marks and not (numeric and known["stage"] and not known["option"]):
            found.named["option"][heading] = index
        elif table.name == "products" and numeric and not known["stage"]:
            found.named["stage"][heading] = index
            taken["stage"].append(heading)
        elif table.name == "products" and numeric:
            hint = did_you_mean(heading, known["stage"] if count < 20 else ())
            hint = hint or f" The stages are {listed(known['stage'])}."
            found.errors.append(table.place.says(f'column "{heading}" matches no stage.{hint}'))
        elif cells:
            hint = did_you_mean(heading, [*COLUMNS[table.name], *known["stage"]] if count < 20 else ())
            name = f'"{heading}"' if heading else f"{index + 1}, which has no heading,"
            found.warnings.append(table.place.says(f"column {name} was left out.{hint}"))
    for noun, headings in taken.items():
        if headings:
            found.warnings.append(
                table.place.says(f"{listed(headings)}: taken as times, one column per {noun}.")
            )
