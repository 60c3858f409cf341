"""`study`."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from taktline.cli import answering
from taktline.cli.flags import AsJson, Columns, Input, Outputs, Sheets, with_flags
from taktline.solving.options import Declared, declared
from taktline.verbs.catalogue import VERBS


def register(app: typer.Typer, words: Sequence[str]) -> None:
    def study(
        verb: Annotated[
            str, typer.Argument(metavar="VERB", help="The verb to run, such as balance or plan.")
        ],
        path: Input,
        outputs: Outputs = None,
        as_json: AsJson = False,
        sheets: Sheets = None,
        columns: Columns = None,
        **flags: Any,
    ) -> None:
        flags["verb"] = verb
        answering.solve(
            "study", path, flags, outputs=outputs, as_json=as_json, sheets=sheets, columns=columns
        )

    app.command("study", help=VERBS["study"].question, rich_help_panel="Questions")(
        with_flags(study, _options(words) if "study" in words else ())
    )


def _options(words: Sequence[str]) -> list[Declared]:
    """The study's own, then those of the verb that follows it or, failing that, of every verb."""
    from taktline.planning.study.options import OWN, STUDIED

    following = words[words.index("study") + 1 :]
    verb = following[0] if following and following[0] in STUDIED else "plan"
    own, theirs = declared(VERBS["study"].options), declared(VERBS[verb].options)
    theirs["time_limit"] = theirs["time_limit"]._replace(help="Seconds for each run. Default 10.")
    theirs["threads"] = theirs["threads"]._replace(help="Cores for each run. Default 1.")
    return [*(own[name] for name in OWN), *theirs.values()]
