"""The bounded queue of jobs, and the worker processes that serve it."""

import contextlib
import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from taktline.planning.warming.process import Warmer
from taktline.planning.warming.samples import SAMPLES
from taktline.solving import compilers
from taktline.solving.processes import start_worker
from taktline.web import messages
from taktline.web.messages import Refused
from taktline.web.settings import TOKEN_VARIABLE, Settings
from taktline.web.shapes import Job, Message, Outcome, Progress
from taktline.web.store import Store

_CRASHED = "The solve ended without an answer. It may have run out of memory. Nothing else is affected."


class Worker:
    """One process, kept between jobs so that its libraries and kernels stay loaded."""

    def __init__(self) -> None:
        self.process = start_worker("taktline.web.worker", {TOKEN_VARIABLE: ""})

    def tell(self, line: str) -> None:
        """Send a line of JSON. A dead worker is noticed when its reports end."""
        assert self.process.stdin is not None
        with contextlib.suppress(OSError, ValueError):
            self.process.stdin.write(f"{line}\n".encode())
            self.process.stdin.flush()

    def reports(self) -> Iterator[dict[str, Any]]:
        """Its progress and its answers, until it ends. A line that was cut short is dropped."""
        assert self.process.stdout is not None
        while (line := self.process.stdout.readline()).endswith(b"\n"):
            yield json.loads(line)

    def kill(self) -> None:
        """With the processes that it started."""
        if self.process.returncode is None:
            with contextlib.suppress(OSError):
                if sys.platform == "win32":
                    self.process.kill()
                else:
                    os.killpg(self.process.pid, signal.SIGKILL)

    def close(self) -> None:
        self.kill()
        with contextlib.suppress(OSError), self.process:
            pass


@dataclass
class Ticket:
    """A job that is waiting or running."""

    id: int
    order: str
    worker: Worker | None = None
    progress: Progress = field(default_factory=Progress)
    stopping: bool = False
    dropped: bool = False


def _warming_up() -> Warmer | None:
    """Compiles every search in the background, so that a first solve finds its own ready."""
    if compilers.are_wanted():
        with contextlib.suppress(OSError):
            (warmer := Warmer(idly=True)).order(SAMPLES, last=True)
            return warmer
    return None


class Pool:
    """Each job has a thread that lends it a worker, relays its progress, and stores its answer."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self._store, self._settings = store, settings
        self._lock = threading.Lock()
        self._tickets: dict[int, Ticket] = {}
        self._idle: list[Worker] = []
        self._threads = ThreadPoolExecutor(settings.workers, "job")
        self._warmer = _warming_up()

    def check_room(self) -> None:
        """Refuse a job that would make the queue too long."""
        if len(self._tickets) >= self._settings.workers + self._settings.most_waiting:
            raise Refused(429, "Too many solves are waiting. Try again when one has finished, or stop one.")

    def submit(self, order: dict[str, Any], record: Callable[[], int]) -> int:
        """`record` saves the job and gives its id. It is called only when there is room."""
        line = json.dumps(order)
        with self._lock:
            self.check_room()
            ticket = Ticket(record(), line)
            self._tickets[ticket.id] = ticket
            self._threads.submit(self._serve, ticket)
        return ticket.id

    def watched(self, job: Job) -> Job:
        """The job with its live progress, which is never stored."""
        if job.state == "running":
            ticket = self._tickets.get(job.id) or Ticket(job.id, "")
            job.progress = ticket.progress.model_copy(update={"stopping": ticket.stopping})
        return job

    def stop(self, id: int) -> None:
        """A running job keeps its best plan so far, and a waiting one is cancelled."""
        with self._lock:
            if (ticket := self._tickets.get(id)) and ticket.worker:
                ticket.stopping = True
            elif ticket:
                self._drop(ticket)
                self._store.set_state(id, "cancelled")

    def drop(self, id: int) -> None:
        """End a job at once, with no result, since it is being deleted."""
        with self._lock:
            if ticket := self._tickets.get(id):
                self._drop(ticket)

    def _drop(self, ticket: Ticket) -> None:
        del self._tickets[ticket.id]
        ticket.dropped, ticket.order = True, ""
        if ticket.worker:
            ticket.worker.kill()

    def close(self) -> None:
        """The jobs that have not ended are found interrupted at the next start."""
        with self._lock:
            for ticket in list(self._tickets.values()):
                self._drop(ticket)
        self._threads.shutdown()
        for worker in self._idle:
            worker.close()
        if self._warmer:
            self._warmer.close()

    def _make_way(self) -> None:
        """The warm-up stands still during a search. While a job waits for compiling, it may have that in hand."""
        if self._warmer:
            with self._lock:
                running = (ticket for ticket in self._tickets.values() if ticket.worker)
                self._warmer.hold(any(not ticket.progress.compiling for ticket in running))

    def _serve(self, ticket: Ticket) -> None:
        answer = None
        try:
            with self._lock:
                if ticket.dropped:
                    return
                ticket.worker = self._free_worker()
            self._store.set_state(ticket.id, "running")
            answer = self._follow(ticket, ticket.worker)
            if answer and "result" in answer:
                self._release(ticket, healthy=True)
                self._store.finish(ticket.id, Outcome(**answer["outcome"]), answer["result"])
                return
            told = [Message(**own) for own in answer["messages"]] if answer else [messages.plain(_CRASHED)]
        except Exception as error:  # Nobody waits for this thread, so the job must say what went wrong.
            told = [messages.plain(f"The solve could not be run or saved: {error}")]
        self._release(ticket, healthy=answer is not None)
        if not ticket.dropped:
            self._store.set_state(ticket.id, "failed", told)

    def _free_worker(self) -> Worker:
        while self._idle:
            if (worker := self._idle.pop()).process.poll() is None:
                return worker
            worker.close()
        return Worker()

    def _release(self, ticket: Ticket, *, healthy: bool) -> None:
        """Keep a healthy worker for the next job, and end any other."""
        with self._lock:
            self._tickets.pop(ticket.id, None)
            worker, ticket.worker = ticket.worker, None
            if worker and healthy and not ticket.dropped:
                self._idle.append(worker)
            elif worker:
                worker.close()
        self._make_way()

    def _follow(self, ticket: Ticket, worker: Worker) -> dict[str, Any] | None:
        """The worker's answer, or None if it ended without one. Time spent compiling does not count."""
        worker.tell(ticket.order)
        stopped_at = None
        for report in worker.reports():
            if "progress" not in report:
                return report
            ticket.progress = Progress(**report["progress"])
            self._make_way()
            seconds = ticket.progress.seconds
            if stopped_at is None and (ticket.stopping or seconds > self._settings.most_seconds):
                ticket.stopping, stopped_at = True, seconds
                worker.tell('"stop"')
            elif stopped_at is not None and seconds > stopped_at + self._settings.grace_seconds:
                break
        return None
