"""Orders with dates through the HTTP API."""

import json

import pytest

from tests.planning.test_plan_orders import eight_hours, shop

QUICK = {"threads": 1, "iterations": 1}


@pytest.fixture(scope="module")
def plant(client):
    return client.add(text=json.dumps(shop(shifts=eight_hours())))


def test_allocate_and_plan_name_the_late_order(client, plant):
    """Monday has room for 8 of the 10 units that are due."""
    allocation = client.result(client.solve("allocate", plant, **QUICK))
    assert (allocation["measures"]["backlog"], allocation["solution"]["unmade"]) == (2, {})
    plan = client.result(client.solve("plan", plant, replications=2, what_ifs=0, **QUICK))
    assert [row["order"] for row in plan["solution"]["orders"] if row["late"]] == ["W1"]


def test_a_sequence_keeps_the_first_units_of_an_earlier_one(client, plant):
    level = client.result(job := client.solve("sequence", plant, **QUICK))
    options = {"keep": 4, "cycle_time": 60, "objectives": "tardiness", "iterations": 50}
    again = client.post("/api/jobs", json={"job": job["id"], "verb": "sequence", "options": options})
    kept = client.result(client.finished(again))
    assert kept["solution"]["sequence"] == [*level["solution"]["sequence"][:4], *["W1"] * 7, "W2"]


def test_a_study_adds_a_shift(client, plant):
    vary = ["shifts.+=blank,from: 14:00; to: 18:00"]
    study = client.result(client.finished(client.submit("study", plant, verb="allocate", vary=vary, **QUICK)))
    assert [run["measures"]["backlog"] for run in study["solution"]["runs"]] == [2, 0]
