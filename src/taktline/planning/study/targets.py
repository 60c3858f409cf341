"""What a variation's name stands for: an option, a setting, a cell of the plant, or the demand."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from taktline.planning.borrowed import STEPS
from taktline.plant import units, values
from taktline.plant.columns import columns_of
from taktline.plant.errors import did_you_mean, listed
from taktline.plant.plant import OWN_SETTINGS, Plant
from taktline.plant.records import RECORDS, Setting, setting_name, setting_value
from taktline.solving.options import Declared, declared
from taktline.verbs.catalogue import VERBS

_SETTINGS: Mapping[str, Callable[[object], object]] = {
    "efficiency": values.share,
    "carrier": values.carrier,
    "batch limit": values.count,
    "time unit": values.text,
}
_OPTIONAL_ROWS = ("orders", "shifts", "outages", "changeovers", "resources", "rules", "operators")
"""Tables whose rows may be left out. A product or a stage is named in too many other places."""


@dataclass(frozen=True)
class Target:
    """Something that a study can vary."""

    name: str
    """In its usual spelling."""
    quantity: str
    """The option or the column, whatever the row."""

    def parse(self, cell: object, plant: Plant) -> Any:
        """The value of a cell, which may be blank. Raises ValueError."""
        raise NotImplementedError

    def applied(self, plant: Plant, value: Any) -> dict[str, Any]:
        """The plant's fields that change."""
        return {}


@dataclass(frozen=True)
class Flag(Target):
    """An option of the verb. It goes into the run's flags, and changes nothing in the plant."""

    verb: str

    @property
    def option(self) -> Declared:
        return declared(VERBS[self.verb].options)[self.name.replace(" ", "_")]

    def parse(self, cell: object, plant: Plant) -> Any:
        return None if cell is None else self.option.parse(cell)


@dataclass(frozen=True)
class PlantSetting(Target):
    """A row of the settings: the plant's own, or one for a single step of `plan`."""

    def parse(self, cell: object, plant: Plant) -> Any:
        if cell is None:
            return None
        verb, _, name = self.name.rpartition(".")
        if verb:
            declared(VERBS[verb].options)[name.replace(" ", "_")].parse(cell)
        else:
            _SETTINGS.get(name, functools.partial(units.duration, unit=plant.time_unit))(cell)
        return setting_value(cell)

    def applied(self, plant: Plant, value: Any) -> dict[str, Any]:
        others = (row for row in plant.settings if row.name != self.name)
        return {"settings": (*others, Setting(name=self.name, value=value))}


@dataclass(frozen=True)
class Demand(Target):
    """A factor on every product's demand, and every order's quantity."""

    def parse(self, cell: object, plant: Plant) -> Any:
        if cell is None or not (factor := values.ratio(cell)):
            raise ValueError("must be a factor above 0, such as 1.2 or 120%")
        return factor

    def applied(self, plant: Plant, value: Any) -> dict[str, Any]:
        products = tuple(
            replace(row, demand=row.demand and math.floor(row.demand * value + Fraction(1, 2)))
            for row in plant.products
        )
        orders = tuple(
            row if row.built else replace(row, quantity=math.floor(row.units * value + Fraction(1, 2)))
            for row in plant.orders
        )
        rounded = any((row.demand or 0) * value % 1 for row in plant.products)
        rounded |= any(row.units * value % 1 for row in plant.orders if not row.built)
        notes = ["The scaled demands were rounded to whole units."] * rounded
        return {"products": products, "orders": orders, "warnings": (*plant.warnings, *notes)}


