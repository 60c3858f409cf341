"""One process compiles at a time. The others wait, and then find the machine code on the disk."""

import os
import sys
import threading
from pathlib import Path

from numba.core import event

import taktline.solving.kernels.compiling  # noqa: F401  Its listener must come first, to stop the clock during the wait.


def share(path: str) -> None:
    """Extend Numba's own lock, within which it looks at its cache, to the processes that give this path."""
    if sys.platform != "win32":
        event.register("numba:compiler_lock", _FileLock(path))
        event.register("numba:compile", _Notice(path))


class _Notice(event.Listener):  # type: ignore[misc]
    """While the lock's file is not empty, the study says that it is compiling."""

    def __init__(self, path: str) -> None:
        self._path = Path(path)

    def on_start(self, _: object) -> None:
        self._path.write_text("compiling")

    def on_end(self, _: object) -> None:
        pass


class _FileLock(event.Listener):  # type: ignore[misc]
    """Held from the first thread's entry into Numba's lock, which is re-entrant, to the last one's exit."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._guard = threading.Lock()
        self._holders = 0
        self._file = -1

    def on_start(self, _: object) -> None:
        import fcntl

        with self._guard:
            if not self._holders:
                self._file = os.open(self._path, os.O_CREAT | os.O_RDWR)
                fcntl.flock(self._file, fcntl.LOCK_EX)
            self._holders += 1

    def on_end(self, _: object) -> None:
        with self._guard:
            self._holders -= 1
            if not self._holders:
                os.ftruncate(self._file, 0)
                os.close(self._file)
