"""A Plant back to tables, in the form that always reads the same."""

import datetime
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from taktline.plant import moments, values
from taktline.plant.plant import Plant
from taktline.plant.records import COLUMNS, RECORDS
from taktline.plant.table import Table

_PERCENTAGES: dict[str, dict[str, values.Number]] = {
    "tasks": {"allowance": 1, "rating": 3},
    "stages": {"scrap": 1, "rework": 1, "availability": Fraction(10**9 + 1, 10**9)},
    "operators": {"efficiency": 3},
    "skills": {"efficiency": 3},
}
"""The ratios from which a bare figure would read back as a percentage: 4 as 4%."""


def to_json(plant: Plant) -> dict[str, Any]:
    """The tables as lists of dicts, and the settings as one dict. Blank cells are left out."""
    tables: dict[str, Any] = {}
    for table in to_tables(plant):
        if table.name == "settings":
            tables["settings"] = {row[0]: row[1] if len(row) > 1 else None for row in table.rows}
            continue
        rows = [
            {heading: cell for heading, cell in zip(table.header, row, strict=True) if cell is not None}
            for row in table.rows
        ]
        # An option that no unit has must still be there for the rule that names it.
        rows[0] |= {heading: None for heading in table.header if ":" in heading and heading not in rows[0]}
        tables[table.name] = rows
    return tables


def to_tables(plant: Plant) -> list[Table]:
    """The plant's tables without their empty columns. Cells are text, numbers, lists of ids or None."""
    return [_table(plant, name, rows) for name in RECORDS if (rows := getattr(plant, name))]


def _table(plant: Plant, name: str, rows: Sequence[Any]) -> Table:
    columns: dict[str, list[object]] = {}
    for column in COLUMNS[name].values():
        held = [getattr(row, column.attribute) for row in rows]
        if column.name == "predecessors":
            columns[column.name] = [list(links) for links in held]
        elif any(value != column.default for value in held):
            columns[column.name] = [None if value == column.default else _cell(value) for value in held]
    for heading, least in _PERCENTAGES.get(name, {}).items():
        for at, row in enumerate(rows):
            if (getattr(row, heading) or 0) >= least:
                columns[heading][at] = f"{values.text(getattr(row, heading) * 100)}%"
    if name in ("tasks", "products", "orders"):
        qualifier = "product" if name == "tasks" else "stage"
        for key in plant.demands() if name == "tasks" else (stage.id for stage in plant.stages):
            if any(key in row.times for row in rows):
                columns[f"{qualifier}:{key}"] = [_cell(row.times.get(key)) for row in rows]
    if name in ("products", "orders"):
        for option in _options(plant, name):
            columns[f"option:{option}"] = ["x" if option in row.options else None for row in rows]
    return Table(name, list(columns), list(zip(*columns.values(), strict=True)))


def _options(plant: Plant, name: str) -> list[str]:
    """The options held in this table. Those that no unit has go with the products, if there are any."""
    by_products = set().union(*(product.options for product in plant.products))
    by_orders = set().union(*(order.options for order in plant.orders))
    held = by_products if name == "products" else by_orders
    if name == "products" or not plant.products:
        held |= set(plant.options) - by_products - by_orders
    return [option for option in plant.options if option in held]


def _cell(value: object) -> object:
    if isinstance(value, Fraction):
        return values.to_cell(value)
    if isinstance(value, datetime.date):
        return moments.written(value)
    if isinstance(value, bool):
        return values.text(value)
    return list(value) if isinstance(value, tuple) else value
