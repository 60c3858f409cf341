"""Balancing under restrictions: space and rebalancing on the Nissan line, and Otto's lines with random rules."""

import functools
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

import taktline
from benchmarks.suite import Row, Run, Suite
from benchmarks.suites import balancing


def restricted(plant: taktline.Plant, plan: taktline.Result, seed: str) -> taktline.Plant:
    """A tenth of the tasks get a restriction that the plan keeps: allowed stations, a group or a task to avoid."""
    chance = random.Random(seed)
    station = {row["task"]: row["station"] for row in plan.solution["assignments"]}
    tasks = {task.id: task for task in plant.tasks}
    for name in chance.sample(sorted(tasks), len(tasks) // 10):
        own, kind = station[name], chance.choice(["allowed", "group", "apart"])
        mates = [other for other in tasks if station[other] == own and other != name]
        near = [other for other in tasks if 0 < abs(station[other] - own) <= 2]
        if kind == "group" and mates:
            for member in (name, chance.choice(mates)):
                tasks[member] = replace(tasks[member], group=f"G{own}")
        elif kind == "apart" and near:
            tasks[name] = replace(tasks[name], apart=(chance.choice(near),))
        else:
            span = f"{max(1, own - chance.randint(0, 2))}-{own + chance.randint(0, 2)}"
            tasks[name] = replace(tasks[name], allowed_stations=(span,))
    return plant.replace(tasks=tuple(tasks.values()))


def beside_the_model(run: Run, plant: taktline.Plant, **flags: object) -> Row:
    """The last objective's value, by our searches and, with --peers, by CP-SAT alone."""
    result = run.solve("balance", plant, **flags)
    ours = result.objectives[-1]
    row = {"value": ours.value, "bound": ours.bound, "seconds": round(result.seconds, 2)}
    if run.peers:
        row["CP-SAT"] = run.solve("balance", plant, method="mip", **flags).objectives[-1].value
    return row


def otto(run: Run, case: Row) -> Row:
    plant = taktline.read(case["path"])
    free = taktline.balance(plant, objectives="stations", iterations=40, threads=1, seed=1)
    bound = restricted(plant, free, case["name"])
    return {"reference": free.value("stations"), **beside_the_model(run, bound, objectives="stations")}


def nissan(run: Run, case: Row) -> Row:
    plant = taktline.read(run.data / "plants/nissan-engine")
    if "space" in case:
        flags = {"station_space": case["space"], "objectives": "stations"}
        return {"reference": case["published"], **beside_the_model(run, plant, **flags)}
    today = taktline.balance(plant, cycle_time=180, objectives=case["first"], iterations=100, threads=1)
    station = {row["task"]: str(row["station"]) for row in today.solution["assignments"]}
    plant = plant.replace(tasks=tuple(replace(task, station=station[task.id]) for task in plant.tasks))
    return {"reference": None, **beside_the_model(run, plant, cycle_time=170, objectives="stations,moves")}


def totals(rows: Sequence[Row]) -> Iterator[str]:
    solved = [row for row in rows if row["value"] is not None]
    gaps = [100 * (row["value"] / row["reference"] - 1) for row in solved if row["reference"]] or [0]
    yield f"a plan on {len(solved)}, proven on {sum(row['value'] == row['bound'] for row in solved)}"
    yield f"above the reference: {sum(gaps) / len(gaps):+.2f}% on average, {max(gaps):+.2f}% at most"
    if "CP-SAT" in rows[0]:
        pairs = [
            tuple(float("inf") if row[who] is None else row[who] for who in ("value", "CP-SAT"))
            for row in rows
        ]
        yield f"against CP-SAT: better on {sum(a < b for a, b in pairs)}, worse on {sum(a > b for a, b in pairs)}"


def _otto_suite(size: int) -> Suite:
    cases = functools.partial(balancing.cases, f"otto_{size}", "straight", "stations")
    return Suite(
        f"restricted-{size}", f"Otto's lines of {size} tasks, a tenth restricted", 10, cases, otto, totals
    )


_NISSAN = [
    *(
        {"name": f"space {space}", "space": space, "published": most}
        for space, most in ((5.5, 18), (4.5, 21), (4, 23))
    ),
    {"name": "moves from an even line", "first": "stations,idle"},
    {"name": "moves from a packed line", "first": "stations"},
]
SUITES = [
    _otto_suite(100),
    _otto_suite(1000),
    Suite(
        "nissan-restricted",
        "space limits, and rebalancing from 180 to 170",
        10,
        lambda _: _NISSAN,
        nissan,
        totals,
    ),
]
