"""Scrap, rework, failures and crews, on lines whose answers are known exactly."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest

import taktline
from taktline import Progress
from taktline.simulation.experiment import experiment
from taktline.simulation.laboratory import Laboratory, blueprint_of, run_of
from taktline.simulation.options import Options
from taktline.simulation.problem import Failures, Machine, Problem, Stage, Work
from taktline.simulation.sources.choosing import subject_of
from taktline.simulation.warm_up import Span
from taktline.solving.job import Job
from tests.simulation.lines import machine, serial, simulate


def tended(count, use, **stage):
    """One stage that takes 2 for a unit."""
    crew = [{"resource": "Crew", "count": count, "for": use}]
    return taktline.read(
        stages=[{"stage": "S", **stage}], products=[{"product": "A", "S": 2}], resources=crew
    )


def machines_up(machines, up, repair):
    """The machine-repair queue: with k down, another fails at (machines - k) / up, and one is mended at 1 / repair."""
    weights = [math.perm(machines, down) * (repair / up) ** down for down in range(machines + 1)]
    return sum((machines - down) * weight for down, weight in enumerate(weights)) / sum(weights)


EXACT = {
    # The first stage is the slowest, and 80% × 90% of what it makes is good.
    "scrap": (serial([2, 1], scrap=[0.2, 0.1]), 0.72 / 2),
    # The second stage would need 2.2 for each unit, but gets only half of them.
    "scrap before the slowest": (serial([2, 2.2], scrap=[0.5, None]), 0.5 / 2),
    # Every pass takes 2, and 65% of them give a good unit.
    "scrap and rework": (serial([2], scrap=0.1, rework=0.25), 0.65 / 2),
    # A geometric sum of exponential times is exponential, here with mean 2. Two such machines with no buffer
    # between them are in each of three states equally often, and the second works in two.
    "rework": (serial([1.5, 2], rework=[0.25, None], buffer=0, distribution="exponential"), 2 / 3 / 2),
    "availability": (serial([2], availability="80%", mttr=5), 0.8 / 2),
    # With 2 of work comes 2 × 10 / 30 of repair.
    "busy failures": (serial([2], mtbf=30, mttr=10, failures="busy"), 1 / (2 + 2 / 3)),
    "one operator": (tended(1, "work", machines=3, distribution="exponential"), 1 / 2),
    "one repairer": (tended(1, "repair", machines=4, mtbf=30, mttr=10), machines_up(4, 30, 10) / 2),
}


@pytest.mark.parametrize("name", EXACT)
def test_the_throughput_is_within_a_percent(name):
    plant, exact = EXACT[name]
    assert simulate(plant).measures["throughput"] == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("name", ["scrap", "one repairer"])
def test_the_interval_covers_the_exact_answer(name):
    plant, exact = EXACT[name]
    options, covered = Options.resolve("simulate", plant, {"iterations": 1, "threads": 1}), 0
    blueprint = blueprint_of(
        subject_of(Job("simulate", plant, options, options.to_budget(), None, []))[1].problem
    )
    for seed in range(200):
        laboratory = Laboratory(replace(options, seed=seed).to_budget(Progress()))
        low, high = experiment(laboratory, blueprint, Span(100, 1000), 4).throughput.interval
        covered += low <= exact <= high
    assert 180 <= covered <= 198


def test_an_idle_machine_fails_only_by_the_clock():
    for kind, down in (("clock", 0.1), ("busy", 0.1 / 9)):
        plant = serial([10, 1], mtbf=[None, 9], mttr=[None, 1], failures=kind)
        assert machine(simulate(plant), "S2 1")["down"] == pytest.approx(down, rel=0.03)


def test_a_machine_does_not_age_outside_its_shifts():
    plant = taktline.read(
        stages=[{"stage": "S", "availability": 0.75, "mttr": 1}],
        products=[{"product": "A", "S": 1, "demand": 5000}],
        shifts=[{"from": "06:00", "to": "14:00"}],
        settings={"time unit": "h", "begin": "2027-03-01 06:00"},
    )
    row = machine(simulate(plant), "S 1")
    assert [row[key] for key in ("off", "down", "availability")] == pytest.approx(
        [2 / 3, 1 / 12, 0.75], rel=0.02
    )


def test_waiting_for_the_repairer_is_told_from_repair():
    rows = simulate(EXACT["one repairer"][0]).solution["machines"]
    up = machines_up(4, 30, 10)
    totals = [sum(row[state] for row in rows) for state in ("busy", "down", "waiting")]
    assert totals == pytest.approx([up, up / 3, 4 - 4 * up / 3], rel=0.02)


def test_oee_is_good_work_over_working_time_and_the_slow_machine_is_the_bottleneck():
    result = simulate(serial([1, 3], buffer=2, scrap=[None, 0.1], mtbf=[None, 80], mttr=[None, 20]))
    row = machine(result, "S2 1")
    assert [row[key] for key in ("availability", "performance", "quality")] == pytest.approx(
        [0.8, 1, 0.9], rel=0.01
    )
    assert row["oee"] == pytest.approx(3 * result.measures["throughput"], rel=0.01)
    assert (row["bottleneck"], result.measures["yield"]) == (1, pytest.approx(0.9, rel=0.01))
    even = simulate(serial([1, 1], buffer=2, distribution="exponential"))
    assert machine(even, "S1 1")["bottleneck"] == pytest.approx(0.5, abs=0.15)


def test_scrap_takes_single_units_off_a_carrier():
    plant = taktline.read(
        stages=[{"stage": "A", "scrap": 0.25}, {"stage": "B"}],
        orders=[{"order": "W", "quantity": 400, "A": 1, "B": 1}],
    )
    [order] = simulate(plant, carrier="order", replications=50).solution["orders"]
    assert order["good"] == pytest.approx(300, rel=0.02)
    assert (order["finish"], order["in_full"]) == (pytest.approx(400 + order["good"]), 0)


def test_the_risk_of_an_order_with_an_exponential_time():
    plant = taktline.read(
        stages=[{"stage": "A", "distribution": "exponential"}], orders=[{"order": "W", "due": 10, "A": 10}]
    )
    [order] = simulate(plant, replications=3000).solution["orders"]
    found = [order[key] for key in ("on_time", "finish", "finish_90")]
    assert found == pytest.approx([1 - math.exp(-1), 10, 10 * math.log(10)], rel=0.06)


@pytest.mark.parametrize("law", ["weibull", "lognormal", "gamma"])
def test_a_machine_may_have_laws_of_its_own(law):
    failures = Failures(Work(Fraction(30), law, 0.6), Work(Fraction(10), law, 1.5))
    stage = Stage("S", (Machine("M", failures=failures),), {"A": Work(Fraction(1))})

    def run(stage):
        blueprint = blueprint_of(Problem((stage,), ("A",), 1))
        return run_of(blueprint, lambda: False, 1).allow().until(time=1e6).tally()

    alone, beside = run(stage), run(replace(stage, machines=(*stage.machines, Machine("other"))))
    assert alone.good / alone.time == pytest.approx(0.75, rel=0.01)
    assert beside.spent[0] == pytest.approx(alone.spent[0], abs=100)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"scrap": "100%"}, "100% scrap"),
        ({"rework": "500%"}, "500% rework"),
        ({"scrap": 0.5, "rework": 0.5}, "50% scrap and 50% rework"),
        ({"availability": 0.9}, "an availability but no mttr"),
        ({"availability": "120%", "mttr": 1}, "at most 100%"),
        ({"availability": 0, "mttr": 1}, "above 0"),
        ({"availability": 0.9, "mtbf": 8, "mttr": 2}, "mtbf and mttr make 80%"),
    ],
)
def test_losses_that_cannot_be_are_refused(columns, words):
    with pytest.raises(taktline.InputError, match=f'stage "S1" has .*{words}'):
        simulate(serial([1], **columns))


def test_resources_that_can_deadlock_are_named():
    failing = {"machines": 2, "mtbf": 30, "mttr": 10}
    with pytest.raises(taktline.InputError, match='"Crew" can deadlock'):
        simulate(tended(2, "work, repair", **failing))
    assert simulate(tended(3, "work, repair", **failing), units=500).status == "feasible"
    crossed = [("X", "work", "A"), ("Y", "work, repair", "A, B"), ("Z", "repair", "B")]
    plant = taktline.read(
        stages=[{"stage": name, "mtbf": 30, "mttr": 10} for name in "AB"],
        products=[{"product": "P", "A": 1, "B": 1}],
        resources=[dict(zip(("resource", "for", "stages"), row, strict=True)) for row in crossed],
    )
    with pytest.raises(taktline.InputError, match=': "Y" can deadlock'):
        simulate(plant)
