"""The wait with nothing compiled: until a first answer, and until the end. It needs Linux.

With `--peers`, the same for another checkout of taktline, such as a release: name its `src` folder in TAKTLINE_PEER.
"""

import contextlib
import ctypes
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import taktline
from benchmarks.suite import Row, Run, Suite
from taktline.solving.compilers import IN_PROCESS

_CASES = {
    "balance": "balance mower-line",
    "balance, two-sided": "balance mower-line --layout two-sided",
    "balance, small": "balance p19 --layout two-sided",
    "allocate": "allocate card-line-week-2 --reassign",
    "allocate, due dates": "allocate electronics",
    "sequence": "sequence mower-line",
    "sequence, small": "sequence six-variants",
    "schedule": "schedule card-line-day",
    "schedule, periodic": "schedule card-line-day --mode periodic",
    "schedule, orders": "schedule machining",
    "design": "design pump-line",
    "simulate": "simulate card-line-outage",
    "simulate, orders": "simulate machining",
    "invest": "invest valve-line",
    "plan": "plan mower-line",
    "plan, orders": "plan electronics",
}
_MAKE_RUN = "make run"
_ADOPT_ORPHANS = 36
"""PR_SET_CHILD_SUBREAPER. A compiler may outlast its command, and must not run into the next one."""


@contextlib.contextmanager
def _fresh(source: Path) -> Iterator[tuple[Path, dict[str, str], float]]:
    """A copy of the sources as `make run` leaves it before it solves: its folder, environment and seconds."""
    ctypes.CDLL(None).prctl(_ADOPT_ORPHANS, 1, 0, 0, 0)
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(source, Path(folder, "src"), ignore=shutil.ignore_patterns("__pycache__"))
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "compileall", "-q", copy], check=True)
        own = {"PYTHONPATH": str(copy), "NUMBA_CACHE_DIR": str(Path(folder, "cache")), IN_PROCESS: ""}
        yield copy, os.environ | own, time.perf_counter() - began
        with contextlib.suppress(ChildProcessError):
            while True:
                os.wait()


def _answer(source: Path, words: Sequence[str], stop_at: str | None = None) -> tuple[float, Row]:
    """Seconds until the command has ended, and its result. It gets Ctrl-C once it says `stop_at`."""
    verb, plant, *flags = words
    with _fresh(source) as (copy, environment, _), tempfile.TemporaryFile() as printed:
        command = [
            sys.executable,
            "-m",
            "taktline",
            verb,
            f"{copy}/taktline/examples/{plant}",
            *flags,
            "--json",
        ]
        began = time.perf_counter()
        with subprocess.Popen(
            command, stdout=printed, stderr=subprocess.PIPE, env=environment, text=True
        ) as child:
            assert child.stderr
            if stop_at and any(stop_at in line for line in child.stderr):
                child.send_signal(signal.SIGINT)
            child.stderr.read()
        seconds = time.perf_counter() - began
        printed.seek(0)
        return seconds, json.loads(printed.read() or "{}")


def _waits(run: Run, source: Path, name: str, stop_at: str) -> Row:
    if name == _MAKE_RUN:
        return {"first answer": None, "end": _make_run(source), "not solving": None}
    words = [*_CASES[name].split(), "--time-limit", str(run.limit), "--threads", str(run.threads)]
    end, result = _answer(source, words)
    if not result:  # The peer has no such verb or plant.
        return {"first answer": None, "end": None, "not solving": None}
    first, stopped = _answer(source, words, stop_at)
    return {
        "first answer": round(
            min(first, end) if stopped.get("status") in ("feasible", "optimal") else end, 1
        ),
        "end": round(end, 1),
        "not solving": round(end - result["seconds"], 1),
    }


def _make_run(source: Path) -> float:
    """The Makefile's two commands, without pip's."""
    with _fresh(source) as (copy, environment, seconds):
        words = ["plan", "src/taktline/examples/mower-line", "-o", "out/report.html", "-o", "out/plan.xlsx"]
        began = time.perf_counter()
        command = [sys.executable, "-m", "taktline", *words]
        subprocess.run(command, cwd=copy.parent, env=environment, check=True, capture_output=True)
        return round(seconds + time.perf_counter() - began, 1)


def _measure(run: Run, case: Row) -> Row:
    row = _waits(run, Path(taktline.__file__).parents[1], case["name"], "A first plan")
    if run.peers and (peer := os.environ.get("TAKTLINE_PEER")):
        theirs = _waits(run, Path(peer), case["name"], "Compiling")
        row |= {f"peer's {column}": seconds for column, seconds in theirs.items()}
    return row


SUITES = (
    Suite(
        "first-use",
        "each verb, and make run, with nothing compiled",
        2,
        lambda _: [{"name": name} for name in (*_CASES, _MAKE_RUN)],
        _measure,
        lambda _: [
            "seconds. A first answer is the checked plan that the earliest Ctrl-C gives, or else the end"
        ],
    ),
)
