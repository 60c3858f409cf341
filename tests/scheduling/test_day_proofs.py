"""Every claim about a small day, against brute force.

TAKTLINE_CASES=N runs N cases of each test, and TAKTLINE_FIRST_CASE=K starts at seed K.
"""

import contextlib
import functools
import itertools
import os
import random

import pytest

import taktline
from taktline.scheduling.best_day import BestDay
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.conflicts import plain_conflict
from taktline.scheduling.day_bounds import BOUNDS, DayBounds
from taktline.scheduling.features import Feature
from taktline.scheduling.methods import for_a_day
from taktline.scheduling.methods.day_model import parts
from taktline.scheduling.options import Options
from taktline.scheduling.posing import problem_of
from taktline.solving.budget import Budget
from taktline.solving.portfolio import run_alone
from tests.scheduling.day_brute_force import OBJECTIVES, Shop, TooHard, best_values
from tests.scheduling.random_days import random_day

FIRST = int(os.environ.get("TAKTLINE_FIRST_CASE", "0"))
CASES = range(FIRST, FIRST + int(os.environ.get("TAKTLINE_CASES", "24")))
WAYS = [{}] * 5 + [{"routing": "round-robin"}, {"mode": "cyclic"}, {"mode": "cyclic", "routing": "fixed"}]
WAYS += [{"mode": "cyclic-batch"}, {"sequence": True}]
CLOSE = 1e-9
OF_REPLANNING = {Feature.LATE_START, Feature.PAST, Feature.PROGRESS, Feature.DEADLINES, Feature.PINS}
"""Those are in test_replanning_proofs."""


def any_case(rng, ugly=False, forbidding=False):
    tables, flags = random_day(rng.random(), most_orders=4, most_units=rng.randint(2, 3), ugly=ugly)
    flags = {name: value for name, value in (flags | rng.choice(WAYS)).items() if value}
    if "sequence" in flags:
        products = [unit.product for unit in Shop(tables, {"carrier": flags.get("carrier")}).units]
        flags["sequence"] = rng.sample(products, len(products))
    if flags.get("routing") == "round-robin":
        tables.pop("machines", None)  # Those that are listed come first in turn.
    if forbidding:
        pairs = itertools.permutations([row["product"] for row in tables["products"]], 2)
        tables["changeovers"] = [
            {
                "stage": rng.choice(tables["stages"])["stage"],
                "machine": None,
                "from": one,
                "to": other,
                "time": "never",
            }
            for one, other in pairs
            if rng.random() < 0.7
        ]
    return tables, flags


@functools.cache
def solved_case(seed, **kind):
    """Tables and flags that brute force can manage, with what it finds."""
    rng = random.Random(seed)
    while True:
        tables, flags = any_case(rng, **kind)
        try:
            if len(tables["orders"]) > 1 or rng.random() < 0.2:
                return tables, flags, best_values(tables, flags, most_tries=250)
        except TooHard:
            continue


def day_of(tables, flags):
    plant = taktline.read(tables)
    return Day(problem_of(plant, Options.resolve("schedule", plant, flags), []))


def least(front, name):
    return min(getattr(values, name) for values in front)


@pytest.mark.parametrize("ugly", [False, True])
@pytest.mark.parametrize("seed", CASES)
def test_no_bound_is_above_brute_force(seed, ugly):
    tables, flags, front = solved_case(seed, ugly=ugly)
    jobs = DayBounds(day_of(tables, flags)).jobs
    for bound in BOUNDS if front else ():
        if bound.objective in OBJECTIVES and bound.holds_for(jobs.day.problem.features):
            assert bound.compute(jobs) <= least(front, bound.objective) + 1e-13, bound.compute


def assert_true_claims(tables, flags, front, objectives):
    """Each bound holds among the plans that are no worse in the objectives before it."""
    held = {}
    for name, value, bound in objectives:
        if name == "queue":
            assert not bound or not within(best_values(tables, flags, most_places=bound - 1), held, -CLOSE)
            front = best_values(tables, flags, most_places=value)
        else:
            assert bound <= value
            assert all(bound <= getattr(values, name) + CLOSE for values in within(front, held, 1e-14))
            held[name] = value
        assert within(front, held, CLOSE)


def within(front, held, give):
    return [
        row
        for row in front
        if all(getattr(row, name) <= most * (1 + give) + max(0, give) for name, most in held.items())
    ]


