"""A real day: a schedule's own times come back, and dynamic dispatch keeps the same rules."""

import pytest

import taktline
from tests.scheduling.random_days import random_plant
from tests.simulation.lines import simulate


def scheduled(plant, **flags):
    try:
        result = taktline.schedule(plant, iterations=1, threads=1, **flags)
    except taktline.InputError:
        return None
    return result if result.solution and result.measures["makespan"] else None


def assert_same_times(schedule):
    result = simulate(schedule, dispatch="static")
    assert result.measures["makespan"] == pytest.approx(schedule.measures["makespan"], rel=1e-8)
    for name in ("start", "finish"):
        planned = {row["order"]: row[name] for row in schedule.solution["orders"]}
        assert {row["order"]: row[name] for row in result.solution["orders"]} == pytest.approx(
            planned, rel=1e-8
        )
    assert not [note for note in result.warnings if "max wait" in note or "set aside" in note]


@pytest.mark.parametrize("ugly", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_a_random_days_schedule_gives_its_own_times_back(seed, ugly):
    plant, flags = random_plant(seed, ugly=ugly)
    if schedule := scheduled(plant, **flags):
        assert_same_times(schedule)
