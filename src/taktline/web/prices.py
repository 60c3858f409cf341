"""What a payback time needs to know of a plant: asked for in a form, and kept in the plant's own tables."""

from collections.abc import Callable, Iterator, Mapping
from typing import Literal

from pydantic import Field

from taktline.investing.options import Options
from taktline.investing.payback import calendar_hours
from taktline.plant import units, values
from taktline.plant.headers import plain
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.plant.records import id_column, setting_name
from taktline.solving.options import declared
from taktline.verbs.catalogue import VERBS
from taktline.web import offers, shapes

Term = Literal["margin", "working week", "time unit"]
Column = Literal["machine cost", "buffer cost", "buffer"]

_PARSERS: Mapping[str, Callable[[object], object]] = {
    "margin": declared(Options)["margin"].parse,
    "working week": declared(Options)["working_week"].parse,
    "time unit": values.one_of("s", "min", "h"),
    "machine cost": values.amount,
    "buffer cost": values.amount,
    "buffer": values.whole,
}


class PricedStage(shapes.Shape):
    name: str
    machines: int
    machine_buffer: int | None
    cells: dict[Column, str]


class Prices(shapes.Shape):
    revision: int
    settings: dict[Term, str]
    """Empty where the plant does not say. One that is not needed is left out."""
    hours: str | None
    """Where the hours of a week come from, unless `working week` is given."""
    stages: list[PricedStage]


class PriceChange(shapes.Body):
    """Only what is named changes. Null empties a cell."""

    revision: shapes.Id | None = None
    settings: dict[Term, shapes.Value] = Field(default_factory=dict)
    stages: dict[str, dict[Column, shapes.Value]] = Field(default_factory=dict)


def of(plant: Plant, revision: int) -> Prices:
    line = Line.of(plant) if VERBS["invest"].allowed(plant) else None
    unit = line.time_unit if line else plant.time_unit
    known = offers.defaults(plant, VERBS["invest"])
    settings: dict[Term, str] = {
        "margin": known.get("margin", ""),
        "working week": known.get("working_week", ""),
    }
    if unit is None:
        settings["time unit"] = ""
    weekly = calendar_hours(plant, unit, []) if units.seconds_in(unit) else None
    hours = "from the shifts" if line and plant.shifts else weekly and values.shown(weekly)
    stages = list(_stages(line)) if line else []
    return Prices(revision=revision, settings=settings, hours=hours or None, stages=stages)


def _stages(line: Line) -> Iterator[PricedStage]:
    for stage, machines in zip(line.stages, line.machines, strict=True):
        held: dict[Column, object] = {
            "machine cost": stage.machine_cost,
            "buffer cost": stage.buffer_cost,
            "buffer": stage.buffer,
        }
        cells = {name: "" if cell is None else values.text(cell) for name, cell in held.items()}
        yield PricedStage(
            name=stage.id, machines=len(machines), machine_buffer=stage.machine_buffer, cells=cells
        )


def faults(plant: Plant, asked: PriceChange) -> Iterator[shapes.Message]:
    """Each one's `option` names its field: `margin`, or `Oven.machine cost`."""
    fields: list[tuple[str, str, shapes.Value]] = [
        (name, name, cell) for name, cell in asked.settings.items()
    ]
    for stage, cells in asked.stages.items():
        if all(stage != own.id for own in plant.stages):
            text = f'There is no stage "{stage}".'
            yield shapes.Message(text=text, cause=text)
        fields += [(f"{stage}.{name}", name, cell) for name, cell in cells.items()]
    for field, name, cell in fields:
        try:
            if not values.is_blank(cell):
                _PARSERS[name](cell)
        except ValueError as error:
            text = values.fault(f"The {name}", cell, error)
            yield shapes.Message(text=text, cause=text, option=field)


def written(tables: list[shapes.Table], plant: Plant, asked: PriceChange) -> list[shapes.Table]:
    """A copy of the tables, with the cells filled in."""
    copies = {table.name: table.model_copy(deep=True) for table in tables}
    # A plant may name its stages in the products' columns alone. Their table must then list them all.
    for stage in plant.stages if asked.stages else ():
        row = _row(copies, "stages", stage.id, values.text)
        for column, cell in asked.stages.get(stage.id, {}).items():
            _put(copies["stages"], row, column, cell)
    settings = {row.name for row in plant.settings}
    for term, cell in asked.settings.items():
        name = f"invest.{term}" if f"invest.{term}" in settings else term
        row = _row(copies, "settings", name, setting_name)
        _put(copies["settings"], row, "value", cell)
    return list(copies.values())


def _row(tables: dict[str, shapes.Table], name: str, id: str, read: Callable[[object], str]) -> int:
    """The place of the row with that id. The table or the row is added where there is none."""
    table = tables.setdefault(name, shapes.Table(name=name, header=[id_column(name)], rows=[]))
    at = _column(table, id_column(name))
    ids = [None if values.is_blank(row[at]) else read(row[at]) for row in table.rows]
    if id in ids:
        return ids.index(id)
    table.rows.append([id if place == at else None for place in range(len(table.header))])
    table.numbers = [*(table.numbers or ()), max(table.numbers or [0]) + 1]
    return len(ids)


def _put(table: shapes.Table, row: int, heading: str, cell: shapes.Value) -> None:
    at = _column(table, heading)
    table.rows[row][at] = None if values.is_blank(cell) else cell


def _column(table: shapes.Table, heading: str) -> int:
    """The column is added where there is none."""
    if heading not in map(plain, table.header):
        table.header.append(heading)
        table.rows = [[*row, None] for row in table.rows]
    return list(map(plain, table.header)).index(heading)
