"""The user's hold on each solver: Ctrl-C stops it, and a seed repeats it."""

import functools
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import taktline
from benchmarks.suite import Row, Run, Suite
from benchmarks.suites.design import large_plant
from benchmarks.suites.sequencing_scale import long_day
from benchmarks.suites.size_limits import line, tasks


def _varying(plant: Row) -> Row:
    return plant | {"stages": [stage | {"distribution": "exponential"} for stage in plant["stages"]]}


def _wide_line() -> Row:
    plant = line(50, 10, 50, buffer=None)
    return plant | {"stages": [stage | {"machines": 5} for stage in plant["stages"]]}


_SMOOTH = "--cycle-time 1000 --objectives stations,smoothness"
_CASES: dict[str, tuple[str, Callable[[], object]]] = {
    "balance": (f"balance {_SMOOTH}", lambda: tasks(1000)),
    "balance, cycle time": ("balance --stations 300", lambda: tasks(1000)),
    "balance, U": (f"balance {_SMOOTH} --layout u", lambda: tasks(1000)),
    "balance, two-sided": ("balance --cycle-time 1000 --layout two-sided", lambda: tasks(300)),
    "balance, restricted": (f"balance {_SMOOTH} --station-space 10", lambda: tasks(300, restricted=True)),
    "balance, mip": (f"balance {_SMOOTH} --method mip", lambda: tasks(200)),
    "balance, annealing": (
        "balance --cycle-time 1000 --layout two-sided-u --method annealing",
        lambda: tasks(300),
    ),
    "balance, Pareto": (f"balance {_SMOOTH} --pareto", lambda: tasks(300)),
    "allocate": ("allocate --days 22", lambda: line(200, 10, 10**4)),
    "allocate, lp": ("allocate --days 100 --method lp", lambda: line(1000, 10, 10**6)),
    "sequence, rules": ("sequence", lambda: long_day(2000)),
    "sequence, level": ("sequence --objectives rules,level", lambda: long_day(300)),
    "sequence, mip": ("sequence --method mip", lambda: long_day(200)),
    "sequence, columns": ("sequence --method column-generation", lambda: taktline.example("mower-line")),
    "schedule, flow shop": ("schedule", lambda: line(200, 20, 200, machines=1, buffer=0)),
    "schedule, overtaking": ("schedule", lambda: line(30, 20, 30, machines=1, buffer=None)),
    "schedule, negotiation": ("schedule", _wide_line),
    "schedule, free": ("schedule --mode free", lambda: line(100, 10, 100)),
    "schedule, cyclic": ("schedule --mode cyclic", lambda: line(30, 10, 300)),
    "schedule, periodic": ("schedule --mode periodic", lambda: line(30, 10, 30)),
    "schedule, mip": ("schedule --method mip", lambda: line(50, 10, 50)),
    "design": ("design", lambda: large_plant(1, 2)),
    "design, mip": ("design --method mip", lambda: large_plant(1, 2, tasks=50, models=7, stages=5)),
    "simulate": ("simulate --units 100000 --replications 200", lambda: _varying(line(10, 5, 1000))),
    "plan": ("plan", lambda: taktline.example("mower-line")),
    "study": (
        "study balance --objectives stations,smoothness --iterations 10 --vary cycle_time=1000..1030",
        lambda: tasks(300),
    ),
}
_MOMENTS = (2.0, 4.3)
"""Seconds after the start of the command."""
_ITERATIONS = 20


@contextmanager
def _command(name: str) -> Iterator[list[str]]:
    words, make = _CASES[name]
    verb = words.split()[: 1 + words.startswith("study")]
    with tempfile.TemporaryDirectory() as folder:
        path, plant = Path(folder, "plant.json"), make()
        taktline.write(plant if isinstance(plant, taktline.Plant) else taktline.read(plant), path)
        yield [sys.executable, "-m", "taktline", *verb, str(path), *words.split()[len(verb) :], "--json"]


def _interrupt(run: Run, case: Row) -> Row:
    """The time from the signal to the end of the process, which has then printed its result."""
    row: Row = {"stopped": 0, "seconds": 0.0, "valid": True}
    with _command(case["name"]) as command:
        command += ["--threads", str(run.threads), "--time-limit"]
        subprocess.run([*command, "2"], capture_output=True, check=False)  # Compiles.
        for moment in _MOMENTS:
            with tempfile.TemporaryFile() as printed:
                process = subprocess.Popen(
                    [*command, str(run.limit)],
                    stdout=printed,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                    preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                )
                time.sleep(moment)
                began = time.perf_counter()
                if process.poll() is None:
                    row["stopped"] += 1
                    os.killpg(process.pid, signal.SIGINT)
                process.wait()
                row["seconds"] = max(row["seconds"], round(time.perf_counter() - began, 2))
                printed.seek(0)
                row["valid"] &= process.returncode == 0 and not taktline.check(json.load(printed)).violations
    return row


def _interrupt_totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"stopped {sum(row['stopped'] for row in rows)} of {len(rows) * len(_MOMENTS)} runs; the rest had ended"
    yield f"slowest {max(row['seconds'] for row in rows)} s; valid on {sum(row['valid'] for row in rows)}"


def _timeless(value: object) -> object:
    if isinstance(value, dict):
        return {key: _timeless(item) for key, item in value.items() if key != "seconds"}
    return [_timeless(item) for item in value] if isinstance(value, list) else value


def _repeat(run: Run, case: Row) -> Row:
    """Two processes, which hash their strings differently and compete for the cores."""
    with _command(case["name"]) as command:
        command += ["--threads", "1", "--iterations", str(_ITERATIONS), "--seed", "7"]
        start = functools.partial(
            subprocess.Popen, command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        twins = [start(env=os.environ | {"PYTHONHASHSEED": salt}) for salt in "12"]
        first, second = (json.loads(twin.communicate()[0]) for twin in twins)
    return {
        "status": first["status"],
        "seconds": round(first["seconds"], 1),
        "same": _timeless(first) == _timeless(second),
    }


def _named(_: Run) -> list[Row]:
    return [{"name": name} for name in _CASES]


SUITES = (
    Suite(
        "interrupt", "Ctrl-C during each solver, on Linux or macOS", 60, _named, _interrupt, _interrupt_totals
    ),
    Suite(
        "repeat",
        "each solver twice, with one thread, a seed and a number of iterations",
        10,
        _named,
        _repeat,
        lambda rows: [f"the same result on {sum(row['same'] for row in rows)}"],
    ),
)
