"""A Plant to a clean file or folder that reads back the same."""

import contextlib
import io
import json
import os
from dataclasses import replace

from taktline.files import delimited, output, sheets
from taktline.files.paths import expanded
from taktline.plant import exporting
from taktline.plant.errors import InputError, listed
from taktline.plant.plant import Plant
from taktline.plant.records import RECORDS
from taktline.plant.table import Table

SUFFIXES = (".xlsx", ".json", ".csv", "")


def sheet_tables(plant: Plant) -> list[Table]:
    """The tables for sheets. One that a reader would tidy, such as a task named Total, says "as typed"."""
    # Not at the top: `--help` would wait for every reader.
    from taktline.files.layout import is_read_whole
    from taktline.files.messy.vocabulary import AS_TYPED

    tables = exporting.to_tables(plant)
    if any("; " in row.id for rows in (plant.tasks, plant.stages, plant.orders) for row in rows):
        tables = [replace(table, rows=[list(map(_unjoined, row)) for row in table.rows]) for table in tables]
    keeps_answers = any(setting.name == "column" for setting in plant.settings)
    return [
        table
        if not keeps_answers and is_read_whole(table)
        else replace(table, header=[table.header[0] + AS_TYPED, *table.header[1:]])
        for table in tables
    ]


def _unjoined(cell: object) -> object:
    return json.dumps(cell, ensure_ascii=False) if isinstance(cell, list) and len(cell) > 1 else cell


def _lone_csv(table: Table, plant: Plant, file: str) -> bytes:
    """Where neither its headings nor the file's name would tell which table it is, the first heading does."""
    from taktline.files import reading
    from taktline.files.layout import Reading
    from taktline.files.messy.vocabulary import AS_TYPED

    content = delimited.write(table)
    with contextlib.suppress(InputError):
        if reading.read(reading.Upload(content, file), Reading())[0] == plant:
            return content
    first = f"{table.name}: {table.header[0].removesuffix(AS_TYPED)}{AS_TYPED}"
    return delimited.write(replace(table, header=[first, *table.header[1:]]))


def write(plant: Plant, target: str | os.PathLike[str]) -> None:
    """The name's ending picks the format. No ending means a folder with one CSV per table."""
    path = expanded(target)
    output.check_target(path, SUFFIXES, plant.source)
    tables = [] if path.suffix.casefold() == ".json" else sheet_tables(plant)
    if path.suffix.casefold() == ".json":
        output.write(path, json.dumps(exporting.to_json(plant), ensure_ascii=False, indent=1).encode())
    elif path.suffix.casefold() == ".xlsx":
        with sheets.writing(content := io.BytesIO()) as book:
            for table in tables:
                book.add(table)
        output.write(path, content.getvalue())
    elif not path.suffix:
        for name in RECORDS.keys() - {table.name for table in tables}:
            if (path / f"{name}.csv").exists():
                raise InputError(f"{path}: its {name}.csv is not part of this plant. Choose another folder.")
        for table in tables:
            output.write(path / f"{table.name}.csv", delimited.write(table))
    elif len(tables) == 1:
        output.write(path, _lone_csv(tables[0], plant, path.name))
    else:
        raise InputError(
            f"{path}: one CSV holds one table, and this plant has {listed([table.name for table in tables])}. "
            f"Save it as a workbook ({path.with_suffix('.xlsx')}) or as a folder ({path.with_suffix('')})."
        )
