"""Flow-line scheduling: the papers' examples, three public sets, two real lines, and a very long day."""

import functools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import taktline
from benchmarks.suite import Row, Run, Suite
from benchmarks.suites import scheduling_peer
from taktline import examples

_SAWIK = {
    1: (280, 280),
    5: (900, 880),
    10: (1660, 1650),
    15: (2450, 2430),
    20: (3210, 3210),
    40: (6310, 6310),
}
"""By runs: his optimum under round-robin, and the best that he gives with any routing."""


def _papers(run: Run) -> list[Row]:
    cases: list[tuple[str, str, Row, float]] = []
    for runs, (in_turn, free) in _SAWIK.items():
        for mode in ("cyclic", "cyclic-batch"):
            flags = {"runs": runs, "mode": mode}
            cases.append(
                ("smt-line", f"{mode} round-robin {runs}", flags | {"routing": "round-robin"}, in_turn)
            )
            cases.append(("smt-line", f"{mode} free {runs}", flags, free))
    periodic = {"mode": "periodic"}
    cases += [
        ("card-line-day", "ffll", periodic | {"method": "ffll"}, 1724),
        ("card-line-day", "auto", periodic, 1724),
        ("one-stage", "free", periodic, 5),
        ("one-stage", "fixed", periodic | {"routing": "fixed"}, 7),
        ("four-stages", "free", periodic, 10),
        ("four-stages", "fixed", periodic | {"routing": "fixed"}, 11),
        ("two-stages", "free", periodic | {"sequence": "M1,M2,M3"}, 8),
    ]
    return [
        {"name": f"{plant} {how}", "plant": plant, "flags": flags, "paper": paper}
        for plant, how, flags, paper in cases
    ]


def _measure_paper(run: Run, case: Row) -> Row:
    result = run.solve("schedule", taktline.example(case["plant"]), **case["flags"])
    _, value, bound = result.objectives[0]
    return {
        "paper": case["paper"],
        "value": value,
        "bound": bound,
        "queue": result.measures["queue"],
        "seconds": result.seconds,
    }


def _paper_totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"proven: {sum(row['value'] == row['bound'] for row in rows)} of {len(rows)}"


def _public(name: str, buffers: str, run: Run) -> list[Row]:
    rows = run.reference("scheduling/reference.csv", set=name, buffers=buffers)
    return [row | {"name": Path(row["file"]).stem} for row in rows]


def _measure_public(run: Run, case: Row) -> Row:
    plant, best, blocking = (
        taktline.read(run.data / "scheduling" / case["file"]),
        int(case["best"]),
        case["buffers"] == "0",
    )
    result = run.solve("schedule", plant, buffer=0 if blocking else None)
    _, value, bound = result.objectives[0]
    row = {
        "best": best,
        "makespan": value,
        "bound": bound,
        "above %": 100 * (value / best - 1),
        "seconds": result.seconds,
    }
    if run.peers:
        found = scheduling_peer.makespan(run, plant, blocking=blocking)
        row["PyJobShop %"] = found and 100 * (found / best - 1)
    return row


def _public_totals(rows: Sequence[Row]) -> Iterator[str]:
    gaps = [row["above %"] for row in rows]
    yield f"above the best known: mean {statistics.mean(gaps):.2f}%, worst {max(gaps):.2f}%"
    yield f"equal to it: {gaps.count(0)}; below it: {sum(gap < 0 for gap in gaps)}"
    yield f"proven optimal: {sum(row['makespan'] == row['bound'] for row in rows)}"
    seconds = [row["seconds"] for row in rows]
    yield f"seconds: median {statistics.median(seconds):.2f}, longest {max(seconds):.2f}"
    if peers := [row["PyJobShop %"] for row in rows if row.get("PyJobShop %") is not None]:
        yield f"PyJobShop: mean {statistics.mean(peers):.2f}% on the {len(peers)} that it scheduled"


def _measure_excavator(run: Run, case: Row) -> Row:
    plant = taktline.read(run.data / "plants" / case["name"])
    auto, model = (run.solve("schedule", plant, mode="free", method=name) for name in ("auto", "mip"))
    return {
        "auto": auto.value("makespan"),
        "bound": auto.objectives[0].bound,
        "mip": model.value("makespan"),
        "seconds": auto.seconds,
    }


def _measure_long_day(run: Run, case: Row) -> Row:
    """The whole command, from starting Python to the written file."""
    with tempfile.TemporaryDirectory() as folder:
        saved, began = Path(folder) / "day.json", time.perf_counter()
        command = [
            sys.executable,
            "-m",
            "taktline",
            "schedule",
            str(examples.folder("smt-line")),
            "--runs",
            "20000",
        ]
        flags = [
            *case["flags"],
            "--time-limit",
            str(run.limit),
            "--threads",
            str(run.threads),
            "-o",
            str(saved),
        ]
        child = subprocess.Popen([*command, *flags], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        usage = os.wait4(child.pid, 0)[2]
        seconds = time.perf_counter() - began
        _, value, bound = taktline.read(saved).objectives[0]
    return {"makespan": str(value), "bound": str(bound), "seconds": seconds, "MB": usage.ru_maxrss // 1024}


def _public_suite(name: str, about: str, instances: str, buffers: str = "unlimited") -> Suite:
    return Suite(
        name, about, 10, functools.partial(_public, instances, buffers), _measure_public, _public_totals
    )


SUITES = [
    Suite(
        "schedule-papers",
        "Sawik's, Wittrock's and Lopes's examples",
        10,
        _papers,
        _measure_paper,
        _paper_totals,
    ),
    _public_suite("taillard", "60 flow shops with unlimited buffers", "taillard"),
    _public_suite("taillard-blocking", "the same without buffers", "taillard", "0"),
    _public_suite("carlier-neron", "83 small lines with parallel machines", "carlier_neron"),
    _public_suite("naderi", "12 large lines with parallel machines", "naderi"),
    Suite(
        "excavators",
        "two real lines, auto beside mip",
        10,
        lambda _: [{"name": f"excavator-line-{number}"} for number in (1, 2)],
        _measure_excavator,
        lambda _: (),
    ),
    Suite(
        "schedule-long-day",
        "100,000 units on Sawik's line",
        10,
        lambda _: [{"name": routing, "flags": ["--routing", routing]} for routing in ("free", "round-robin")],
        _measure_long_day,
        lambda _: (),
    ),
]
