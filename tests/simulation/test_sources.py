"""What can be simulated: plants, and every kind of result."""

from statistics import NormalDist

import pytest

import taktline
from tests.simulation.lines import machine, saved, serial, simulate


def balance(tasks, places, cycle_time, tables=None, **options):
    """`places` has each task's station, or all of its assignment."""
    rows = [place if isinstance(place, dict) else {"station": place, "position": place} for place in places]
    assignments = [{"task": task["task"], "start": 0, **row} for task, row in zip(tasks, rows, strict=True)]
    plant = {"tasks": [{"predecessors": [], **task} for task in tasks], **(tables or {})}
    return saved(
        "balance",
        plant,
        {"cycle_time": cycle_time, "assignments": assignments},
        cycle_time=cycle_time,
        **options,
    )


def test_a_balance_is_a_line_of_its_stations():
    tasks = [{"task": "a", "time": 2.8}, {"task": "b", "time": 3.2}, {"task": "c", "time": 5}]
    result = simulate(balance(tasks, [1, 1, 2], 7), units=10)
    assert (result.measures["period"], result.measures["makespan"], result.measures["bottleneck"]) == (
        6,
        65,
        "Station 1",
    )
    assert machine(result, "Station 2")["starved"] == pytest.approx(1 / 6)
    assert [row["overrun"] for row in result.solution["paced"]] == [0, 0]


def test_a_doubled_station_has_two_machines_and_two_cycles():
    tasks = [{"task": "a", "time": 9, "deviation": 1}, {"task": "b", "time": 4}]
    result = simulate(balance(tasks, [{"station": 1, "operators": 2}, 2], 5), buffer=20, units=2000)
    assert [row["machine"] for row in result.solution["machines"]] == [
        "Station 1a",
        "Station 1b",
        "Station 2",
    ]
    assert result.measures["period"] == pytest.approx(4.5, rel=0.005)
    assert result.solution["paced"][0]["overrun"] == pytest.approx(NormalDist().cdf(-1))


def test_deviations_add_in_squares_and_models_by_their_demand():
    """X takes 50 ± 5 in a cycle of 60, and Y takes 30 ± 3."""
    tasks = [{"task": "a", "X": 30, "Y": 30, "deviation": 3}, {"task": "b", "X": 20, "deviation": 4}]
    products = [{"product": "X", "demand": 100}, {"product": "Y", "demand": 300}]
    result = simulate(balance(tasks, [1, 1], 60, {"products": products}))
    assert result.solution["paced"][0]["overrun"] == pytest.approx(NormalDist().cdf(-2) / 4)
    assert result.measures["period"] == pytest.approx(140, rel=0.002)


def test_on_a_two_sided_line_one_side_waits_for_the_other():
    """b follows a across the line, so its station ends at 7 ± 1 although it works for only 3."""
    tasks = [{"task": "a", "time": 4, "deviation": 1}, {"task": "b", "time": 3, "predecessors": ["a"]}]
    places = [{"station": 1, "position": 1}, {"station": 2, "position": 1, "start": 4}]
    result = simulate(balance(tasks, places, 8, layout="two-sided"), units=1000)
    assert result.solution["paced"][1]["time"] == 7
    assert result.solution["paced"][1]["overrun"] == pytest.approx(NormalDist().cdf(-1), abs=0.01)


def test_out_of_time_a_paced_line_takes_few_draws_and_says_so():
    tasks = [{"task": "a", "time": 4, "deviation": 1}, {"task": "b", "time": 3, "predecessors": ["a"]}]
    places = [{"station": 1, "position": 1}, {"station": 2, "position": 1, "start": 4}]
    result = simulate(balance(tasks, places, 8, layout="two-sided"), units=1000, time_limit=1e-6)
    assert any("only 200 draws" in warning for warning in result.warnings)
    assert result.solution["paced"][1]["overrun"] == pytest.approx(NormalDist().cdf(-1), abs=0.1)


def test_todays_stations_need_no_balance_and_take_failures_from_the_stages():
    plant = taktline.read(
        tasks=[{"task": "a", "time": 4, "station": "OP10"}, {"task": "b", "time": 1, "station": "OP9"}],
        stages=[{"stage": "OP10", "mtbf": 80, "mttr": 20, "buffer": 3}],
    )
    result = simulate(plant)
    assert [row["machine"] for row in result.solution["machines"]] == ["OP9", "OP10"]
    assert result.measures["throughput"] == pytest.approx(0.2, rel=0.01)


JOHNSON = {
    "stages": [{"stage": "S1"}, {"stage": "S2", "buffer": 0}],
    "products": [
        {"product": "A", "demand": 1, "S1": 1, "S2": 5},
        {"product": "B", "demand": 1, "S1": 5, "S2": 1},
    ],
}


@pytest.mark.parametrize(("order", "makespan"), [(["A", "B"], 7), (["B", "A"], 11)])
def test_a_sequence_sets_the_launch_order(order, makespan):
    orders = [{"order": f"o{name}", "product": name} for name in order]
    for source, flags in (
        (saved("sequence", JOHNSON, {"sequence": order}), {}),
        (
            saved(
                "sequence", JOHNSON | {"orders": orders[::-1]}, {"sequence": [f"o{name}" for name in order]}
            ),
            {},
        ),
        (taktline.read(JOHNSON | {"orders": orders}), {}),
        (taktline.read(JOHNSON), {"sequence": order}),
    ):
        assert simulate(source, **flags).measures["makespan"] == makespan


