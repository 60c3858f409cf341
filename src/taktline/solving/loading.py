"""Reading any input: a plant, or a result that was saved."""

import contextlib
import os
from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import Any, TypeAlias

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
    **tables: Any,
) -> Plant | Result:
    """Read a file, a folder, or tables given as lists of dicts or data frames.

    A saved result comes back as a Result, which every verb takes in place of its plant. `sheet` picks among
    rival sheets, and `column={"time": "SAM"}` among rival columns. Raises InputError for bad input.
    """
    if isinstance(source, Plant | Result):
        return source
    if isinstance(source, str | os.PathLike) and not _paths_allowed.get():
        raise InputError(f'"{source}" names a file, and the web app opens none on its server.')
    # Not at the top: `--help` would wait for every reader.
    from taktline.files import reading
    from taktline.files.layout import Reading

    choices = Reading([sheet] if isinstance(sheet, str) else sheet, column or {})
    plant, document = reading.read(tables if source is None else source, choices)
    return plant if document is None else Result._from_dict(document, plant)


def read_result(source: Any) -> Result:
    if not isinstance(found := read(source), Result):
        raise InputError(f"{found.source or 'This'} is a plant, where a saved result is needed.")
    return found


def plant_of(source: Plant | Result) -> Plant:
    return source.plant if isinstance(source, Result) else source
