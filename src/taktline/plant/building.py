"""Tables of raw cells to a Plant, with all of their faults told at once."""

import dataclasses
import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from taktline.plant import values
from taktline.plant.columns import Column, Record
from taktline.plant.errors import InputError, listed, refuse
from taktline.plant.floor_records import Routing
from taktline.plant.headers import Meanings, meanings, plain
from taktline.plant.place import Place
from taktline.plant.plant import Plant
from taktline.plant.records import COLUMNS, RECORDS, Setting, Stage, Task, id_column
from taktline.plant.routes import flow_order, implied_machines
from taktline.plant.table import Table, distinct

_REFUSED = object()


def build(
    tables: Iterable[Table],
    source: str = "",
    warnings: Sequence[str] = (),
    notes: Sequence[str] = (),
    errors: Sequence[str] = (),
) -> Plant:
    """The plant that these tables describe. Their names and headings are ours; their cells are raw.

    `errors` are the faults that the reader has already found, to be told with the rest.
    """
    builder = _Builder({table.name: table for table in tables if table.rows}, list(warnings), list(errors))
    if not builder.tables.keys() - {"settings"}:
        but = ", but for the settings" * bool(builder.tables)
        raise Place(source).error(f"there is no table with any rows in it{but}.")
    records: dict[str, Any] = {name: builder.records(name) for name in RECORDS}
    records["tasks"] = builder.linked(records["tasks"], records["settings"])
    if not records["stages"]:
        records["stages"] = builder.implied_stages(records["routings"])
        records["machines"] += implied_machines(records["routings"], records["machines"])
    options = sorted({name for found in builder.meanings.values() for name in found.named.get("option", ())})
    try:
        plant = Plant(
            **records,
            options=tuple(options),
            source=source,
            warnings=tuple(builder.warnings),
            notes=tuple(notes),
        )
    except InputError as error:
        raise InputError(*builder.errors, *error.messages) from None
    refuse(builder.errors)
    return plant


def _outcome(parse: Callable[[object], Any], cell: object) -> Any:
    try:
        return None if values.is_blank(cell) else parse(cell)
    except ValueError as error:
        return error.with_traceback(None)