def test_a_design_takes_its_times_from_its_operations():
    plant = {
        "tasks": [{"task": "t", "time": 3}],
        "products": [{"product": "M", "demand": 1}],
        "stages": [{"stage": "S1", "machines": 2}, {"stage": "S2", "buffer": 0}],
    }
    operations = [
        {"unit": 1, "product": "M", "stage": stage, "machine": None, "start": start, "end": 3, "leave": 3}
        for stage, start in (("S1", 0), ("S2", 3))
    ]
    solution = {
        "operations": operations,
        "period": 1.5,
        "assignments": [{"product": "M", "task": "t", "stage": "S1"}],
    }
    assert simulate(saved("design", plant, solution)).measures["period"] == 1.5


def test_an_allocation_is_simulated_day_by_day():
    """The allocation's hours are those of the busiest stage, and a real day adds filling and draining."""
    week = taktline.allocate(taktline.example("card-line-week-2"), reassign=True, iterations=5, threads=1)
    result = simulate(week)
    assert len(result.solution["days"]) == len(week.solution["days"])
    assert 1 <= result.measures["makespan"] / 3600 / week.value("makespan") < 1.1
    assert simulate(week, day=2).measures["makespan"] == result.solution["days"][1]["makespan"]
    with pytest.raises(taktline.InputError, match="choose from"):
        simulate(week, day="Sunday")


def test_a_plan_gives_its_most_detailed_step():
    sequence = saved("sequence", JOHNSON, {"sequence": ["B", "A"]})
    assert simulate(saved("plan", JOHNSON, {"steps": [sequence.to_dict()]})).measures["makespan"] == 11
    steps = [sequence.to_dict(), simulate(sequence, units=1).to_dict()]
    assert simulate(saved("plan", JOHNSON, {"steps": steps})).measures["makespan"] == 6


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_simulation_is_simulated_again_and_checked(tmp_path, suffix):
    tasks = [{"task": "a", "time": 5, "deviation": 1}, {"task": "b", "time": 5, "deviation": 1}]
    first = simulate(balance(tasks, [1, 2], 6), units=1200, replications=3)
    first.save(path := tmp_path / f"run.{suffix}")
    assert simulate(path).measures == first.measures
    assert simulate(path, buffer=3).measures["throughput"] > first.measures["throughput"]
    assert taktline.check(path).violations == ()


def test_check_finds_figures_that_the_seed_does_not_give():
    document = simulate(serial([1, 1], buffer=1, distribution="exponential"), units=1000, seed=4).to_dict()
    document["measures"]["throughput"] = 0.9
    document["solution"]["machines"][1]["busy"] = 1
    first, second = taktline.check(document).violations
    assert '"throughput" is saved as 0.9' in first
    assert '"busy" of "S2 1"' in second


def test_check_of_a_run_that_was_cut_short_allows_for_chance():
    document = simulate(serial([1], distribution="exponential"), units=1000).to_dict()
    document["solution"]["complete"] = False
    document["measures"]["throughput"] *= 1.001
    assert taktline.check(document).violations == ()
    document["measures"]["throughput"] *= 1.2
    assert len(taktline.check(document).violations) == 1


@pytest.mark.parametrize(
    ("columns", "flags", "words"),
    [
        ({"outages": [("S2 2", 1, 2)]}, {}, 'row 1: the outage is of "S2 2", which is not a machine'),
        ({"outages": [("S2 1", 2, 1)]}, {}, "ends before it starts"),
        ({"mtbf": 5}, {}, "no mttr"),
        ({"distribution": "weibull"}, {}, "lognormal"),
        ({"distribution": "gamma"}, {}, "gamma times but no cv"),
        ({"distribution": "triangular", "cv": 0.8}, {}, "at most 0.707"),
        ({"machines": [1, 0]}, {}, 'row 2: stage "S2" has no machine.*never finish'),
        ({"demand": 0}, {}, "every demand is 0"),
        ({}, {"sequence": "A,B"}, '"B" is not a product'),
        ({}, {"dispatch": "static"}, "follows a schedule"),
        ({}, {"replications": 10**6}, "limit"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(columns, flags, words):
    with pytest.raises(taktline.InputError, match=words):
        simulate(serial([1, 1], **columns), **flags)


def test_plants_without_a_line_are_refused():
    for plant, words in (
        (serial([0, 0]), "every time is 0"),
        (taktline.example("p19"), "Run balance"),
        (taktline.example("six-variants"), "no line"),
    ):
        with pytest.raises(taktline.InputError, match=words):
            simulate(plant)


def test_a_wait_for_a_task_that_a_model_does_not_have_is_no_wait():
    """X takes 2 + 3 at the second station. Y also waits for a, and ends at 7."""
    tasks = [
        {"task": "a", "Y": 4},
        {"task": "b", "X": 2, "Y": 2, "deviation": 0.01},
        {"task": "c", "X": 3, "Y": 3, "predecessors": ["a"]},
    ]
    places = [
        {"station": station, "position": 1, "start": start} for station, start in ((1, 0), (2, 0), (2, 4))
    ]
    products = [{"product": name, "demand": 500} for name in "XY"]
    result = simulate(balance(tasks, places, 6, {"products": products}, layout="two-sided"))
    assert (result.solution["paced"][1]["time"], result.solution["paced"][1]["overrun"]) == (6, 0.5)


@pytest.mark.parametrize("layout", ["straight", "u"])
def test_a_line_from_balance_runs_at_the_pace_of_its_fullest_station(layout):
    plan = taktline.balance(taktline.example("p19"), cycle_time=6.5, layout=layout, iterations=3, threads=1)
    result = simulate(plan)
    assert len(result.solution["machines"]) == plan.value("stations")
    assert 58.9 / plan.value("stations") <= result.measures["period"] <= 6.5
    assert sum(row["busy"] for row in result.solution["machines"]) * result.measures[
        "period"
    ] == pytest.approx(58.9)
