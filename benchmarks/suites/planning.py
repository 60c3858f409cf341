"""`plan` on the bundled plants, and `study` on one worker against two."""

import os
import time
from collections import Counter
from collections.abc import Iterable, Sequence

import taktline
from benchmarks.suite import Row, Run, Suite
from taktline import examples

_RUNS = 10
_SLICES = 30


def _plan(run: Run, case: Row) -> Row:
    plant = taktline.example(case["name"])
    result = run.solve("plan", plant)
    steps = result.solution["steps"]
    launched = Counter(
        unit for own in steps if own["kind"] == "sequence" for unit in own["solution"]["sequence"]
    )
    wanted = {name: -(-units // plant.carrier) for name, units in plant.demands().items() if units}
    return {
        "status": result.status,
        "steps": len(steps),
        "violations": len(taktline.check(result).violations or ()),
        "adds up": launched == wanted,
        "seconds": round(result.seconds, 2),
    }


def _plan_totals(rows: Sequence[Row]) -> Iterable[str]:
    sound = sum(row["status"] == "feasible" and not row["violations"] and row["adds up"] for row in rows)
    yield f"{sound} of {len(rows)} pass check and add up to the demand"
    yield f"the longest took {max(row['seconds'] for row in rows)} s"


def _workers(run: Run, case: Row) -> Row:
    """The runs differ only in a time limit that none reaches. The times include starting the workers."""
    plant, flags = taktline.example(case["name"]), {"threads": 1, "iterations": _SLICES}
    taktline.study("sequence", plant, vary="seed=0", **flags)
    seconds, cores = [], []
    for workers in (1, 2):
        began, worked = time.perf_counter(), os.times().children_user
        taktline.study(
            "sequence", plant, vary={"time limit": range(9000, 9000 + _RUNS)}, workers=workers, **flags
        )
        seconds.append(time.perf_counter() - began)
        cores.append((os.times().children_user - worked) / seconds[-1])
    return {
        "runs": _RUNS,
        "one worker": round(seconds[0], 2),
        "two workers": round(seconds[1], 2),
        "speed-up": round(seconds[0] / seconds[1], 2),
        "cores got": f"{cores[0]:.2f} and {cores[1]:.2f}",
    }


def _nissan(run: Run, case: Row) -> Row:
    plant = taktline.read(run.data / "plants" / case["name"])
    flags = {"threads": 1, "iterations": _SLICES}
    rows = taktline.study("balance", plant, vary="cycle time=120..240:10", **flags).solution["runs"]
    singles = [
        taktline.balance(plant, cycle_time=row["values"]["cycle time"], **flags).to_dict() for row in rows
    ]
    return {
        "rows": len(rows),
        "equal": sum(
            all(row[key] == single[key] for key in ("status", "objectives", "measures"))
            for row, single in zip(rows, singles, strict=True)
        ),
        "stations": " ".join(str(row["objectives"][0]["value"]) for row in rows),
    }


SUITES = [
    Suite(
        "plan",
        "the whole chain on each bundled plant",
        10,
        lambda _: [{"name": name} for name in examples.catalogue()],
        _plan,
        _plan_totals,
    ),
    Suite(
        "study-nissan",
        "13 cycle times in a study, against 13 single runs",
        10,
        lambda _: [{"name": "nissan-engine"}],
        _nissan,
        lambda rows: [f"{row['equal']} of {row['rows']} rows are equal" for row in rows],
    ),
    Suite(
        "study-workers",
        "equal one-thread runs on two local workers against one",
        10,
        lambda _: [{"name": "mower-line"}],
        _workers,
        lambda rows: [f"two workers are {row['speed-up']} times as fast" for row in rows],
    ),
]
