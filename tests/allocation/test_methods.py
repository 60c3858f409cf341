"""Each method runs only on the features that it names, and is right on every pair of them."""

import itertools

import pytest

import taktline
from taktline.allocation import methods
from taktline.allocation.features import Feature
from taktline.allocation.incumbent import BestPlan, Groundwork
from taktline.allocation.methods import first_plans
from taktline.allocation.options import Options
from taktline.allocation.problem import Problem
from taktline.plant.errors import InputError
from taktline.solving import method as declaring
from taktline.solving.budget import Budget
from taktline.solving.race import race
from tests.allocation.test_proofs import ugly_week
from tests.allocation.weeks import every_score, week

PAIRS = [
    pytest.param(method, pair, id=f"{method.name}-{pair[0].name}-{pair[1].name}")
    for method in methods.METHODS
    for pair in itertools.combinations([feature for feature in Feature if feature in method.keeps], 2)
]


class MadeUp(declaring.Feature):
    MOON = "the phases of the moon"


def week_with(pair, name):
    flags = {
        "reassign": Feature.MOVING_MACHINES in pair,
        "max_types": 2 if Feature.MAX_TYPES in pair else None,
    }
    for attempt in range(100):
        tables = ugly_week(f"{name} {pair} {attempt}", flags["reassign"])
        plant = taktline.read(tables)
        problem = Problem.of(plant, Options.resolve("allocate", plant, flags), [])
        if problem.features >= set(pair):
            return tables, problem
    raise AssertionError(f"no random week has {pair}")


@pytest.mark.parametrize(("method", "pair"), PAIRS)
def test_a_method_alone(method, pair):
    """Those that only improve a plan start from the greedy one."""
    tables, problem = week_with(pair, method.name)
    scores = [score for score in every_score(tables) if score["types"] <= (problem.max_types or 3)]
    for objective in method.minimises:
        groundwork = Groundwork(problem)
        best = BestPlan(groundwork, objective, {}, Budget(slices=400 if method.proves else 2))
        if method in (methods.LEADS, methods.ANNEALING, methods.SIEVE):
            best.offer(first_plans.dealt(groundwork.arrays, groundwork.arrays.at_home, problem.max_types))
        race(method.search(best, best.budget), best.budget, best.done)
        [found] = every_score(tables, only=best.plan.to_json()["days"])
        assert found in scores
        assert best.bound <= min(score[objective] for score in scores) <= best.value == found[objective]
        assert best.done() or not method.proves


def test_a_made_up_feature_runs_no_method_and_uses_no_bound(monkeypatch):
    monkeypatch.setattr(Problem, "features", frozenset({MadeUp.MOON}))
    plant = week([4, 2], [1, 3])
    result = taktline.allocate(plant, threads=1, iterations=10)
    assert (result.status, result.objectives[0].bound) == ("unknown", 0)
    with pytest.raises(InputError, match=r"--method lp cannot keep .*the phases of the moon"):
        taktline.allocate(plant, method="lp")
