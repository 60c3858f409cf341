"""Runs on a Dask cluster."""

import contextlib
import importlib
import itertools
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Generator, Iterator, Sequence
from typing import Any

import taktline
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.run import PATIENCE, Ran, crashed, perform
from taktline.plant.errors import InputError
from taktline.solving.progress import Progress

_ANSWER_SECONDS = 4
"""How long the scheduler may take to answer, so that a wrong address is refused within seconds."""
_WORKER_SECONDS = 120
"""How long a cluster may be without workers, as while it scales up."""
_IN_FLIGHT = 2_000
"""Runs handed to the scheduler at a time: more than a cluster has cores, but never a whole large study."""
_LOOK_EVERY = 2.0
"""Seconds between two looks at the cluster's health, each of which is a call to the scheduler."""
_LAST_SECONDS = 2.0
"""How long a stopped study waits for a plan from the runs in hand."""
_stop_buttons: dict[str, Progress] = {}
"""In a worker: for each study, what its runs there share."""


class LostError(Exception):
    """The cluster can make no more runs."""


def results(
    experiment: Experiment, runs: Sequence[int], keep: bool, address: str, progress: Progress
) -> Generator[tuple[int, Ran] | None]:
    """Each run as it ends, and None whenever there is a wait. Closing this stops or withdraws the others.

    Once `progress` is stopped, there follow the runs that have ended, None, and one run's best plan so far.
    """
    client, name = _connected(address), uuid.uuid4().hex
    flying: dict[Any, int] = {}
    try:
        # A task, not scattered data, so that the scheduler can make it again when its worker dies.
        study = client.submit(_unpacked, pickle.dumps(experiment), taktline.__version__, pure=False)
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting, watch = iter(runs), _Watch(client, address)
        while not progress.stopped:
            for run in itertools.islice(waiting, _IN_FLIGHT - len(flying)):
                future = client.submit(_performed, study, run, keep, name, pure=False)
                flying[future] = run
                future.add_done_callback(ended.put)
            if not flying:
                return
            try:
                future = ended.get(timeout=PATIENCE)
            except queue.Empty:
                watch.look()
                yield None
                continue
            if future.status in ("pending", "lost"):  # It ended, but its worker died with the answer.
                future.add_done_callback(ended.put)
            elif ran := _fetched(future, experiment, flying[future], address):
                yield flying.pop(future), ran
                future.release()
            else:
                ended.put(future)
                watch.look()
                yield None
        yield from _finished(flying, experiment, address)
        yield None
        _stop_runs(client, name)
        yield from itertools.islice(_cut_short(flying, experiment, address), 1)
    except Exception as error:
        if client.status == "running":
            raise
        raise LostError(f"The scheduler at {address} was lost.") from error
    finally:
        if flying:
            _stop_runs(client, name)
        with contextlib.suppress(Exception):
            client.close(timeout=_ANSWER_SECONDS)


def _finished(flying: dict[Any, int], experiment: Experiment, address: str) -> Iterator[tuple[int, Ran]]:
    for future in [future for future in flying if future.status == "finished"]:
        if ran := _fetched(future, experiment, flying[future], address):
            yield flying.pop(future), ran


def _cut_short(flying: dict[Any, int], experiment: Experiment, address: str) -> Iterator[tuple[int, Ran]]:
    """The stopped runs that have a plan in time."""
    deadline = time.monotonic() + _LAST_SECONDS
    while flying and time.monotonic() < deadline:
        time.sleep(PATIENCE)
        yield from (each for each in _finished(flying, experiment, address) if each[1].row["reason"] is None)


def _stop_runs(client: Any, name: str) -> None:
    """Dask cannot withdraw a run that has begun, which would hold its worker until its time limit."""
    if client.status == "running":
        with contextlib.suppress(Exception):
            client.run(_press_stop, name, on_error="ignore", callback_timeout=_LAST_SECONDS)


def _press_stop(name: str) -> None:
    _stop_buttons.setdefault(name, Progress()).stop()


def _performed(experiment: Experiment, run: int, keep: bool, name: str) -> Ran:
    return perform(experiment, run, keep, _stop_buttons.setdefault(name, Progress()))


def _unpacked(packed: bytes, version: str) -> Experiment:
    if taktline.__version__ != version:
        raise RuntimeError(f"The worker has taktline {taktline.__version__}, and the study has {version}.")
    experiment: Experiment = pickle.loads(packed)
    return experiment


def _fetched(future: Any, experiment: Experiment, run: int, address: str) -> Ran | None:
    if future.cancelled():
        raise LostError(f"The scheduler at {address} was lost.")
    try:
        if future.status == "error":
            error = future.exception()
            return crashed(experiment, run, f"{type(error).__name__}: {error}")
        ran: Ran = future.result(timeout=_LOOK_EVERY)
    except Exception:  # The answer is being made again, or the scheduler is going: the next look tells which.
        time.sleep(PATIENCE)
        return None
    return ran


def _connected(address: str) -> Any:
    """Dask's own timeout does not cover a socket that accepts and then says nothing."""
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install "taktline[cluster]"') from None
    outcome: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def connect() -> None:
        try:
            outcome.put(distributed.Client(address, timeout=_ANSWER_SECONDS, set_as_default=False))
        except Exception as error:
            outcome.put(error)

    threading.Thread(target=connect, daemon=True).start()
    try:
        client = outcome.get(timeout=_ANSWER_SECONDS + 0.5)
    except queue.Empty:
        client = TimeoutError()
    if isinstance(client, OSError):
        advice = "Check the address, and that dask scheduler runs there."
        raise InputError(f"The scheduler at {address} does not answer. {advice}")
    if isinstance(client, Exception):
        raise InputError(f'--scheduler "{address}" is not an address such as tcp://HOST:8786: {client}')
    return client


class _Watch:
    """Ends a wait that has no prospect of ending by itself."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._looked = self._staffed = time.monotonic()

    def look(self) -> None:
        if (now := time.monotonic()) - self._looked < _LOOK_EVERY:
            return
        self._looked = now
        if self._client.status not in ("running", "connecting"):
            raise LostError(f"The scheduler at {self._address} was lost.")
        with contextlib.suppress(Exception):
            if self._client.sync(self._client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS):
                self._staffed = now
        if now - self._staffed > _WORKER_SECONDS:
            raise LostError(f"The scheduler at {self._address} has had no workers for {_WORKER_SECONDS} s.")
