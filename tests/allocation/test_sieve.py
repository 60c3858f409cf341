"""The sieve that divides two days' lots anew."""

import itertools

import numpy as np
import pytest

import taktline
from benchmarks.suites.allocation import month
from taktline.allocation.incumbent import BestPlan, Groundwork
from taktline.allocation.methods import FIRST_PLANS, SIEVE
from taktline.allocation.methods.sieve.exchanges import closest
from taktline.allocation.options import Options
from taktline.allocation.problem import Problem
from taktline.solving.budget import Budget


@pytest.mark.parametrize("count", range(9))
def test_a_sieve_with_room_for_every_set_ranks_them_as_brute_force_does(count):
    rng = np.random.default_rng(count)
    moved, wanted = rng.normal(size=(count, 3)), rng.normal(size=3)
    sets = np.array(list(itertools.product((0, 1), repeat=count))).reshape(2**count, count)
    distances = np.sort(np.linalg.norm(sets @ moved - wanted, axis=1))
    found = closest(moved, wanted, 2**count)
    assert np.linalg.norm(found.vectors, axis=1) == pytest.approx(distances, abs=1e-4)


def test_each_vector_is_the_sum_of_its_lots():
    rng = np.random.default_rng(1)
    moved, wanted = rng.normal(size=(63, 10)), rng.normal(size=10)
    found = closest(moved, wanted, 300)
    chosen = found.lots[:, None] >> np.arange(63) & 1
    assert found.vectors == pytest.approx(chosen @ moved - wanted, abs=1e-4)
    assert len(set(found.lots.tolist())) == 300


@pytest.mark.parametrize("flags", [{}, {"max_types": 30}, {"lot": 70}])
def test_the_sieve_alone_shortens_a_month_whose_stages_are_all_full(flags):
    """Lots of 70 leave most products a short lot."""
    plant = taktline.read(month(11, most_lots=10, level=True))
    problem = Problem.of(plant, Options.resolve("allocate", plant, flags), [])
    best = BestPlan(Groundwork(problem), "makespan", {}, Budget())
    FIRST_PLANS.search(best, best.budget)
    gap = best.value - best.bound
    (search,) = SIEVE.search(best, best.budget)
    list(itertools.islice(search, 3))
    assert not best.plan.violations()
    assert 0 <= best.value - best.bound < gap / 2
