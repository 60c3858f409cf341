"""Real days: orders, changeovers, shifts and crews. Planning them, replanning them, and one of the largest size."""

import datetime
import random
import resource
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import taktline
from benchmarks.suite import Row, Run, Suite
from taktline.plant import exporting, units

_SMALL = 100
"""Orders."""


def _cases(keep: Callable[[int], bool]) -> Callable[[Run], list[Row]]:
    return lambda run: [
        row | {"name": row["plant"]}
        for row in run.reference("days/reference.csv")
        if keep(int(row["orders"]))
    ]


def _plant(run: Run, case: Row) -> Any:
    return taktline.read(run.data / "days" / case["plant"])


def _plan(run: Run, case: Row) -> Row:
    result = run.solve("schedule", plant := _plant(run, case))
    makespan = next(objective for objective in result.objectives if objective.name == "makespan")
    row = {
        "tardiness": result.value("tardiness"),
        "reference": float(case["tardiness"]),
        "due first": float(case["due_first_tardiness"]),
        "makespan": makespan.value,
        "above %": 100 * (makespan.value / float(case["makespan"]) - 1),
        "gap %": 100 * (1 - makespan.bound / makespan.value),
        "seconds": result.seconds,
    }
    if not run.peers:
        return row
    from benchmarks.suites import day_peer

    theirs = day_peer.solve(run, plant, "tardiness", "makespan")
    return row | {f"their {name}": theirs and theirs[name] for name in ("tardiness", "makespan")}


def _plan_totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"no more tardiness than the reference: {sum(row['tardiness'] <= row['reference'] for row in rows)}"
    above = [row["above %"] for row in rows]
    yield f"makespan above the reference: {statistics.mean(above):+.2f}% on average, {max(above):+.2f}% at most"


def _second_day(result: taktline.Result) -> float:
    """Ten in the morning, or for a plant without a clock the middle of its plan."""
    if "begin" not in result.options:
        return result.measures["makespan"] // 2
    begin = datetime.datetime.fromisoformat(result.options["begin"])
    ten = (begin + datetime.timedelta(days=1)).replace(hour=10, minute=0)
    return (ten - begin).total_seconds() / float(units.seconds_in(result.plant.time_unit) or 1)


def _replan(run: Run, case: Row) -> Row:
    old = run.solve("schedule", plant := _plant(run, case))
    now, hours = _second_day(old), 3600 / float(units.seconds_in(plant.time_unit) or 1)
    busiest = max(old.measures["machines"], key=lambda machine: machine["utilisation"])["machine"]
    tables = exporting.to_json(plant)
    outage = {"machine": busiest, "from": now, "to": now + 3 * hours}
    broken = taktline.read(tables | {"outages": [*tables.get("outages", ()), outage]})
    new = run.solve("schedule", broken, start=old, now=now)
    free = run.solve("schedule", broken, start=old, now=now, objectives="tardiness,makespan")
    # With everything frozen, each machine keeps its order of work.
    shifted = run.solve(
        "schedule", broken, start=old, now=now, freeze=10**9, objectives="tardiness", time_limit=1
    )
    same = run.solve("schedule", plant, start=old, now=now, time_limit=1)
    return {
        "tardiness": new.value("tardiness"),
        "shifted": shifted.value("tardiness"),
        "free": free.value("tardiness"),
        "changes": new.value("changes"),
        "free changes": free.measures["changes"],
        "past kept": _begun(new, now) == _begun(old, now),
        "long waits": len(new.measures.get("overlong_waits", ())),
        "nothing new": same.value("changes"),
    }


def _begun(result: taktline.Result, now: float) -> list[tuple[object, ...]]:
    rows = (row for row in result.solution["operations"] if row["start"] < now)
    return sorted((row["start"], row["stage"], row["machine"], row["order"]) for row in rows)


def _replan_totals(rows: Sequence[Row]) -> Iterator[str]:
    within = (row["tardiness"] <= min(1.05 * row["free"], row["shifted"] or 0) for row in rows)
    yield f"tardiness within the shifted plan's and 1.05 times the free one's: {sum(within)}"
    changes, free = (sum(row[name] for row in rows) for name in ("changes", "free changes"))
    yield f"changes: {changes}, against {free} when free"


def _promise(run: Run, case: Row) -> Row:
    """A copy of the first order comes in on the second day, and is wanted at once."""
    old = run.solve("schedule", plant := _plant(run, case))
    now, tables = _second_day(old), exporting.to_json(plant)
    rush = tables["orders"][0] | {"order": "Rush", "release": None, "due": now}
    asked = taktline.read(tables | {"orders": [*tables["orders"], rush]})
    new = run.solve("schedule", asked, start=old, now=now, promise="Rush")
    before = {row["order"]: max(row["due"], row["finish"]) for row in old.solution["orders"]}
    harmed = sum(row["finish"] > before.get(row["order"], row["finish"]) for row in new.solution["orders"])
    return {"after now": new.value("promise") - now, "harmed": harmed, "seconds": new.seconds}


def _month(run: Run, case: Row) -> Row:
    rng, stages = random.Random(1), [f"S{number}" for number in range(20)]
    products = [
        {"product": f"P{number}", "family": f"F{number % 30}"}
        | {stage: rng.randint(5, 40) for stage in stages}
        for number in range(300)
    ]
    orders = [
        {
            "order": f"W{number}",
            "product": rng.choice(products)["product"],
            "quantity": rng.randint(1, case["most"]),
        }
        | {"due": datetime.date(2027, 3, 1) + datetime.timedelta(days=rng.randrange(26))}
        for number in range(2000)
    ]
    plant = taktline.read(
        stages=[{"stage": stage, "machines": 2, "changeover": 300, "buffer": 20} for stage in stages],
        products=products,
        orders=orders,
        shifts=[{"days": "Mon-Fri", "from": "06:00", "to": "22:00", "breaks": "10:00-10:15, 14:00-14:30"}],
        resources=[{"resource": "Setter", "count": 12, "for": "changeover"}],
        settings={"time unit": "s", "begin": "2027-03-01 06:00", "carrier": case["carrier"]},
    )
    began = time.perf_counter()
    result = taktline.schedule(plant, time_limit=run.limit, threads=run.threads)
    wall, megabytes = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {
        "operations": len(result.solution["operations"]),
        "late": result.measures["late"],
        "due first": result.measures["due_first"]["late"],
        "seconds": wall,
        "peak MB": megabytes,
        "violations": len(taktline.check(result).violations or ()),
    }


_MONTHS = [
    {"name": "whole orders", "most": 50, "carrier": "order"},
    {"name": "unit by unit", "most": 50, "carrier": 1},
]
_small, _large = _cases(lambda orders: orders <= _SMALL), _cases(lambda orders: orders > _SMALL)

SUITES = (
    Suite("days", "Plants of up to 100 orders", 10, _small, _plan, _plan_totals),
    Suite("days-large", "Larger ones, and two real order books", 30, _large, _plan, _plan_totals),
    Suite("days-month", "2,000 orders on 20 stages, in shifts", 10, lambda _: _MONTHS, _month, lambda _: ()),
    Suite("replan", "The busiest machine stops for three hours", 10, _small, _replan, _replan_totals),
    Suite("promise", "The earliest finish of a rush order", 5, _small, _promise, lambda _: ()),
)
