"""Operators, walks, crews and strain as a supervisor meets them."""

from dataclasses import replace

import pytest

import taktline
from taktline.report.balance import content
from taktline.web.stations import MovableBalance
from tests.balancing.test_why_not import chain

QUICK = {"threads": 1, "iterations": 200}
TASKS = [
    {"task": "A", "time": 4, "zone": "front"},
    {"task": "B", "time": 4, "predecessors": "A", "zone": "rear"},
    {"task": "C", "time": 4, "predecessors": "A", "zone": "front"},
    {"task": "D", "time": 4, "predecessors": "B C", "zone": "rear"},
]
TEAM = {
    "tasks": [{key: cell for key, cell in task.items() if key != "zone"} for task in TASKS],
    "operators": [{"operator": name, "station": at} for at, name in enumerate(["Ann", "Bo", "Cy"], 1)],
    "skills": [
        {"operator": "Ann", "task": "A", "efficiency": "80%"},
        *({"operator": "Bo", "task": task} for task in "ABC"),
        *({"operator": "Cy", "task": task} for task in "CD"),
    ],
}
WALKS = {
    "tasks": TASKS,
    "walks": [
        {"from": "front", "to": "rear", "time": 2},
        {"from": "rear", "to": "front", "time": 2, "return": 1},
    ],
}


def edited(result, **by_task):
    rows = [row | by_task.get(row["task"], {}) for row in result.solution["assignments"]]
    return " ".join(
        taktline.check(replace(result, solution={**result.solution, "assignments": rows})).violations
    )


def test_all_who_are_present_may_work():
    result = taktline.balance(TEAM, **QUICK)
    assert [(own.name, own.value) for own in result.objectives] == [("cycle-time", 8), ("swaps", 0)]
    assert result.measures["indispensable"] == [
        {"operator": "Bo", "tasks": ["B"]},
        {"operator": "Cy", "tasks": ["D"]},
    ]
    assert 'The line stops without "Bo" or "Cy".' in content.summary(result).headline


def test_the_others_stay_put_when_a_station_closes():
    result = taktline.balance(TEAM, absent="Ann", **QUICK)
    assert (result.status, result.value("cycle-time"), result.value("swaps")) == ("optimal", 8, 0)
    assert {(row["operator"], row["label"]) for row in result.solution["assignments"]} == {
        ("Bo", "2"),
        ("Cy", "3"),
    }


def test_tasks_that_nobody_present_can_do_are_named():
    result = taktline.balance(TEAM, absent="Cy", **QUICK)
    assert result.status == "infeasible"
    assert 'Nobody who is present can do "D". "Cy" could help, but is absent.' in result.warnings[-1]
    assert 'train "Bo" on "D"' in result.warnings[-1]


def test_the_lesson_that_pays_most_is_named():
    skills = [*({"operator": "Ann", "task": t} for t in "ABC"), {"operator": "Bo", "task": "D"}]
    result = taktline.balance({"tasks": TEAM["tasks"], "skills": skills}, **QUICK)
    best = result.measures["training"][0]
    assert (result.value("cycle-time"), best["operator"], best["value"]) == (12, "Bo", 8)


def test_check_knows_skills_and_absence():
    result = taktline.balance(TEAM, absent="Ann", **QUICK)
    assert '"Ann" is given a station, but is absent.' in edited(result, A={"operator": "Ann"})
    faults = edited(result, C={"operator": "Bo"}, D={"operator": "Bo"})
    assert 'has "Bo", who cannot do "D"' in faults
    assert 'Operator "Bo" is at both station 1 and station 2.' in faults


def test_a_result_remembers_that_nobody_was_absent_despite_the_setting():
    plant = {**TEAM, "settings": {**TEAM.get("settings", {}), "absent": "Ann"}}
    result = taktline.balance(plant, absent=[], **QUICK)
    assert "Ann" in {row["operator"] for row in result.solution["assignments"]}
    assert taktline.check(result).violations == ()


def test_walks_count_in_the_load_and_have_a_band():
    result = taktline.balance(WALKS, stations=1, **QUICK)
    assert (result.value("cycle-time"), result.value("walking")) == (19, 3)
    assert [(row["task"], row["start"]) for row in result.solution["assignments"]] == [
        ("A", 0),
        ("C", 4),
        ("B", 10),
        ("D", 14),
    ]
    assert 'leaves 0 between "C" and "B", and the walk takes 2' in edited(result, B={"start": 8})
    assert "Walking" in [trace["name"] for trace in next(content.sections(result)).chart["data"]]


def test_the_setups_of_an_alb_file_are_walks(tmp_path):
    (path := tmp_path / "line.alb").write_text(
        "<task times>\n1 3\n2 4\n<setup times forward>\n1,2:5\n<setup times backward>\n2,1:2\n1,1:1\n<end>\n"
    )
    walks = [(row.before, row.after, row.time, row.back) for row in taktline.read(path).walks]
    assert walks == [("1", "2", 5, 0), ("2", "1", 0, 2), ("1", "1", 0, 1)]


