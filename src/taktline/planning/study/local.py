"""Runs in processes on this computer.

They are plain subprocesses. Unlike those of `multiprocessing`, they need no `__main__` guard in the user's
script, can be started from a daemon, and tell exactly which run brought one down.
"""

import contextlib
import pickle
import queue
import subprocess
import tempfile
import threading
import time
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path

from taktline.planning.study.experiment import Experiment
from taktline.planning.study.run import PATIENCE, Ran, crashed
from taktline.solving.budget import cores
from taktline.solving.clock import clock
from taktline.solving.compilers import IN_PROCESS
from taktline.solving.processes import start_worker
from taktline.solving.progress import Progress

_Ended = queue.SimpleQueue[tuple[int, Ran]]
_LAST_SECONDS = 0.6
"""How long a stopped study waits for a plan from the runs in hand."""


def usual_workers(experiment: Experiment) -> int:
    return max(1, cores() // experiment.threads)


def results(
    experiment: Experiment, runs: Sequence[int], keep: bool, workers: int, progress: Progress
) -> Generator[tuple[int, Ran] | None]:
    """Each run as it ends, and None whenever there is a wait. Closing this ends the processes.

    Once `progress` is stopped, what follows is the best plan so far of the runs in hand.
    """
    waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
    for run in runs:
        waiting.put(run)
    ended: _Ended = queue.SimpleQueue()
    with tempfile.TemporaryDirectory(prefix="taktline-", ignore_cleanup_errors=True) as folder:
        (lock := Path(folder) / "compiling").touch()
        setup = pickle.dumps((experiment, keep, str(lock)))
        crew = [_Worker(experiment, setup) for _ in runs[:workers]]
        try:
            for worker in crew:
                threading.Thread(target=worker.serve, args=(waiting, ended), daemon=True).start()
            for _ in runs:
                while not (found := _next(ended)):
                    clock.compiling = lock.stat().st_size > 0
                    stopped = progress.stopped  # Read first, so that a study with whole runs can end here.
                    yield None
                    if stopped:
                        yield from _cut_short(crew, ended)
                        return
                yield found
        finally:
            clock.compiling = False
            for worker in crew:
                worker.dismiss()


def _cut_short(crew: Sequence["_Worker"], ended: _Ended) -> Iterator[tuple[int, Ran]]:
    """Stop the runs in hand, and give those that have a plan in time."""
    deadline = time.monotonic() + _LAST_SECONDS
    for worker in crew:
        worker.hurry()
    while time.monotonic() < deadline:
        if (found := _next(ended)) and found[1].row["reason"] is None:
            yield found


def _started() -> subprocess.Popen[bytes]:
    """The workers take turns at compiling, under `compile_lock`."""
    return start_worker("taktline.planning.study.worker", {IN_PROCESS: "1"})


def _next(ended: _Ended) -> tuple[int, Ran] | None:
    try:
        return ended.get(timeout=PATIENCE)
    except queue.Empty:
        return None


class _Worker:
    """One process at a time, which is replaced if it dies."""

    def __init__(self, experiment: Experiment, setup: bytes) -> None:
        self._experiment, self._setup = experiment, setup
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._dismissed = self._briefed = False

    def serve(self, waiting: queue.SimpleQueue[int], ended: _Ended) -> None:
        with contextlib.suppress(queue.Empty):
            while not self._dismissed:
                run = waiting.get_nowait()
                ended.put((run, self._made(run)))
        self._end()

    def hurry(self) -> None:
        """A process that has yet to read the study has no plan, and writing to it could block."""
        with self._lock, contextlib.suppress(OSError):
            if self._briefed and self._process and self._process.stdin:
                self._process.stdin.write(pickle.dumps(None))
                self._process.stdin.flush()

    def dismiss(self) -> None:
        self._dismissed = True
        with self._lock:
            if self._process:
                self._process.kill()
                self._process.wait()

    def _made(self, run: int) -> Ran:
        try:
            with self._lock:
                message = b"" if self._process else self._setup
                if self._dismissed:
                    raise EOFError
                process = self._process = self._process or _started()
            assert process.stdin
            assert process.stdout
            process.stdin.write(message + pickle.dumps(run))
            process.stdin.flush()
            self._briefed = True
            ran: Ran = pickle.load(process.stdout)
        except Exception as error:  # Whatever ended this thread would leave the study waiting for ever.
            status = self._end()
            cause = f"Its process ended with status {status}." if status is not None else str(error)
            return crashed(self._experiment, run, cause)
        return ran

    def _end(self) -> int | None:
        with self._lock:
            process, self._process, self._briefed = self._process, None, False
            if process is None:
                return None
            with contextlib.suppress(OSError), process:
                process.kill()
            return process.wait()
