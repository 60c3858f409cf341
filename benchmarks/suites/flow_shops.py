"""The classic flow shops with changeovers, with due dates, without waiting, and with overtaking."""

import functools
import itertools
import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path

import taktline
from benchmarks.suite import Row, Run, Suite
from benchmarks.suites import day_peer

_LEAST_TARDINESS = 1000
"""Below this, a gap in percent means little."""


def _cases(kind: str, run: Run) -> list[Row]:
    return [
        row | {"name": Path(row["file"]).stem} for row in run.reference("flow_shops/reference.csv", set=kind)
    ]


def plant_of(kind: str, path: Path) -> taktline.Plant:
    """Each job is an order that holds its own times."""
    numbers = map(int, path.read_text().split())
    jobs, stages = (
        [f"J{at + 1}" for at in range(next(numbers))],
        [f"M{at + 1}" for at in range(next(numbers))],
    )
    dues = [{"due": next(numbers)} if kind == "due" else {} for _ in jobs]
    tables = {
        "stages": [{"stage": stage, "max wait": 0 if kind == "no-wait" else None} for stage in stages],
        "orders": [
            {"order": job, **due, **{stage: next(numbers) for stage in stages}}
            for job, due in zip(jobs, dues, strict=True)
        ],
    }
    if kind == "setups":
        cells = zip(itertools.product(stages, jobs, jobs), numbers, strict=True)
        tables["changeovers"] = [
            {"stage": stage, "from": before, "to": after, "time": time}
            for (stage, before, after), time in cells
            if before != after
        ]
    return taktline.read(tables)


def _measure(run: Run, case: Row) -> Row:
    plant, best = plant_of(case["set"], run.data / "flow_shops" / case["file"]), int(case["best"])
    result = run.solve("schedule", plant)
    objective, value, bound = result.objectives[0]
    has_gap = objective != "tardiness" or best >= _LEAST_TARDINESS
    row = {"best": best, "value": value, "bound": bound}
    row |= {"above %": 100 * (value / best - 1) if has_gap else None, "seconds": result.seconds}
    if run.peers:
        found = day_peer.solve(run, plant, objective)
        row["PyJobShop"] = found and found[objective]
    return row


def _totals(rows: Sequence[Row]) -> Iterator[str]:
    if gaps := [row["above %"] for row in rows if row["above %"] is not None]:
        yield f"above the best known: mean {statistics.mean(gaps):.2f}% of {len(gaps)}, worst {max(gaps):.2f}%"
    equal, below = (
        sum(row["value"] == row["best"] for row in rows),
        sum(row["value"] < row["best"] for row in rows),
    )
    yield f"equal to it: {equal}; below it: {below}"
    if zeros := [row["value"] for row in rows if not row["best"]]:
        yield f"zeros reached: {zeros.count(0)} of {len(zeros)}"
    yield f"proven optimal: {sum(row['value'] == row['bound'] for row in rows)}"
    seconds = [row["seconds"] for row in rows]
    yield f"seconds: median {statistics.median(seconds):.2f}, longest {max(seconds):.2f}"
    if any("PyJobShop" in row for row in rows):
        solved = [row for row in rows if row.get("PyJobShop") is not None]
        better = sum(row["PyJobShop"] < row["value"] for row in solved)
        yield f"PyJobShop: scheduled {len(solved)} of {len(rows)}, better than us on {better}"
        if peers := [
            100 * (row["PyJobShop"] / row["best"] - 1) for row in solved if row["above %"] is not None
        ]:
            yield f"PyJobShop above the best known: mean {statistics.mean(peers):.2f}% of {len(peers)}"


SUITES = [
    Suite(kind, about, 10, functools.partial(_cases, kind), _measure, _totals)
    for kind, about in (
        ("setups", "36 flow shops with sequence-dependent changeovers"),
        ("due", "36 flow shops with due dates"),
        ("no-wait", "12 flow shops without waiting"),
        ("overtaking", "12 flow shops beside records in which units overtake"),
    )
]
