"""Flags: those that commands share, and those that come from a verb's Options."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.solving.loading import read
from taktline.solving.options import Declared, SolverOptions, declared
from taktline.solving.result import Result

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


def read_input(path: str, sheets: list[str] | None, columns: list[str] | None) -> Plant | Result:
    pairs = [column.partition("=") for column in columns or ()]
    for ours, _, theirs in pairs:
        if not ours.strip() or not theirs.strip():
            raise InputError(f'--column "{ours}" needs our name and your heading, as in --column time=SAM.')
    return read(path, sheet=sheets or (), column={ours.strip(): theirs.strip() for ours, _, theirs in pairs})


def with_flags(command: Callable[..., None], options: Iterable[Declared]) -> Callable[..., None]:
    """Give a command that takes `**flags` one flag per option. They arrive as text, or as None where absent."""
    signature = inspect.signature(command)
    own = [
        parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD
    ]
    parameters = [*own, *map(_parameter, options)]
    command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _parameter(option: Declared) -> inspect.Parameter:
    kind: Any = bool if option.is_switch else list[str] if option.repeated else str
    choices = f" One of: {', '.join(option.choices)}." if option.choices else ""
    default = f" Default {option.default}." if isinstance(option.default, str) else ""
    flag = typer.Option(
        f"{option.flag}/--no-{option.flag[2:]}" if option.is_switch else option.flag,
        help=option.help + choices + default,
        metavar=option.metavar or ("WORD" if option.choices else None),
        show_default=False,
        rich_help_panel="Search" if option.name in declared(SolverOptions) else "Options",
    )
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, flag]
    )
