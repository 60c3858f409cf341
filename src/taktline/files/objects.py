"""JSON, and the same tables as Python lists of dicts or data frames."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from taktline.files.messy import vocabulary
from taktline.plant import limits
from taktline.plant.errors import InputError, did_you_mean
from taktline.plant.headers import plain
from taktline.plant.place import Place
from taktline.plant.records import RECORDS, id_column
from taktline.plant.table import Table

_START = re.compile(r'\s*(//.*\n\s*)?(\{|\[\s*([\[\]{"\d]|$))')
_HALF_CHARACTER = re.compile(r"\\u[dD][89a-fA-F]")


def matches(text: str) -> bool:
    return _START.match(text) is not None


def parse(text: str, file: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise Place(file).error(f'the key "{key}" stands twice in one object. Keep one.')
        return found

    try:
        document = json.loads(text, object_pairs_hook=unique)
        if _HALF_CHARACTER.search(text):
            json.dumps(document, ensure_ascii=False).encode()
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{file}, line {error.lineno}: this is not valid JSON: {error.msg}.") from None
    except UnicodeError:
        raise Place(file).error("the JSON holds a \\u escape that is half a character.") from None
    except RecursionError:
        raise Place(file).error("the JSON is nested too deeply.") from None
    except ValueError:
        raise Place(file).error("the JSON holds a number that is too long.") from None
    return document


def tables(document: Mapping[str, Any], file: str, warnings: list[str]) -> list[Table]:
    """The tables under their own names or others, a list of links, and settings that stand by themselves."""
    while (
        len(document) == 1 and not _name(*document) and _holds_tables(inner := next(iter(document.values())))
    ):
        document = inner
    found: dict[str, Table] = {}
    loose = {}
    for key in sorted(document, key=lambda key: plain(str(key)) not in RECORDS):
        name, rows = _name(key), document[key]
        is_value = isinstance(rows, str | int | float)
        if name and name not in found and (not is_value or plain(str(key)) in RECORDS):
            found[name] = table(name, rows, Place(file, table=plain(str(key))))
        elif is_value and vocabulary.setting_named(str(key)):
            loose[key] = rows
        else:
            hint = did_you_mean(plain(str(key)), RECORDS.keys() - found.keys())
            warnings.append(Place(file).says(f'"{key}" is not one of the tables, and was left out.{hint}'))
    if loose:
        before = found.get("settings", Table("", (), ()))
        rows = [dict(zip(before.header, row, strict=True)) for row in before.rows]
        rows += [{"setting": key, "value": value} for key, value in loose.items()]
        found["settings"] = table("settings", rows, Place(file, table="settings"))
    return list(found.values())


def _name(key: object) -> str:
    return vocabulary.table_named(str(key))[0]


def _holds_tables(value: object) -> bool:
    return isinstance(value, Mapping) and any(map(_name, value))


def table(name: str, rows: Any, place: Place) -> Table:
    if hasattr(rows, "to_dicts"):  # Polars
        rows = rows.to_dicts()
    elif hasattr(rows, "notna") and hasattr(rows, "columns"):  # pandas
        frame = rows.reset_index() if rows.index.name else rows
        cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        return Table(name, [str(heading) for heading in frame.columns], cells, place)
    elif isinstance(rows, Mapping) and name in RECORDS.keys() - {"settings"} and _is_columns(rows):
        return Table(name, [str(heading) for heading in rows], list(zip(*rows.values(), strict=True)), place)
    elif isinstance(rows, Mapping):
        rows = _keyed(name, rows)
    elif (
        name == "links"
        and isinstance(rows, list | tuple)
        and all(_is_list(row) and len(row) == 2 for row in rows)
    ):
        rows = [{"first": first, "second": second} for first, second in rows]
    if rows is not None and not (_is_list(rows) and all(isinstance(row, Mapping) for row in rows)):
        raise place.error('a table is a list of rows, each like {"task": "1", "time": 2.8}.')
    limits.hold(place, "cells", len(rows or ()) * len(set().union(*rows or ())), limits.MOST_CELLS)
    return Table.of_dicts(name, rows or [], place)


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple)


def _is_columns(table: Mapping[Any, Any]) -> bool:
    return all(map(_is_list, table.values())) and len(set(map(len, table.values()))) == 1


def _keyed(name: str, rows: Mapping[Any, Any]) -> Sequence[Mapping[Any, Any]] | Mapping[Any, Any]:
    """A table given as an object: settings, or rows by their ids."""
    if name == "settings":
        return [{"setting": key, "value": value} for key, value in rows.items()]
    if name in RECORDS and all(isinstance(row, Mapping) for row in rows.values()):
        return [{id_column(name): key, **row} for key, row in rows.items()]
    return rows
