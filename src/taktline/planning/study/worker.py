"""A local worker: it reads a study and then run numbers from its input, and writes each run to its output.

None in place of a number stops the run in hand, which then gives its best plan so far.
"""

import os
import pickle
import queue
import threading
from typing import BinaryIO

from taktline.planning.study import compile_lock
from taktline.planning.study.run import perform
from taktline.solving.processes import private_pipes
from taktline.solving.progress import Progress


def main() -> None:
    questions, answers = private_pipes()
    experiment, keep, lock = pickle.load(questions)
    runs: queue.SimpleQueue[int] = queue.SimpleQueue()
    progress = Progress()
    threading.Thread(target=_listen, args=(questions, runs, progress), daemon=True).start()
    compile_lock.share(lock)
    while True:
        pickle.dump(perform(experiment, runs.get(), keep, progress), answers)
        answers.flush()


def _listen(questions: BinaryIO, runs: queue.SimpleQueue[int], progress: Progress) -> None:
    """When the input closes the study is gone, perhaps killed, and nobody waits for the run in hand."""
    try:
        while True:
            if (run := pickle.load(questions)) is None:
                progress.stop()
            else:
                runs.put(run)
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
