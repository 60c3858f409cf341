"""`check`."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from taktline.cli import answering
from taktline.cli.flags import AsJson, Columns, Input, Outputs, Sheets, read_input, with_flags
from taktline.solving.options import Declared, declared
from taktline.verbs import running
from taktline.verbs.catalogue import VERBS

_SEARCH_ONLY = ("method", "pareto", "start", "verb", "vary", "workers", "scheduler", "resume")


def register(app: typer.Typer, words: Sequence[str]) -> None:
    def check(
        path: Input,
        kind: Annotated[
            str | None, typer.Option(metavar="VERB", help="Which plan to check, where several are typed in.")
        ] = None,
        outputs: Outputs = None,
        as_json: AsJson = False,
        sheets: Sheets = None,
        columns: Columns = None,
        **flags: Any,
    ) -> None:
        """Is a saved result, or the plan typed in a plant, valid, and how good is it?"""
        answering.check_outputs(outputs, path)
        given = {name: value for name, value in flags.items() if value is not None}
        answering.answer(running.check(read_input(path, sheets, columns), given, kind), outputs, as_json)

    options: dict[str, Declared] = {}
    for verb in VERBS.values() if "check" in words else ():
        options |= {name: option for name, option in declared(verb.options).items() if name not in options}
    app.command("check")(with_flags(check, (options[name] for name in options if name not in _SEARCH_ONLY)))
