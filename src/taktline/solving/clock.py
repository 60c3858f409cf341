"""The solvers' clock, which stands still while machine code is compiled or loaded."""

import contextlib
import threading
import time
from collections.abc import Iterator


class _Clock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at = 0.0
        self._lost = 0.0
        self.compiling = False

    def now(self) -> float:
        """Seconds since some fixed moment, pauses left out."""
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._lost

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._lost += time.perf_counter() - self._paused_at
                self.compiling = False

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """For importing a solver's library."""
        self.pause()
        try:
            yield
        finally:
            self.resume()


clock = _Clock()
