"""Handing a result to the user."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NoReturn

import typer

from taktline.cli import streams
from taktline.cli.flags import read_input
from taktline.files import output
from taktline.plant.errors import InputError
from taktline.report import saving, terminal
from taktline.solving.result import Result
from taktline.verbs import running


def check_outputs(paths: Sequence[Path] | None, source: str) -> None:
    for path in paths or ():
        output.check_target(path, saving.SUFFIXES, source)


def solve(
    verb: str,
    path: str,
    flags: Mapping[str, object],
    *,
    outputs: Sequence[Path] | None,
    as_json: bool,
    sheets: list[str] | None,
    columns: list[str] | None,
) -> NoReturn:
    """Read the input, run the verb under a progress line, and answer."""
    check_outputs(outputs, path)
    source = read_input(path, sheets, columns)
    with streams.watching() as progress:
        result = running.run(verb, source, flags, progress)
    answer(result, outputs, as_json)


def answer(result: Result, paths: Sequence[Path] | None, as_json: bool) -> NoReturn:
    """Save it, print it, and exit with its status. A closed pipe or one bad file does not cost the other files."""
    saved, errors = [], list[str]()
    for path in paths or ():
        try:
            result.save(path)
            saved.append(path)
        except InputError as error:
            errors += error.messages
    if as_json:
        print(result.to_json())
    else:
        terminal.show(result, streams.output())
    streams.warn(result.warnings)
    for path in saved:
        streams.tell(f"Saved {path}")
    if errors:
        raise InputError(*errors)
    raise typer.Exit(1 if result.violations or result.status in ("infeasible", "unknown") else 0)
