"""A worker process. It takes orders and gives reports as lines of JSON, and ends when its server does."""

import json
import math
import os
import queue
import signal
import sys
import threading
import traceback
from typing import Any, BinaryIO

from taktline.plant.errors import InputError
from taktline.report.verdict import so_far
from taktline.solving.clock import clock
from taktline.solving.loading import Source, read_result, without_paths
from taktline.solving.processes import private_pipes
from taktline.solving.progress import Progress
from taktline.solving.result import Result
from taktline.verbs import running
from taktline.web import drafts, messages, pins, reports

_SECONDS_BETWEEN_REPORTS = 0.1
"""The server passes on a stop only when a report comes, so this is also how long Stop may wait."""


def main() -> None:
    """Solve one order after another, while one thread listens for a stop and another reports progress."""
    orders, answers = private_pipes()
    waiting: queue.SimpleQueue[tuple[dict[str, Any], Progress]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, waiting), daemon=True).start()
    while True:
        order, progress = waiting.get()
        over = threading.Event()
        reporter = threading.Thread(target=_report, args=(answers, progress, over), daemon=True)
        reporter.start()
        answer = _answer(order, progress)
        over.set()
        reporter.join()
        _say(answers, answer)


def _listen(orders: BinaryIO, waiting: "queue.SimpleQueue[tuple[dict[str, Any], Progress]]") -> None:
    progress = Progress()
    try:
        for line in orders:
            if (order := json.loads(line)) == "stop":
                progress.stop()
            else:
                waiting.put((order, progress := Progress()))
    finally:
        _leave()


def _leave() -> None:
    """The server is gone. A study's own workers go too."""
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _say(answers: BinaryIO, answer: dict[str, Any]) -> None:
    try:
        answers.write(f"{json.dumps(answer)}\n".encode())
        answers.flush()
    except OSError:
        _leave()


def _report(answers: BinaryIO, progress: Progress, over: threading.Event) -> None:
    began = clock.now()
    while not over.wait(_SECONDS_BETWEEN_REPORTS):
        figures = {"best": progress.best, "bound": progress.bound, "seconds_left": progress.seconds_left}
        finite = {name: own for name, own in figures.items() if own is not None and math.isfinite(own)}
        words = {"step": progress.step, "objective": progress.objective, "compiling": progress.compiling}
        said = {"figure": best._asdict()} if (best := so_far(progress)) else {}
        _say(answers, {"progress": finite | words | said | {"seconds": clock.now() - began}})


def _answer(order: dict[str, Any], progress: Progress) -> dict[str, Any]:
    """The result, or the messages that say why there is none. Never raises."""
    try:
        with without_paths():
            result = _solve(order, progress)
            return {"outcome": reports.outcome(result).model_dump(), "result": result.to_json()}
    except InputError as error:
        told = messages.of_error(error)
    except Exception as error:
        traceback.print_exc()
        told = [messages.plain(f"The solve failed through a fault in taktline: {error!r}.")]
    return {"messages": [message.model_dump() for message in told]}


def _solve(order: dict[str, Any], progress: Progress) -> Result:
    source: Source = order.get("source") or drafts.judge(drafts.Draft(**order["draft"])).valid()
    flags = dict(order["flags"])
    if order["verb"] == "check":
        kind = flags.pop("kind", None)
        return running.check(source, flags, kind)
    if order.get("pinned"):
        return pins.solve(read_result(order["source"]), order["pinned"], flags, progress)
    return running.run(order["verb"], source, flags, progress)


if __name__ == "__main__":
    main()
