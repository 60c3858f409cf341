import copy
import json
from dataclasses import replace
from fractions import Fraction

import pytest

import taktline
from taktline import InputError
from tests.line_design.plants import pinned, plant

QUICK = {"threads": 1, "iterations": 12}
PROOF = {"threads": 1, "iterations": 300}
FOUR_STAGES = {"M1": (2, 4, 9, 3), "M2": (2, 8, 2, 2), "M3": (3, 3, 2, 2), "M4": (3, 4, 5, 3)}


def stages_of(result):
    return {(row["product"], row["task"]): row["stage"] for row in result.solution["assignments"]}


def rechecked(document, tmp_path):
    (path := tmp_path / "edited.json").write_text(json.dumps(document))
    return taktline.check(path).violations


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(
    ("times", "machines", "routing", "period"),
    [
        ({"M1": (7,), "M2": (3,)}, [2], "free", 5),
        ({"M1": (7,), "M2": (3,)}, [2], "fixed", 7),
        (FOUR_STAGES, [1, 2, 2, 1], "free", 10),
        (FOUR_STAGES, [1, 2, 2, 1], "fixed", 11),
        ({"M1": (3, 7), "M2": (7, 6), "M3": (5, 3)}, [2, 2], "free", 8),
    ],
)
def test_the_papers_examples(times, machines, routing, period, method):
    """Figures 2, 3 and 4 of Lopes and others."""
    result = taktline.design(
        pinned(times, machines), routing=routing, method=method, threads=1, iterations=40
    )
    assert result.value("period") == period
    assert taktline.check(result).violations == ()


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_more_machines_than_units_give_a_fraction(method):
    """The appendix: 47 of work on three machines, with two units in the set."""
    result = taktline.design(pinned({"A": (20,), "B": (27,)}, [3]), method=method, **PROOF)
    assert (result.status, result.value("period")) == ("optimal", 47 / 3)
    assert taktline.check(result).value("period") == 47 / 3


def test_a_time_column_per_product_and_a_number_of_stations():
    """2 × 6 + 6 of work on two stations. Each unit can give 3 to each, so nobody waits."""
    tasks = [{"task": "a", "A": 3, "B": 1}, {"task": "b", "B": 2}, {"task": "c", "A": 3, "B": 3}]
    given = {"tasks": tasks, "products": [{"product": "A", "demand": 20}, {"product": "B", "demand": 10}]}
    result = taktline.design(given, stations=2, **PROOF)
    assert (result.status, result.value("period"), result.solution["runs"]) == ("optimal", 9, 10)
    assert [(row.id, row.buffer) for row in result.plant.stages] == [("S1", 0), ("S2", 0)]
    assert len(result.solution["operations"]) == 6
    assert taktline.check(result).warnings == result.warnings
    with pytest.raises(InputError, match="--stations M"):
        taktline.design(given)


def test_one_product_is_a_plain_balance():
    tasks = [{"task": name, "time": time} for name, time in zip("abcd", (2.8, 3.2, 4.5, 1.5), strict=True)]
    assert taktline.design({"tasks": tasks}, stations=2, **PROOF).value("period") == 6


def test_a_missing_task_hands_its_predecessors_on():
    """B lacks b, and still does a before c, which the stages forbid."""
    tasks = [
        {"task": "a", "A": None, "B": 1, "allowed stations": "S2"},
        {"task": "b", "A": 1, "B": None, "predecessors": "a"},
        {"task": "c", "A": 1, "B": 1, "predecessors": "b", "allowed stations": "1"},
    ]
    result = taktline.design(plant(tasks, 2, {"A": 1, "B": 1}), **QUICK)
    assert result.status == "infeasible"
    assert 'task "c" of "B" fits no stage' in result.warnings[-1]


def test_space_is_charged_once_for_all_products():
    tasks = [{"task": "a", "A": 2, "B": 3, "space": 4}]
    result = taktline.design(plant(tasks, [{"space": 4}], {"A": 1, "B": 1}), **QUICK)
    assert (result.value("period"), result.measures["stages"][0]["space_used"]) == (5, 4)


