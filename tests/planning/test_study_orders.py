"""A study over shifts, orders and dates."""

import json

import pytest

import taktline
from tests.planning.test_plan_orders import eight_hours, shop

QUICK = {"threads": 1, "iterations": 2, "workers": 1}


def friday():
    """W1 takes ten hours from Friday morning, and is due on Saturday."""
    plant = shop(shifts=eight_hours(), settings={"time unit": "min", "begin": "2027-02-26 06:00"})
    plant["orders"][0]["due"] = "2027-02-27"
    return plant


@pytest.mark.parametrize(
    "vary",
    [
        "shifts.Early.days=Mon-Fri,Mon-Sat",
        "shifts.+=blank,days: Sat; from: 06:00; to: 10:00",
        "shifts.Early.to=14:00,16:00",
        "orders.W1.due=2027-02-27,2027-03-01 12:00",
        "orders.W1.quantity=10,8",
        "orders.W1=yes,no",
        "demand=1,80%",
        "begin=2027-02-26 06:00,2027-02-25 06:00",
    ],
)
def test_each_of_these_saves_the_late_order(vary):
    result = taktline.study("plan", friday(), vary=vary, replications=2, what_ifs=0, **QUICK)
    runs = json.loads(result.to_json())["solution"]["runs"]
    assert [run["measures"]["late"] for run in runs] == [1, 0]
    assert "late orders" in " ".join(str(result).split()).casefold()


def test_a_row_that_goes_does_not_shift_the_cells_that_vary():
    result = taktline.study("schedule", friday(), vary=["orders.W1=no", "orders.W2.quantity=1,3"], **QUICK)
    assert [run["measures"]["makespan"] for run in result.solution["runs"]] == [60, 180]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("days: Sat; from: 06:00", 'lacks "to"'),
        ("from: 6; to: 14:00", "time of day"),
        ("Sat", "COLUMN: VALUE"),
    ],
)
def test_a_bad_row_is_refused_before_anything_runs(row, cause):
    with pytest.raises(taktline.InputError, match=cause):
        taktline.study("schedule", friday(), vary=f"shifts.+={row}", **QUICK)