@dataclass(frozen=True)
class Cells(Target):
    """One column in some rows of a table."""

    table: str
    rows: frozenset[int]
    column: str
    """Ours, or one like `stage:Printer`."""

    def parse(self, cell: object, plant: Plant) -> Any:
        if ":" in self.column:
            return None if cell is None else (values.flag if self._is_option else values.amount)(cell)
        column = columns_of(RECORDS[self.table])[self.column]
        if cell is None and column.required:
            raise ValueError("cannot be blank")
        if cell is not None and column.parse is values.ids:
            return values.ids(cell, _ids(plant))
        return column.default if cell is None else column.parse(cell)

    @property
    def _is_option(self) -> bool:
        return self.column.startswith("option:")

    def applied(self, plant: Plant, value: Any) -> dict[str, Any]:
        rows = enumerate(getattr(plant, self.table))
        return {self.table: tuple(self.edited(row, value) if at in self.rows else row for at, row in rows)}

    def edited(self, row: Any, value: Any) -> Any:
        if ":" not in self.column:
            return replace(row, **{columns_of(type(row))[self.column].attribute: value})
        key = self.column.partition(":")[2]
        if self._is_option:
            return replace(row, options=row.options | {key} if value else row.options - {key})
        others = {name: time for name, time in row.times.items() if name != key}
        return replace(row, times=others if value is None else others | {key: value})


@dataclass(frozen=True)
class AddedRow(Target):
    """One more row of a table, written `days: Sat; from: 06:00; to: 14:00`. Its value is that text."""

    table: str

    def parse(self, cell: object, plant: Plant) -> Any:
        if cell is not None:
            self._row(values.text(cell), plant)
        return None if cell is None else values.text(cell)

    def applied(self, plant: Plant, value: Any) -> dict[str, Any]:
        return {} if value is None else {self.table: (*getattr(plant, self.table), self._row(value, plant))}

    def _row(self, text: str, plant: Plant) -> Any:
        columns = columns_of(RECORDS[self.table])
        headings = _headings(self.table, plant) | {name: name for name in columns}
        cells: dict[str, tuple[Cells, Any]] = {}
        for part in filter(None, map(str.strip, text.split(";"))):
            heading, colon, cell = map(str.strip, part.partition(": " if ": " in part else ":"))
            if not colon or not (column := headings.get(heading) or headings.get(setting_name(heading))):
                known = listed([name for name in headings if ":" not in name], "or", most=30)
                raise ValueError(f'has "{part}", which is not COLUMN: VALUE for one of {known}')
            target = Cells(heading, column, self.table, frozenset(), column)
            try:
                cells[column] = target, target.parse(cell or None, plant)
            except ValueError as error:
                raise ValueError(f'has a "{heading}" that {error}') from None
        if missing := [name for name, column in columns.items() if column.required and name not in cells]:
            raise ValueError(f"lacks {listed(missing)}")
        own = {columns[name].attribute: value for name, (_, value) in cells.items() if name in columns}
        row = RECORDS[self.table](**own)
        for target, value in (pair for name, pair in cells.items() if name not in columns):
            row = target.edited(row, value)
        return row


@dataclass(frozen=True)
class Presence(Target):
    """Whether some rows of a table are there at all."""

    table: str
    rows: frozenset[int]

    def parse(self, cell: object, plant: Plant) -> Any:
        return values.text(cell is not None and values.flag(cell))

    def gone(self, value: Any) -> frozenset[int]:
        return frozenset() if values.flag(value) else self.rows


def _ids(plant: Plant) -> set[str]:
    return {row.id for table in (plant.tasks, plant.stages, plant.orders) for row in table}


def target_named(name: str, verb: str, plant: Plant) -> Target:
    """Raises ValueError, with a sentence, for a name that stands for nothing here."""
    table, _, rest = name.partition(".")
    table = table.strip().casefold()
    if rest and table in RECORDS and table != "settings":
        return AddedRow(f"{table}.+", "row", table) if rest.strip() == "+" else _cells(table, rest, plant)
    word = setting_name(rest.removesuffix(".value") if table == "settings" else name).removeprefix(f"{verb}.")
    options = _options(verb)
    of_steps = [f"{step}.{own}" for step in STEPS for own in _options(step)] if verb == "plan" else []
    if word in options:
        return Flag(word, word, verb)
    if word in of_steps or (word in OWN_SETTINGS and word != "precedence"):
        return PlantSetting(word, word.rpartition(".")[2])
    if word in ("demand", "demand factor"):
        return _demand(word, plant)
    hint = did_you_mean(word, [*options, *OWN_SETTINGS, "demand"]) or did_you_mean(table, RECORDS)
    raise ValueError(f'it is neither an option of {verb}, nor a cell such as "stages.Printer.buffer".{hint}')


