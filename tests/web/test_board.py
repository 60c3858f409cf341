"""The planning board through the API: moves, pins, and news from the floor."""

import pytest

from taktline.solving.loading import read_result
from tests.scheduling.test_replanning import QUICK, finishes, shop

C_FIRST = {"order": "C", "machine": "Cut 1", "before": "A"}


@pytest.fixture
def job(client):
    return client.solve("schedule", client.add(plant=shop()), **QUICK)


def ends(board):
    return {order["id"]: order["finish"] for order in board["orders"]}


def finished(client, answer):
    job = client.finished(answer)
    return job, finishes(read_result(client.result(job)))


def replan(client, job, **news):
    return client.post(f"/api/jobs/{job['id']}/replans", json=news)


def rows(client, job, name):
    tables = client.get(f"/api/plants/{job['plant']}").json()["tables"]
    return next((table["rows"] for table in tables if table["name"] == name), [])


def test_a_move_is_timed_checked_and_saved(client, job):
    board = client.board(job, moves=[C_FIRST])
    assert (ends(board), board["violations"]) == ({"C": 5, "A": 8, "B": 11}, [])
    assert board["bars"][0] == {"order": "C", "machine": "Cut 1", "start": 0, "end": 2, "changeover": None}
    assert [order["id"] for order in board["orders"] if order["late"]] == ["A", "B"]
    saved = client.post(
        f"/api/jobs/{job['id']}/adjustments", json={"moves": [C_FIRST], "pinned": ["C"]}
    ).json()
    assert saved["outcome"]["headline"] == board["outcome"]["headline"]
    assert client.board(saved) == board | {"pinned": ["C"]}


def test_a_broken_rule_names_its_orders_and_stops_a_pinned_solve(client):
    tables = shop()
    tables["orders"][2]["after"] = ["A"]
    job = client.solve("schedule", client.add(plant=tables), **QUICK)
    (violation,) = client.board(job, moves=[C_FIRST])["violations"]
    assert violation["orders"] == ["C", "A"]
    assert violation["text"].startswith('Order "C" is launched at 0, before order "A" is finished')
    asked = {"verb": "schedule", "job": job["id"], "adjustment": {"moves": [C_FIRST], "pinned": ["C"]}}
    assert "keep every rule" in client.post("/api/jobs", json=asked).json()["detail"]


def test_a_machine_that_cannot_make_an_order_is_named(client):
    job = client.solve("schedule", client.add(example="machining"), **QUICK)
    violations = client.board(job, moves=[{"order": "J44", "machine": "Turn 2"}])["violations"]
    assert violations[0]["text"] == 'Order "J44" is on "Turn 2", which cannot make "Shaft-35".'


def test_solving_the_rest_keeps_the_pins_until_they_are_taken_off(client, job):
    def again(job, **adjustment):
        asked = {"verb": "schedule", "job": job["id"], "adjustment": adjustment}
        return finished(client, client.post("/api/jobs", json=asked | {"options": {"objectives": "late"}}))

    pinned, times = again(job, moves=[C_FIRST], pinned=["C"])
    assert (times, client.board(pinned)["pinned"]) == ({"C": 5, "B": 8, "A": 11}, ["C"])
    assert pinned["outcome"]["headline"].startswith("With the pins")
    assert again(pinned, pinned=[])[1] == {"A": 5, "B": 8, "C": 11}


@pytest.mark.parametrize(
    "adjustment", [{"moves": [C_FIRST | {"order": "Z"}]}, {"sequence": ["A"]}, {"pinned": ["Z"]}], ids=str
)
def test_an_adjustment_that_cannot_be_is_refused(client, job, adjustment):
    assert client.post(f"/api/jobs/{job['id']}/adjustments", json=adjustment).status_code == 422


def test_a_schedule_without_orders_has_no_board(client):
    job = client.solve("schedule", client.add(example="two-stages"), **QUICK)
    assert not client.get(f"/api/jobs/{job['id']}/report").json()["adjustable"]
    assert client.get(f"/api/jobs/{job['id']}/board").status_code == 422


def test_an_outage_goes_into_the_plant_and_the_past_cannot_be_moved(client, job):
    new, times = finished(
        client, replan(client, job, now=3, outage={"machine": "Pack 1", "from": 3, "to": 7})
    )
    assert (times, rows(client, job, "outages")) == ({"A": 9, "B": 12, "C": 15}, [["Pack 1", 3, 7]])
    layout = client.get(f"/api/jobs/{new['id']}/board").json()
    assert (layout["now"], layout["machines"][1]["down"]) == (3, [[3, 7]])
    assert [order["old_finish"] for order in layout["orders"]] == [5, 8, 11]
    assert client.get(f"/api/jobs/{new['id']}/report").json()["next"] == []
    board = client.board(new, moves=[{"order": "C", "machine": "Pack 1", "after": "A", "before": "B"}])
    assert (ends(board), board["violations"]) == ({"A": 9, "C": 12, "B": 15}, [])
    assert replan(client, new, now=2).status_code == 422


def test_a_rush_order_goes_on_from_moves_that_were_not_saved(client, job):
    order = {"order": "R", "product": "A", "quantity": 1, "due": 8}
    news = {"now": 1, "order": order, "adjustment": {"moves": [C_FIRST]}}
    bars = client.board(client.finished(replan(client, job, **news)))["bars"]
    assert (bars[0]["order"], bars[0]["start"]) == ("C", 0)
    assert [bar["end"] - bar["start"] for bar in bars if bar["order"] == "R"] == [2, 3]


def test_progress_is_the_plans_but_for_what_is_told_and_is_kept_up_to_date(client, job):
    planned = client.post(f"/api/jobs/{job['id']}/progress", json={"now": 5}).json()
    assert [row["done"] for row in planned] == [1, 1, 1, 0, 0, 0]
    new, times = finished(
        client, replan(client, job, now=5, progress=[{"order": "A", "stage": "Pack", "done": 0}])
    )
    assert times == {"A": 8, "B": 11, "C": 14}
    _, times = finished(client, replan(client, new, now=8, outage={"machine": "Pack 1", "from": 8, "to": 9}))
    assert times == {"B": 12, "C": 15}


@pytest.mark.parametrize(
    ("news", "cause"),
    [
        ({"outage": {"machine": "Pack 1", "from": 7, "to": 3}}, "ends before it starts"),
        ({"outage": {"machine": "Saw", "from": 3, "to": 7}}, '"Saw"'),
        ({"order": {"order": "A", "product": "B", "quantity": 1}}, '"A"'),
        ({"progress": [{"order": "A", "stage": "Cut", "done": 9}]}, "is for only 1"),
        ({"now": "soon"}, "is not a date"),
    ],
)
def test_news_that_is_refused_leaves_the_plant_as_it_was(client, job, news, cause):
    answer = replan(client, job, **{"now": 3} | news)
    assert (answer.status_code, cause in answer.json()["detail"]) == (422, True), answer.text
    assert client.get(f"/api/plants/{job['plant']}").json()["revision"] == job["revision"]
