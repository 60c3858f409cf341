"""`--with`: one input's tables on top of another's."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence

from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import text_of
from taktline.files.understood import Understood
from taktline.plant import units
from taktline.plant.headers import plain
from taktline.plant.place import Message
from taktline.plant.records import id_column, setting_name
from taktline.plant.table import Table

_NAMING = ("tasks", "products", "stages", "machines", "rules", "orders", "operators")


def _texts(table: Table, heading: str) -> list[str]:
    header = list(map(plain, table.header))
    return list(map(text_of, table.cells(header.index(heading)))) if heading in header else []


def prepare(reading: Reading, base: Understood) -> None:
    """Tell the next reading what the plant holds so far: its names, and its unit of time."""
    names: dict[str, list[str]] = defaultdict(list)
    for table in base.tables:
        if table.name in _NAMING:
            names[id_column(table.name)] += _texts(table, id_column(table.name))
        if table.name == "routings":
            names["product"] += _texts(table, "product")
            names["stage"] += _texts(table, "stage")
        if table.name == "products":
            names["stage"] += (text.partition(":")[2] for text in table.header if text.startswith("stage:"))
    names["option"] += [part.strip() for rule in names["option"] for part in rule.split("&")]
    reading.beside = {noun: list(dict.fromkeys(filter(None, found))) for noun, found in names.items()}
    reading.unit = _unit(base)
    reading.warnings, reading.notes, reading.errors = [], [], []


def _unit(understood: Understood) -> str:
    for table in (table for table in understood.tables if table.name == "settings"):
        stated = dict(zip(map(setting_name, _texts(table, "setting")), _texts(table, "value"), strict=False))
        return stated.get("time unit", "")
    return ""


def added(base: Understood, extra: Understood) -> Understood:
    """A table replaces the one of its name, and a setting likewise. What was said of a replaced table goes with it."""
    ours, theirs = _unit(base), _unit(extra)
    new = {table.name: table for table in extra.tables}
    if ours and theirs and (units.seconds_in(ours) or ours) != (units.seconds_in(theirs) or theirs):
        raise new["settings"].place.error(
            f"its times are in {theirs}, and the plant's in {ours}. Use one unit."
        )
    old = {table.name: table for table in base.tables}
    replaced = [old[name] for name in old if name in new and name != "settings"]
    if "settings" in old and "settings" in new:
        new["settings"] = _settings(old["settings"], new["settings"])
    tables = list((old | new).values())
    gone = {table.place for table in replaced} - {table.place for table in tables}

    def told(before: Sequence[str], after: Sequence[str]) -> list[str]:
        return [*(m for m in before if not (isinstance(m, Message) and m.place.whole() in gone)), *after]

    notes = [new[table.name].place.says(f"these replace the plant's {table.name}.") for table in replaced]
    return dataclasses.replace(
        base,
        tables=tables,
        warnings=told(base.warnings, extra.warnings),
        notes=told(base.notes, [*extra.notes, *notes]),
        errors=told(base.errors, extra.errors),
    )


def _settings(old: Table, new: Table) -> Table:
    rows, origins = [], []
    replaced = set(map(setting_name, _texts(new, "setting")))
    for table in (old, new):
        for row, place in zip(table.rows, table.places(), strict=True):
            cells = dict(zip(map(plain, table.header), row, strict=True))
            if table is new or setting_name(text_of(cells.get("setting"))) not in replaced:
                rows.append((cells.get("setting"), cells.get("value")))
                origins.append(place)
    return Table("settings", ("setting", "value"), rows, old.place, None, origins)
