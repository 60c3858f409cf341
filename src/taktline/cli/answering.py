"""Handing a result to the user. A finished solve is never lost because printing or saving it failed."""

import contextlib
import itertools
import os
import signal
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NoReturn

import typer

from taktline.cli import streams
from taktline.files import output
from taktline.plant.errors import InputError
from taktline.report import saving, terminal
from taktline.solving.result import Result
from taktline.verbs.running import handling_interrupt

_NO_PLAN, _FAILED, _INTERRUPTED = 1, 2, 128 + signal.SIGINT
"""Exit statuses. The last is what shells give a command that Ctrl-C ended."""
_READ_BACK = (".json", ".xlsx")
"""The formats that hold the whole result."""


def answer(
    result: Result, paths: Sequence[Path], as_json: bool, parts: Mapping[Path, str] | None = None
) -> NoReturn:
    """Print the result, try every output, and exit. Where anything fails, a whole copy is kept all the same.

    An output that went under another name still counts as failed, or a script would go on with the old file.
    `parts` names the list for each of the paths that takes only one.
    """
    saved: list[Path] = []
    try:
        printed = _print(result, as_json)
        streams.warn(result.warnings)
        # JSON goes first, since it is quick and holds everything.
        for path in sorted(paths, key=lambda path: path.suffix.casefold() != ".json"):
            if place := _save(result, path, (parts or {}).get(path)):
                saved.append(place)
        if not printed or set(saved) != set(paths):
            status = _FAILED
        else:
            status = _NO_PLAN if result.violations or result.status in ("infeasible", "unknown") else 0
        # A summary that nobody read, as after `| head`, loses nothing where the files asked for are there.
        at_risk = len(saved) < len(paths) if paths else not printed
    except KeyboardInterrupt:
        streams.complain("Stopped before everything was written.")
        status, at_risk = _INTERRUPTED, True
    if at_risk and not any(path.suffix.casefold() in _READ_BACK for path in saved):
        _rescue(result, paths[0] if paths else Path(f"taktline-{result.kind}"))
    raise typer.Exit(status)


def _print(result: Result, as_json: bool) -> bool:
    """Whether it could be printed."""
    try:
        with streams.output() as console:
            if as_json:
                print(result.to_json())
            else:
                terminal.show(result, console)
    except Exception as error:
        streams.complain(_told(error))
        return False
    return True


def _save(result: Result, path: Path, part: str | None) -> Path | None:
    """Where it was saved, if anywhere: under its own name, or else under a stand-in."""
    try:
        with streams.working(f"Writing {path}", "Ctrl-C keeps the plan as JSON") as on_progress:
            content = saving.content(result, path.suffix.casefold(), on_progress, part)
    except Exception as error:
        streams.complain(f"{path}: cannot be written: {_told(error)}")
        return None
    return _write(content, path, result.plant.source)


def _rescue(result: Result, beside: Path) -> None:
    """Keep the result as JSON, over no other file. That is too brief for a second Ctrl-C to be worth obeying."""
    with handling_interrupt(signal.SIG_IGN):
        path = _free(beside.with_suffix(".json"))
        if not _write(saving.content(result, ".json"), path, result.plant.source):
            streams.complain("No folder takes the result, so it is printed as JSON. Copy it to a .json file.")
            _print(result, as_json=True)


def _write(content: bytes, wanted: Path, source: str) -> Path | None:
    for path in _places(wanted):
        try:
            output.check_target(path, saving.SUFFIXES, source)
            output.write(path, content)
        except InputError as error:
            if path is wanted:
                streams.complain(str(error))
        else:
            streams.tell(f"Saved {path}" if path is wanted else f"Saved {path} instead")
            return path
    return None


def _places(wanted: Path) -> Iterator[Path]:
    """The path itself; another name, for a file open in Excel; then folders that may be on other disks."""
    yield wanted
    if os.path.lexists(wanted):
        yield _free(wanted)
    for folder in (Path.home, tempfile.gettempdir):
        with contextlib.suppress(OSError, RuntimeError):  # There is no such folder.
            yield _free(Path(folder(), wanted.name))


def _free(path: Path) -> Path:
    """The first of `plan.xlsx`, `plan-2.xlsx` … that is not taken."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(name for name in itertools.chain([path], numbered) if not os.path.lexists(name))


def _told(error: Exception) -> str:
    """Any error is survived, since not even a fault in one of our reports may cost the plan."""
    if isinstance(error, InputError):
        return str(error)
    return f"{error!r}. This is a fault in taktline: please report it."
