"""What `--vary` means. Nothing is solved here."""

import itertools
import random
import re
from fractions import Fraction

import pytest

import taktline
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.options import STUDIED, Options
from taktline.planning.study.ranking import unbeaten
from taktline.solving.options import declared
from taktline.verbs.catalogue import VERBS
from tests.planning.plants import two_models


def experiment(verb, plant, vary, **flags):
    plant = taktline.example(plant) if isinstance(plant, str) else taktline.read(plant)
    return Experiment.of(plant, Options.resolve("study", plant, {"verb": verb, "vary": vary, **flags}))


def values(found):
    return [list(found.values(run).values()) for run in range(len(found))]


@pytest.mark.parametrize(
    ("vary", "expected"),
    [
        ("cycle time=150..200:25", [150, 175, 200]),
        ("cycle-time = 6..8", [6, 7, 8]),
        ("Cycle_Time=0.1..0.3:0.1", [0.1, 0.2, 0.3]),
        ("settings.cycle time=6..9:2, 20, 6.0", [6, 8, 20]),
        ("max load=80%..90%:5%", [0.8, 0.85, 0.9]),
        ("layout=straight,U", ["straight", "u"]),
        ("max moves=0,blank", [0, None]),
        ("objectives=stations,idle|stations", ["stations, idle", "stations"]),
        ({"stations": range(3, 5)}, [3, 4]),
        ({"cycle_time": [Fraction(47, 3), 6.5]}, [47 / 3, 6.5]),
        ({"objectives": [["stations", "tasks"]]}, ["stations, tasks"]),
    ],
)
def test_values(vary, expected):
    assert values(experiment("balance", "p19", vary)) == [[value] for value in expected]


def test_runs_are_the_product_and_the_last_variation_changes_fastest():
    found = experiment("balance", "p19", ["cycle time=6,7", "layout=straight,u"])
    assert values(found) == [[6, "straight"], [6, "u"], [7, "straight"], [7, "u"]]
    assert found.question(3)[1] == {"cycle_time": 7, "layout": "u", "threads": 1}


def test_cells_change_only_what_they_name():
    vary = ["stages.Placer A.buffer=blank", "products.T1.Printer=2.5", "stages.*.mtbf=90", "stages.*.mttr=10"]
    plant, _ = experiment("simulate", "smt-line", vary).question(0)
    assert [stage.buffer for stage in plant.stages] == [None, None, 5, 3]
    assert [product.times["Printer"] for product in plant.products] == [Fraction(5, 2), 20, 10]
    assert {(stage.mtbf, stage.mttr) for stage in plant.stages} == {(90, 10)}


def test_cells_of_every_shape():
    vary = [
        "tasks.b.Roof=blank",
        "products.Plain.option:Roof=x",
        "rules.Roof.out of=5",
        "calendar.#2.hours=4",
    ]
    plant, _ = experiment("plan", two_models(), [*vary, "efficiency=80%", "balance.seed=3"]).question(0)
    assert plant.tasks[1].times == {"Plain": 3}
    assert (plant.products[0].options, plant.rules[0].out_of, plant.calendar[1].hours) == ({"Roof"}, 5, 4)
    assert (plant.efficiency, plant.setting("balance.seed", int)) == (Fraction(4, 5), 3)


def test_an_id_may_hold_dots():
    plant = {"tasks": [{"task": "1.2", "time": 1}, {"task": "1", "time": 1}]}
    changed, _ = experiment("balance", plant, "tasks.1.2.time=5").question(0)
    assert [task.time for task in changed.tasks] == [5, 1]


def test_demand_is_scaled_and_rounding_is_told():
    found = experiment("plan", two_models(), "demand=50%,1.25")
    (half, _), (more, _) = found.question(0), found.question(1)
    assert (half.demands(), half.warnings) == ({"Plain": 6, "Roof": 3}, ())
    assert more.demands() == {"Plain": 15, "Roof": 8}
    assert "rounded" in more.warnings[0]


