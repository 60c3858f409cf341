"""Straight and U-shaped lines: Scholl's and Otto's sets, and the Nissan engine line."""

import functools
import json
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from statistics import mean

import taktline
from benchmarks.suite import Row, Run, Suite
from benchmarks.suites import balancing_peers


def cases(folder: str, layout: str, goal: str, run: Run) -> list[Row]:
    rows = run.reference("balancing/reference.csv", set=folder, layout=layout, goal=goal)
    recorded = {row["file"]: row for row in run.reference("balancing/peer_bbr.csv", set=folder)}
    return [
        row
        | {"name": row["file"].removesuffix(".alb") + (f"/{row['given']}" if goal == "cycle-time" else "")}
        | {"path": run.data / "balancing" / folder / row["file"], "recorded": recorded[row["file"]]}
        for row in rows
    ]


def measure(run: Run, case: Row) -> Row:
    plant, goal = taktline.read(case["path"]), case["goal"]
    flags = {"cycle_time" if goal == "stations" else "stations": case["given"], "layout": case["layout"]}
    result = run.solve("balance", plant, objectives=goal, **flags)
    ours = result.objectives[0]
    if ours.bound > int(case["best"]) or (case["proven"] == "yes" and ours.value < int(case["best"])):
        print(f"{case['name']}: {ours} contradicts the reference value {case['best']}", file=sys.stderr)
    row = {
        "best": int(case["best"]),
        "value": ours.value,
        "bound": ours.bound,
        "seconds": round(result.seconds, 3),
    }
    if goal == "stations":
        row |= {"C++": int(case["recorded"]["stations"]), "C++ proven": case["recorded"]["proven"] == "yes"}
    if run.peers:
        model = run.solve("balance", plant, objectives=goal, method="mip", **flags)
        row |= {"CP-SAT": model.objectives[0].value, "CP-SAT proven": model.status == "optimal"}
        row["CP-SAT s"] = round(model.seconds, 2)
    if run.peers and (goal, case["layout"]) == ("stations", "straight"):
        row |= balancing_peers.cabs(plant, int(case["given"]), run)
    return row


def totals(rows: Sequence[Row]) -> Iterator[str]:
    proven = sum(row["value"] == row["bound"] for row in rows)
    yield f"best known: total {sum(row['best'] for row in rows)}"
    yield (
        f"taktline: total {sum(row['value'] for row in rows)}, {proven} proven, "
        f"{sum(row['value'] <= row['best'] for row in rows)} at best or below "
        f"({sum(row['value'] < row['best'] for row in rows)} below), "
        f"mean {100 * mean(row['value'] / row['best'] - 1 for row in rows):+.4f}%, "
        f"{sum(row['seconds'] for row in rows):.1f} s"
    )
    for peer in (peer for peer in ("C++", "CP-SAT", "CABS") if peer in rows[0]):
        seconds = (
            f"{sum(row[f'{peer} s'] for row in rows):.1f} s"
            if peer != "C++"
            else "recorded, on a straight line"
        )
        worse = sum(row["value"] > row[peer] for row in rows if row[peer])
        total, closed = sum(row[peer] or 0 for row in rows), sum(row[f"{peer} proven"] for row in rows)
        missing = sum(row[peer] is None for row in rows)
        yield f"{peer}: total {total}, {missing} without a plan, {closed} proven, ahead on {worse}, {seconds}"
    if sys.platform == "linux":
        import resource

        yield f"peak memory of this process: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"


def whole_command(run: Run, case: Row) -> Row:
    command = [sys.executable, "-m", "taktline", "balance", str(run.data / "plants/nissan-engine"), "--json"]
    command += ["--cycle-time", case["name"], "--objectives", "stations", "--threads", str(run.threads)]
    subprocess.run(command, check=True, capture_output=True)
    started = time.perf_counter()
    result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    wall = round(time.perf_counter() - started, 2)
    stations = result["objectives"][0]["value"]
    return {
        "stations": stations,
        "status": result["status"],
        "solving": round(result["seconds"], 3),
        "command": wall,
    }


def _suite(name: str, about: str, limit: float, *which: str) -> Suite:
    return Suite(name, about, limit, functools.partial(cases, *which), measure, totals)


SUITES = [
    _suite("scholl", "fewest stations, 269 classic lines", 10, "scholl", "straight", "stations"),
    _suite("otto-100", "fewest stations, 105 lines of 100 tasks", 10, "otto_100", "straight", "stations"),
    _suite("otto-1000", "fewest stations, 21 lines of 1000 tasks", 20, "otto_1000", "straight", "stations"),
    _suite("scholl-cycle", "shortest cycle time, 302 cases", 3, "scholl", "straight", "cycle-time"),
    _suite("scholl-u", "fewest stations in a U, 269 lines", 10, "scholl", "u", "stations"),
    Suite(
        "otto-1000-u",
        "fewest stations in a U, beside the straight line's values",
        10,
        lambda run: [
            row | {"layout": "u", "proven": "no"} for row in cases("otto_1000", "straight", "stations", run)
        ],
        measure,
        totals,
    ),
    Suite(
        "nissan",
        "the whole command on a real engine line",
        10,
        lambda _: [{"name": str(cycle)} for cycle in (120, 150, 180, 200, 240)],
        whole_command,
        lambda rows: [f"slowest command: {max(row['command'] for row in rows)} s"],
    ),
]
