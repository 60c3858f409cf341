"""Both ends of the processes that compile kernels to the disk, so that the solve stays free and no core idles."""

import atexit
import contextlib
import gc
import importlib
import os
import pickle
import queue
import subprocess
import threading
from typing import BinaryIO

from taktline.solving.processes import private_pipes, start_worker

IN_PROCESS = "TAKTLINE_COMPILE_IN_PROCESS"
"""Where this environment variable is set, a kernel is compiled by the process that needs it, and nothing else runs."""
_IDLE_SECONDS = 20
"""A compiler takes a second to start, so it stays for as long as the next step of a plan may be in coming."""

_idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
_started: set[subprocess.Popen[bytes]] = set()


def are_wanted() -> bool:
    return not os.environ.get(IN_PROCESS)


class Order:
    """One kernel, being compiled for one signature. It is `over` also where that has failed."""

    def __init__(self, module: str, name: str, signature: object) -> None:
        self.over = threading.Event()
        self._message = pickle.dumps((module, name, signature))
        self._process: subprocess.Popen[bytes] | None = None
        try:
            self._process = _free_compiler()
        except OSError:
            self.over.set()
        else:
            threading.Thread(target=self._follow, args=(self._process,), daemon=True).start()

    def withdraw(self) -> None:
        """Another process was quicker."""
        if self._process and not self.over.is_set():
            self._process.kill()

    def _follow(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin
        assert process.stdout
        with contextlib.suppress(OSError, ValueError):
            process.stdin.write(self._message)
            process.stdin.flush()
            os.read(process.stdout.fileno(), 1)
        self.over.set()
        _idle.put(process)


def _free_compiler() -> subprocess.Popen[bytes]:
    with contextlib.suppress(queue.Empty):
        while (process := _idle.get_nowait()).poll() is not None:
            _started.discard(process)
            with contextlib.suppress(OSError), process:
                pass
        return process
    _started.add(process := start_worker(__name__, {IN_PROCESS: "1"}, quiet=True))
    return process


@atexit.register
def _let_go() -> None:
    """A compiler finishes the kernel in hand, and then ends. Were it killed, a quick solve would never get one."""
    for process in _started:
        for pipe in filter(None, (process.stdin, process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()
        process.returncode = 0  # Python would warn that it is still running.


def main() -> None:
    gc.set_threshold(1_000_000)
    orders, answers = private_pipes()
    while True:
        module, name, signature = _next_order(orders)
        getattr(importlib.import_module(module), name).compile(signature)
        answers.write(b".")
        answers.flush()


def _next_order(orders: BinaryIO) -> tuple[str, str, object]:
    (timer := threading.Timer(_IDLE_SECONDS, os._exit, [0])).start()
    if not orders.peek():  # type: ignore[attr-defined]
        os._exit(0)
    timer.cancel()
    order: tuple[str, str, object] = pickle.load(orders)
    return order


if __name__ == "__main__":
    main()