def opposite_orders(**columns):
    return [
        {"task": "a", "product": "A", "time": 2, **columns},
        {"task": "b", "product": "A", "time": 2, "predecessors": "a", **columns},
        {"task": "b", "product": "B", "time": 2, **columns},
        {"task": "a", "product": "B", "time": 2, "predecessors": "b", **columns},
    ]


def test_products_may_order_two_tasks_differently():
    """Under --same-stage both tasks must then share a stage, which doubles the period."""
    given = plant(opposite_orders(), 2, {"A": 1, "B": 1})
    assert taktline.design(given, **PROOF).value("period") == 4
    tied = taktline.design(given, same_stage=True, **PROOF)
    assert (tied.status, tied.value("period"), len(set(stages_of(tied).values()))) == ("optimal", 8, 1)


def test_same_stage_can_make_opposite_orders_impossible():
    given = plant(opposite_orders(space=2), [{"space": 3}] * 3, {"A": 1, "B": 1})
    assert taktline.design(given, **QUICK).solution
    result = taktline.design(given, same_stage=True, **QUICK)
    assert result.status == "infeasible"
    assert all(words in result.warnings[-1] for words in ('"a"', '"b"', '"A"', '"B"', "--same-stage"))


@pytest.mark.parametrize(
    ("spaces", "words"),
    [
        ((9, 1, 1), 'task "a" of "A" fits no stage'),
        ((4, 4, 4), 'of "A" need at least 12'),
        ((3, 3, 3), 'the tasks of "A" do not fit'),
    ],
)
def test_too_little_space_is_named(spaces, words):
    """Two stages of 5. The last case has space enough in all, but no stage can take two tasks."""
    tasks = [{"task": task, "A": 1, "space": space} for task, space in zip("abc", spaces, strict=True)]
    result = taktline.design(plant(tasks, [{"space": 5}] * 2, {"A": 1}), **PROOF)
    assert result.status == "infeasible"
    assert words in result.warnings[-1]


def test_a_loop_within_one_product_is_named():
    tasks = opposite_orders()
    tasks[2]["predecessors"] = "a"
    with pytest.raises(InputError, match='product "B" form a loop'):
        taktline.design(plant(tasks, 2, {"A": 1, "B": 1}))


def test_an_unknown_allowed_station_is_refused():
    with pytest.raises(InputError, match='allowed at "Paint"'):
        taktline.design(plant([{"task": "a", "time": 1, "allowed stations": "Paint"}], 2))


def test_a_buffer_absorbs_the_difference_between_products():
    """Each stage has 6 to do. Without room, A's 4 at each stage runs beside a 1 at the other: 4 + 4 + 1."""
    times = {"A": (4, 4), "B": (1, 1), "C": (1, 1)}
    periods = [
        taktline.design(pinned(times, [1, 1]), buffer=size, **PROOF).value("period") for size in (0, 2)
    ]
    assert periods == [9, 6]


def test_machine_buffers_imply_fixed_routing():
    given = pinned({"A": (4, 9), "B": (1, 2), "C": (1, 2)}, [1, 2], buffer=None)
    given["stages"][1]["machine buffer"] = 1
    result = taktline.design(given, routing="round-robin", **PROOF)
    assert (result.value("period"), result.measures["routing"]) == (9, "fixed")
    assert taktline.check(result).violations == ()


def test_times_with_endless_decimals_give_a_valid_design():
    tasks = [{"task": str(number), "A": number / 3, "B": 100 / (number + 6)} for number in range(1, 7)]
    result = taktline.design(plant(tasks, [{}, {"machines": 2}], {"A": 2, "B": 1}), **QUICK)
    assert result.objectives[0].bound <= result.value("period")
    assert taktline.check(result).violations == ()


def test_work_that_takes_no_time():
    result = taktline.design(
        plant([{"task": "a", "A": 0, "B": 0}], [{"machines": 2}, {}], {"A": 1, "B": 1}), **QUICK
    )
    assert (result.status, result.value("period")) == ("optimal", 0)


