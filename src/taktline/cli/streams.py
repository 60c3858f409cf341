"""Standard output for the answer, and standard error for everything else."""

import contextlib
import threading
import time
from collections.abc import Iterable, Iterator

from rich.console import Console
from rich.text import Text

from taktline.plant.values import shown
from taktline.report.terminal import literal
from taktline.solving.progress import Progress

_COMPILING = "Compiling the search. This happens once, and does not count against the time limit."


def output() -> Console:
    return Console(highlight=False)


def tell(text: str, style: str = "") -> None:
    Console(stderr=True).print(literal(text, style), soft_wrap=True)


def complain(text: str) -> None:
    tell(text, "red")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(warning, "yellow")


@contextlib.contextmanager
def watching() -> Iterator[Progress]:
    """A live line on a terminal. Elsewhere, only the notice that a first use compiles."""
    progress, console = Progress(), Console(stderr=True)
    if console.is_terminal:
        from rich.live import Live

        with Live(
            console=console, transient=True, redirect_stdout=False, get_renderable=lambda: _line(progress)
        ):
            yield progress
        return
    over = threading.Event()
    threading.Thread(target=_notice_compiling, args=(progress, over), daemon=True).start()
    try:
        yield progress
    finally:
        over.set()


def _notice_compiling(progress: Progress, over: threading.Event) -> None:
    """Once, and in a plan again for each further verb that compiles."""
    told: set[str] = set()
    while not over.wait(0.1):
        verb = progress.step.partition(",")[0]
        if progress.compiling and (not told or (verb.isalpha() and verb not in told)):
            tell(f"Compiling {verb} …" if told else _COMPILING)
            told.add(verb)


def _line(progress: Progress) -> Text:
    if progress.compiling:
        turning = "|/-\\"[int(4 * time.monotonic()) % 4]
        return literal(" · ".join(filter(None, [progress.step, f"{_COMPILING} {turning}"])), "dim")
    left = progress.seconds_left
    parts = [
        progress.step,
        progress.objective,
        "" if progress.best is None else f"best {shown(progress.best)}",
        "" if progress.bound is None else f"bound {shown(progress.bound)}",
        "" if left is None else f"{left:.0f} s left",
        "stopping" if progress.stopped else "Ctrl-C keeps the best so far",
    ]
    return literal(" · ".join(filter(None, parts)), "dim")
