"""Reading any input: a plant, or a result that was saved."""

import contextlib
import os
from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import Any, TypeAlias

from taktline.plant import exporting
from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.solving.result import Result

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Sequence[Mapping[str, Any]] | Plant | Result

_paths_allowed = ContextVar("paths_allowed", default=True)


@contextlib.contextmanager
def without_paths() -> Iterator[None]:
    """For a server: a setting or a saved result that names a file is refused, wherever it stands."""
    before = _paths_allowed.set(False)
    try:
        yield
    finally:
        _paths_allowed.reset(before)


def read(
    source: Source | None = None,
    /,
    *,
    sheet: str | Sequence[str] = (),
    column: Mapping[str, str] | None = None,
    table: str | Sequence[str] = (),
    with_: Source | Sequence[Source] = (),
    **tables: Any,
) -> Plant | Result:
    """Read a file, a folder, or tables given as lists of dicts or data frames.

    A saved result comes back as a Result, which every verb takes in place of its plant. Bad input raises InputError.

    Parameters
    ----------
    source
        The path of a file or a folder, or a mapping of tables.
    sheet
        Which of several rival sheets to take.
    column
        Your headings for our columns, such as `{"time": "SAM"}`, and the answers to other questions.
    table
        What a lone table is, such as `"orders"`, or what one sheet is, such as `"Sheet2=shifts"`.
    with_
        Further inputs. Their tables are added, and replace those of the same name.
    **tables
        Instead of `source`: each table under its name, such as `tasks=rows`.
    """
    extras = list(with_) if isinstance(with_, list | tuple) else [with_]
    return read_for("", tables if source is None else source, extras, sheet, column or {}, table)


def read_for(
    verb: str,
    source: Any,
    extras: Sequence[Any] = (),
    sheet: str | Sequence[str] = (),
    column: Mapping[str, str] | None = None,
    table: str | Sequence[str] = (),
) -> Plant | Result:
    """The verb that is asked helps to tell what a table is."""
    if isinstance(source, Plant | Result) and not extras:
        return source
    for path in (path for path in (source, *extras) if isinstance(path, str | os.PathLike)):
        if not _paths_allowed.get():
            raise InputError(f'"{path}" names a file, and the web app opens none on its server.')
    # Not at the top: `--help` would wait for every reader.
    from taktline.files import reading
    from taktline.files.layout import Reading
    from taktline.files.messy.answers import of_tables

    answers = {**(column or {}), **of_tables([table] if isinstance(table, str) else table)}
    choices = Reading([sheet] if isinstance(sheet, str) else sheet, answers, verb=verb)
    plant, document = reading.read(_as_input(source), choices, list(map(_as_input, extras)))
    return plant if document is None else Result._from_dict(document, plant)


def _as_input(source: object) -> object:
    if isinstance(source, Result):
        return source.to_dict()
    return exporting.to_json(source) if isinstance(source, Plant) else source


def read_result(source: Any) -> Result:
    if not isinstance(found := read(source), Result):
        raise InputError(f"{found.source or 'This'} is a plant, where a saved result is needed.")
    return found


def plant_of(source: Plant | Result) -> Plant:
    return source.plant if isinstance(source, Result) else source
