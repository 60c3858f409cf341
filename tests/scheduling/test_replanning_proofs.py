"""Every claim about a small day that goes on from now, against brute force. The variables are test_day_proofs's."""

import contextlib
import functools
import math
import random

import pytest

import taktline
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.day_bounds import BOUNDS, DayBounds
from taktline.scheduling.options import Options
from taktline.scheduling.replanning import posed_for_solving
from taktline.solving.budget import Budget
from taktline.solving.job import Job
from tests.scheduling.day_brute_force import Shop, TooHard
from tests.scheduling.random_days import random_day
from tests.scheduling.replan_brute_force import best_values
from tests.scheduling.test_day_proofs import CASES, has_no_optimum, least, within

KINDS = ["breakdown", "promise", "progress"]
CLOSE = 1e-7
"""The old plan's times are a file's floats."""


def any_case(rng, kind, ugly):
    tables, flags = random_day(rng.random(), most_orders=4, most_units=2, ugly=False)
    flags = {name: value for name, value in flags.items() if value and kind != "progress"}
    if len(tables["orders"]) < 2 or len(Shop(tables, flags).units) > 5:
        raise TooHard
    for row in tables["routings"]:
        row["time"] = round(max(1, row["time"]) + ugly * rng.random(), 7)
    old = taktline.schedule(tables, **flags, objectives="flow", threads=1, iterations=1)
    if not old.solution or any(row["start"] != round(row["start"], 7) for row in old.solution["operations"]):
        raise TooHard
    flags["now"] = rng.randint(kind != "promise", math.ceil(old.measures["makespan"] * 0.6))
    if kind == "progress":
        tables["progress"] = list(_progress(rng, tables))
        if not tables["progress"]:
            raise TooHard
    elif rng.random() < 0.3:
        flags["freeze"] = rng.randint(1, 4)
    if kind == "breakdown":
        row = rng.choice(old.solution["operations"])
        stop = {"from": flags["now"], "to": flags["now"] + rng.randint(1, 6)}
        tables["outages"] = [
            *tables.get("outages", ()),
            {"machine": f"{row['stage']} {row['machine']}"} | stop,
        ]
    if kind == "promise" or rng.random() < 0.4:
        product = rng.choice(tables["products"])["product"]
        tables["orders"].append({"order": "R", "product": product, "quantity": 1, "due": flags["now"] + 4})
    if kind == "promise" or (kind == "progress" and rng.random() < 0.3):
        flags["promise"] = rng.choice([tables["orders"][-1], rng.choice(tables["orders"])])["order"]
    return tables, flags, old


def _progress(rng, tables):
    shop = Shop(tables, {})
    routes = {unit.order: list(times) for unit, times in zip(shop.units, shop.times, strict=True)}
    for row in tables["orders"]:
        if len(route := routes[row["order"]]) > 1 and rng.random() < 0.6:
            row["release"] = None
            yield {
                "order": row["order"],
                "stage": rng.choice(route[:-1]),
                "done": rng.randint(1, row["quantity"]),
            }


@functools.cache
def solved_case(seed, kind, ugly):
    rng = random.Random(f"{kind} {seed}")
    while True:
        with contextlib.suppress(TooHard):
            tables, flags, old = any_case(rng, kind, ugly)
            return tables, flags | {"start": old}, best_values(tables, flags, old.solution)


def problem_of(tables, flags):
    plant = taktline.read(tables)
    return posed_for_solving(Job("schedule", plant, Options.resolve("schedule", plant, flags), Budget()))[1]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", CASES[::2])
def test_no_bound_is_above_brute_force(seed, kind):
    tables, flags, front = solved_case(seed, kind, seed % 8 == 6)
    jobs = DayBounds(Day(problem_of(tables, flags))).jobs
    for bound in BOUNDS if front else ():
        if bound.holds_for(jobs.day.problem.features):
            assert bound.compute(jobs) <= least(front, bound.objective) + CLOSE, bound.compute


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", CASES[::2])
def test_a_new_plan_is_that_of_brute_force_and_proven(seed, kind):
    tables, flags, front = solved_case(seed, kind, ugly := seed % 8 == 6)
    rng = random.Random(seed)
    names = rng.choice(
        [None, rng.sample(["makespan", "tardiness", "late", "changeover", "flow", "changes"], 2)]
    )
    solving = {"method": rng.choice(["auto", "mip"]), "threads": 1, "iterations": 40 if ugly else 200}
    result = taktline.schedule(tables, **flags, **solving, objectives=names)
    if not result.solution:
        assert not front
        assert ugly or result.status == "infeasible"
        return
    assert not taktline.check(result.to_dict()).violations
    if overruns(result, tables):
        assert not front or "overlong_waits" not in result.measures
        return
    held = {}
    for name, value, bound in result.objectives:
        assert all(bound <= getattr(values, name) + CLOSE for values in within(front, held, 1e-14))
        held[name] = value
        assert within(front, held, CLOSE)
    assert ugly or has_no_optimum(front) or result.status == "optimal"


def overruns(result, tables):
    """Whether a unit that was under way waits too long, or where there is no room."""
    stages = {row["stage"]: row for row in tables["stages"]}
    for row in result.measures["machines"]:
        places = (stages[row["stage"]].get(key) for key in ("buffer", "machine buffer"))
        if any(size is not None and row["max_queue"] > size for size in places):
            return True
    return "overlong_waits" in result.measures


def test_a_promise_that_nothing_can_better_is_proven_without_a_model():
    """Each of 200 orders is due just when it ends, so the new one comes last."""
    orders = [{"order": f"W{at}", "due": 2 * at, "Cut": 2} for at in range(1, 201)]
    quick = {"threads": 1, "iterations": 2}
    old = taktline.schedule({"stages": [{"stage": "Cut"}], "orders": orders}, **quick)
    tables = {"stages": [{"stage": "Cut"}], "orders": [*orders, {"order": "R", "Cut": 3}]}
    assert taktline.schedule(tables, start=old, now=51, promise="R", **quick).objectives[0] == (
        "promise",
        403,
        403,
    )