def test_a_crew_is_never_in_one_zone_at_once():
    tasks = [{"task": name, "time": 4, "zone": zone} for name, zone in zip("ABC", "xxy", strict=True)]
    tables = {"tasks": tasks, "settings": {"precedence": "none"}}
    result = taktline.balance(tables, cycle_time=4, layout="multi-manned", crew=3, **QUICK)
    assert (result.status, result.value("stations"), result.value("positions")) == ("optimal", 3, 2)
    assert 'at the same time in zone "x"' in edited(result, **{name: {"position": 1} for name in "ABC"})


@pytest.mark.parametrize(
    ("tables", "flags", "longest"),
    [
        (TEAM, {"absent": "Ann"}, 8),
        (TEAM, {"layout": "bundle"}, 6),
        (WALKS, {"stations": 1}, 19),
        (
            {"tasks": TASKS},
            {"cycle_time": 12, "layout": "multi-manned", "objectives": "positions,stations"},
            12,
        ),
    ],
)
def test_a_balance_keeps_its_times_in_a_workbook_and_a_simulation(tables, flags, longest, tmp_path):
    result = taktline.balance(tables, **flags, **QUICK)
    result.save(tmp_path / "line.html")
    result.save(path := tmp_path / "line.xlsx")
    checked = taktline.check(path)
    assert (checked.violations, checked.objectives[0].value) == ((), result.objectives[0].value)
    simulated = taktline.simulate(result, threads=1)
    assert max(row["time"] for row in simulated.solution["paced"]) == pytest.approx(longest)
    assert not [warning for warning in simulated.warnings if "no account" in warning]


@pytest.mark.parametrize(
    ("tables", "flags", "words"),
    [
        ({"skills": [{"operator": "Ann", "task": "Z"}]}, {}, 'a skill at "Z", which is not a task'),
        ({"operators": [{"operator": "Ann", "efficiency": 0}]}, {}, "an efficiency of 0"),
        ({"operators": [{"operator": "Ann", "efficiency": "850%"}]}, {}, "8.5 times the standard pace"),
        (
            {"skills": [{"operator": "Ann", "task": t, "efficiency": n} for n, t in enumerate("AB", 1)]},
            {},
            "levels",
        ),
        ({}, {"absent": "Ann,Bo,Cy"}, "every operator is absent"),
        ({}, {"absent": "Anne"}, 'Did you mean "Ann"'),
        ({}, {"parallel": 2}, "use --layout bundle"),
        ({"walks": [{"from": "A", "to": "roof", "time": 1}]}, {}, "not a task or a zone"),
    ],
)
def test_bad_input_is_refused(tables, flags, words):
    with pytest.raises(taktline.InputError, match=words):
        taktline.balance(TEAM | tables, **flags, **QUICK)


def test_a_stranger_in_the_skills_and_a_zone_without_walks_are_told():
    tables = TEAM | {"tasks": TASKS, "skills": [{"operator": "Anne", "task": "A"}]}
    warnings = " ".join(taktline.balance(tables, **QUICK).warnings)
    assert 'counted as one more. Did you mean "Ann"?' in warnings
    assert 'there is no "walks" table' in warnings


def test_the_summary_names_the_task_that_sets_the_cycle():
    headline = content.summary(taktline.balance({"tasks": chain(9, 2, 2)}, stations=4, **QUICK)).headline
    assert "alone (9) sets the cycle, and 2 stations stay empty. --parallel 2" in headline


def test_the_summary_names_the_flag_that_moves_fewer():
    tasks = [task | {"station": at} for at, task in enumerate(chain(2, 2, 2, 2), 1)]
    headline = content.summary(taktline.balance({"tasks": tasks}, cycle_time=4, **QUICK)).headline
    assert "2 of 4 tasks leave today's station: --objectives stations,moves" in headline


def test_a_plan_lowers_the_longest_station():
    tables = {"tasks": chain(5, 3, 2, 4), "settings": {"cycle time": 10}}
    step = taktline.plan(tables, threads=1, iterations=20).solution["steps"][0]
    assert [(own["name"], own["value"]) for own in step["objectives"]][:2] == [
        ("stations", 2),
        ("cycle-time", 8),
    ]


def test_a_percentage_without_its_sign_is_told():
    rows = [{"operator": "Ann", "efficiency": 85}, {"operator": "Bo", "efficiency": 0.9}]
    assert "85 was read as 85%" in taktline.read({"operators": rows}).warnings[0]


def test_a_dragged_task_gets_the_operator_of_its_new_station():
    plan, _ = MovableBalance(taktline.balance(TEAM, absent="Ann", **QUICK)).moved({"B": 2}, keep_places=False)
    assert plan.violations() == ['Station 2 ("3") has "Cy", who cannot do "B".']


def test_a_study_tries_each_absence():
    result = taktline.study("balance", TEAM, vary="absent=Ann,Cy", workers=1, **QUICK)
    assert [run["status"] for run in result.solution["runs"]] == ["optimal", "infeasible"]
