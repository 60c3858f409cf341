"""`balance`, `sequence` and the other verbs that take a plant and give a result."""

from collections.abc import Callable, Sequence
from typing import Any

import typer

from taktline.cli import answering, streams
from taktline.cli.flags import AsJson, Columns, Input, Outputs, Sheets, read_input, with_flags
from taktline.solving.options import declared
from taktline.verbs import running
from taktline.verbs.catalogue import VERBS


def register(app: typer.Typer, words: Sequence[str]) -> None:
    for verb in (verb for verb in VERBS.values() if verb.name != "study"):
        options = declared(verb.options).values() if verb.name in words else ()
        app.command(verb.name, help=verb.question, rich_help_panel="Questions")(
            with_flags(_solver(verb.name), options)
        )


def _solver(verb: str) -> Callable[..., None]:
    def solve(
        path: Input,
        outputs: Outputs = None,
        as_json: AsJson = False,
        sheets: Sheets = None,
        columns: Columns = None,
        **flags: Any,
    ) -> None:
        answering.check_outputs(outputs, path)
        source = read_input(path, sheets, columns)
        with streams.watching() as progress:
            result = running.run(verb, source, flags, progress)
        answering.answer(result, outputs, as_json)

    return solve
