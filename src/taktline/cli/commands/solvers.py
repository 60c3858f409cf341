"""`balance`, `sequence` and the other verbs that take a plant and give a result."""

from collections.abc import Callable, Sequence
from typing import Any

import typer

from taktline.cli import answering
from taktline.cli.flags import AsJson, Columns, Input, Outputs, Sheets, with_flags
from taktline.solving.options import declared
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
        answering.solve(verb, path, flags, outputs=outputs, as_json=as_json, sheets=sheets, columns=columns)

    return solve
