"""`show`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from taktline.cli import streams
from taktline.cli.flags import AsJson, Columns, Extras, Input, Sheets, Tables, read_input
from taktline.files import output, writing
from taktline.files.paths import expanded
from taktline.plant import exporting
from taktline.plant.errors import InputError, refuse
from taktline.report import plant_summary
from taktline.solving.loading import plant_of
from taktline.verbs.functions import day_plant
from taktline.verbs.running import unknown_settings

_OUTPUT = "Save a clean copy: .xlsx, .json, .csv, or a folder of CSVs. Repeatable."
_DAY = "From a result of allocate: this day alone, as a plant to schedule."


def show(
    path: Input,
    outputs: Annotated[
        list[Path] | None, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT)
    ] = None,
    day: Annotated[str | None, typer.Option(metavar="D", help=_DAY)] = None,
    as_json: AsJson = False,
    sheets: Sheets = None,
    columns: Columns = None,
    tables: Tables = None,
    extras: Extras = None,
) -> None:
    """The plant as it was understood. With -o, converted."""
    source = read_input("show", path, sheets, columns, tables, extras)
    plant = plant_of(source) if day is None else day_plant(source, day)
    faults: list[str] = []
    try:
        with streams.output() as console:
            if as_json:
                print(json.dumps(exporting.to_json(plant)))
            else:
                plant_summary.show(plant, console)
    except InputError as error:
        faults += error.messages
    streams.warn([*plant.warnings, *unknown_settings(plant)])
    for target in outputs or ():
        try:
            for extra in extras or ():
                output.check_target(expanded(target), writing.SUFFIXES, extra)
            writing.write(plant, target)
            streams.tell(f"Saved {target}")
        except InputError as error:
            faults += error.messages
    refuse(faults)
