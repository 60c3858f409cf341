"""Bundle lines: against brute force, and as a sewing engineer meets them."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import taktline
from taktline.report.balance import content
from tests.balancing.lines import MORE

QUICK = {"layout": "bundle", "threads": 1, "time_limit": 60}


def subsets(items):
    return [set(own) for size in range(1, len(items) + 1) for own in itertools.combinations(items, size)]


def scores(tasks, paces, able, flags):
    """For each choice of who takes part in what, Hall's theorem gives the shortest cycle."""
    for teams in itertools.product(*map(subsets, able)):
        loads = [
            [task for task, team in zip(tasks, teams, strict=True) if own in team]
            for own in range(len(paces))
        ]
        names = [{task["task"] for task in load} for load in loads]
        if (
            any(len(load) > flags["max_tasks"] for load in loads)
            or any(len({task["equipment"] for task in load}) > flags["max_equipment"] for load in loads)
            or any(sum(task["space"] for task in load) > flags["station_space"] for load in loads)
            or any({task["task"], *task["apart"]} <= own for task in tasks if task["apart"] for own in names)
        ):
            continue
        cycle = max(
            sum(tasks[task]["time"] for task in some)
            / sum(paces[own] for own in set().union(*(teams[t] for t in some)))
            for some in subsets(range(len(tasks)))
        )
        yield {
            "cycle-time": cycle / flags["max_load"],
            "stations": sum(map(bool, loads)),
            "splits": sum(map(len, teams)) - len(tasks),
            "equipment": sum(len({task["equipment"] for task in load}) for load in loads),
        }


@pytest.mark.parametrize("seed", range(16 * MORE))
def test_a_tiny_bundle_line_equals_brute_force(seed):
    chance, named, seeking = random.Random(seed), seed % 2, seed % 4 < 2
    tasks = [
        {"task": f"T{n}", "time": Fraction(chance.randint(5, 99), 10), "equipment": chance.choice("OLI")}
        | {"space": chance.randint(1, 2), "apart": ["T0"] * (n > 0 and chance.random() < 0.2)}
        for n in range(chance.randint(3, 4))
    ]
    paces = [Fraction(chance.choice([67, 85, 100, 113]) if named else 100, 100) for _ in range(3)]
    able = [
        [own for own in range(3) if not named or n % 3 == own or chance.random() < 0.6]
        for n in range(len(tasks))
    ]
    flags = {"max_tasks": chance.randint(2, 3), "max_equipment": chance.randint(1, 2)}
    flags |= {
        "station_space": chance.randint(3, 6),
        "max_load": chance.choice([Fraction(1), Fraction(9, 10)]),
    }
    skills = [
        {"operator": f"E{own}", "task": task["task"], "efficiency": paces[own]}
        for task, team in zip(tasks, able, strict=True)
        for own in team
    ]
    objectives = ["cycle-time" if seeking else "stations", chance.choice(["splits", "equipment"])]
    found = [own for own in scores(tasks, paces, able, flags) if seeking or own["cycle-time"] <= 12]
    flags |= {"stations": 3} if seeking else {"cycle_time": 12}
    tables = {"tasks": tasks} | ({"skills": skills} if named else {})
    result = taktline.balance(tables, objectives=objectives, **flags, **QUICK)
    if not found:
        assert result.status == "infeasible" or result.value("stations") > 3
        return
    least = min([own[name] for name in objectives] for own in found)
    assert [own.value for own in result.objectives] == pytest.approx(list(map(float, least)))
    assert result.status == "optimal"
    checked = taktline.check(result)
    assert checked.violations == ()
    assert [own.value for own in checked.objectives] == [own.value for own in result.objectives]


SHIRT = {
    "tasks": [
        {"task": "Collar", "time": 1.5, "equipment": "Lockstitch", "strain": 6, "station": "1"},
        {"task": "Side seam", "time": 0.3, "equipment": "Overlock", "strain": 1, "station": "2"},
        {"task": "Press", "time": 0.2, "equipment": "Iron", "strain": 1, "station": "3"},
    ],
    "settings": {"time unit": "min"},
}


def test_three_operators_on_one_type_need_three_machines():
    result = taktline.balance(SHIRT, stations=4, **QUICK)
    assert (result.status, result.value("cycle-time"), result.value("splits")) == ("optimal", 0.5, 2)
    assert result.measures["output_per_hour"] == 120
    assert {"equipment": "Lockstitch", "machines": 3} in result.measures["machines"]
    assert {"Pitch diagram", "Operators and machines by type"} <= {
        own.title for own in content.sections(result)
    }


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({"objectives": "cycle-time,moves"}, [0.5, 0]),
        ({"objectives": "cycle-time,strain"}, [0.5, 2]),
        ({"objectives": "cycle-time", "max_tasks": 1}, [0.75]),
    ],
)
def test_other_objectives(flags, expected):
    result = taktline.balance(SHIRT, stations=4, **flags, **QUICK)
    assert (result.status, [own.value for own in result.objectives]) == ("optimal", expected)
    assert taktline.check(result).violations == ()


def test_groups_and_allowed_stations_hold():
    tasks = [
        {"task": "A", "time": 4, "allowed stations": "3"},
        *({"task": n, "time": 1, "group": "G"} for n in "BC"),
    ]
    result = taktline.balance({"tasks": tasks}, stations=3, **QUICK)
    assert (result.status, result.value("cycle-time"), result.value("splits")) == ("optimal", 4, 0)
    assert taktline.check(result).violations == ()


def test_shares_that_do_not_cover_a_task_are_named():
    result = taktline.balance(SHIRT, stations=4, **QUICK)
    rows = [
        row | {"share": 0.25} if row["task"] == "Collar" else row for row in result.solution["assignments"]
    ]
    checked = taktline.check(replace(result, solution={**result.solution, "assignments": rows}))
    assert checked.violations == ('The shares of task "Collar" add up to 75%, and must make 100%.',)


def test_a_task_that_its_operators_cannot_cover_is_named():
    skills = [
        {"operator": "Ann", "task": "Collar"},
        *({"operator": "Bo", "equipment": e} for e in ("Overlock", "Iron")),
    ]
    result = taktline.balance(SHIRT | {"skills": skills}, cycle_time=1, **QUICK)
    assert result.status == "infeasible"
    assert '"Ann" can cover only 66.7% of task "Collar"' in " ".join(result.warnings)


def test_too_few_hands_name_the_flag():
    result = taktline.balance(SHIRT, stations=1, max_tasks=2, **QUICK)
    assert "--max-tasks must be at least 3" in " ".join(result.warnings)
