"""`--threads 1 --iterations N` repeats exactly, however busy the machine is."""

import pytest

import taktline
from benchmarks.suites.design import large_plant
from taktline.solving.budget import Budget
from taktline.solving.clock import clock


def on_a_stand_in_clock(monkeypatch, seconds_per_slice, routing):
    """Time passes only as slices are used. The plant is too large for 50 of them to find its optimum."""
    now, charge = [0.0], Budget.charge

    def charge_time(budget, slices):
        now[0] += seconds_per_slice * (budget._parent is None)
        charge(budget, slices)

    with monkeypatch.context() as patch:
        patch.setattr(clock, "now", lambda: now[0])
        patch.setattr(Budget, "charge", charge_time)
        plant = large_plant(1, machines=2, tasks=20, models=4, stages=4)
        result = taktline.design(plant, routing=routing, threads=1, iterations=50, time_limit=60)
    assert now[0] < 60
    return result.solution, result.objectives, result.measures


@pytest.mark.parametrize("routing", ["free", "fixed"])
def test_a_time_limit_that_is_not_reached_changes_nothing(monkeypatch, routing):
    assert on_a_stand_in_clock(monkeypatch, 0, routing) == on_a_stand_in_clock(monkeypatch, 1.15, routing)
