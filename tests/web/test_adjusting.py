import random

import pytest

import taktline
from taktline.balancing.check import solution_of
from taktline.web.adjusting import Saved
from taktline.web.shapes import Adjustment

# Three stations of 6: A and B, C and D, E.
LINE = "task,time,predecessors,station\nA,4,,1\nB,2,A,1\nC,3,A,2\nD,3,,2\nE,5,C,3\n"


def loads(board):
    return [station["load"] for station in board["stations"]]


def station_of(result):
    return {row["task"]: row["station"] for row in result["solution"]["assignments"]}


@pytest.fixture(scope="module")
def today(client):
    return client.solve("check", client.add(text=LINE), cycle_time=6)


def test_an_overload_is_marked_at_its_station(client, today):
    assert loads(client.board(today)) == [6, 6, 5, 0]
    board = client.board(today, stations={"D": 3})
    assert loads(board) == [6, 3, 8, 0]
    assert [violation["stations"] for violation in board["violations"]] == [[3]]


def test_a_broken_link_is_marked_at_both_tasks(client, today):
    board = client.board(today, stations={"C": 4})
    assert [violation["tasks"] for violation in board["violations"]] == [["E", "C"]]


def test_an_emptied_station_closes_up_but_keeps_its_key(client, today):
    board = client.board(today, stations={"C": 3, "D": 3, "E": 4})
    assert [(s["key"], s["number"]) for s in board["stations"]] == [(1, 1), (2, None), (3, 2), (4, 3)]
    assert board["violations"] == []


def test_a_saved_adjustment_is_a_new_result_that_check_accepts(client, today):
    job = client.post(f"/api/jobs/{today['id']}/adjustments", json={"stations": {"D": 4}}).json()
    assert station_of(client.result(job))["D"] == 4
    assert station_of(client.result(today))["D"] == 2
    assert taktline.check(client.result(job)).violations == ()


@pytest.mark.parametrize("asked", [{"stations": {"Z": 1}}, {"stations": {"A": 9}}, {"sequence": ["A"]}])
def test_an_adjustment_that_means_nothing_is_refused(client, today, asked):
    assert client.post(f"/api/jobs/{today['id']}/check", json=asked).status_code == 422


def test_pinned_tasks_stay_and_can_be_moved_again(client):
    """Four free tasks of 3 fill two stations of 6. Pinning three of them apart needs a third."""
    plant = client.add(plant={"tasks": [{"task": name, "time": 3, "predecessors": []} for name in "ABCD"]})
    first = client.solve("balance", plant, cycle_time=6, time_limit=600)
    adjustment = {"stations": {"A": 3, "B": 1, "C": 2}, "pinned": ["A", "B", "C"]}
    asked = {"verb": "balance", "job": first["id"], "adjustment": adjustment}
    second = client.finished(client.post("/api/jobs", json=asked))
    assert station_of(client.result(second)).items() >= adjustment["stations"].items()
    assert client.board(second)["pinned"] == ["A", "B", "C"]
    assert client.board(second, stations={"A": 4})["violations"] == []

    asked = {"verb": "balance", "job": second["id"], "adjustment": {"pinned": []}}
    assert client.result(client.finished(client.post("/api/jobs", json=asked)))["measures"]["stations"] == 2


def solved_around(client, job, **adjustment):
    asked = {"verb": "balance", "job": job["id"], "options": {"time_limit": 600}, "adjustment": adjustment}
    return client.finished(client.post("/api/jobs", json=asked))


def row_of(result, task):
    return next(row for row in result["solution"]["assignments"] if row["task"] == task)


@pytest.mark.parametrize("layout", ["straight", "u", "two-sided"])
def test_a_pin_keeps_its_place_when_a_station_before_it_closes(client, layout):
    """A and B fit one station, so one of today's first two closes. C must still be third along the line."""
    rows = "A,3,,OP1,1,L\nB,3,A,OP2,2,L\nC,6,B,OP3,3,L\n"
    plant = client.add(text=f"task,time,predecessors,station,position,side\n{rows}")
    job = solved_around(client, client.solve("check", plant, cycle_time=6, layout=layout), pinned=["C"])
    for _ in range(2):
        result = client.result(job)
        assert (row_of(result, "C")["position"], row_of(result, "C")["label"]) == (3, "OP3")
        assert result["measures"]["stations"] == 2
        assert taktline.check(result).violations == ()
        job = solved_around(client, job, pinned=["C"])


