"""`warm-up`."""

import contextlib
import time
from typing import Annotated

import typer

from taktline.cli import streams
from taktline.solving.budget import cores

_MOST_PROCESSES = 4
"""Each takes up to half a gigabyte, and more would mostly compile what another has in hand."""
_THREADS = f"Cores to use. Default: all, up to {_MOST_PROCESSES}."


def warm_up(threads: Annotated[int | None, typer.Option(metavar="N", min=1, help=_THREADS)] = None) -> None:
    """Compile every search now, so that no later solve waits for one."""
    from taktline.planning.warming import everything
    from taktline.planning.warming.samples import SAMPLES

    streams.tell(
        "Compiling every search for this computer, by solving a small plant of each kind. That takes a few "
        "minutes, and lasts until taktline is upgraded. Ctrl-C keeps what is done."
    )
    began, failed = time.monotonic(), 0
    ended = everything.warm_up(list(SAMPLES), threads or min(cores(), _MOST_PROCESSES))
    with contextlib.closing(ended):
        for count, (name, fault) in enumerate(ended, 1):
            streams.tell(f"{count:2} of {len(SAMPLES)}  {name}")
            if fault:
                streams.complain(f"That failed: {fault}. It will be compiled when it is first needed.")
                failed += 1
    if failed:
        raise typer.Exit(1)
    streams.tell(f"All searches are ready, after {time.monotonic() - began:.0f} s.")
