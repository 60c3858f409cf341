"""Both ends of a worker process that is spoken to through pipes, for a study and for the web app."""

import os
import subprocess
import sys
from pathlib import Path
from typing import BinaryIO


def start_worker(module: str, **variables: str) -> subprocess.Popen[bytes]:
    """Run a module of ours, with these environment variables added.

    The worker leads a process group of its own, so that Ctrl-C in the terminal reaches its parent alone, which
    decides what is kept. POSIX and Windows each have their own argument for that, and ignore the other's.
    """
    paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1", **variables},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """In a worker: the pipes from and to its parent, moved off standard input and output.

    What a library prints would get among the answers. And on Windows, a library with a Fortran runtime (SciPy,
    NumPy) inspects standard input as it loads, which waits for ever behind a thread that is reading the same
    pipe (NumPy issue 24290).
    """
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return orders, answers
