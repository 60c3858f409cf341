"""Random times, failures, intervals and what-ifs, against what theory gives."""

import itertools
import math
import statistics

import numpy as np
import pytest

import taktline
from taktline.simulation.estimates import student
from taktline.simulation.warm_up import mser
from taktline.solving.budget import Budget
from tests.simulation.lines import machine, serial, simulate


@pytest.mark.parametrize(
    ("machines", "means", "buffers", "exact"),
    [
        ([1, 1], [1, 1], [None, 0], 2 / 3),
        ([1, 1], [1, 1], [None, 5], 7 / 8),
        ([2, 2], [2, 2], [None, 0], 3 / 4),
        ([2, 1, 2, 1], [5, 2, 4.5, 2.6], [None, 0, 3, 1], 0.287923246),
    ],
)
def test_exponential_lines_meet_their_markov_chains(machines, means, buffers, exact):
    result = simulate(serial(means, machines=machines, buffer=buffers, distribution="exponential"))
    assert result.measures["throughput"] == pytest.approx(exact, rel=0.005)
    assert result.measures["warm_up_units"] > 0
    for row in result.solution["machines"]:
        assert row["busy"] + row["blocked"] + row["starved"] + row["down"] == pytest.approx(1)


@pytest.mark.parametrize("replications", [1, 5])
def test_the_interval_covers_the_exact_throughput_about_95_times_in_100(replications):
    plant = serial([1, 1], buffer=2, distribution="exponential")
    results = (simulate(plant, seed=seed, units=2000, replications=replications) for seed in range(100))
    covered = sum(low <= 4 / 5 <= high for low, high in (r.measures["throughput_interval"] for r in results))
    assert 89 <= covered <= 99


@pytest.mark.parametrize(
    ("distribution", "cv"),
    [
        ("exponential", None),
        ("normal", 0.2),
        ("lognormal", 0.6),
        ("gamma", 0.5),
        ("gamma", 1.3),
        ("triangular", 0.3),
        ("triangular", 0.6),
    ],
)
def test_each_distribution_has_its_mean_and_cv(distribution, cv):
    """The makespan of one unit is one draw. The outage only spares the long run."""
    plant = serial([10], demand=1, distribution=distribution, cv=cv, outages=[("S1", 10**6, 10**7)])
    times = [run["makespan"] for run in simulate(plant, replications=2000).solution["replications"]]
    assert min(times) > 0
    assert statistics.stdev(times) == pytest.approx(10 * (cv or 1), rel=0.12)
    long_run = simulate(serial([10], demand=1, distribution=distribution, cv=cv))
    assert long_run.measures["period"] == pytest.approx(10, rel=0.007)


def test_normal_times_are_cut_at_zero():
    """The mean of max(0, N(1, 1)) is Φ(1) + φ(1)."""
    result, normal = simulate(serial([1], distribution="normal", cv=1)), statistics.NormalDist()
    assert result.measures["period"] == pytest.approx(normal.cdf(1) + normal.pdf(1), rel=0.005)
    assert any("cut at zero" in warning for warning in result.warnings)


def test_one_machine_yields_its_rate_times_its_availability():
    result = simulate(serial([2], mtbf=90, mttr=10))
    low, high = result.measures["throughput_interval"]
    assert low <= 0.45 <= high < low * 1.01
    assert machine(result, "S1 1")["down"] == pytest.approx(0.1, abs=0.005)


def test_rare_failures_lengthen_the_run_or_are_warned_of():
    plant = serial([1], demand=10, mtbf=4000, mttr=1000)
    usual, short = simulate(plant), simulate(plant, units=1000)
    assert usual.measures["throughput"] == pytest.approx(0.8, abs=0.04)
    assert (len(usual.warnings), len(short.warnings)) == (0, 1)
    assert "too narrow" in short.warnings[0]


def test_the_result_depends_on_the_seed_and_not_on_the_threads():
    plant = serial([1, 2, 1], machines=[1, 2, 1], buffer=1, distribution="gamma", cv=0.5, mtbf=50, mttr=5)
    one, three, other = (
        simulate(plant, units=1500, what_ifs=2, **flags) for flags in ({}, {"threads": 3}, {"seed": 1})
    )
    assert (one.measures, one.solution) == (three.measures, three.solution)
    assert one.measures["throughput"] != other.measures["throughput"]


def test_variants_share_their_random_numbers():
    """With the same times and failures, one more place can delay no unit, in any replication."""

    def makespans(places):
        plant = serial([1, 1, 1], buffer=places, distribution="exponential", mtbf=30, mttr=3)
        return np.array([run["makespan"] for run in simulate(plant, units=300).solution["replications"]])

    assert (makespans(9) <= makespans(8)).all()


def test_what_ifs_find_the_gains_that_theory_gives():
    """One place lifts 2/3 to 3/4, and a second machine at either stage lifts it to 10/11."""
    tried = simulate(serial([1, 1], buffer=0, distribution="exponential"), what_ifs=6).solution["what_ifs"]
    gains = {(row["change"], row["stage"]): row["gain"] for row in tried}
    expected = {("buffer", "S2"): 1 / 8, ("machine", "S1"): 4 / 11, ("machine", "S2"): 4 / 11}
    assert gains == pytest.approx(expected, abs=0.02)
    assert tried[-1]["change"] == "buffer"


def test_the_bottleneck_counts_machines_and_failures():
    """S1 needs 4 a unit, S2 9 / 3, and S3 3 but is down for half of the time."""
    plant = serial([4, 9, 3], machines=[1, 3, 1], buffer=5, mtbf=[None, None, 20], mttr=[None, None, 20])
    result = simulate(plant, units=2000, what_ifs=3)
    assert result.measures["bottleneck"] == result.solution["what_ifs"][0]["stage"] == "S3"


def test_students_t():
    assert [student(freedom) for freedom in (1, 8, 19, 1000)] == pytest.approx(
        [12.7062, 2.3060, 2.0930, 1.9623], abs=2e-4
    )


def test_the_warm_up_drops_a_transient():
    assert mser(np.array([50, 30, 20, *(10 + math.sin(at) for at in range(40))])) == 3


def test_a_run_that_is_stopped_gives_what_it_has():
    progress = taktline.Progress()
    progress.stop()
    result = simulate(serial([1], distribution="exponential"), units=10**10, progress=progress)
    assert result.measures["throughput"] == pytest.approx(1, rel=0.01)
    assert result.measures["makespan"] is None
    assert any("Time ran out" in warning for warning in result.warnings)
    assert "yields" in str(result)


def test_a_line_that_takes_for_ever_ends_at_the_time_limit():
    result = simulate(serial([10**9], demand=5, mtbf=0.001, mttr=0.001), time_limit=0.05)
    assert result.status == "unknown"


def test_a_time_limit_that_is_not_reached_changes_nothing(monkeypatch):
    """On the stand-in clock, 59 of the 60 seconds go by just after the pilot runs are planned."""
    line = serial([1, 1], distribution="exponential", buffer=1)
    idle = simulate(line, units=1000, iterations=50, time_limit=60)
    readings = itertools.chain([0.0, 0.0], itertools.repeat(59.0))
    monkeypatch.setattr(Budget, "elapsed", property(lambda _: next(readings)))
    assert simulate(line, units=1000, iterations=50, time_limit=60).measures == idle.measures
