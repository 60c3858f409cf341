"""A local worker: it reads a study and then run numbers from its input, and writes each run to its output."""

import os
import pickle
import queue
import sys
import threading
from typing import BinaryIO

from taktline.planning.study import compile_lock
from taktline.planning.study.run import perform


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver's library prints must not get among the answers.
    experiment, keep, lock = pickle.load(sys.stdin.buffer)
    runs: queue.SimpleQueue[int] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, runs), daemon=True).start()
    compile_lock.share(lock)
    while True:
        pickle.dump(perform(experiment, runs.get(), keep), answers)
        answers.flush()


def _listen(questions: BinaryIO, runs: queue.SimpleQueue[int]) -> None:
    """When the input closes the study is gone, perhaps killed, and nobody waits for the run in hand."""
    try:
        while True:
            runs.put(pickle.load(questions))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
