"""The worked examples of Sawik (2014), Wittrock (1985) and Lopes and others (2019)."""

import pytest

import taktline

PROVING = {"threads": 1, "iterations": 400}


@pytest.mark.parametrize("mode", ["cyclic", "cyclic-batch"])
@pytest.mark.parametrize(
    ("runs", "makespan"), [(1, 280), (5, 900), (10, 1660), (15, 2450), (20, 3210), (40, 6310)]
)
def test_sawiks_round_robin_makespans(mode, runs, makespan):
    result = taktline.schedule(
        taktline.example("smt-line"), mode=mode, routing="round-robin", runs=runs, **PROVING
    )
    assert (result.status, result.value("makespan")) == ("optimal", makespan)


@pytest.mark.parametrize(("runs", "makespan"), [(5, 880), (10, 1650), (15, 2430), (20, 3200), (40, 6300)])
def test_overtaking_reaches_the_bound_on_sawiks_line(runs, makespan):
    """Placer A's two machines share 310 a run, wait 10 + 20 at the start, and are followed by 80 + 90."""
    result = taktline.schedule(taktline.example("smt-line"), runs=runs, **PROVING)
    assert (result.status, result.value("makespan")) == ("optimal", makespan)


def test_the_model_agrees_with_the_search_on_five_runs():
    result = taktline.schedule(
        taktline.example("smt-line"), routing="round-robin", runs=5, method="mip", **PROVING
    )
    assert (result.status, result.value("makespan")) == ("optimal", 900)


def test_repeating_the_best_single_run_costs_more():
    """Sawik compares 6310 with 40 × 280."""
    measures = taktline.schedule(taktline.example("smt-line"), routing="round-robin", **PROVING).measures
    assert (measures["single_run"], measures["single_runs_in_turn"]) == (280, 11200)
    assert 6310 <= measures["single_run_order_repeated"] < 6400


def test_wittrocks_loading():
    """His tables 2 and 3: 25 periods of 28:44, and loads from 25:31 to 28:44."""
    result = taktline.schedule(taktline.example("card-line-day"), mode="periodic", method="ffll")
    measures = result.measures
    assert (result.value("period"), measures["frequency"], measures["routing"]) == (1724.22, 25, "fixed")
    assert measures["makespan"] == pytest.approx(25 * 1724.22 + measures["transient"])
    assert measures["transient"] == pytest.approx(349, rel=0.15)
    loads = [row["load"] for row in measures["machines"]]
    assert loads == pytest.approx([1531, 1532, 1707, 1724, 1716, 1616, 1616, 1632], abs=1)
    assert not result.warnings


@pytest.mark.parametrize("mode", ["cyclic", "cyclic-batch", "free"])
def test_the_loading_repeats_to_a_whole_day(mode):
    result = taktline.schedule(taktline.example("card-line-day"), mode=mode, method="ffll")
    assert result.solution["operations"][-1]["unit"] == 1275
    assert result.value("makespan") == pytest.approx(
        25 * result.measures["period"] + result.measures["transient"]
    )


def test_a_loading_that_overfills_a_buffer_is_repaired():
    plant = taktline.example("card-line-day")
    result = taktline.schedule(plant, mode="periodic", routing="fixed", method="ffll", buffer=0)
    assert "overfills a buffer" in result.warnings[0]
    assert result.value("queue") == 0
    assert result.value("period") > 1724.22


def test_auto_balances_the_machines_exactly_and_then_shortens_the_queues():
    """SIP has 5147.55 of work a run, and three machines can share that evenly."""
    result = taktline.schedule(taktline.example("card-line-day"), mode="periodic", threads=1, iterations=40)
    assert result.objectives[0] == ("period", 1715.85, 1715.85)
    assert result.value("queue") <= 2


@pytest.mark.parametrize(
    ("name", "flags", "period"),
    [
        ("one-stage", {}, 5),
        ("one-stage", {"routing": "fixed"}, 7),
        ("four-stages", {}, 10),
        ("four-stages", {"routing": "fixed"}, 11),
        ("two-stages", {"sequence": "M1,M2,M3"}, 8),
    ],
)
def test_lopes_periods(name, flags, period):
    result = taktline.schedule(taktline.example(name), mode="periodic", **flags, **PROVING)
    assert (result.status, result.value("period")) == ("optimal", period)
    assert {row["machine"] is None for row in result.solution["operations"]} == {"routing" not in flags}
