"""Keeping Python's search for cycles out of work that makes millions of objects and keeps them."""

import contextlib
import gc
import threading
from collections.abc import Iterator

_RARELY = 2_000_000
"""New objects between two searches. At Python's own 700, they take a third of the time on a large plant."""
_lock = threading.Lock()
_usual: list[tuple[int, int, int]] = []


@contextlib.contextmanager
def collected_rarely() -> Iterator[None]:
    """Whichever thread leaves last puts back what the first one found."""
    with _lock:
        _usual.append(usual := gc.get_threshold())
        gc.set_threshold(usual[0] and max(usual[0], _RARELY), *usual[1:])
    try:
        yield
    finally:
        with _lock:
            gc.set_threshold(*_usual.pop())
