"""Any input to a Plant. The format is told by the content, never by the name."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from taktline.files import (
    alb,
    csplib,
    delimited,
    in2,
    objects,
    roadef,
    saved_result,
    source,
    taillard,
    workbook,
)
from taktline.files.grid import Grid
from taktline.files.layout import Reading, find_tables
from taktline.files.numbered import number_lines
from taktline.plant.building import build
from taktline.plant.errors import InputError
from taktline.plant.limits import MOST_FILE_BYTES
from taktline.plant.place import Place
from taktline.plant.plant import Plant
from taktline.plant.table import Table

_MOST_RESULT_BYTES = 4 * 2**30


class Found(NamedTuple):
    """The tables of an input, and the rest of its JSON where it is a saved result."""

    tables: list[Table]
    result: Mapping[str, Any] | None = None


def read(given: object, reading: Reading) -> tuple[Plant, Mapping[str, Any] | None]:
    """The plant in a file, a folder or Python tables, and the result around it where there is one."""
    if isinstance(given, str | os.PathLike):
        name, found = str(given), _in_path(Path(given), reading)
    else:
        name, found = "", _in_objects(given, "", reading)
    return build(found.tables, name, reading.warnings, reading.notes), found.result


def in_bytes(data: bytes, file: str, reading: Reading) -> Found:
    """The tables in one file's content."""
    if workbook.matches(data):
        grids = workbook.read(data, file)
        if saved := saved_result.from_grids(grids):
            return Found(find_tables(saved[1], reading), saved[0])
        return Found(find_tables(grids, reading))
    # Some .IN2 files end in remarks that are in no encoding at all.
    if in2.matches(loosely := data.removeprefix(b"\xef\xbb\xbf").decode("latin-1")):
        return Found(in2.read(loosely, file))
    text = source.decode(data, file)
    if objects.matches(text):
        return _in_objects(objects.parse(text, file), file, reading)
    return Found(_in_benchmark(text, file, reading) or find_tables([delimited.read(text, file)], reading))


def _in_path(path: Path, reading: Reading) -> Found:
    if not path.is_dir():
        data = source.read_bytes(path, _MOST_RESULT_BYTES if _may_be_result(path) else MOST_FILE_BYTES)
        found = in_bytes(data, str(path), reading)
        if found.result is None and len(data) > MOST_FILE_BYTES:
            raise InputError(f"{path}: the file is larger than the limit of {MOST_FILE_BYTES >> 20} MB.")
        return found
    if roadef.matches(path):
        return Found(roadef.read(path))
    files = sorted(file for file in path.iterdir() if file.suffix.casefold() == ".csv")
    if not files:
        raise InputError(f"{path}: the folder has no CSV files, such as tasks.csv.")
    grids = [delimited.read(source.decode(source.read_bytes(file), str(file)), str(file)) for file in files]
    return Found(find_tables(grids, reading))


def _may_be_result(path: Path) -> bool:
    """The size limit is for plants: a result that we wrote is read back, however long."""
    try:
        with path.open("rb") as file:
            return path.is_file() and b'"format"' in file.read(32)
    except OSError:
        return False


def _in_objects(document: object, file: str, reading: Reading) -> Found:
    if not isinstance(document, Mapping):
        table = objects.table("", document, Place(file))
        return Found(find_tables([Grid("", [table.header, *table.rows], table.place)], reading))
    if not saved_result.is_result(document):
        return Found(objects.tables(document, file, reading.warnings))
    if not isinstance(document.get("plant"), Mapping):
        raise InputError(Place(file).says('this result has no "plant".'))
    return Found(objects.tables(document["plant"], file, []), document)


def _in_benchmark(text: str, file: str, reading: Reading) -> list[Table] | None:
    if alb.matches(text):
        return alb.read(text, file, reading.warnings)
    if in2.matches(text):
        return in2.read(text, file)
    if lines := number_lines(taillard.without_captions(text)):
        if csplib.matches(lines):
            return csplib.read(lines, file)
        if taillard.matches(lines):
            return taillard.read(lines, file)
    return None
