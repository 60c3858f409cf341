"""Runs that repeat on a line with changeovers and the other rules of a real day. TAKTLINE_CASES=N runs N cases."""

import itertools
import math
import os
import random
from fractions import Fraction

import pytest

import taktline
from tests.scheduling.day_brute_force import HOUR, Shop
from tests.scheduling.random_days import random_day

CASES = range(int(os.environ.get("TAKTLINE_CASES", "20")))


def as_a_mix(tables, rng, most):
    """A few units of each product instead of the orders, and no clock."""
    demands = {row["product"]: rng.randint(1, most) for row in tables["products"]}
    mix = {name: rows for name, rows in tables.items() if name not in ("orders", "shifts", "outages")}
    mix["products"] = [row | {"demand": demands[row["product"]]} for row in tables["products"]]
    runs = math.gcd(*demands.values())
    orders = [{"order": name, "product": name, "quantity": units // runs} for name, units in demands.items()]
    return mix, Shop(tables | {"orders": orders}, {})


@pytest.mark.parametrize("ugly", [False, True])
@pytest.mark.parametrize("seed", CASES)
def test_any_mix_of_the_rules_gives_a_run_that_passes_its_check(seed, ugly):
    rng = random.Random(seed)
    (tables, flags), routing = random_day(seed, ugly=ugly), rng.choice(["free", "round-robin", "fixed"])
    mix, shop = as_a_mix(tables, rng, 3)
    objectives = rng.sample(["period", "changeover", "queue"], rng.randint(1, 3))
    flags = {"mode": "periodic", "routing": routing, "carrier": 2 if flags["carrier"] else None}
    result = taktline.schedule(mix, **flags, objectives=objectives, threads=1 + seed % 2, iterations=4)
    if not result.solution:
        assert any(row["time"] == "never" for row in shop.tables["changeovers"])
        return
    checked = taktline.check(result.to_dict())
    assert not checked.violations
    for (_, value, bound), (_, again, quick) in zip(result.objectives, checked.objectives, strict=True):
        assert max(bound or 0, quick or 0) <= value + 1e-9
        assert again == pytest.approx(value)


def rings(shop, stage):
    """For every way to share out and order a stage's units: the busiest machine's load, and all changeovers."""
    visitors = [unit for unit, times in enumerate(shop.times) if stage in times]
    for chosen in itertools.product(*(shop.times[unit][stage] for unit in visitors)):
        own = {m: [u for u, on in zip(visitors, chosen, strict=True) if on == m] for m in set(chosen)}
        for rows in itertools.product(*map(itertools.permutations, own.values())):
            changes = [shop.changes(stage, m, [row[-1], *row])[1:] for m, row in zip(own, rows, strict=True)]
            if not any(None in each for each in changes):
                works = [sum(shop.times[unit][stage][machine] for unit in own[machine]) for machine in own]
                loads = (work + sum(each) for work, each in zip(works, changes, strict=True))
                yield Fraction(max(loads, default=0), HOUR), Fraction(sum(map(sum, changes)), HOUR)


def changing_line(seed, **stage):
    rng = random.Random(seed)
    while True:
        tables, _ = random_day(rng.random())
        tables.pop("resources", None)
        if "buffer" in stage:
            tables.pop("machines", None)
            tables["changeovers"] = [row for row in tables.get("changeovers", []) if not row["machine"]]
            visits = itertools.product(tables["products"], tables["stages"])
            tables["routings"] = [
                {"product": made["product"], "stage": at["stage"], "machine": None, "time": rng.randint(1, 5)}
                for made, at in visits
            ]
        kept = ("stage", "machines", "minor changeover")
        tables["stages"] = [
            {name: row.get(name) for name in kept} | {"changeover": rng.randint(1, 4)} | stage
            for row in tables["stages"]
        ]
        tables["routings"] = [row | {"time": row["time"] or 1} for row in tables["routings"]]
        mix, shop = as_a_mix(tables, rng, 2)
        if 2 <= len(shop.units) <= 4:
            return mix, shop


def assert_proven(mix, points, seed):
    """`points` are the period and the changeover time of every run that matters."""
    names = ["period", "changeover"][:: 1 if seed % 2 else -1]
    solving = {"method": "mip" if seed % 3 == 0 else "auto", "threads": 1 + seed % 4 // 2, "iterations": 100}
    result = taktline.schedule(mix, mode="periodic", objectives=names, **solving)
    assert result.status == ("optimal" if points else "infeasible")
    if points:
        assert tuple(map(result.value, names)) == min(point[:: 1 if seed % 2 else -1] for point in points)
        assert not taktline.check(result.to_dict()).violations


@pytest.mark.parametrize("seed", CASES)
def test_with_unlimited_buffers_the_period_is_the_busiest_machines_work_and_changeovers(seed):
    mix, shop = changing_line(seed)
    choices = itertools.product(*(set(rings(shop, stage)) for stage in shop.stages))
    assert_proven(
        mix, [(max(load for load, _ in own), sum(time for _, time in own)) for own in choices], seed
    )


def blocked_run(shop, order):
    """Launch run after run as early as can be, until the line is in its rhythm. Nobody can overtake."""
    stages = list(shop.stages)
    changes = [shop.changes(stage, f"{stage} 1", [order[-1], *order])[1:] for stage in stages]
    if any(None in row for row in changes):
        return
    left, ends = [0] * len(stages), []
    for _ in range(60):
        for place, unit in enumerate(order):
            end = 0
            for at, stage in enumerate(stages):
                start = max(end, left[at] + changes[at][place])
                end = start + shop.times[unit][stage][f"{stage} 1"]
                left[max(0, at - 1) : at + 1] = [start, end][not at :]
        ends.append(left[-1])
    yield Fraction(ends[-1] - ends[-13], 12 * HOUR), Fraction(sum(map(sum, changes)), HOUR)


@pytest.mark.parametrize("seed", CASES)
def test_without_buffers_the_period_is_the_rhythm_of_the_best_order(seed):
    mix, shop = changing_line(seed, machines=1, buffer=0)
    orders = itertools.permutations(range(len(shop.units)))
    assert_proven(mix, [point for order in orders for point in blocked_run(shop, order)], seed)


TWO_FAMILIES = {
    "stages": [{"stage": "Press", "changeover": 5}],
    "products": [{"product": "A", "demand": 6, "Press": 2}, {"product": "B", "demand": 3, "Press": 3}],
}


def test_the_change_from_one_run_to_the_next_counts():
    """A run is A, A, B: 7 of work and two changes. Three runs have five, as the first needs none."""
    periodic = taktline.schedule(TWO_FAMILIES, mode="periodic")
    assert (periodic.status, periodic.value("period"), periodic.value("changeover")) == ("optimal", 17, 10)
    cyclic = taktline.schedule(TWO_FAMILIES, mode="cyclic")
    assert (cyclic.status, cyclic.value("makespan")) == ("optimal", 21 + 25)


def test_a_period_without_time_for_that_change_fails_its_check():
    document = taktline.schedule(TWO_FAMILIES, mode="periodic").to_dict()
    document["solution"]["period"] = 16
    assert "is not free before" in " ".join(taktline.check(document).violations)


def test_a_change_that_cannot_be_undone_leaves_no_run():
    plant = TWO_FAMILIES | {"changeovers": [{"from": "B", "to": "A", "time": "never"}]}
    result = taktline.schedule(plant, mode="periodic")
    assert result.status == "infeasible"
    assert 'products "A" and "B" are in conflict at "Press"' in result.warnings[-1]
    assert taktline.schedule(plant, mode="cyclic").status == "infeasible"
    assert taktline.schedule(plant, mode="free").value("makespan") == 26
