"""Both ends of a process that runs samples, and so leaves their kernels on the disk."""

import _thread
import contextlib
import gc
import os
import queue
import signal
import threading
import time
from collections.abc import Iterable
from typing import BinaryIO

from taktline.planning.warming.samples import SAMPLES
from taktline.solving.compilers import IN_PROCESS
from taktline.solving.processes import private_pipes, start_worker

_HOLD, _GO_ON = "hold", "go on"


class Warmer:
    """It ends with `close`, or with the program that started it. Starting one may raise OSError."""

    def __init__(self, *, idly: bool = False) -> None:
        self._process = start_worker(__name__, {IN_PROCESS: "1"}, quiet=True, idly=idly)
        self._held = False

    def order(self, names: Iterable[str], *, last: bool = False) -> None:
        """After the `last`, it ends by itself."""
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):
            self._process.stdin.write("".join(f"{name}\n" for name in [*names, *[""] * last]).encode())
            self._process.stdin.flush()

    def fault(self) -> str:
        """Wait for the next sample to end. Gives what went wrong, if anything."""
        assert self._process.stdout
        line = self._process.stdout.readline()
        return line.decode().strip() if line else "its process ended"

    def hold(self, held: bool) -> None:
        """Stand still, or go on. It is asked to, since a process that the system has stopped would outlive us."""
        if held != self._held:
            self._held = held
            self.order([_HOLD if held else _GO_ON])

    def close(self) -> None:
        with contextlib.suppress(OSError), self._process:
            self._process.kill()


def main() -> None:
    gc.set_threshold(100_000)
    orders, answers = private_pipes()
    names: queue.SimpleQueue[str] = queue.SimpleQueue()
    held = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: _stand_still(held))
    threading.Thread(target=_listen, args=(orders, names, held), daemon=True).start()
    while name := names.get():
        fault = ""
        try:
            SAMPLES[name].run()
        except Exception as error:
            fault = repr(error)
        answers.write(f"{fault}\n".encode())
        answers.flush()
    os._exit(0)


def _stand_still(held: threading.Event) -> None:
    """A signal's handler may interrupt itself, so it takes no lock."""
    while held.is_set():
        time.sleep(0.1)


def _listen(orders: BinaryIO, names: queue.SimpleQueue[str], held: threading.Event) -> None:
    try:
        for line in orders:
            if (word := line.decode().strip()) == _HOLD:
                held.set()
                _thread.interrupt_main()  # It then waits in the handler, from its next line of Python on.
            elif word == _GO_ON:
                held.clear()
            else:
                names.put(word)
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
