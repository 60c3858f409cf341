"""Compiling every kernel, on several cores."""

import contextlib
import queue
import threading
from collections.abc import Generator, Sequence

from taktline.planning.warming.process import Warmer


def warm_up(names: Sequence[str], processes: int) -> Generator[tuple[str, str]]:
    """Each sample as it ends, with what went wrong, if anything. Closing this ends the processes."""
    waiting: queue.SimpleQueue[str] = queue.SimpleQueue()
    for name in names:
        waiting.put(name)
    ended: queue.SimpleQueue[tuple[str, str]] = queue.SimpleQueue()

    def serve(warmer: Warmer) -> None:
        with contextlib.suppress(queue.Empty, ValueError):  # All are taken, or the pipe was closed.
            while True:
                warmer.order([name := waiting.get_nowait()])
                ended.put((name, warmer.fault()))

    with contextlib.ExitStack() as stack:
        for _ in names[:processes]:
            warmer = stack.enter_context(contextlib.closing(Warmer()))
            threading.Thread(target=serve, args=(warmer,), daemon=True).start()
        for _ in names:
            yield ended.get()
