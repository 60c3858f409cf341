"""`balance` and `check` as a planner uses them."""

import copy
import json

import pytest

import taktline
from tests.balancing.lines import random_line
from tests.balancing.test_why_not import chain


@pytest.fixture(scope="module")
def p19():
    return taktline.balance(taktline.example("p19"), time_limit=60)


@pytest.mark.parametrize("layout", ["straight", "u"])
@pytest.mark.parametrize(("cycle", "idle"), [(6, 0.2), (6.5, 0.7)])
def test_the_published_example(layout, cycle, idle):
    result = taktline.balance(taktline.example("p19"), cycle_time=cycle, layout=layout, time_limit=120)
    assert (result.status, result.objectives) == ("optimal", (("stations", 10, 10), ("idle", idle, idle)))


def test_measures(p19):
    """58.9 min of work in 10 × 6 min, and a unit every 6 min."""
    assert p19.measures["efficiency"] == pytest.approx(58.9 / 60)
    assert p19.measures["balance_delay"] == pytest.approx(1.1 / 60)
    assert p19.measures["output_per_hour"] == 10


def test_decimals_are_exact():
    """In floating point, 0.1 + 0.2 is more than 0.3."""
    assert taktline.balance({"tasks": chain(0.1, 0.2)}, cycle_time=0.3).value("stations") == 1


def test_times_with_too_many_digits_give_a_valid_plan_and_no_false_proof():
    """The tasks overfill one cycle by 1e-20, which the search's integers cannot see."""
    result = taktline.balance({"tasks": chain("0.5", "0.5", "1e-20")}, cycle_time=1, iterations=5)
    assert result.value("stations") == 2
    assert "rounded the last ones up" in result.warnings[0]


def test_the_takt_is_the_default_cycle_time():
    """450 min at 80% over a day's 60 units is 6 min."""
    settings = {"available time": "7.5 h", "time unit": "min", "efficiency": "80%", "days": 2}
    result = taktline.balance(
        {"tasks": chain(3, 3, 3), "products": [{"product": "A", "demand": 120}], "settings": settings}
    )
    assert (result.solution["cycle_time"], result.measures["takt"], result.value("stations")) == (6, 6, 2)


def test_a_flag_overrides_the_rival_setting():
    result = taktline.balance(taktline.example("p19"), stations=2, objectives="cycle-time", time_limit=60)
    assert result.objectives == (("cycle-time", 29.5, 29.5),)


def test_models_are_weighted_by_demand():
    """(3 × 2 + 1 × 10) / 4 = 4 for each task, so two fit a cycle of 8, until B is held to the cycle too."""
    tasks = [{"task": name, "product:A": 2, "product:B": 10, "predecessors": []} for name in "XY"]
    plant = {"tasks": tasks, "products": [{"product": "A", "demand": 3}, {"product": "B", "demand": 1}]}
    assert taktline.balance(plant, cycle_time=8).value("stations") == 1
    assert taktline.balance(plant, cycle_time=8, model_limit="125%").value("stations") == 2
    assert "equal shares" in taktline.balance({"tasks": tasks}, cycle_time=8).warnings[0]


def test_a_doubled_station_counts_twice():
    result = taktline.balance({"tasks": chain(3, 8, 2)}, cycle_time=5, parallel=2)
    assert result.value("stations") == 3
    assert {row["task"] for row in result.solution["assignments"] if row.get("operators") == 2} == {
        "T2",
        "T3",
    }


def test_todays_line_is_scored_and_then_changed_as_little_as_it_can_be():
    tasks = chain(4, 4, 2, 2, station={1: "OP9", 2: "OP9", 3: "OP10", 4: "OP10"})
    today = taktline.check({"tasks": tasks}, cycle_time=7)
    assert today.violations == ('Station 1 ("OP9") has 8 of work, 1 more than the 7 allowed.',)
    result = taktline.balance({"tasks": tasks}, cycle_time=7, objectives="moves,stations", time_limit=60)
    assert (result.value("moves"), result.value("stations")) == (1, 3)
    assert [row["label"] for row in result.solution["assignments"]].count(None) == 1


def test_a_line_that_breaks_precedence_today_is_reported_and_rebalanced():
    result = taktline.balance(
        {"tasks": chain(4, 4, station={1: 2, 2: 1})}, cycle_time=5, objectives="stations,moves"
    )
    assert 'Task "T2" is at station 1, before its predecessor "T1"' in result.warnings[0]
    assert result.value("moves") == 1


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"allowed_stations": {1: "OP7"}, "station": {1: "OP1"}}, "not one of today's stations"),
        ({"allowed_stations": {1: "first"}}, "not a place on the line"),
        ({"apart": {1: "T9"}}, "not a task"),
        ({"apart": {1: "T2"}, "group": {1: "G", 2: "G"}}, 'both in group "G" with "T2" and kept apart'),
    ],
)
def test_a_bad_restriction_is_named_with_its_row(columns, cause):
    with pytest.raises(taktline.InputError, match=f"row 1: .*{cause}"):
        taktline.balance({"tasks": chain(1, 1, **columns)}, cycle_time=5)


def move_first_task_last(solution):
    solution["assignments"][0] |= {"station": 11, "position": 11, "start": 0}
    solution["length"] = 11


@pytest.mark.parametrize(
    ("spoil", "told"),
    [
        (lambda solution: solution["assignments"].pop(), "at no station"),
        (lambda solution: solution["assignments"].append(solution["assignments"][0]), "more than once"),
        (lambda solution: solution["assignments"][0].update(task="99"), "is not a task"),
        (lambda solution: solution["assignments"][1].update(start=0), "at the same time"),
        (lambda solution: solution["assignments"][1].update(start=5), "finishes at"),
        (lambda solution: solution["assignments"][0].update(position=2), "cannot serve"),
        (lambda solution: solution["assignments"][0].update(operators=2), "operators"),
        (lambda solution: solution.update(cycle_time=5.8), "more than the 5.8 min allowed"),
        (lambda solution: solution.update(length=9), "off a line of 9"),
        (move_first_task_last, "before its predecessor"),
    ],
)
def test_check_finds_each_kind_of_fault(p19, spoil, told):
    document = copy.deepcopy(p19.to_dict())
    spoil(document["solution"])
    assert told in " ".join(taktline.check(document).violations)


def test_check_does_not_take_a_saved_results_word(p19):
    document = json.loads(p19.to_json())
    document["objectives"][0] |= {"value": 3, "bound": 3}
    assert taktline.check(document).objectives[0] == ("stations", 10, 10)


def test_a_warm_start_is_kept_when_there_is_no_time_to_beat_it():
    """Taken in their order, the two short tasks share a station and leave each long one alone."""
    plant = {"tasks": [{"task": n, "time": time, "predecessors": []} for n, time in enumerate([4, 4, 6, 6])]}
    best = taktline.balance(plant, cycle_time=10)
    stopped = taktline.Progress()
    stopped.stop()
    cold, warm = (
        taktline.balance(plant, cycle_time=10, progress=stopped, start=start) for start in (None, best)
    )
    assert (cold.value("stations"), warm.value("stations")) == (3, 2)


def test_one_thread_and_fixed_work_repeat_exactly():
    _, tasks = random_line(7, (60, 60), longest=90)
    flags = {
        "cycle_time": 200,
        "objectives": "stations,smoothness",
        "threads": 1,
        "iterations": 12,
        "seed": 3,
    }
    first, second = (taktline.balance({"tasks": tasks}, **flags) for _ in range(2))
    assert first.solution == second.solution
