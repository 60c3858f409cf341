"""`example`."""

from pathlib import Path
from typing import Annotated

import typer

from taktline import examples
from taktline.cli import streams
from taktline.files import blank, output, writing
from taktline.files.paths import expanded
from taktline.plant.errors import InputError
from taktline.plant.table import Table
from taktline.report.terminal import show_table
from taktline.verbs import functions


def example(
    name: Annotated[
        str | None, typer.Argument(help="An example, or blank for a workbook to fill in.")
    ] = None,
    target: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="A folder, or an .xlsx or .json file. Default: the name."),
    ] = None,
) -> None:
    """List the bundled plants, or write one out."""
    target = target and expanded(target)
    with streams.output() as console:
        if name is None:
            rows = [(entry.name, entry.verb, entry.description) for entry in examples.catalogue().values()]
            rows.append(("blank", "", "a workbook to fill in"))
            show_table(Table("", ("name", "try", "what it is"), rows), console)
        elif name == "blank":
            path = target or Path()
            path = path if path.suffix.casefold() == ".xlsx" else path / "blank.xlsx"
            _keep(path)
            output.write(path, blank.workbook())
            print(f"Wrote {path}. Fill in the sheets that you need, then: taktline show {path}")
        else:
            path = target or Path(name)
            _write(name, path)
            entry = examples.catalogue()[name]
            print(f"Wrote {path}. {entry.credit}\nNext: taktline {entry.verb} {path}")


def _write(name: str, path: Path) -> None:
    folder = examples.folder(name)
    if path.suffix.casefold() in (".xlsx", ".json") and not path.is_dir():
        _keep(path)
        writing.write(functions.example(name), path)
        return
    files = {path / file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}
    for file, content in files.items():
        _keep(file, content)
    for file, content in files.items():
        output.write(file, content)


def _keep(path: Path, content: bytes | None = None) -> None:
    """The user may have put their own figures into an earlier copy."""
    if path.exists() and not (path.is_file() and path.read_bytes() == content):
        raise InputError(f"{path}: this is already there, and would be overwritten. Choose another place.")
