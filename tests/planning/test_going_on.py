"""`plan`, `study` and `simulate` with a plan that goes on from now."""

import pytest

import taktline
from tests.scheduling.test_replanning import QUICK, rush, shop

PROGRESS = [{"order": "A", "stage": "Pack", "done": 1}, {"order": "B", "stage": "Cut", "done": 1}]


def test_plan_schedules_only_what_is_left():
    result = taktline.plan(shop(progress=PROGRESS), now=10, days=2, **QUICK)
    assert [step["kind"] for step in result.solution["steps"]] == ["schedule"]
    assert result.measures["makespan"] == 16
    assert taktline.check(result).violations == ()


def test_plan_goes_on_from_an_earlier_plan():
    old, tables = taktline.plan(shop(), **QUICK), rush(6)
    del tables["orders"][0]
    result = taktline.plan(tables, start=old, now=3, promise="R", **QUICK)
    assert result.solution["steps"][0]["measures"]["promise"]["finish"] == 9
    assert taktline.check(result).violations == ()


def test_a_study_varies_the_freeze():
    """Frozen until 9, C is packed before R, which is then 6 late at a weight of 9."""
    old = taktline.schedule(shop(), **QUICK)
    result = taktline.study("schedule", rush(6), vary=["freeze=1,6"], start=old, now=3, workers=1, **QUICK)
    assert [run["objectives"][0]["value"] for run in result.solution["runs"]] == [1, 54]


@pytest.mark.parametrize(("tables", "now"), [(shop(), 3), (shop(progress=PROGRESS), None)])
def test_simulate_refuses_a_plan_under_way(tables, now):
    with pytest.raises(taktline.InputError, match="starts with an empty line"):
        taktline.simulate(taktline.schedule(tables, now=now, **QUICK))


def test_simulate_runs_a_plant_whole_and_says_so():
    result = taktline.simulate(shop(progress=PROGRESS), replications=2, what_ifs=0)
    assert [row["finish"] for row in result.solution["orders"]] == [5, 8, 11]
    assert any("no account of the plant's progress" in warning for warning in result.warnings)
