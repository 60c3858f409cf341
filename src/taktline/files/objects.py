"""JSON, and the same tables as Python lists of dicts or data frames."""

import json
from collections.abc import Mapping
from typing import Any

from taktline.plant.errors import InputError, did_you_mean
from taktline.plant.headers import plain
from taktline.plant.place import Place
from taktline.plant.records import RECORDS
from taktline.plant.table import Table


def matches(text: str) -> bool:
    return text.lstrip()[:1] in ("{", "[")


def parse(text: str, file: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{file}, line {error.lineno}: this is not valid JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{file}: the JSON is nested too deeply, or holds an endless number.") from None


def tables(document: Mapping[str, Any], file: str, warnings: list[str]) -> list[Table]:
    found = []
    for key, rows in document.items():
        if (name := plain(str(key))) in RECORDS:
            found.append(table(name, rows, Place(file, table=name)))
        else:
            hint = did_you_mean(name, RECORDS)
            warnings.append(Place(file).says(f'"{key}" is not one of the tables, and was left out.{hint}'))
    return found


def table(name: str, rows: Any, place: Place) -> Table:
    if hasattr(rows, "to_dicts"):  # Polars
        rows = rows.to_dicts()
    elif hasattr(rows, "notna"):  # pandas
        frame = rows.reset_index() if rows.index.name else rows
        rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    elif name == "settings" and isinstance(rows, Mapping):
        rows = [{"setting": key, "value": value} for key, value in rows.items()]
    if rows is not None and not (
        isinstance(rows, list | tuple) and all(isinstance(r, Mapping) for r in rows)
    ):
        raise InputError(place.says('a table is a list of rows, each like {"task": "1", "time": 2.8}.'))
    return Table.of_dicts(name, rows or [], place)
