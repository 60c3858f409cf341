"""While a search waits for its machine code: another method has a try, and the wait is left once it is of no use."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, TypeVar

from taktline.solving.budget import Budget
from taktline.solving.incumbent import Incumbent
from taktline.solving.progress import Progress

_Best = TypeVar("_Best", bound=Incumbent[Any])
_STAND_IN_SECONDS = 2.0
"""Less than a search takes to compile, and enough for CP-SAT to settle a small plant."""

_looks: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("looks", default=())


class _LeftError(Exception):
    """Unwinds the searches of one incumbent."""


@contextlib.contextmanager
def unless_answered(best: _Best, stand_in: Callable[[_Best, Budget], object] | None = None) -> Iterator[None]:
    """Leave the block if it waits for a kernel while `best` is done, or has a plan and the user has said stop.

    `stand_in` runs at the first such wait, but not under `--iterations`, where a run must repeat exactly.
    """
    left, tried = _LeftError(), threading.Lock()

    def look() -> None:
        if stand_in and not best.done() and not best.budget.counts_slices and tried.acquire(blocking=False):
            budget = best.budget.aside(_STAND_IN_SECONDS)
            if best.plan is None:  # After a stop too, this is the quickest way to one.
                budget.progress = Progress()
            stand_in(best, budget)
        if best.done() or (best.plan is not None and best.budget.progress.stopped):
            raise left

    token = _looks.set((*_looks.get(), look))
    try:
        yield
    except _LeftError as error:
        if error is not left:
            raise
    finally:
        _looks.reset(token)


def pass_the_time() -> None:
    """Called again and again by whoever waits. Where the wait is of no more use, it does not return."""
    looks = _looks.get()
    token = _looks.set(())  # A stand-in that needs a kernel itself simply waits.
    try:
        for look in looks:
            look()
    finally:
        _looks.reset(token)
