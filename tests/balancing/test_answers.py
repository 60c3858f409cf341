"""Small lines on which a wrong proof or a misleading figure is easy to come by, with their right values."""

import csv
from pathlib import Path

import pytest

import taktline
from taktline.balancing.check import solution_of
from tests.balancing.test_why_not import chain

ANSWERS = Path(__file__).parent / "answers"
ROWS = list(csv.DictReader((ANSWERS / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"].removesuffix(".json"))
def test_the_right_value_is_found_and_proven(cli, row, threads):
    verb, *flags = row["command"].split()
    flags += ["--threads", threads, "--time-limit", 60, "--json"]
    result = cli(verb, ANSWERS / row["file"], *flags).json
    values = {objective["name"]: objective["value"] for objective in result["objectives"]}
    assert values[row["objective"]] == pytest.approx(float(row["right"]), rel=1e-9)
    assert result["status"] == "optimal"
    assert taktline.check(result).violations == ()


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(("second", "stations"), [("0.376543210877", 1), ("0.376543210878", 2)])
def test_the_twelfth_decimal_decides(method, second, stations):
    """The two tasks fill the cycle exactly, or overfill it by far less than one of CP-SAT's ticks."""
    plant = {"tasks": chain("0.623456789123", second)}
    result = taktline.balance(plant, cycle_time=1, objectives="stations", method=method, time_limit=60)
    assert result.objectives == (("stations", stations, stations),)


def test_a_first_plan_keeps_the_limit_on_each_product():
    """The mix takes 4 + 4 of a cycle of 10, but P takes 6 + 6. There is no time for any search."""
    stopped = taktline.Progress()
    stopped.stop()
    flags = {"cycle_time": 10, "model_limit": "100%", "objectives": "stations,cycle-time"}
    result = taktline.balance(
        taktline.read(ANSWERS / "cycle-above-the-given-one-crash.json"), progress=stopped, **flags
    )
    assert (result.value("stations"), result.value("cycle-time")) == (2, 6)


def test_output_and_efficiency_follow_the_slowest_station(cli):
    """A unit leaves every 67.4 s, whatever the cycle time that was asked for."""
    plant = {"tasks": chain(67.4, 40, station={1: 1, 2: 2}), "settings": {"time unit": "s", "cycle time": 60}}
    result = taktline.check(plant)
    assert solution_of(result).cycle_time == 60
    assert result.measures["output_per_hour"] == pytest.approx(3600 / 67.4)
    assert result.measures["efficiency"] == pytest.approx(107.4 / (2 * 67.4))
    result.save("today.html")
    assert all(words in Path("today.html").read_text("utf-8") for words in ("Slowest station", "53.41"))


def test_idle_time_beside_a_doubled_station_is_proven():
    """The trees cannot prove this, so they must leave time for CP-SAT. Alone, the task of 6 leaves 4 idle."""
    flags = {"cycle_time": 10, "parallel": 2, "objectives": "idle", "iterations": 40, "threads": 1}
    assert taktline.balance({"tasks": chain(6, 15)}, **flags).objectives == (("idle", 4, 4),)