@pytest.fixture(scope="module")
def pumps():
    return taktline.design(taktline.example("pump-line"), **QUICK)


def test_iterations_repeat_exactly(pumps):
    assert taktline.design(taktline.example("pump-line"), **QUICK).solution == pumps.solution


def test_it_does_not_lose_to_its_start_or_to_the_usual_way(pumps):
    again = taktline.design(taktline.example("pump-line"), start=pumps, threads=1, iterations=1, seed=5)
    assert again.value("period") <= pumps.value("period") <= pumps.measures["usual_period"]


def test_parallel_machines_do_not_lose_to_separate_lines():
    given = pinned(FOUR_STAGES, [2, 2, 2, 2])
    single = taktline.design(pinned(FOUR_STAGES, [1, 1, 1, 1]), **PROOF).value("period")
    result = taktline.design(given, **QUICK)
    assert result.value("period") <= result.measures["separate_lines_period"] == Fraction(single) / 2


def test_simulation_yields_the_period_again(pumps):
    assert taktline.simulate(pumps, what_ifs=0).measures["period"] == pytest.approx(pumps.value("period"))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda plan: plan["assignments"].pop(), "has no stage"),
        (lambda plan: plan["assignments"].append(plan["assignments"][0]), "assigned 2 times"),
        (lambda plan: plan["assignments"][0].update(stage="Finish"), "cannot be done"),
        (lambda plan: plan["assignments"][1].update(stage="Finish"), "before its predecessor"),
        (lambda plan: [row.update(stage="Wire") for row in plan["assignments"]], "of space"),
        (lambda plan: plan["assignments"][0].update(task="zz"), "no such task"),
        (lambda plan: plan.update(period=plan["period"] - 1), "at once"),
        (lambda plan: plan["operations"].clear(), "units of"),
    ],
)
def test_check_finds_each_kind_of_edit(pumps, tmp_path, edit, words):
    document = copy.deepcopy(pumps.to_dict())
    edit(document["solution"])
    assert any(words in violation for violation in rechecked(document, tmp_path))


@pytest.mark.parametrize(("machines", "valid"), [(1, False), (2, True)])
def test_units_cannot_pass_through_each_other(tmp_path, machines, valid):
    """B crosses S2 and S3 in the instant in which A moves from the one to the other. It needs room to pass."""
    document = taktline.design(
        pinned({"A": (0, 2, 2, 0), "B": (2, 0, 0, 2)}, [1, machines, 1, 1]), **QUICK
    ).to_dict()
    spans = {"A": [(0, 0), (0, 2), (2, 4), (4, 4)], "B": [(0, 2), (2, 2), (2, 2), (2, 4)]}
    document["solution"]["period"] = 10
    document["solution"]["operations"] = [
        {"unit": unit, "product": product, "stage": f"S{stage}", "start": start, "end": end, "leave": end}
        for unit, product in enumerate(spans, 1)
        for stage, (start, end) in enumerate(spans[product], 1)
    ]
    assert rechecked(document, tmp_path) == (
        () if valid else ("Units 1, 2 would pass through each other at 2.",)
    )


def test_a_long_run_starts_from_a_short_one_with_nearly_its_mix(pumps):
    """401 units are 100 of the example's runs and one more pump."""
    given = pumps.plant.replace(
        products=tuple(
            replace(row, demand=row.demand * 5 // 6 + (row.id == "Basic")) for row in pumps.plant.products
        )
    )
    short = taktline.design(pumps.plant, routing="round-robin", **QUICK).value("period")
    assert taktline.design(given, **QUICK).value("period") < 1.05 * 100 * short


def test_in_single_file_all_routings_give_the_same_design():
    pumps = taktline.example("pump-line")
    single = pumps.replace(stages=tuple(replace(row, machines=1) for row in pumps.stages))
    free, in_turn, fixed = (
        taktline.design(single, routing=routing, **QUICK) for routing in ("free", "round-robin", "fixed")
    )
    assert free.solution == in_turn.solution
    assert free.solution["assignments"] == fixed.solution["assignments"]
