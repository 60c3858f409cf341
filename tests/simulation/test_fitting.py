"""Failures fitted to a downtime log."""

import datetime as dt
import subprocess
import sys

import numpy as np
import pytest

import taktline
from taktline.plant.clock import NO_CLOCK
from taktline.plant.line import Line
from taktline.report import outline
from taktline.simulation.fitting import Fits
from tests.simulation.lines import simulate

LAWS = {
    "exponential": lambda rng, size: rng.exponential(1, size),
    "weibull": lambda rng, size: rng.weibull(2, size) / 0.886227,
    "lognormal": lambda rng, size: rng.lognormal(-0.32, 0.8, size),
}
"""Each has a mean of 1."""


def plant(stops, stage=(), **tables):
    line = {
        "stages": [{"stage": "Mill", **dict(stage)}],
        "products": [{"product": "A", "demand": 9, "Mill": 1}],
    }
    return taktline.read(line | {"stops": stops} | tables)


def drawn(seed, between="exponential", repair="lognormal", count=200):
    rng = np.random.default_rng(seed)
    gaps, repairs = 90 * LAWS[between](rng, count), 10 * LAWS[repair](rng, count)
    starts = np.cumsum(gaps + repairs) - repairs
    return [
        {"machine": "Mill 1", "from": round(start, 6), "duration": round(length, 6), "reason": "Jam"}
        for start, length in zip(starts.tolist(), repairs.tolist(), strict=True)
    ]


def fitted(source):
    warnings = []
    return Fits.of(Line.of(source), NO_CLOCK, warnings).fits, warnings


@pytest.mark.parametrize(("between", "repair"), [("exponential", "lognormal"), ("weibull", "exponential")])
def test_200_stops_give_their_laws_and_intervals_that_hold_the_means(between, repair):
    """Of 80 intervals at 95%, fewer than 70 hold by chance once in 500 times."""
    fits = [fitted(plant(drawn(seed, between, repair)))[0][0] for seed in range(40)]
    laws = [(fit.between, 90, between) for fit in fits] + [(fit.repair, 10, repair) for fit in fits]
    assert 70 <= sum(law.interval[0] < mean < law.interval[1] for law, mean, _ in laws) < 80
    assert max(law.interval[1] / law.interval[0] for law, _, _ in laws) < 1.5
    assert sum(law.distribution == name for law, _, name in laws) >= 70


@pytest.mark.parametrize("between", ["exponential", "weibull"])
def test_the_fit_is_simulated_and_shown(between, tmp_path):
    result = simulate(plant(drawn(1, between)), units=50_000, replications=10)
    (fit,) = result.solution["fits"]
    assert result.measures["throughput"] == pytest.approx(fit["mtbf"] / (fit["mtbf"] + fit["mttr"]), rel=0.01)
    assert result.warnings == ()
    titles = {section.title for section in outline.sections(result) if section.chart}
    assert {"Time to repair: the log against the fit", "Why machines stopped"} <= titles
    result.save(tmp_path / "result.xlsx")
    assert taktline.check(tmp_path / "result.xlsx").violations == ()


def test_only_working_time_counts():
    """The shift is 06:00 to 14:00. Friday's stop lasts 1 h then, and 1 h on Monday; the next is 3 h later."""
    friday = dt.datetime(2026, 2, 6)
    spans = [(13, 79), (82, 83), (90, 91)]
    stops = [
        {"stage": "Mill", "from": friday + dt.timedelta(hours=start), "to": friday + dt.timedelta(hours=end)}
        | {"reason": reason}
        for (start, end), reason in zip(spans, ("Jam", "jam ", "Night"), strict=True)
    ]
    shifts = [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}]
    result = simulate(plant(stops, shifts=shifts, settings={"time unit": "h", "begin": "2027-03-01 06:00"}))
    (fit,) = result.solution["fits"]
    assert (fit["stops"], fit["mttr"], fit["between"]["data"]) == (2, 1.5, [[3, 0.5]])
    assert result.solution["reasons"] == [{"reason": "Jam", "stops": 2, "time": 3}]
    assert any("takes no working time" in line for line in result.warnings)
    assert any(
        '"Mill 1" has only 2 stops' in line and "0.3 to 39.5 times" in line for line in result.warnings
    )


def test_stops_of_a_stage_are_shared_among_its_machines():
    """Two machines over 100 have 200, less 20 of stops, for the three failures after the first."""
    stops = [{"stage": "Mill", "from": start, "duration": 5} for start in (0, 2, 50, 95)]
    (fit,), _ = fitted(plant(stops, {"machines": 2}))
    assert (fit.history.machines, fit.between.mean, fit.repair.mean) == (("Mill 1", "Mill 2"), 60, 5)


def test_a_given_mtbf_comes_first():
    result = simulate(plant(drawn(1), {"mtbf": 10, "mttr": 10}))
    assert result.measures["throughput"] == pytest.approx(0.5, rel=0.02)
    assert any("are not simulated" in line for line in result.warnings)


def test_one_stop_is_too_few_and_equal_repairs_are_constant():
    (fit,), warnings = fitted(plant(drawn(1, count=1)))
    assert (fit.used, "too short" in warnings[0]) == (False, True)
    (fit,), _ = fitted(plant([row | {"duration": 0.001} for row in drawn(1)]))
    assert fit.repair.distribution == "constant"


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (
            {"machine": "Mill 1", "from": 15, "to": 30},
            'row 2: the stop of "Mill 1" overlaps the one on row 1',
        ),
        ({"stage": "Mill", "from": 5, "duration": 6}, "overlaps"),
        ({"machine": "Mill 1", "from": 50, "to": 40}, "row 2.*ends before it starts"),
        ({"machine": "Mil 1", "from": 50, "to": 60}, 'not a machine of this line. Did you mean "Mill 1"'),
        ({"stage": "Saw", "from": 50, "to": 60}, "not a stage of this line"),
        ({"machine": "Mill 1", "duration": 4}, 'no "from"'),
        ({"machine": "Mill 1", "from": 50}, 'no "to" and no "duration"'),
        ({"from": 50, "to": 60}, 'names no "machine"'),
        ({"machine": "Mill 1", "from": "2027-03-01 10:00", "duration": 4}, '"time unit"'),
    ],
)
def test_bad_stops(second, message):
    with pytest.raises(taktline.InputError, match=message):
        simulate(plant([{"machine": "Mill 1", "from": 10, "to": 20}, second]))


def test_a_line_without_a_log_does_not_load_the_statistics():
    program = "import sys, taktline.simulation.solve; assert 'scipy.stats' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)
