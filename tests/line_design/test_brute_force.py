import os

import pytest

import taktline
from tests.line_design import brute_force
from tests.line_design.plants import random_plant

CASES = range(6 * int(os.environ.get("TAKTLINE_MORE_CASES", "1")))
ROUTINGS = ("free", "round-robin", "fixed")


def assert_best(plant, routing, same_stage=False):
    """The design is valid and proven, and no other repeats any sooner."""
    result = taktline.design(plant, routing=routing, same_stage=same_stage, threads=1, iterations=200)
    loads = brute_force.balances(plant, same_stage)
    if not len(loads):
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert taktline.check(result).violations == ()
    assert not brute_force.repeats_within(plant, loads, routing, result.value("period") - 1e-3)
    # Brute force lets no unit pass by a full buffer.
    if routing == "round-robin" or all(not row["buffer"] for row in plant["stages"]):
        assert brute_force.repeats_within(plant, loads, routing, result.value("period") + 1e-3)


@pytest.mark.parametrize("seed", CASES)
def test_single_stations(seed):
    assert_best(random_plant(seed, machines=1), "free")


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("seed", CASES)
def test_parallel_stations(seed, routing):
    assert_best(random_plant(100 + seed), routing)


@pytest.mark.parametrize("seed", CASES)
def test_more_machines_than_units(seed):
    assert_best(random_plant(200 + seed, stages=2, machines=4), ROUTINGS[seed % 3])


@pytest.mark.parametrize("seed", CASES)
def test_buffers(seed):
    plant = random_plant(300 + seed, stages=2 + seed % 2, machines=2 - seed % 2, buffers=(0, 1, 1, None))
    assert_best(plant, ROUTINGS[seed % 3])


@pytest.mark.parametrize("seed", CASES)
def test_same_stage_groups_and_apart(seed):
    assert_best(random_plant(400 + seed, restrictions=seed % 3 > 0), "free", same_stage=seed % 3 < 2)


@pytest.mark.parametrize("seed", CASES)
def test_the_papers_model_is_valid_and_its_bound_holds(seed):
    """In single file its family is all there is. Elsewhere it may miss the best design, but not deny it."""
    plant, routing = random_plant(500 + seed, machines=1 + seed % 2, buffers=(0, 0, 0, 1)), ROUTINGS[seed % 3]
    best, found = (
        taktline.design(plant, routing=routing, method=method, threads=1, iterations=200)
        for method in ("auto", "mip")
    )
    if best.status == "infeasible":
        assert found.status == "infeasible"
        return
    assert found.objectives[0].bound <= best.value("period") <= found.value("period")
    if all(row["machines"] == 1 and row["buffer"] == 0 for row in plant["stages"]):
        assert found.status == "optimal"
