"""Line design: 36 plants in the shape of Lopes's set, and generated large ones."""

import random
from collections.abc import Iterator, Sequence
from statistics import fmean

import taktline
from benchmarks.suite import Row, Run, Suite

_ROUNDING = 1e-4
"""The reference has four decimals."""


def large_plant(seed: int, machines: int, tasks: int = 150, models: int = 12, stages: int = 15) -> Row:
    """Each model has three quarters of the tasks, in an order of its own. Space allows each task 2.5 stages."""
    rng = random.Random(seed)
    names = [f"S{number + 1}" for number in range(stages)]
    spaces = {(task, stage): rng.randint(1, 3) for task in range(tasks) for stage in names}
    rows = []
    for model in range(models):
        own = [task for task in range(tasks) if rng.random() < 0.75]
        for at, task in enumerate(own):
            earlier = own[max(0, at - 12) : at]
            before = [str(other + 1) for other in rng.sample(earlier, min(len(earlier), rng.randint(0, 2)))]
            time = rng.randint(1, 7)
            rows += [
                {"task": str(task + 1), "product": f"M{model + 1}", "stage": stage, "predecessors": before}
                | {"time": max(1, time + rng.randint(-1, 1)), "space": spaces[task, stage]}
                for stage in names
            ]
    line = [
        {"stage": name, "machines": machines, "buffer": 0, "space": 5 * tasks // stages} for name in names
    ]
    products = [{"product": f"M{model + 1}", "demand": 1} for model in range(models)]
    return {"tasks": rows, "stages": line, "products": products}


def _figures(result: taktline.Result) -> Row:
    period = result.objectives[0]
    return {"period": period.value, "bound": period.bound, "status": result.status, "seconds": result.seconds}


def _plants(run: Run) -> list[Row]:
    return [
        {"name": row["plant"], "best": float(row["best"])} for row in run.reference("design/reference.csv")
    ]


def _measure(run: Run, case: Row) -> Row:
    plant = taktline.read(run.data / "design" / case["name"])
    result = run.solve("design", plant)
    row = _figures(result) | {"best": case["best"], "usual": result.measures.get("usual_period")}
    row["separate"] = result.measures.get("separate_lines_period")
    return row | ({"mip": run.solve("design", plant, method="mip").value("period")} if run.peers else {})


def _totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"no worse than the reference: {sum(row['period'] <= row['best'] + _ROUNDING for row in rows)}"
    yield f"proven optimal: {sum(row['status'] == 'optimal' for row in rows)}"
    for other in ("best", "bound", "usual", "separate", "mip"):
        if ratios := [row["period"] / row[other] for row in rows if row.get(other)]:
            yield f"mean period over {other}: {fmean(ratios):.4f} ({len(ratios)} cases)"


def _measure_routings(run: Run, case: Row) -> Row:
    plant = taktline.read(run.data / "design" / case["name"])
    return {
        name: run.solve("design", plant, routing=name).value("period") for name in ("free", "round-robin")
    }


def _routing_totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"free above round-robin: {sum(row['free'] > row['round-robin'] for row in rows)}"
    yield f"mean of free over round-robin: {fmean(row['free'] / row['round-robin'] for row in rows):.4f}"


def _large(run: Run) -> list[Row]:
    return [{"name": f"t150_m12_s15_k{machines}", "machines": machines} for machines in (1, 2, 3)]


def _measure_large(run: Run, case: Row) -> Row:
    row = _figures(run.solve("design", taktline.read(large_plant(1, case["machines"]))))
    return row | {"gap": row["period"] / row["bound"] - 1}


SUITES = (
    Suite("design", "36 plants; the peer is --method mip", 20, _plants, _measure, _totals),
    Suite(
        "design-routing", "the same, free beside round-robin", 20, _plants, _measure_routings, _routing_totals
    ),
    Suite(
        "design-large",
        "150 tasks, 12 models, 15 stages, generated",
        20,
        _large,
        _measure_large,
        lambda rows: [f"largest gap to the bound: {max(row['gap'] for row in rows):.1%}"],
    ),
)
