"""Optima, bounds and fronts against the enumeration of every plan."""

import functools

import pytest

import taktline
from taktline.allocation.bounds import Bounds
from taktline.allocation.methods.annealing.annealer import Annealer
from taktline.allocation.stored import plan_of
from tests.allocation.weeks import QUICK, every_score, random_week

ORDERS = ["", "types,makespan", "loads,types,makespan"]


@functools.cache
def scores(seed, reassign):
    return list(every_score(random_week(seed, reassign)))


def assert_optimal(result, candidates):
    names = [objective.name for objective in result.objectives]
    best = min([score[name] for name in names] for score in candidates)
    assert [objective.value for objective in result.objectives] == list(map(float, best))
    assert result.status == "optimal"


@pytest.mark.parametrize("reassign", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_auto_proves_the_optimum(seed, reassign):
    result = taktline.allocate(random_week(seed, reassign), reassign=reassign, **QUICK)
    assert_optimal(result, scores(seed, reassign))
    assert taktline.check(result).violations == ()


@pytest.mark.parametrize("reassign", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_the_integer_model_alone_proves_it_in_any_order(seed, reassign, monkeypatch):
    """Annealing finds these optima first, which would hide a model that rules out too much."""
    monkeypatch.setattr(Annealer, "slices", lambda _: iter(()))
    objectives = ORDERS[seed % len(ORDERS)] or None
    result = taktline.allocate(random_week(seed, reassign), reassign=reassign, objectives=objectives, **QUICK)
    assert_optimal(result, scores(seed, reassign))


@pytest.mark.parametrize("seed", range(8))
def test_max_types_is_kept_at_the_least_cost(seed):
    least = min(score["types"] for score in scores(seed, False))
    result = taktline.allocate(random_week(seed), max_types=least, **QUICK)
    assert_optimal(result, [score for score in scores(seed, False) if score["types"] == least])


@pytest.mark.parametrize("seed", range(8))
def test_the_front_is_every_trade_off(seed):
    pairs = {(score["makespan"], score["types"]) for score in scores(seed, False)}
    front = [a for a in sorted(pairs) if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in pairs)]
    result = taktline.allocate(random_week(seed), pareto=True, **QUICK)
    found = [tuple(entry["value"] for entry in point["objectives"][:2]) for point in result.front]
    assert found == [(float(hours), types) for hours, types in front]


@pytest.mark.parametrize("reassign", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_no_plan_beats_a_bound(seed, reassign):
    """Each bound is asked for under limits that some plan keeps."""
    result = taktline.allocate(random_week(seed, reassign), reassign=reassign, method="lp")
    bounds, every = Bounds(plan_of(result).problem), scores(seed, reassign)
    for held in (min(every, key=lambda score: score["makespan"]), *every[:: len(every) // 5 + 1]):
        for name in held:
            limits = {other: held[other] for other in ("makespan", "moves") if other != name}
            within = [score for score in every if all(score[other] <= limits[other] for other in limits)]
            assert bounds.of(name, limits) <= min(score[name] for score in within)