class _Builder:
    """Reads on past a fault, with a blank in its place, so that one run finds them all."""

    def __init__(self, tables: dict[str, Table], warnings: list[str], errors: list[str]) -> None:
        self.tables = tables
        self.warnings = warnings
        self.errors = errors
        rules = self._names("rules", "option")
        self.known = {
            "product": self._names("products", "product"),
            "stage": self._names("stages", "stage"),
            "option": [*rules, *(part.strip() for rule in rules for part in rule.split("&"))],
        }
        self.meanings = {name: meanings(table, self.known) for name, table in tables.items()}
        refuse(fault for name in tables for fault in self._missing_columns(name))

    def _names(self, name: str, heading: str) -> list[str]:
        table = self.tables.get(name)
        if table is None or heading not in (header := [plain(cell) for cell in table.header]):
            return []
        cells = table.cells(header.index(heading))
        usable = (
            cell for cell in cells if not values.is_blank(cell) and not isinstance(cell, list | dict | tuple)
        )
        return list(dict.fromkeys(map(values.text, usable)))

    def _missing_columns(self, name: str) -> Iterable[str]:
        table, found = self.tables[name], self.meanings[name]
        needed = [column.name for column in COLUMNS[name].values() if column.required]
        if name == "tasks":
            needed = [] if found.named["product"] else ["time"]
        for heading in needed:
            if heading not in found.own:
                yield table.place.says(
                    f'the {name} need a column "{heading}". Found: {listed(table.header, most=100)}.'
                )

    def records(self, name: str) -> tuple[Record, ...]:
        if name not in self.tables:
            return ()
        table, found = self.tables[name], self.meanings[name]
        self.errors += found.errors
        self.warnings += found.warnings
        places = table.places()
        columns = COLUMNS[name]
        fields = {
            columns[heading].attribute: self._own_column(table, index, columns[heading], places)
            for heading, index in found.own.items()
        }
        if name == "tasks":
            fields.setdefault("id", [str(number + 1) for number in range(len(places))])
        fields |= self._named_columns(table, found, places)
        if name == "tasks":
            self._check_times(table, found, fields["id"], places)
        rows = (dict(zip(fields, cells, strict=True)) for cells in zip(*fields.values(), strict=True))
        return tuple(
            RECORDS[name](place=place, **row)
            for place, row in zip(places, rows, strict=True)
            if not self.errors or all(value is not _REFUSED for value in row.values())
        )

    def _own_column(self, table: Table, index: int, column: Column, places: list[Place]) -> list[Any]:
        parse = column.parse
        if parse is values.ids:
            listed_ids = {"tasks": "task", "orders": "order"}.get(table.name, "stage")
            parse = functools.partial(parse, known=set(self._names(f"{listed_ids}s", listed_ids)))
        parsed = self._parsed(table, index, column.name, parse, places)
        if not column.required:
            return [column.default if value is None or value is _REFUSED else value for value in parsed]
        for place, value in zip(places, parsed, strict=True):
            if value is None:
                self.errors.append(
                    place.says(f'"{column.name}" is blank, and every row needs one.', column.name)
                )
        return [_REFUSED if value is None else value for value in parsed]

    def _named_columns(self, table: Table, found: Meanings, places: list[Place]) -> dict[str, list[Any]]:
        fields: dict[str, list[Any]] = {}
        for qualifier, indices in found.named.items():
            is_option = qualifier == "option"
            what, parse = ("mark", values.flag) if is_option else ("time", values.amount)
            columns = [
                self._parsed(table, index, f'the {what} for {qualifier} "{name}",', parse, places)
                for name, index in indices.items()
            ]
            rows = list(zip(*columns, strict=True)) if columns else [()] * len(places)
            if is_option:
                held = {row: frozenset(itertools.compress(indices, row)) for row in set(rows)}
                fields["options"] = [held[row] for row in rows]
            else:
                fields["times"] = [
                    {
                        name: time
                        for name, time in zip(indices, row, strict=True)
                        if isinstance(time, Fraction)
                    }
                    for row in rows
                ]
        return fields

    def _parsed(
        self, table: Table, index: int, label: str, parse: Callable[[object], Any], places: list[Place]
    ) -> list[Any]:
        """A column's values: None where blank. Each distinct text is parsed once."""
        cells = table.cells(index)
        different = distinct(cells, numbers=True)
        outcomes = [_outcome(parse, cell) for cell in different]
        refused = any(isinstance(outcome, ValueError) for outcome in outcomes)
        if len(outcomes) < len(cells):
            outcomes = list(map(dict(zip(different, outcomes, strict=True)).get, cells))
        for row, outcome in enumerate(outcomes if refused else ()):
            if isinstance(outcome, ValueError):
                outcomes[row] = _REFUSED
                cause = self._owner(table, row, index) + values.fault(label, cells[row], outcome)
                self.errors.append(places[row].says(cause, table.header[index]))
        return outcomes

    def _owner(self, table: Table, row: int, index: int) -> str:
        """`task "T3": `, where the row has an id."""
        noun = id_column(table.name)
        at = self.meanings[table.name].own.get(noun, index)
        cell = table.rows[row][at]
        named = at != index and not values.is_blank(cell) and not isinstance(cell, list | dict | tuple)
        return f'{noun} "{values.text(cell)}": ' if named else ""

    def _check_times(self, table: Table, found: Meanings, ids: list[Any], places: list[Place]) -> None:
        products = list(found.named["product"].values())
        both = False
        for row, name, place in zip(table.rows, ids, places, strict=True):
            plain_time = "time" in found.own and not values.is_blank(row[found.own["time"]])
            by_product = any(not values.is_blank(row[index]) for index in products)
            both |= plain_time and by_product
            if not plain_time and not by_product and name is not _REFUSED:
                self.errors.append(place.says(f'task "{name}" has no time.', "time"))
        if both:
            self.warnings.append(
                table.place.says('where a task has times by product, its "time" is not used.')
            )

    def implied_stages(self, routings: Sequence[Routing]) -> tuple[Stage, ...]:
        """Where there is no table of them: those that the routings name, and the columns of products and orders."""
        places = dict.fromkeys(flow_order(routings), routings[0].place.whole()) if routings else {}
        for name in (name for name in ("products", "orders") if name in self.tables):
            places |= dict.fromkeys(self.meanings[name].named["stage"], self.tables[name].place)
        return tuple(Stage(id=id, place=place) for id, place in places.items())

    def linked(self, tasks: tuple[Task, ...], settings: tuple[Setting, ...]) -> tuple[Task, ...]:
        """The tasks with the links that the rows' order implies, where the table gives none."""
        if not tasks:
            return tasks
        place = self.tables["tasks"].place
        if any(task.factor != 1 for task in tasks if task.rating is not None or task.allowance):
            self.warnings.append(place.says("the time used is time × rating × (1 + allowance)."))
        setting = next((row for row in settings if row.name == "precedence" and row.value is not None), None)
        if setting and values.text(setting.value).casefold() != "none":
            self.errors.append(setting.place.says('the setting "precedence" can only be "none".'))
        if setting and any(task.predecessors for task in tasks):
            self.warnings.append(
                setting.place.says('precedence is "none", but the listed predecessors still hold.')
            )
        if setting or "predecessors" in self.meanings["tasks"].own or len(tasks) == 1:
            return tasks
        self.warnings.append(
            place.says(
                "there is no predecessors column, so the rows' order was taken as the order of work. "
                'If the tasks can be done in any order, add the setting "precedence" with the value "none".'
            )
        )
        order = list(dict.fromkeys(task.id for task in tasks))
        before = {name: (previous,) for previous, name in itertools.pairwise(order)}
        return tuple(dataclasses.replace(task, predecessors=before.get(task.id, ())) for task in tasks)