def test_a_pin_keeps_its_place_behind_an_emptied_station(client):
    plant = client.add(text="task,time,predecessors\nA,6,\nB,6,A\n")
    first = client.solve("balance", plant, cycle_time=6, time_limit=600)
    second = solved_around(client, first, stations={"B": 3}, pinned=["B"])
    again = client.finished(client.post("/api/jobs", json={"verb": "balance", "job": second["id"]}))
    assert [row_of(client.result(job), "B")["position"] for job in (second, again)] == [3, 3]


def test_a_pin_at_a_new_station_holds_and_every_report_tells_of_it(client, today):
    job = solved_around(client, today, stations={"D": 4}, pinned=["D"])
    assert (row_of(client.result(job), "D")["position"], row_of(client.result(job), "D")["label"]) == (
        4,
        None,
    )
    assert job["outcome"]["verdict"] == "best possible with the pins"
    assert job["outcome"]["headline"].startswith("With the pins: ")
    assert "Without the pins there may be a better plan" in client.result(job)["warnings"][0]
    page = client.get(f"/api/jobs/{job['id']}/result?format=html").text
    assert "best possible with the pins" in page
    assert page.count("1 task pinned") == 1


def test_where_moves_count_a_pin_holds_a_name_and_a_shift_is_told(client):
    plant = client.add(text="task,time,predecessors,station\nA,3,,OP1\nB,3,A,OP2\nC,6,B,OP3\n")
    checked = client.solve("check", plant, cycle_time=6, objectives="stations,moves")
    result = client.result(solved_around(client, checked, pinned=["C"]))
    assert row_of(result, "C")["label"] == "OP3"
    assert '"C" could not keep the same position' in result["warnings"][1]

    at_a_new_one = {"stations": {"C": 4}, "pinned": ["C"]}
    [refusal] = client.board(checked, **at_a_new_one)["refused_pins"]
    answer = client.post(
        "/api/jobs", json={"verb": "balance", "job": checked["id"], "adjustment": at_a_new_one}
    )
    assert "new station" in refusal
    assert answer.json()["detail"] == refusal


def test_a_moved_unit_breaks_its_rule(client):
    """At most one sunroof in any two."""
    orders = [{"order": name, "option:Sunroof": name in "ac"} for name in "abcd"]
    plant = client.add(plant={"orders": orders, "rules": [{"option": "Sunroof", "at most": 1, "out of": 2}]})
    job = client.solve("check", plant)
    assert client.board(job)["rules"][0]["cost"] == 0
    [rule] = client.board(job, sequence=list("bacd"))["rules"]
    assert (rule["cost"], rule["broken"]) == (1, [[2, 3]])
    assert "leaves out" in client.board(job, sequence=list("abc"))["violations"][0]["text"]


@pytest.mark.parametrize("size", [{"cycle_time": 7}, {"stations": 8}], ids=str)
@pytest.mark.parametrize("layout", ["straight", "u", "two-sided", "two-sided-u"])
def test_every_layout_stays_valid_untouched_and_moves_only_what_is_asked(layout, size):
    result = taktline.balance(taktline.example("p19"), layout=layout, iterations=4, threads=1, **size)
    saved, chance = Saved(result, {}), random.Random(1)
    untouched = saved.checked(Adjustment())
    assert untouched.violations == ()
    assert untouched.measures["cycle_time"] <= result.measures["cycle_time"]
    assert station_of(untouched.to_dict()) == station_of(result.to_dict())
    keys, home = [station.key for station in saved.board(Adjustment()).stations], station_of(result.to_dict())
    for _ in range(15):
        moves = {task: chance.choice(keys) for task in chance.sample(sorted(home), 2)}
        board, checked = saved.board(Adjustment(stations=moves)), saved.checked(Adjustment(stations=moves))
        assert tuple(violation.text for violation in board.violations) == checked.violations
        assert board.cycle_time == checked.solution["cycle_time"]
        assert {task.id: station.key for station in board.stations for task in station.tasks} == home | moves
        assert sum(s.load for s in board.stations) == pytest.approx(solution_of(result).problem.work)
        # The geometry and the order within a station are ours to get right, whatever the planner does.
        own_faults = ("same time", "serve", "starts at", "disagree", "off a line")
        assert not [v.text for v in board.violations if any(words in v.text for words in own_faults)]


def test_pins_that_cannot_be_kept_say_why():
    """A chain of 4, 4 and 4 whose last task is held at station 2 has 12 of work for 2 × 5."""
    tasks = [
        {"task": "A", "time": 4},
        {"task": "B", "time": 4},
        {"task": "C", "time": 4, "allowed stations": 2},
    ]
    result = taktline.balance({"tasks": tasks}, cycle_time=5)
    assert result.status == "infeasible"
    assert "12 of work, and there is room for 10" in result.warnings[-1]
