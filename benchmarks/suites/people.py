"""Balancing for the people who are there: skills, walks, sewing lines, crews, and one operator absent."""

import math
import random
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean
from typing import Any

import taktline
from benchmarks.suite import Row, Run, Suite
from benchmarks.suites import balancing

_CREWED = 10
"""From so many operators on, crews are expected to shorten the line."""


def worker_assignment(path: Path) -> dict[str, Any]:
    """The number of tasks, a line for each with every operator's time, and then the links."""
    (count,), *lines = (line.split() for line in path.read_text().splitlines() if line.strip())
    times, links = lines[: int(count)], lines[int(count) :]
    names = [str(task + 1) for task in range(int(count))]
    return {
        "tasks": [
            {"task": name, "time": 0, "predecessors": [a for a, b in links if b == name]} for name in names
        ],
        "skills": [
            {"operator": f"W{operator}", "task": name, "time": time}
            for name, row in zip(names, times, strict=True)
            for operator, time in enumerate(row, 1)
            if time != "Inf"
        ],
    }


def _row(case: Row, result: taktline.Result) -> Row:
    ours = result.objectives[0]
    known = {name: float(case[name]) for name in ("best", "peer") if name in case}
    if ours.bound > known["best"] * (1 + 1e-6) or (ours.value or math.inf) < float(case["bound"]) * (
        1 - 1e-4
    ):
        raise AssertionError(f"{case['name']}: {ours} contradicts the reference")
    return known | {"value": ours.value, "bound": ours.bound, "seconds": round(result.seconds, 2)}


def _cases(kind: str) -> Any:
    return lambda run: [
        row | {"name": Path(row["file"]).stem} for row in run.reference("people/reference.csv", set=kind)
    ]


def skills(run: Run, case: Row) -> Row:
    plant = worker_assignment(run.data / "people" / case["file"])
    return _row(case, run.solve("balance", plant, objectives="cycle-time"))


def walks(run: Run, case: Row) -> Row:
    return _row(
        case, run.solve("balance", taktline.read(run.data / "people" / case["file"]), objectives="stations")
    )


def sewing(run: Run, case: Row) -> Row:
    result = run.solve("balance", taktline.read(run.data / "sewing" / case["name"]))
    return _row(case, result) | {"splits": result.value("splits")}


def totals(rows: Sequence[Row]) -> Iterator[str]:
    for who in (name for name in ("best", "peer", "value") if name in rows[0]):
        above = 100 * mean(row[who] / row["best"] - 1 for row in rows)
        yield f"{who}: total {sum(row[who] for row in rows):g}, {above:+.2f}% above the best known"
    yield f"proven: {sum(row['value'] == row['bound'] for row in rows)} of {len(rows)}"


def crews(run: Run, case: Row) -> Row:
    flags = {"cycle_time": case["given"], "layout": "multi-manned", "crew": 3}
    result = run.solve("balance", taktline.read(case["path"]), **flags)
    stations, positions = result.objectives
    found = {"stations": stations.value, "positions": positions.value, "bound": positions.bound}
    return {"straight": int(case["best"]), **found, "seconds": round(result.seconds, 2)}


def crew_totals(rows: Sequence[Row]) -> Iterator[str]:
    large = [row for row in rows if row["stations"] >= _CREWED]
    yield f"more operators than the straight optimum: {sum(row['stations'] > row['straight'] for row in rows)}"
    yield f"shortened: {sum(r['positions'] < r['stations'] for r in large)} of {len(large)} large lines"
    proven = sum(row["positions"] == row["bound"] for row in rows)
    yield f"positions: {sum(row['positions'] for row in rows)}, proven on {proven}"


def absence(run: Run, case: Row) -> Row:
    """Thirty operators on a line of 100 tasks. Each knows the work near their station, and a little of the rest."""
    chance, plant = random.Random(case["name"]), taktline.read(case["path"])
    today = taktline.balance(plant, stations=30, objectives="cycle-time", iterations=10, threads=1)
    station = {row["task"]: row["station"] for row in today.solution["assignments"]}
    tables = {
        "tasks": [{"task": t.id, "time": t.time, "predecessors": list(t.predecessors)} for t in plant.tasks],
        "operators": [{"operator": f"W{own}", "station": own} for own in range(1, 31)],
        "skills": [
            {
                "operator": f"W{own}",
                "task": task,
                "efficiency": "100%" if at == own else f"{chance.randint(70, 100)}%",
            }
            for own in range(1, 31)
            for task, at in station.items()
            if abs(at - own) <= 2 or chance.random() < 0.2
        ],
    }
    result = run.solve("balance", tables, absent=f"W{chance.randint(1, 30)}")
    found = {name: result.value(name) for name in ("cycle-time", "swaps")} if result.solution else {}
    return {"today": today.value("cycle-time"), **found, "seconds": round(result.seconds, 2)}


def absence_totals(rows: Sequence[Row]) -> Iterator[str]:
    solved = [row for row in rows if "swaps" in row]
    longer = 100 * mean(row["cycle-time"] / row["today"] - 1 for row in solved)
    yield f"a plan on {len(solved)} of {len(rows)}, with a cycle {longer:+.1f}% on today's"
    yield f"swaps: {mean(row['swaps'] for row in solved):.1f} on average"


SUITES = [
    Suite("skills", "the shortest cycle for named operators", 10, _cases("skills"), skills, totals),
    Suite("walks", "the fewest stations with setups between tasks", 10, _cases("walks"), walks, totals),
    Suite(
        "sewing",
        "bundle lines with a skill matrix",
        10,
        lambda run: [row | {"name": row["plant"]} for row in run.reference("sewing/reference.csv")],
        sewing,
        totals,
    ),
    Suite(
        "multi-manned",
        "every tenth of Scholl's lines, with crews of three",
        10,
        lambda run: balancing.cases("scholl", "straight", "stations", run)[::10],
        crews,
        crew_totals,
    ),
    Suite(
        "absence",
        "a new plan for 30 operators when one is absent",
        2,
        lambda run: balancing.cases("otto_100", "straight", "stations", run)[:8],
        absence,
        absence_totals,
    ),
]
