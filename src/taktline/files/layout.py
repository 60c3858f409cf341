"""Finding the tables in grids. This is the one place where messy sheets become clean tables."""

from collections.abc import Sequence
from dataclasses import replace

from taktline.files.grid import Grid
from taktline.files.messy.answers import Reading
from taktline.plant import values
from taktline.plant.columns import columns_of
from taktline.plant.errors import InputError, did_you_mean, listed
from taktline.plant.headers import plain
from taktline.plant.records import RECORDS
from taktline.plant.table import Table

__all__ = ["Reading", "find_tables", "tidy"]


def tidy(tables: Sequence[Table], reading: Reading) -> list[Table]:
    return [table if table.name else replace(table, name=_fit(table.header) or "tasks") for table in tables]


def find_tables(grids: Sequence[Grid], reading: Reading) -> list[Table]:
    """A grid is the table that it is named after, or else the one that its headings fit."""
    raw = {grid.name: table for grid in grids if (table := _table(grid, reading))}
    for sheet in reading.sheets:
        if sheet not in raw:
            raise InputError(f'there is no sheet "{sheet}" with anything in it.{did_you_mean(sheet, raw)}')
    found = {name: raw.pop(sheet) for sheet in list(raw) if (name := plain(sheet)) in RECORDS}
    rivals: dict[str, list[Table]] = {}
    for table in raw.values():
        fit = _fit(table.header)
        if fit and (table.name in reading.sheets if reading.sheets else fit not in found):
            rivals.setdefault(fit, []).append(table)
        else:
            reading.warnings.append(table.place.says("it was left out: it is not one of the plant's tables."))
    for name, tables in rivals.items():
        if len(tables) > 1:
            sheets = [table.name for table in tables]
            raise InputError(f'{listed(sheets)} could each be the {name}. Choose one: --sheet "{sheets[0]}"')
        found[name] = tables[0]
    if raw and not found:
        first = next(iter(raw.values()))
        raise InputError(
            first.place.says(f'the headings {listed(first.header)} fit no table. Tasks need "time".')
        )
    reading.notes += [table.place.says(f"{len(table.rows)} rows of {name}.") for name, table in found.items()]
    return [replace(table, name=name) for name, table in found.items()]


def _table(grid: Grid, reading: Reading) -> Table | None:
    filled = [(number, row) for number, row in enumerate(grid.rows, 1) if not all(map(values.is_blank, row))]
    if not filled:
        return None
    width = max(len(row) for _, row in filled)
    header, *rows = ([*row, *[""] * (width - len(row))] for _, row in filled)
    reading.used.update(reading.columns)
    ours = {plain(theirs): name for name, theirs in reading.columns.items()}
    headings = [ours.get(plain(heading), heading) for heading in map(values.text, header)]
    return Table(grid.name, headings, rows, grid.place, [number for number, _ in filled[1:]])


def _fit(header: Sequence[str]) -> str | None:
    headings = set(map(plain, header))
    if "task" in headings or ("time" in headings and "order" not in headings):
        return "tasks"
    for name in (
        "allocation",
        "outages",
        "rules",
        "settings",
        "orders",
        "machines",
        "products",
        "stages",
        "calendar",
    ):
        if all(column.name in headings for column in columns_of(RECORDS[name]).values() if column.required):
            return name
    return None
