import random
import threading

import pytest
from ortools.sat.python import cp_model

from taktline.solving import cpsat
from taktline.solving.budget import Budget


def knapsack(weight):
    model = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in range(4)]
    model.add(sum((weight + at) * item for at, item in enumerate(taken)) >= 2 * weight)
    model.minimize(sum(taken))
    return model


def test_no_proof_is_taken_from_a_row_beyond_32_bits(monkeypatch):
    monkeypatch.delenv("TAKTLINE_STRICT")
    small, large = (cpsat.solve(knapsack(weight), Budget()) for weight in (2**20, 2**30))
    assert (small.optimal, small.bound) == (True, 2)
    assert (large.found, large.optimal, large.bound) == (True, False, None)


def test_the_solver_stops_when_its_caller_leaves_by_an_exception():
    """A market split of this size would take hours."""
    rng, model = random.Random(1), cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in range(70)]
    for _ in range(8):
        weights = [rng.randrange(100) for _ in taken]
        model.add(cp_model.LinearExpr.weighted_sum(taken, weights) == sum(weights) // 2)
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        cpsat.solve(model, Budget(seconds=60), done=lambda: 1 / 0)
    assert set(threading.enumerate()) <= before
