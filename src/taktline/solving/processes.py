"""Both ends of a worker process that is spoken to through pipes, for a study, the web app or compiling."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

_LOWEST_PRIORITY = 19


def start_worker(
    module: str, variables: Mapping[str, str], *, quiet: bool = False, idly: bool = False
) -> subprocess.Popen[bytes]:
    """Run a module of ours, with these environment variables added. If `quiet`, its complaints are dropped.

    The worker leads a process group of its own, so that Ctrl-C in the terminal reaches its parent alone, which
    decides what is kept. POSIX and Windows each have their own argument for that, and ignore the other's.

    One that works `idly` has the lowest priority. It stays in our session, since Linux may weigh sessions alike.
    """
    paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
    flags = ["CREATE_NEW_PROCESS_GROUP", *["IDLE_PRIORITY_CLASS"] * idly]
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL if quiet else None,
        env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1", **variables},
        start_new_session=not idly,
        process_group=0 if idly else None,
        creationflags=sum(getattr(subprocess, flag, 0) for flag in flags),
    )
    if idly and sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, _LOWEST_PRIORITY)
    return process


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
