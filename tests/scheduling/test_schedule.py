"""The verb as a planner meets it: demands, options and bad input."""

import pytest

import taktline
from tests.scheduling.lines import MODES, ROUTINGS, line, random_line, random_times

QUICK = {"threads": 1, "iterations": 4}


def launched(result):
    return "".join({row["unit"]: row["product"] for row in result.solution["operations"]}.values())


@pytest.mark.parametrize(("demand", "mode", "runs"), [([4, 6], "cyclic", 2), ([2, 3], "free", 1)])
def test_the_default_mode_follows_the_demands(demand, mode, runs):
    result = taktline.schedule(line([[1, 2], [2, 1]], demand=demand), **QUICK)
    assert (result.measures["mode"], result.solution["runs"], result.solution["period"]) == (mode, runs, None)


def test_runs_replace_the_demand():
    order = launched(taktline.schedule(line([[1, 2], [2, 1]], demand=[100, 200]), runs=3, **QUICK))
    assert (sorted(order[:3]), order) == (["A", "B", "B"], order[:3] * 3)


def test_a_carrier_takes_as_long_as_its_units():
    """Ten units in carriers of four are two carriers of 4 × 2, and one of 2 × 2."""
    result = taktline.schedule(line([[2]], demand=[10], settings={"carrier": 4}), **QUICK)
    assert (result.value("makespan"), result.measures["units"]) == (20, 3)
    assert sorted(row["quantity"] for row in result.solution["operations"]) == [2, 4, 4]


def test_a_faster_machine_takes_more_units():
    """60 operations take 60 s at 3600 an hour and 120 s at 1800: two units on one, and one on the other."""
    machines = [{"machine": "S1 1", "rate": 1800}, {"machine": "S1 2", "rate": 3600}]
    products = [{"product": "A", "demand": 3, "S1": 60}]
    plant = taktline.read(stages=[{"stage": "S1"}], machines=machines, products=products)
    result = taktline.schedule(plant, threads=1, iterations=100)
    assert (result.status, result.value("makespan")) == ("optimal", 120)


def test_a_sequence_is_the_set_or_the_whole_demand():
    plant = line([[1, 2], [2, 1]], demand=[2, 2])
    assert launched(taktline.schedule(plant, sequence="B,A", **QUICK)) == "BABA"
    assert launched(taktline.schedule(plant, sequence="B,B,A,A", **QUICK)) == "BBAA"


def test_demands_without_a_divisor_are_told_the_nearest_mix():
    smt = [[30, 50, 70, 10], [20, 60, 60, 20], [10, 70, 50, 30]]
    plant = line(smt, machines=[1, 2, 2, 1], demand=[301, 199, 100], buffer=1)
    result = taktline.schedule(plant, threads=1, iterations=10)
    assert "100 runs of 3 × A, 2 × B, 1 × C" in result.warnings[0]
    assert result.value("makespan") < 1.005 * result.objectives[0].bound


def test_times_with_endless_decimals_are_never_called_optimal():
    times = [["0.318309886183791", 1000], ["0.141592653589793", 700]]
    for mode in ("free", "periodic"):
        result = taktline.schedule(line(times), mode=mode, **QUICK)
        assert result.status == "feasible"
        assert result.objectives[0].bound <= result.objectives[0].value
        assert not taktline.check(result).violations


@pytest.mark.parametrize("method", ["auto", "ffll", "mip"])
@pytest.mark.parametrize("mode", MODES)
def test_a_line_with_no_work_takes_no_time(mode, method):
    result = taktline.schedule(line([[0, 0], [0, None]], demand=[2, 2]), mode=mode, method=method, **QUICK)
    assert (result.status, result.objectives[0].value) == ("optimal", 0)
    assert str(result)


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("seed", range(2))
def test_larger_lines_get_valid_schedules(seed, mode, routing):
    plant = random_line(f"{seed} {mode} {routing}", 24, 6)
    for method in ["auto"] if routing == "round-robin" else ["auto", "ffll"]:
        result = taktline.schedule(plant, mode=mode, routing=routing, method=method, threads=1, iterations=3)
        assert not taktline.check(result).violations


def test_a_run_repeats_exactly():
    plant = line(random_times(1, 45, 10), machines=[2] * 10, buffer=1)
    assert taktline.schedule(plant, **QUICK).solution == taktline.schedule(plant, **QUICK).solution


def test_a_warm_start_is_never_lost():
    plant = line(random_times(2, 45, 10), machines=[2] * 10, buffer=1)
    first = taktline.schedule(plant, threads=1, iterations=8)
    again = taktline.schedule(plant, start=first, threads=1, iterations=1, seed=5)
    assert again.value("makespan") <= first.value("makespan")


def test_a_stopped_solve_still_has_a_schedule():
    (progress := taktline.Progress()).stop()
    for mode in MODES:
        assert taktline.schedule(taktline.example("card-line-day"), mode=mode, progress=progress).solution


