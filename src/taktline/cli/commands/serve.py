"""`serve`."""

from pathlib import Path
from typing import Annotated

import typer

from taktline.files.paths import expanded

_HOST = "The address to listen on. Any but loopback needs a token, which is printed at start."
_DATA = "Where plants and results are kept. Default: taktline, in your data folder."


def serve(
    host: Annotated[str, typer.Option(metavar="ADDRESS", help=_HOST)] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = 8258,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help=_DATA)] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """The web app: drop a workbook, get a plan, and adjust it by hand."""
    from taktline.web import server

    server.serve(host, port, data and expanded(data), browser=browser)
