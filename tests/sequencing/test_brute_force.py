"""Every value, bound and claim of optimality, against all orders of a small day."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import taktline
from taktline.sequencing import bounds, scores
from taktline.sequencing.methods import batches
from taktline.sequencing.solution import Solution
from tests.sequencing.days import by_definition, distinct_orders, keeps_limit, plant_of, random_day, tight_day


def names_for(problem):
    return [*problem.rule_sets, "level", *["colour", "overload"] * (problem.line is not None)]


def assert_solved(problem, objectives, **flags):
    tables, own = plant_of(problem)
    result = taktline.sequence(tables, objectives=objectives, time_limit=300, threads=1, **own, **flags)
    if not (orders := distinct_orders(problem)):
        assert result.status == "infeasible"
        return
    for name, entry in zip(objectives, result.objectives, strict=True):
        values = [by_definition(problem, order, name) for order in orders]
        best = min(values)
        orders = [order for order, value in zip(orders, values, strict=True) if value == best]
        assert entry.value == pytest.approx(float(best), abs=1e-6), name
    assert result.status == "optimal"


@pytest.mark.parametrize("seed", range(150))
def test_scores_follow_the_definitions(seed):
    problem = random_day(seed, 1 + seed % 12)
    order = np.random.default_rng(seed).permutation(len(problem.units))
    for name in names_for(problem):
        expected = pytest.approx(float(by_definition(problem, order, name)), abs=1e-6)
        assert float(Solution(problem, order.tolist()).value(name)) == expected
        assert float(scores.score(Solution(problem, order.tolist()), order, name)) == expected


@pytest.mark.parametrize("seed", range(150))
def test_counting_bounds_hold_and_the_colour_bound_is_reached(seed):
    problem = random_day(seed, 1 + seed % 6)
    orders = distinct_orders(problem)
    assert (bounds.why_batches_break(problem) is None) == bool(orders)
    for name in names_for(problem) if orders else ():
        best = min(by_definition(problem, order, name) for order in orders)
        assert bounds.lower_bound(problem, name) <= best + 1e-6
        assert name != "colour" or bounds.lower_bound(problem, name) == best


@pytest.mark.parametrize("seed", range(200))
def test_constructed_orders_keep_the_batch_limit(seed):
    problem = random_day(seed, 2 + seed % 30, batch_limit=1 + seed % 4)
    order = np.arange(len(problem.units))
    if bounds.why_batches_break(problem) is None:
        for made in (batches.within_limit(problem, order), fewest := batches.fewest_changes(problem, order)):
            assert sorted(made) == list(order)
            assert keeps_limit(problem, made)
        assert by_definition(problem, fewest, "colour") == bounds.lower_bound(problem, "colour")


@pytest.mark.parametrize("count", ["windows", "excess"])
@pytest.mark.parametrize("power", [Fraction(1), Fraction(2), Fraction(3), Fraction(3, 2), None])
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_rules_then_level_on_eight_units(count, power, method):
    seed = f"{count} {power}"
    for problem in (tight_day(seed, 8), *(random_day(seed + again, 8, plain=True) for again in "ab")):
        assert_solved(replace(problem, count=count, power=power), ["rules", "level"], method=method)


@pytest.mark.parametrize("seed", range(40))
def test_any_order_of_objectives(seed):
    problem = random_day(seed, 4 + seed % 3)
    objectives = random.Random(seed).sample(names_for(problem), 3)
    assert_solved(problem, objectives, method=["auto", "mip"][seed % 2])


@pytest.mark.parametrize("seed", range(40))
def test_column_generation(seed):
    """Also where rules must break, and where a batch limit or an order's own options are not in the master."""
    problem = random_day(seed, 5 + seed % 2 * 2, plain=seed % 2)
    assert_solved(problem, ["rules", "level"], method="column-generation")


@pytest.mark.parametrize("seed", range(8))
def test_trade_offs(seed):
    problem = replace(random_day(seed, 6), batch_limit=None)
    pair = [["rules", "level"], ["level", "colour"], ["colour", "rules"], ["overload", "level"]][seed % 4]
    points = {
        tuple(float(by_definition(problem, order, name)) for name in pair)
        for order in distinct_orders(problem)
    }
    front = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
    tables, flags = plant_of(problem)
    result = taktline.sequence(tables, objectives=pair, pareto=True, time_limit=300, threads=1, **flags)
    found = [[entry["value"] for entry in point["objectives"]] for point in result.front]
    assert np.array(found) == pytest.approx(np.array(front), abs=1e-6)
    assert result.status == "optimal"
