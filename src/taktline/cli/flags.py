"""Flags: those that commands share, and those that come from a verb's Options."""

import inspect
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

from taktline.cli import streams
from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.solving.loading import read_for
from taktline.solving.options import Declared, SolverOptions, declared
from taktline.solving.result import Result
from taktline.verbs.keywords import described

_FILES = "Input and output"

Input: TypeAlias = Annotated[
    str, typer.Argument(metavar="INPUT", help="A workbook, a CSV, a folder of CSVs, JSON or a saved result.")
]
Outputs: TypeAlias = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Save as .html, .xlsx, .csv or .json. Repeatable.",
        rich_help_panel=_FILES,
    ),
]
OrderList: TypeAlias = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Save a schedule's order list as .csv.", rich_help_panel=_FILES),
]
DispatchList: TypeAlias = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Save the dispatch lists: .csv, or .html to print.", rich_help_panel=_FILES
    ),
]
StationSheets: TypeAlias = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Save a page to print for each station, as .html.", rich_help_panel=_FILES
    ),
]
AsJson: TypeAlias = Annotated[
    bool, typer.Option("--json", help="Print JSON and nothing else.", rich_help_panel=_FILES)
]
Sheets: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        "--sheet", metavar="NAME", help="The sheet to take, where several fit.", rich_help_panel=_FILES
    ),
]
Columns: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="OURS=YOURS", help="The column to take, as in time=SAM.", rich_help_panel=_FILES
    ),
]
Tables: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        "--table",
        metavar="NAME",
        help="Which table a lone file is, such as orders. Or SHEET=NAME.",
        rich_help_panel=_FILES,
    ),
]
Extras: TypeAlias = Annotated[
    list[str] | None,
    typer.Option(
        "--with",
        metavar="FILE",
        help="Add this file's tables, over those of the same name. Repeatable.",
        rich_help_panel=_FILES,
    ),
]


def read_input(
    verb: str, path: str, sheets: Sheets, columns: Columns, tables: Tables, extras: Extras
) -> Plant | Result:
    pairs = [column.partition("=") for column in columns or ()]
    for ours, _, theirs in pairs:
        if not ours.strip() or not theirs.strip():
            raise InputError(f'--column "{ours}" needs our name and your heading, as in --column time=SAM.')
    headings = {ours.strip(): theirs.strip() for ours, _, theirs in pairs}
    with streams.working(f"Reading {path}"):
        return read_for(verb, path, extras or (), sheets or (), headings, tables or ())


def as_parameter(option: Declared) -> inspect.Parameter:
    """An option's flag, for a command's signature. It arrives as text, or as None where absent."""
    kind: Any = bool if option.is_switch else list[str] if option.repeated else str
    flag = typer.Option(
        f"{option.flag}/--no-{option.flag[2:]}" if option.is_switch else option.flag,
        help=described(option),
        metavar=option.metavar or ("WORD" if option.choices else None),
        show_default=False,
        rich_help_panel="Search" if option.name in declared(SolverOptions) else "Options",
    )
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, flag]
    )