def test_the_front_of_makespan_against_queue():
    """With two places B and C wait for A. With one, A lets them pass. With none, they hold up D."""
    plant = line([[1, 9], [1, 1], [1, 1], [9, 1]])
    result = taktline.schedule(plant, sequence="A,B,C,D", pareto=True, threads=1, iterations=400)
    points = [[entry["value"] for entry in point["objectives"]] for point in result.front]
    assert (points, result.status) == ([[13, 2], [14, 1], [21, 0]], "optimal")


@pytest.mark.parametrize(
    ("stages", "products", "told"),
    [
        (
            "stage,machines\nS1,0\n",
            "product,demand,S1\nA,1,2\n",
            'stages.csv, row 2: stage "S1" has no machines',
        ),
        ("stage,buffer\nS1,-1\n", "product,demand,S1\nA,1,2\n", "is negative"),
        ("stage\nS1\n", "product,demand,S1\nA,1,-2\n", "is negative"),
        (
            "stage\nS1\n",
            "product,demand,S1\nA,1,2\nB,1,\n",
            'products.csv, row 3: product "B" visits no stage',
        ),
        (
            "stage,buffer,machine buffer\nS1,1,1\n",
            "product,demand,S1\nA,1,2\n",
            "both a buffer and a machine buffer",
        ),
        ("stage\nPaint\nWeld\n", "product,demand,Paint,Wled\nA,1,2,3\n", '"Wled"'),
        ("stage\nS1\n", "product,demand,S1\nA,0,2\n", "nothing to schedule"),
        ("stage\nS1\n", "product,demand,S1\nA,100001,2\n", "the limit is 100,000"),
    ],
)
def test_bad_input_is_named(cli, tmp_path, stages, products, told):
    (tmp_path / "line").mkdir()
    (tmp_path / "line/stages.csv").write_text(stages)
    (tmp_path / "line/products.csv").write_text(products)
    ran = cli("schedule", "line")
    assert ran.status == 2
    assert told in " ".join(ran.err.split())


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        ({"sequence": "A,Z"}, '"Z", which is not a product'),
        ({"sequence": "A,B,B"}, "does not repeat to"),
        ({"sequence": "A,B,A", "mode": "cyclic-batch"}, "splits a product"),
        ({"method": "ffll", "routing": "round-robin"}, "cannot keep"),
        ({"objectives": "period"}, "not an objective here"),
        ({"method": "mip", "runs": 30_000}, "too large"),
    ],
)
def test_options_that_cannot_be_kept(flags, told):
    with pytest.raises(taktline.InputError, match=told):
        taktline.schedule(line([[1], [2]], demand=[4, 2]), **flags)


def ordered(*products, **tables):
    orders = [{"order": f"W{number}", "product": name} for number, name in enumerate(products, 1)]
    return line([[1, 2], [2, 1]], orders=orders, **tables)


def orders_of(result):
    return list({row["unit"]: row["order"] for row in result.solution["operations"]}.values())


@pytest.mark.parametrize("method", ["auto", "ffll", "mip"])
def test_a_unit_keeps_its_order(method, tmp_path):
    result = taktline.schedule(ordered(*"AABB"), sequence="B,A", method=method, **QUICK)
    assert orders_of(result) == ["W3", "W1", "W4", "W2"]
    result.save(tmp_path / "day.xlsx")
    assert orders_of(taktline.check(tmp_path / "day.xlsx")) == ["W3", "W1", "W4", "W2"]
    assert ">W3<" in result._repr_html_().replace("&gt;", ">").replace("&lt;", "<")


def test_a_carrier_names_all_of_its_orders():
    result = taktline.schedule(ordered(*"AAAB", settings={"carrier": 2}), sequence="A,A,B", **QUICK)
    assert orders_of(result) == ["W3", "W1, W2", "W4"]  # The small one gets the second stage going sooner.


@pytest.mark.parametrize("flags", [{"runs": 3}, {"mode": "periodic"}])
def test_units_that_are_not_the_orders_name_none(flags):
    assert set(orders_of(taktline.schedule(ordered(*"AABB"), **flags, **QUICK))) == {None}


def test_check_names_an_order_that_is_made_twice_and_takes_a_result_without_orders():
    document = taktline.schedule(ordered(*"AAB"), sequence="A,A,B", **QUICK).to_dict()
    rows = document["solution"]["operations"]
    rows[2]["order"] = rows[3]["order"] = "W1"
    assert taktline.check(document).violations == (
        'Unit 2 is 1 of "A" for order "W1", which is not wanted, or is made already.',
        'No unit is made for 1 of "A" for order "W2".',
    )
    for row in rows:
        del row["order"]
    assert not taktline.check(document).violations


def test_plan_schedules_the_orders_as_it_sequenced_them():
    """Painting each colour in one batch launches the orders of one product out of the table's order."""
    colours = ["red", "blue", "red", "blue"]
    orders = [
        {"order": f"W{number}", "product": "A", "colour": name} for number, name in enumerate(colours, 1)
    ]
    steps = taktline.plan(line([[1, 2]], orders=orders), **QUICK).solution["steps"]
    solutions = {step["kind"]: step["solution"] for step in steps}
    launched = {row["unit"]: row["order"] for row in solutions["schedule"]["operations"]}
    assert list(launched.values()) == solutions["sequence"]["sequence"] != ["W1", "W2", "W3", "W4"]
