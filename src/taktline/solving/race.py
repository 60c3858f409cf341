"""Several searches at once, a slice at a time."""

import contextvars
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator

from taktline.solving.budget import Budget


def race(
    searches: Iterable[Iterator[object]], budget: Budget, done: Callable[[], bool] = lambda: False
) -> None:
    """Run until `done()`, the end of the budget, or the end of every search.

    A search is a generator that yields after each slice. Searches take turns on the budget's threads, in a
    fixed order when there is one. Their Python code can interleave, so what they share needs a lock.
    """
    waiting = deque(searches)
    failures: list[BaseException] = []

    def work() -> None:
        try:
            while not failures and not done():
                try:
                    search = waiting.popleft()
                except IndexError:
                    return
                if not budget.tick():
                    return
                if next(search, waiting) is not waiting:
                    waiting.append(search)
        except BaseException as error:
            failures.append(error)

    others = [
        threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True)
        for _ in range(min(budget.threads, len(waiting)) - 1)
    ]
    for thread in others:
        thread.start()
    work()
    for thread in others:
        thread.join()
    if failures:
        raise failures[0]
