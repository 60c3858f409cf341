"""`show`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from taktline.cli import streams
from taktline.cli.flags import AsJson, Columns, Input, Sheets, read_input
from taktline.files import writing
from taktline.plant import exporting
from taktline.report import plant_summary
from taktline.solving.loading import plant_of
from taktline.verbs.running import unknown_settings

_OUTPUT = "Save a clean copy: .xlsx, .json, .csv, or a folder of CSVs. Repeatable."


def register(app: typer.Typer, words: Sequence[str]) -> None:
    app.command("show")(show)


def show(
    path: Input,
    outputs: Annotated[
        list[Path] | None, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT)
    ] = None,
    as_json: AsJson = False,
    sheets: Sheets = None,
    columns: Columns = None,
) -> None:
    """The plant as it was understood. With -o, converted."""
    plant = plant_of(read_input(path, sheets, columns))
    if as_json:
        print(json.dumps(exporting.to_json(plant)))
    else:
        plant_summary.show(plant, streams.output())
    streams.warn([*plant.warnings, *unknown_settings(plant)])
    for target in outputs or ():
        writing.write(plant, target)
        streams.tell(f"Saved {target}")
