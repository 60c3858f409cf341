"""Standard output for the answer, and standard error for everything else."""

import contextlib
import errno
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TextIO

from rich.console import Console
from rich.text import Text

from taktline.plant.errors import InputError
from taktline.report.terminal import literal
from taktline.report.verdict import so_far
from taktline.solving.progress import Progress

_COMPILING = "Compiling the search. This happens once, and does not count against the time limit."
_KEEPS = "Ctrl-C keeps the best so far"


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Rich would end the program here, with the files not yet saved."""
        raise BrokenPipeError(errno.EPIPE, "it was closed")


@contextlib.contextmanager
def output() -> Iterator[Console]:
    """Standard output, flushed at the end of the block. Raises InputError where it is full or closed."""
    if sys.stdout is None or sys.stdout.closed:
        raise InputError("Standard output cannot be written: it was closed.")
    try:
        yield _Console(highlight=False)
        sys.stdout.flush()
    except OSError as error:
        _give_up(sys.stdout)
        raise InputError(f"Standard output cannot be written: {error.strerror}.") from None


def tell(text: str, style: str = "") -> None:
    """Where standard error fails too there is nobody left to tell, and the work goes on."""
    try:
        _Console(stderr=True).print(literal(text, style), soft_wrap=True)
    except (OSError, ValueError):
        _give_up(sys.stderr)


def _give_up(stream: TextIO) -> None:
    """Python flushes an open stream again as it exits, and would fail then with a message and status of its own."""
    with contextlib.suppress(OSError):
        stream.close()


def complain(text: str) -> None:
    tell(text, "red")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(warning, "yellow")


@contextlib.contextmanager
def watching() -> Iterator[Progress]:
    """A live line on a terminal. Elsewhere, only the notice that a first use compiles."""
    progress, over = Progress(), threading.Event()
    with _live(lambda: _line(progress)) as is_live:
        if not is_live:
            threading.Thread(target=_notice_compiling, args=(progress, over), daemon=True).start()
        try:
            yield progress
        finally:
            over.set()


@contextlib.contextmanager
def working(task: str, hint: str = "") -> Iterator[Callable[[float], None]]:
    """A live line on a terminal, with the share done once it is reported. Elsewhere, a notice at that moment."""
    done = ""

    def on_progress(share: float) -> None:
        nonlocal done
        if not is_live and not done:
            tell(f"{task} …")
        done = f"{share:.0%}"

    with _live(lambda: [f"{task} {_spinner()}", done, hint]) as is_live:
        yield on_progress


@contextlib.contextmanager
def _live(parts: Callable[[], list[str]]) -> Iterator[bool]:
    """Keep a line up to date while the block runs. Gives whether there is a terminal to do so on."""
    if not (console := Console(stderr=True)).is_terminal:
        yield False
        return
    from rich.live import Live

    def line() -> Text:
        return literal(" · ".join(filter(None, parts())), "dim")

    with Live(console=console, transient=True, redirect_stdout=False, get_renderable=line):
        yield True


def _spinner() -> str:
    """Turns once a second, since Rich draws four times in that."""
    return "|/-\\"[int(4 * time.monotonic()) % 4]


def _notice_compiling(progress: Progress, over: threading.Event) -> None:
    """Once, and in a plan again for each further verb that compiles."""
    told: set[str] = set()
    has_plan = False
    while not over.wait(0.1):
        verb = progress.step.partition(",")[0]
        if progress.compiling and (not told or (verb.isalpha() and verb not in told)):
            tell(f"Compiling {verb} …" if told else _COMPILING)
            told.add(verb)
        if progress.compiling and progress.best is not None and not has_plan and (best := so_far(progress)):
            has_plan = True
            tell(f"A first plan is ready. {best.label}: {best.value}. {_KEEPS}.")


def _line(progress: Progress) -> list[str]:
    if progress.compiling and progress.best is None:
        return [progress.step, f"{_COMPILING} {_spinner()}"]
    left, best = progress.seconds_left, so_far(progress)
    timing = "" if left is None else f"{left:.0f} s left"
    return [
        progress.step,
        f"{best.label} {best.value}".rstrip() if best else "",
        best.note if best else "",
        f"compiling once {_spinner()}" if progress.compiling else timing,
        "stopping" if progress.stopped else _KEEPS,
    ]