@pytest.mark.parametrize(
    ("verb", "vary", "words"),
    [
        ("balance", "cycle tim=1..2", 'Did you mean "cycle time"'),
        ("balance", "mode=free", "neither an option of balance"),
        ("balance", "start=a.json", "neither an option"),
        ("balance", "cycle time=9..6", "is empty"),
        ("balance", "cycle time=", "has no values"),
        ("balance", "cycle time", "needs a name and values"),
        ("balance", "cycle time=1..5:0", "must be more than 0"),
        ("balance", "cycle time=a..b", "not a range of numbers"),
        ("balance", "cycle time=0..3", 'the value "0" must be more than 0'),
        ("balance", "demand=0.8..1.2", "add one"),
        ("balance", "layout=u,round", '"round" is not one of'),
        ("balance", "cycle time=1..999999999999", "the limit is 100,000"),
        ("balance", ["cycle time=1..1000", "seed=0..100"], "101,000 runs"),
        ("balance", {"seed": itertools.count()}, "the limit is 100,000"),
        ("balance", ["seed=1", "seed=2"], "varied twice"),
        ("balance", ["stations=3", "cycle time=4"], "cannot both be given"),
        ("balance", "stages.A.buffer=1", 'no "stages" table'),
        ("balance", "tasks.z.deviation=1", 'no row "z"'),
        ("balance", "tasks.a.devation=1", 'Did you mean "deviation"'),
        ("balance", "tasks.a.time=1", "a time for each product"),
        ("balance", "tasks.a=1", "TABLE.ROW.COLUMN"),
        ("balance", "products.Roof.demand=1.5", "not a whole number"),
        ("balance", "efficiency=2", "at most 1"),
        ("balance", None, "needs something to vary"),
        ("balence", "seed=1", 'Did you mean "balance"'),
        ("study", "seed=1", "is not one of"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(verb, vary, words):
    with pytest.raises(taktline.InputError, match=re.escape(words)):
        experiment(verb, two_models(), vary)


@pytest.mark.parametrize(
    ("flags", "words"), [({"seed": 1}, "both given and varied"), ({"lot": 2}, "no option")]
)
def test_flags_must_suit_the_verb(flags, words):
    with pytest.raises(taktline.InputError, match=words):
        experiment("balance", "p19", "seed=1..2", **flags)


def test_exactly_the_limit_is_allowed():
    assert len(experiment("balance", "p19", ["cycle time=1..1000", "seed=1..100"])) == 100_000


@pytest.mark.parametrize("verb", STUDIED)
def test_every_flag_of_the_verb_is_one_of_study(verb, cli):
    shown = cli("study", verb, "--help").out
    for name, option in declared(VERBS[verb].options).items():
        assert name in declared(Options)
        assert option.flag in shown


def row(given, *scores, status="feasible"):
    objectives = [{"name": f"goal {at}", "value": value} for at, value in enumerate(scores)]
    return {"values": given, "status": status, "objectives": objectives, "measures": {}}


def test_a_buffer_place_that_gains_nothing_is_beaten():
    rows = [row({"b": 0}, 10), row({"b": 1}, 8), row({"b": 2}, 8), row({"b": None}, 8)]
    rows.append(row({"b": 3}, None, status="infeasible"))
    assert unbeaten("schedule", rows, {"b": "buffer"}) == [True, True, False, True, False]


def test_more_demand_on_as_many_stations_is_better_and_a_word_costs_nothing():
    rows = [row({"d": 1, "l": "u"}, 5), row({"d": 2, "l": "u"}, 5), row({"d": 2, "l": "straight"}, 6)]
    assert unbeaten("balance", rows, {"d": "demand", "l": "layout"}) == [False, True, False]


@pytest.mark.parametrize("seed", range(20))
def test_the_marks_agree_with_comparing_every_pair(seed):
    chance = random.Random(seed)
    points = [(a, b, (chance.randrange(4), chance.randrange(2))) for a in range(4) for b in range(3)]
    expected = [
        not any(other != own and all(x <= y for x, y in zip(other, own, strict=True)) for other in points)
        for own in points
    ]
    rows = [row({"a": a, "b": b}, *scores) for a, b, scores in points]
    assert unbeaten("schedule", rows, {"a": "buffer", "b": "machines"}) == expected
