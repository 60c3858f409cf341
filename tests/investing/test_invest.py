"""`invest`, on lines whose best purchase can be worked out by hand or from their Markov chain."""

import itertools
import json
import re

import pytest

import taktline
from taktline.report import outline
from tests.investing.exact import throughput
from tests.simulation.lines import serial

QUICK = {"iterations": 12, "threads": 1}


def invest(plant, **flags):
    return taktline.invest(plant, **QUICK | flags)


def column(solution, name):
    return [row[name] for row in solution["stages"]]


def with_settings(plant, **settings):
    tables = taktline.invest(plant, budget=0, iterations=1).to_dict()["plant"]
    return taktline.read(
        tables | {"settings": {name.replace("_", " "): own for name, own in settings.items()}}
    )


def test_places_are_spread_as_the_markov_chain_says():
    means = [0.6, 0.7, 1.2, 1]
    spreads = [own for own in itertools.product(range(5), repeat=3) if sum(own) == 4]
    exact = {own: throughput(means, own) for own in spreads}
    result = invest(serial(means, distribution="exponential"), places=4)
    chosen = exact[tuple(column(result.solution, "buffer")[1:])]
    assert chosen >= 0.997 * max(exact.values()) > exact[1, 2, 1]
    assert result.measures["throughput"] == pytest.approx(chosen, rel=0.01)
    assert (result.status, taktline.check(result, **QUICK).violations) == ("feasible", ())


def test_mirror_images_cannot_be_told_apart():
    """A line yields the same when it is reversed, so the one place is as good before S2 as before S3."""
    plant = serial([1, 1, 1], distribution="exponential")
    results = [invest(plant, places=1, seed=seed, iterations=8) for seed in range(4)]
    tied = [own for own in results if "1 other choice may be as good" in outline.summary(own).headline]
    assert len(tied) >= 3  # Now and then chance tells two equal lines apart.
    for result in tied:
        (rival,) = result.solution["rivals"]
        assert column(rival, "buffer")[1:] == column(result.solution, "buffer")[:0:-1]


TIED = serial([60, 20, 60], buffer=1, machine_cost=[100, 10, 100], buffer_cost=1)
"""S1 and S3 tie as the bottleneck, so either machine alone gains nothing."""


@pytest.mark.parametrize(
    ("budget", "machines", "cost"), [(199, [1, 1, 1], 0), (250, [2, 1, 2], 200), (405, [3, 1, 3], 400)]
)
def test_a_budget_buys_past_a_tie_and_keeps_what_would_gain_nothing(budget, machines, cost):
    result = invest(TIED, budget=budget)
    assert (column(result.solution, "machines"), result.measures["cost"]) == (machines, cost)
    assert result.measures["throughput"] == pytest.approx(machines[0] / 60)


def test_the_headline_has_the_gain_the_cost_and_the_payback():
    """60 more an hour, at 0.01 each for 40 hours, is 24 a week: 200 takes 8.3 weeks."""
    result = invest(with_settings(TIED, time_unit="s", margin=0.01, working_week=40), budget=200)
    assert outline.summary(result).headline == (
        "A second S1 and a second S3 give 100% more output for 200; paid back in 8 weeks."
    )
    assert [row["payback_months"] * 365.25 / 12 / 7 for row in result.solution["purchases"]] == pytest.approx(
        [100 / 24] * 2
    )


def test_a_target_is_met_by_the_cheapest_line():
    """Two stages of mean 1 with b places yield (b + 2) / (b + 3): 0.82 needs three, at less than a machine."""
    plant = serial([1, 1], distribution="exponential", buffer=0, buffer_cost=10, machine_cost=100)
    result = invest(plant, target=0.82, iterations=30)
    assert (column(result.solution, "buffer")[1], result.measures["cost"]) == (3, 30)
    assert invest(plant, target=0.6).measures["cost"] == 0


def test_a_target_is_in_units_an_hour():
    assert column(invest(with_settings(TIED, time_unit="s"), target=180).solution, "machines") == [3, 1, 3]


@pytest.mark.parametrize(
    ("costs", "cause"),
    [
        (
            [100, None, 100],
            'about 0.05 per time unit: stage "S2" is the bottleneck, and has no "machine cost"',
        ),
        (100, 'even with 11 machines, stage "S[13]" is the bottleneck'),
    ],
)
def test_a_target_out_of_reach_says_what_limits_it(costs, cause):
    result = invest(serial([60, 20, 60], buffer=1, machine_cost=costs), target=1)
    assert (result.status, result.solution) == ("unknown", {})
    assert re.search(cause, result.warnings[-1])


def test_the_front_rises_in_cost_and_output():
    result = invest(TIED, budget=650, pareto=True)
    points = [[own["value"] for own in point["objectives"]] for point in result.front]
    assert [cost for cost, _ in points] == [0, 200, 400, 610]
    assert [60 * output for _, output in points] == pytest.approx([1, 2, 3, 4])


@pytest.mark.parametrize(
    ("plant", "flags", "message"),
    [
        (serial([1, 1], buffer=1), {"budget": 5}, '--budget needs prices. Give the stages a "machine cost"'),
        (serial([1, 1], buffer=1), {"target": 5}, "--target needs prices"),
        (serial([1, 1], buffer_cost=1), {"budget": 5}, "--budget has nothing to buy"),
        (serial([1]), {"places": 5}, "two stages or more"),
        (serial([1, 1]), {}, "say what to look for"),
        (TIED, {"places": 5, "budget": 5}, "cannot both be given"),
        (TIED, {"budget": -1}, "--budget"),
    ],
)
def test_bad_input(plant, flags, message):
    with pytest.raises(taktline.InputError, match=message):
        invest(plant, **flags)