@pytest.mark.parametrize("ugly", [False, True])
@pytest.mark.parametrize("seed", CASES)
def test_no_claim_is_false_and_whole_times_are_proven(seed, ugly):
    tables, flags, front = solved_case(seed, ugly=ugly)
    rng = random.Random(seed)
    names = rng.sample([*OBJECTIVES, "queue"], rng.randint(1, 3))
    solving = {
        "method": rng.choice(["auto", "mip"]),
        "threads": rng.randint(1, 2),
        "iterations": 40 if ugly else 200,
    }
    result = taktline.schedule(tables, **flags, **solving, objectives=names)
    if not front:
        assert result.status == "infeasible"
        return
    assert_true_claims(tables, flags, front, result.objectives)
    checked = taktline.check(result.to_dict())
    assert not checked.violations
    for (name, value, _), (_, again, bound) in zip(result.objectives, checked.objectives, strict=True):
        assert again == pytest.approx(value, abs=1e-7)
        assert name == "queue" or (bound or 0) <= least(front, name) + CLOSE
    assert ugly or has_no_optimum(front) or result.status == "optimal"


def has_no_optimum(front):
    """Work that runs an instant into the next shift could always run into it by less."""
    return any(value.denominator > 1000 for values in front for value in values)


@pytest.mark.parametrize("seed", CASES[::2])
def test_a_front_is_that_of_brute_force(seed):
    tables, flags, front = solved_case(seed, ugly=False)
    names = random.Random(seed).sample(OBJECTIVES, 2)
    result = taktline.schedule(
        tables, **flags, objectives=names, pareto=True, threads=1 + seed % 4 // 2, iterations=400
    )
    points = sorted({tuple(getattr(values, name) for name in names) for values in front})
    wanted = [point for at, point in enumerate(points) if all(point[1] < other[1] for other in points[:at])]
    if front and not has_no_optimum(front):
        assert result.status == "optimal"
        assert [tuple(each["value"] for each in point["objectives"]) for point in result.front] == wanted


@pytest.mark.parametrize("seed", CASES)
def test_only_a_day_without_a_plan_has_a_conflict(seed):
    tables, flags, front = solved_case(seed, forbidding=True)
    best = BestDay(day_of(tables, flags), ["makespan"], {}, Budget(slices=100))
    parts.search(best, best.budget)
    assert not front or not (best.impossible or plain_conflict(best.bounds.jobs))
    result = taktline.schedule(tables, **flags, objectives="makespan", threads=1, iterations=100)
    assert (result.status == "infeasible") == (not front)
    assert front or '"W' in result.warnings[-1] or "--sequence" in result.warnings[-1]


@functools.cache
def covering():
    """Few days that between them have every pair of features that the first 300 have."""
    rng, cases = random.Random(0), {}
    while len(cases) < 300:
        tables, flags = any_case(rng)
        if len(Shop(tables, flags).units) in (2, 3):
            features = day_of(tables, flags).problem.features
            cases[frozenset(map(frozenset, itertools.combinations(features, 2)))] = tables, flags
    missing, chosen = set().union(*cases), []
    assert set().union(*missing) == set(Feature) - OF_REPLANNING
    while missing & set().union(*cases):
        pairs = max(cases, key=lambda pairs: len(pairs & missing))
        with contextlib.suppress(TooHard):
            chosen.append((*cases[pairs], best_values(*cases[pairs], most_tries=150)))
            missing -= pairs
        del cases[pairs]
    return chosen


@pytest.mark.parametrize(
    "method", [for_a_day.FIRST_LISTS, for_a_day.ORDER_ANNEALING, for_a_day.MIP], ids=lambda row: row.name
)
def test_each_method_alone_with_every_pair_of_its_features(method):
    found = 0
    for (tables, flags, front), objective in zip(covering(), itertools.cycle(OBJECTIVES)):
        best = BestDay(day_of(tables, flags), [objective], {}, Budget(slices=100 if method.proves else 1))
        run_alone(method, best)
        if best.plan is None:
            assert not method.proves or (best.impossible and not front)
            continue
        found += 1
        assert not best.plan().violations()
        assert best.bound <= least(front, objective) <= best.plan().value(objective) == best.value
        assert not method.proves or has_no_optimum(front) or best.bound == best.value
    assert found > len(covering()) / 2
