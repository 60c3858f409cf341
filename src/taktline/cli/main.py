"""The entry point."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

import taktline
from taktline.cli.commands import example, serve, show, solvers, warm_up
from taktline.cli.streams import complain
from taktline.plant.errors import InputError


class _PlainSwitches:
    """The help names no type for a switch. Typer's own get a default, since it loads Pydantic to check a None."""

    def get_params(self, ctx: Any) -> list[Any]:
        parameters: list[Any] = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            if isinstance(parameter, TyperOption) and parameter.is_flag:
                parameter.metavar = ""
                if not parameter.expose_value:
                    parameter.default = False
        return parameters


class _Command(_PlainSwitches, TyperCommand): ...


class _Group(_PlainSwitches, TyperGroup): ...


def application(words: Sequence[str]) -> typer.Typer:
    """The commands. Only those among `words` get their flags, so that the others' packages stay unimported."""
    app = typer.Typer(
        cls=_Group,
        help="Plan a mixed-model assembly or flow line from one workbook.",
        epilog="To try it: taktline example p19, then taktline balance p19 -o report.html",
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback()(_root)
    solvers.register(app, words)
    for function in (example.example, serve.serve, show.show, warm_up.warm_up):
        app.command()(function)
    for command in app.registered_commands:
        command.cls = _Command
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"taktline {taktline.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, and exit with 0 (a plan), 1 (no plan, or violations) or 2 (bad input)."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    # NumPy's linear algebra is not used, and starting its threads costs more than a small solve.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing Numba makes a great many objects that stay. Sweeping them, above all at exit, takes 0.4 s.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    completing = " ".join(os.environ.get(name, "") for name in ("COMP_WORDS", "_TYPER_COMPLETE_ARGS"))
    try:
        application([*arguments, *completing.split()])(arguments, prog_name="taktline")
    except InputError as error:
        complain(str(error))
        sys.exit(2)
