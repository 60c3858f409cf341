"""What a command costs before it solves anything, once it is compiled."""

import statistics
import subprocess
import sys
import time
from collections.abc import Sequence

from benchmarks.suite import Row, Run, Suite
from taktline import examples

_SMALL = {
    "balance": "balance p19 --cycle-time 6.5",
    "balance, two-sided": "balance p19 --layout two-sided-u",
    "allocate": "allocate card-line-week-1 --objectives makespan",
    "sequence": "sequence six-variants",
    "schedule": "schedule smt-line --runs 5",
    "schedule, periodic": "schedule four-stages --mode periodic",
    "design": "design pump-line --time-limit 0.5",
    "simulate": "simulate smt-line",
}
_BUNDLED = {"--help": "--help", "balance --help": "balance --help", "show": "show p19", **_SMALL}
_REPEATS = 5


def _timed(words: Sequence[str]) -> float:
    """The second word, unless it is a flag, names a bundled plant."""
    verb, *rest = words
    if rest and not rest[0].startswith("-"):
        rest[0] = str(examples.folder(rest[0]))
    began = time.perf_counter()
    command = [sys.executable, "-m", "taktline", verb, *rest]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def _start(run: Run, case: Row) -> Row:
    words = _BUNDLED[case["name"]].split()
    words += ["--threads", str(run.threads)] if case["name"] in _SMALL else []
    _timed(words)
    seconds = [_timed(words) for _ in range(_REPEATS)]
    return {"median": round(statistics.median(seconds), 2), "slowest": round(max(seconds), 2)}


SUITES = (
    Suite(
        "start-up",
        "whole commands on small plants, once compiled",
        10,
        lambda _: [{"name": name} for name in _BUNDLED],
        _start,
        lambda _: [f"seconds, of {_REPEATS} runs"],
    ),
)
