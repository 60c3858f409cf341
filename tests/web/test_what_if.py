"""The routes behind What if, the prices, and adding a file."""

import base64

import pytest

import taktline
from taktline import examples
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.options import Options
from taktline.plant.line import Line
from taktline.solving.loading import plant_of
from taktline.web import levers

PRESS = {"products": [{"product": "Lid", "demand": 100, "stage:Cut": 20, "stage:Press": 60}]}


def what_if(client, plant, measure, *changes, **more):
    asked = {"measure": measure, "changes": changes, "options": {"workers": 1}, **more}
    return client.post(f"/api/plants/{plant['id']}/what-if", json=asked)


def faults(answer):
    assert answer.status_code == 422, answer.text
    return {message["option"]: message["text"] for message in answer.json()["messages"]}


@pytest.mark.parametrize("example", examples.catalogue().values(), ids=lambda example: example.name)
def test_a_plant_opens_on_the_question_that_it_was_made_for(client, example):
    """Under another name, so that only its tables can tell."""
    assert client.add(example=example.name, name="Line 3")["question"] == example.verb


@pytest.mark.parametrize("name", examples.catalogue())
def test_every_levers_value_today_is_the_plants_own(name):
    """Or the first row of the comparison would not be the plant as it is."""
    plant = plant_of(taktline.example(name))
    measures = levers.measures(plant)
    assert measures
    for measure in measures:
        vary = {lever.name: [lever.today] for lever in measure.levers}
        assert len(vary) == len({(lever.what, lever.where) for lever in measure.levers}) > 1
        options = Options.resolve("study", plant, {"verb": measure.verb, "vary": vary})
        same, _ = Experiment.of(plant, options).question(0)
        if measure.verb in ("invest", "schedule"):
            assert Line.of(same).banks() == Line.of(plant).banks()
            same = same.replace(stages=plant.stages)
        assert same == plant


@pytest.mark.parametrize(
    ("example", "first"),
    [("smt-line", "output"), ("machining", "orders"), ("p19", "stations"), ("six-variants", "rules")],
)
def test_what_if_opens_on_the_measure_that_suits(client, example, first):
    assert client.get(f"/api/plants/{client.add(example=example)['id']}/what-if").json()[0]["key"] == first


def test_a_second_press_on_a_plant_that_had_no_prices(client):
    """60 more lids an hour, for 40 hours at 2 each, earn 4,800 a week: 48,000 takes ten weeks."""
    plant = client.add(plant=PRESS)
    terms = {"settings": {"margin": 2, "working week": 40, "time unit": "s"}}
    assert client.patch(f"/api/plants/{plant['id']}/prices", json=terms).status_code == 200
    change = {"lever": "stages.Press.machines", "value": "2", "price": "48000"}
    job = client.finished(what_if(client, plant, "output", change))
    assert job["name"] == "What if: machines at Press"
    assert job["outcome"]["headline"] == (
        "Machines at Press from 1 to 2. That gives 100% more output, for 48,000; paid back in 2 months."
    )


def test_each_fault_names_its_field(client):
    plant = client.add(text="task,time\nA,4\nB,2\n")
    changes = [
        {"lever": "tasks.A.time", "value": "4", "price": "-1"},
        {"lever": "tasks.B.time", "value": "soon", "running_cost": "a lot"},
        {"lever": "tasks.C.time", "value": 1},
    ]
    assert faults(what_if(client, plant, "stations", *changes)).keys() == {
        *("basis", "changes.0.value", "changes.0.price"),
        *("changes.1.value", "changes.1.running_cost", "changes.2.lever"),
    }


def test_too_many_cases_are_refused(client):
    changes = [{"lever": f"tasks.{task}.time", "value": 0.1} for task in range(1, 7)]
    assert "64 cases" in faults(what_if(client, client.add(example="p19"), "stations", *changes))[None]


def test_prices_go_into_the_plants_tables_or_nothing_does(client):
    plant = client.add(plant=PRESS)
    path = f"/api/plants/{plant['id']}"
    wrong = {"stages": {"Press": {"machine cost": 500, "buffer": "few"}}, "settings": {"working week": 200}}
    assert faults(client.patch(f"{path}/prices", json=wrong)).keys() == {"Press.buffer", "working week"}
    assert client.patch(f"{path}/prices", json={}).json()["revision"] == 1
    right = {"stages": {"Press": {"machine cost": "500"}}, "revision": 1}
    assert client.patch(f"{path}/prices", json=right).status_code == 200
    assert client.patch(f"{path}/prices", json=right).status_code == 409
    stages = taktline.read(client.get(f"{path}/file").json()).stages
    assert [(stage.id, stage.machine_cost) for stage in stages] == [("Cut", None), ("Press", 500)]


def test_a_file_is_added_and_replaces_a_table_only_when_allowed(client):
    plant = client.add(example="smt-line")

    def add(text, **more):
        files = [{"name": "orders.csv", "content": base64.b64encode(text.encode()).decode()}]
        return client.post(f"/api/plants/{plant['id']}/files", json={"files": files, **more}).json()

    *kept, orders = add("order,product,quantity\nW1,T1,5\n")["plant"]["tables"]
    assert (kept, orders["name"]) == (plant["tables"], "orders")
    later = "order,product,quantity\nW2,T2,5\nW3,T3,5\n"
    assert add(later)["replaces"] == ["orders"]
    assert client.get(f"/api/plants/{plant['id']}").json()["tables"][-1] == orders
    assert "2 orders" in add(later, replace=True)["plant"]["about"]
    assert "empty" in add(" ")["detail"]
