"""On a first use, another process compiles the later steps' searches while the first step compiles its own."""

import contextlib
import threading
from collections.abc import Iterator, Sequence

from taktline.planning.plan.route import Route
from taktline.solving import compilers
from taktline.solving.clock import clock

_POLL_SECONDS = 0.05
"""Short beside a compilation, which takes seconds."""
_OF_A_DEMAND = ("sequence: spacing rules and colours", "simulate: a line", "schedule: a mix of products")
_OF_AN_ORDER_BOOK = ("schedule: a day's orders", "simulate: shifts and changeovers")
"""The samples that need the steps' usual kernels, in the order that leaves the plan the least to wait for."""


@contextlib.contextmanager
def compiling_ahead(route: Route, threads: int) -> Iterator[None]:
    """The process starts only once something is being compiled, and ends with the plan."""
    usual = _OF_AN_ORDER_BOOK if route.on_the_clock else _OF_A_DEMAND
    later = route.verbs[1:] if threads > 1 and compilers.are_wanted() else ()
    names = [name for name in usual if name.partition(":")[0] in later]
    over = threading.Event()
    (watcher := threading.Thread(target=_watch, args=(names, over), daemon=True)).start()
    try:
        yield
    finally:
        over.set()
        watcher.join()


def _watch(names: Sequence[str], over: threading.Event) -> None:
    while names and not over.wait(_POLL_SECONDS):
        if clock.compiling:
            from taktline.planning.warming.process import Warmer

            # Without it, the plan still compiles what it needs.
            with contextlib.suppress(OSError), contextlib.closing(Warmer()) as warmer:
                warmer.order(names, last=True)
                over.wait()
            return