def _options(verb: str) -> list[str]:
    """A warm start is a file, not a value."""
    return [own.setting for own in declared(VERBS[verb].options).values() if own.name != "start"]


def _demand(name: str, plant: Plant) -> Demand:
    orders = [order for order in plant.orders if not order.built]
    if orders and all(order.quantity is None for order in orders):
        raise ValueError('the demand is the "orders" table, which cannot be scaled: it has no "quantity".')
    if not orders and not any(product.demand for product in plant.products):
        raise ValueError('no product has a "demand" to scale.')
    return Demand(name, "demand")


def _cells(table: str, rest: str, plant: Plant) -> Target:
    """Ids and headings may hold dots themselves, so each dot is tried as the one between them."""
    if not (records := getattr(plant, table)):
        raise ValueError(f'the plant has no "{table}" table.')
    key = next(iter(columns_of(RECORDS[table]).values())).attribute
    ids = [str(getattr(row, key) or f"#{number}") for number, row in enumerate(records, 1)]
    if table in _OPTIONAL_ROWS and (whole := _rows(rest.strip(), ids)):
        return Presence(f"{table}.{rest.strip()}", "row", table, whole)
    splits = [(rest[:at].strip(), rest[at + 1 :].strip()) for at, sign in enumerate(rest) if sign == "."]
    if not splits:
        raise ValueError(f'a cell is written as TABLE.ROW.COLUMN, such as "{table}.{ids[0]}.{rest}".')
    if not (found := [(row, heading, rows) for row, heading in splits if (rows := _rows(row, ids))]):
        row, known = splits[-1][0], list(dict.fromkeys(ids))
        hint = did_you_mean(row, known) or f" There are {listed(known)}."
        raise ValueError(f'the {table} have no row "{row}".{hint}')
    headings = _headings(table, plant)
    for row, heading, rows in found:
        if column := headings.get(heading) or headings.get(setting_name(heading)):
            if column == "time" and all(records[at].times for at in rows):
                raise ValueError(
                    f'the task has a time for each product: vary one, as in "tasks.{row}.PRODUCT".'
                )
            quantity = "time" if column.startswith(("stage:", "product:")) else column
            return Cells(f"{table}.{row}.{heading}", quantity, table, rows, column)
    heading, plain = found[-1][1], [name for name in headings if ":" not in name]
    hint = did_you_mean(heading, plain) or f" There are {listed(plain)}."
    raise ValueError(f'the {table} have no column "{heading}" that can vary.{hint}')


def _rows(name: str, ids: Sequence[str]) -> frozenset[int]:
    """By id; failing that, `*` is every row and `#3` the third."""
    named = frozenset(at for at, own in enumerate(ids) if own == name)
    return named or frozenset(at for at in range(len(ids)) if name in ("*", f"#{at + 1}"))


def _headings(table: str, plant: Plant) -> dict[str, str]:
    """Each column by the ways to write it. The first, which names the row, is not among them."""
    named = []
    if table == "tasks":
        timed = {name for row in plant.tasks for name in row.times}
        named += [("product", name) for name in plant.demands() if name in timed]
    if table in ("products", "orders"):
        named += [("stage", stage.id) for stage in plant.stages]
    if table in ("products", "orders"):
        named += [("option", name) for name in plant.options]
    headings = {written: f"{kind}:{name}" for kind, name in named for written in (name, f"{kind}:{name}")}
    return headings | {name: name for name in list(columns_of(RECORDS[table]))[1:]}