def test_check_finds_an_edited_line_and_an_edited_figure():
    document = invest(TIED, budget=200).to_dict()
    document["solution"]["stages"][1]["buffer"] = 3
    document["measures"]["throughput"] *= 1.05
    found = taktline.check(taktline.read(json.loads(json.dumps(document))), **QUICK).violations
    assert [line.split(",")[0] for line in found] == [
        "The line costs 202",
        '"cost" is saved as 200',
        '"throughput" is saved as 0.035',
    ]


def test_one_thread_repeats_and_a_stop_still_gives_a_line():
    plant = taktline.example("valve-line")
    first, second = (invest(plant, budget=50_000, iterations=3) for _ in range(2))
    assert (first.solution, first.measures) == (second.solution, second.measures)
    (progress := taktline.Progress()).stop()
    for flags in ({"places": 7}, {"budget": 50_000}, {"pareto": True}):
        stopped = taktline.invest(plant, progress=progress, **flags)
        assert stopped.measures["throughput"] > 0
        assert list(outline.sections(stopped))


@pytest.mark.parametrize("question", ["--budget=50000", "--places=8", "--target=65", "--pareto"])
def test_what_is_saved_can_be_checked(cli, question):
    cli("example", "valve-line")
    files = [f"--output=result.{ending}" for ending in ("json", "xlsx", "csv", "html")]
    assert cli("invest", "valve-line", question, "--iterations=10", "--threads=1", *files).status == 0
    for file in ("result.json", "result.xlsx"):
        assert cli("check", file, "--json").json["violations"] == []


def test_a_study_varies_the_budget():
    study = taktline.study("invest", TIED, vary="budget=0,200,300", workers=1, **QUICK)
    runs = study.solution["runs"]
    assert [(run["measures"]["cost"], run["unbeaten"]) for run in runs] == [
        (0, True),
        (200, True),
        (200, False),
    ]
    assert "cost" in outline.summary(study).table.header


def floor(stages, times, **tables):
    rows = [{"stage": f"S{at + 1}", "buffer": 2, "machine cost": 100} | own for at, own in enumerate(stages)]
    product = {"product": "A", **{row["stage"]: time for row, time in zip(rows, times, strict=True)}}
    settings = {"time unit": "min", "begin": "2027-03-01 06:00", "margin": 1}
    return taktline.read({"stages": rows, "products": [product], "settings": settings} | tables)


def test_scrap_and_rework_move_the_bottleneck():
    """S1 needs 1.5 / 0.5 = 3 for a good unit, and S2 2 / 0.8 = 2.5. A second S1 leaves 0.4 a minute."""
    plant = floor([{"scrap": "50%"}, {"rework": "20%", "buffer": 50}], [1.5, 2])
    result = invest(plant, budget=100, iterations=25)
    assert column(result.solution, "machines") == [2, 1]
    assert [result.measures[name] for name in ("throughput_today", "throughput")] == pytest.approx(
        [1 / 3, 0.4], rel=0.02
    )


def test_no_machine_is_bought_that_would_wait_for_the_one_operator():
    plant = floor([{}, {}], [2, 1], resources=[{"resource": "Operator", "for": "work"}])
    assert invest(plant, budget=300).measures["cost"] == 0
    assert 'would only wait for "Operator"' in invest(plant, target=25).warnings[-1]


def test_shifts_give_the_working_week_and_a_short_one_makes_a_bottleneck():
    """S2 is twice as fast, but works 2 of S1's 8 hours: 24 a day, 3 a working hour. A second one doubles that."""
    day = {"days": "Mon-Fri", "from": "06:00", "to": "14:00"}
    same = invest(floor([{}, {"buffer": 60}], [10, 5], shifts=[day]), budget=100)
    assert (column(same.solution, "machines"), same.measures["weekly_hours"]) == ([2, 1], 40)
    shifts = [day, day | {"stage": "S2", "to": "08:00"}]
    short = invest(floor([{}, {"buffer": 60}], [10, 5], shifts=shifts), budget=100)
    assert column(short.solution, "machines") == [1, 2]
    assert [60 * short.measures[name] for name in ("throughput_today", "throughput")] == pytest.approx(
        [3, 6], rel=0.01
    )


def test_the_changeovers_between_orders_count():
    """Each order takes S1 for 10 and a changeover of 20, and S2 for 20: S1 is the one to double."""
    orders = [{"order": name, "quantity": 10, "S1": 1, "S2": 2} for name in "XYZ"]
    plant = floor([{"changeover": 20}, {"buffer": 30}], [1, 2], products=[], orders=orders)
    result = invest(plant, budget=100)
    assert result.measures["throughput_today"] == pytest.approx(1 / 3, rel=0.01)
    assert column(result.solution, "machines") == [2, 1]


def test_a_long_line_gets_its_places_around_its_bottleneck():
    result = invest(
        serial([0.3] * 4 + [1, 1] + [0.3] * 4, distribution="exponential"), places=9, iterations=20
    )
    places = column(result.solution, "buffer")
    assert (sum(places), places.index(max(places))) == (9, 5)
    assert max(places) >= 5
