"""Each step of these plans is valid by itself, unless said otherwise: it is the chain that is broken."""

import json

import pytest

import taktline
from tests.planning.plants import QUICK, two_models

BALANCE, ALLOCATE, SEQUENCE, SCHEDULE, SIMULATE = range(5)


@pytest.fixture(scope="module")
def saved():
    return taktline.plan(two_models(), **QUICK).to_json()


@pytest.fixture
def document(saved):
    return json.loads(saved)


def faults(document):
    return " ".join(taktline.check(document).violations)


def test_a_broken_step_is_named(document):
    document["solution"]["steps"][SEQUENCE]["solution"]["sequence"].pop()
    assert faults(document).startswith("sequence, day Mon: the sequence")


def test_another_balance_does_not_fit_the_later_steps(document):
    document["solution"]["steps"][BALANCE] = taktline.balance(two_models(), cycle_time=8).to_dict()
    assert "other times than the balance gives" in faults(document)


def test_another_demand_is_noticed(document):
    document["plant"]["products"][0]["demand"] += 1
    assert "allocate: it is for another demand" in faults(document)


def test_days_must_be_the_allocations(document):
    monday, _, wednesday = document["solution"]["steps"][ALLOCATE]["solution"]["days"]
    monday["quantities"]["Plain"] += 1
    wednesday["quantities"]["Plain"] -= 1
    assert "sequence, day Mon: it has other quantities than the allocation" in faults(document)


def test_a_changed_sequence_fits_neither_its_schedule_nor_the_next_day(document):
    document["solution"]["steps"][SEQUENCE]["solution"]["sequence"].sort()
    assert "schedule, day Mon: its launch order is not the sequence" in faults(document)
    assert "sequence, day Wed: its built units are not the last of day Mon" in faults(document)


def test_a_missing_day_is_noticed(document):
    del document["solution"]["steps"][-3:]
    assert faults(document) == "sequence, day Wed: it is missing."


def test_the_figures_are_worked_out_again(document):
    document["measures"]["people"] = 1
    assert taktline.check(document).measures["people"] == 3


@pytest.mark.parametrize("steps", [None, [1], [{"kind": "plan", "format": 1}]])
def test_a_result_without_steps_is_bad_input(document, steps):
    document["solution"]["steps"] = steps
    with pytest.raises(taktline.InputError, match="holds no plan"):
        taktline.check(document)
