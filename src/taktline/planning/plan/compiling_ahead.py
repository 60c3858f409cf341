"""On a first use, a second process compiles the last steps' searches while the first steps compile theirs."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence

from taktline.solving.clock import clock

_POLL_SECONDS = 0.05
"""Short beside a compilation, which takes seconds."""
_SAMPLES = {"simulate": "smt-line", "schedule": "card-line-day", "sequence": "mower-line"}
"""Last step first, each with a bundled plant that needs its usual kernels."""
_PROGRAM = """
import sys, taktline
for verb, name in zip(sys.argv[1::2], sys.argv[2::2]):
    getattr(taktline, verb)(taktline.example(name), threads=1, iterations=5)
"""


@contextlib.contextmanager
def compiling_ahead(verbs: Sequence[str], threads: int) -> Iterator[None]:
    """The process starts only once something is being compiled, and ends with the plan."""
    words = [word for sample in _SAMPLES.items() if sample[0] in verbs[1:] and threads > 1 for word in sample]
    over = threading.Event()
    (watcher := threading.Thread(target=_watch, args=(words, over), daemon=True)).start()
    try:
        yield
    finally:
        over.set()
        watcher.join()


def _watch(words: Sequence[str], over: threading.Event) -> None:
    while words and not over.wait(_POLL_SECONDS):
        if clock.compiling:
            with contextlib.suppress(OSError), _started(words) as process:  # The plan compiles what it needs.
                over.wait()
                process.kill()
            return


def _started(words: Sequence[str]) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, *words],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )
