"""Each exact method by itself, from the worst order. A bound that is too high cannot hide behind a good start."""

import numpy as np
import pytest

from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.methods import cpsat
from taktline.sequencing.methods.beam import widening
from taktline.sequencing.methods.column_generation import branch_and_price
from taktline.sequencing.methods.graphs import scope
from taktline.solving.budget import Budget
from tests.sequencing.days import by_definition, distinct_orders, random_day, tight_day

SEEDS = range(80)


def worst_start(problem, objective, held):
    """A goal that starts from the worst order with the least of `held`, and the best value that it could reach."""
    orders, limits = distinct_orders(problem), {}
    if held:
        costs = [by_definition(problem, order, held) for order in orders]
        limits[held] = min(costs)
        orders = [order for order, cost in zip(orders, costs, strict=True) if cost == limits[held]]
    values = [by_definition(problem, order, objective) for order in orders]
    goal = BestOrder(problem, objective, limits, (), Budget())
    goal.offer(np.array(orders[values.index(max(values))]))
    return goal, min(values)


def day(seed):
    return tight_day(seed, 8) if seed % 2 else random_day(seed, 6, plain=seed % 4, batch_limit=None)


def run(search, goal, best):
    for _ in search:
        assert goal.bound <= best + 1e-6
    assert goal.bound <= best + 1e-6


def test_the_beam():
    proofs = 0
    for seed in SEEDS:
        goal, best = worst_start(day(seed), "level", "rules")
        if scope.beam_can_help(goal):
            run(widening.search(goal), goal, best)
            if scope.is_exact(goal):
                proofs += 1
                assert goal.done()
                assert float(goal.value) == pytest.approx(best, abs=1e-6)
    assert proofs >= 10


def test_the_beam_finds_an_order_that_keeps_the_rules_if_there_is_one():
    found = 0
    for seed in SEEDS:
        goal, best = worst_start(day(seed), "rules", None)
        if not goal.done() and scope.beam_can_help(goal):
            run(widening.search(goal), goal, best)
            if scope.is_exact(goal):
                found += not best
                assert goal.value == 0 or goal.bound == 1
    assert found >= 10


@pytest.mark.parametrize("seed", SEEDS[::3])
@pytest.mark.parametrize("method", ["columns", "mip"])
def test_to_the_end(seed, method):
    goal, best = worst_start(day(seed), "level", "rules")
    if not goal.done():
        run(
            branch_and_price.search(goal) if method == "columns" else [cpsat.improve(goal, goal.budget)],
            goal,
            best,
        )
    assert goal.done()
    assert float(goal.value) == pytest.approx(best, abs=1e-6)
