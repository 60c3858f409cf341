"""What a command costs before it solves anything: starting, and compiling on first use."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence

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
_FIRST = {
    "balance": "balance mower-line",
    "balance, two-sided": "balance mower-line --layout two-sided",
    "allocate": "allocate card-line-week-2 --reassign",
    "sequence": "sequence mower-line",
    "schedule": "schedule card-line-day",
    "schedule, periodic": "schedule card-line-day --mode periodic",
    "design": "design pump-line",
    "simulate": "simulate card-line-outage",
    "plan": "plan mower-line",
}
_BUNDLED = {"--help": "--help", "balance --help": "balance --help", "show": "show p19", **_SMALL}
_REPEATS = 5


def _timed(words: Sequence[str], environment: Mapping[str, str] = os.environ) -> tuple[float, bytes]:
    """The second word, unless it is a flag, names a bundled plant."""
    verb, *rest = words
    if rest and not rest[0].startswith("-"):
        rest[0] = str(examples.folder(rest[0]))
    began = time.perf_counter()
    command = [sys.executable, "-m", "taktline", verb, *rest]
    printed = subprocess.run(command, check=True, capture_output=True, env=environment).stdout
    return time.perf_counter() - began, printed


def _start(run: Run, case: Row) -> Row:
    words = _BUNDLED[case["name"]].split()
    words += ["--threads", str(run.threads)] if case["name"] in _SMALL else []
    _timed(words)
    seconds = [_timed(words)[0] for _ in range(_REPEATS)]
    return {"median": round(statistics.median(seconds), 2), "slowest": round(max(seconds), 2)}


def _first_use(run: Run, case: Row) -> Row:
    words = [*_FIRST[case["name"]].split(), "--json", "--time-limit", str(run.limit)]
    with tempfile.TemporaryDirectory() as empty:
        seconds, printed = _timed(
            [*words, "--threads", str(run.threads)], os.environ | {"NUMBA_CACHE_DIR": empty}
        )
    solving = json.loads(printed)["seconds"]
    return {"not solving": round(seconds - solving, 1), "solving": round(solving, 1)}


SUITES = (
    Suite(
        "start-up",
        "whole commands on small plants, once compiled",
        10,
        lambda _: [{"name": name} for name in _BUNDLED],
        _start,
        lambda _: [f"seconds, of {_REPEATS} runs"],
    ),
    Suite(
        "first-use",
        "each verb with nothing compiled",
        2,
        lambda _: [{"name": name} for name in _FIRST],
        _first_use,
        lambda _: ["not solving is starting and compiling"],
    ),
)
