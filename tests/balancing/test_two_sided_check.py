"""`check` on two-sided lines that were typed in or edited, and the side column."""

import copy
import csv
from pathlib import Path

import pytest

import taktline
from tests.balancing.lines import random_line

COLUMNS = ("task", "time", "predecessors", "side", "station", "position", "start")


def typed(layout, rows, cycle_time=10):
    tasks = [dict(zip(COLUMNS, row, strict=False)) for row in rows]
    return taktline.check({"tasks": tasks, "settings": {"layout": layout, "cycle time": cycle_time}})


def test_starts_are_worked_out_with_the_waiting():
    """B waits on the right for A on the left, and ends at 7."""
    rows = [("A", 4, [], "L", 1, 1), ("B", 3, ["A"], "E", 2, 1)]
    result = typed("two-sided", rows)
    assert result.violations == ()
    assert [(row["side"], row["start"]) for row in result.solution["assignments"]] == [("L", 0), ("R", 4)]
    assert "finishes at 7" in typed("two-sided", rows, cycle_time=6).violations[0]


@pytest.mark.parametrize(
    ("layout", "rows", "fault"),
    [
        ("two-sided", [("A", 4, [], "L", 1, 1, 0), ("B", 3, ["A"], "R", 2, 1, 3)], "before its predecessor"),
        ("two-sided", [("A", 4, [], "L", 1, 1, 0), ("B", 3, [], "L", 1, 1, 3)], "at the same time"),
        ("two-sided", [("A", 4, [], "L", 1, 1, 0), ("B", 3, [], "R", 1, 1, 4)], 'disagree on "side"'),
        ("two-sided", [("A", 4, [], "R", 1, 1, 0), ("B", 3, [], "R", 2, 1, 4)], "station 1 serves"),
        ("two-sided", [("A", 4, [], "R", 1, 1, 0), ("B", 3, [], "R", 1, 2, 4)], "cannot serve all"),
        ("two-sided-u", [("A", 4, [], "L", 1, 1, 0), ("B", 3, [], "L", 1, 2, 4)], "cannot serve all"),
        ("two-sided-u", [("A", 4, [], "R", 1, 1, 0), ("B", 3, [], "R", 1, 2, 3)], "at the same time"),
    ],
)
def test_each_fault_of_a_typed_line_is_named(layout, rows, fault):
    assert any(fault in violation for violation in typed(layout, rows).violations)


def test_an_inside_operator_may_serve_both_legs():
    rows = [("A", 4, [], "R", 1, 1), ("B", 9, ["A"], "L", 2, 2), ("C", 6, ["B"], "R", 1, 4)]
    result = typed("two-sided-u", rows)
    assert (result.violations, result.measures["stations"], result.measures["positions"]) == ((), 2, 2)


@pytest.mark.parametrize("layout", ["two-sided", "two-sided-u"])
@pytest.mark.parametrize("edit", [{"side": "R"}, {"start": 5.9}, {"position": 40}, {"station": 40}])
def test_an_edited_result_is_caught(layout, edit):
    """A and B fill the cycle of one operator on the left."""
    tasks = [{"task": name, "time": 3, "side": "L", "predecessors": ["A"][: name == "B"]} for name in "AB"]
    solved = taktline.balance({"tasks": tasks}, layout=layout, cycle_time=6, objectives="stations")
    saved = copy.deepcopy(solved.to_dict())
    assert taktline.check(saved).violations == ()
    saved["solution"]["assignments"][1] |= edit
    assert taktline.check(saved).violations


@pytest.mark.parametrize("layout", ["two-sided", "two-sided-u"])
@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_saved_line_reads_back_as_it_was(cli, layout, suffix):
    cli("example", "p19", "p19")
    flags = ("--layout", layout, "--cycle-time", 6.5)
    solved = cli("balance", "p19", *flags, "--time-limit", 60, "--json", "-o", f"line{suffix}").json
    if suffix == ".csv":
        with Path("line.csv").open(encoding="utf-8-sig", newline="") as file:
            plant = {"tasks": list(csv.DictReader(file)), "settings": {"layout": layout, "cycle time": 6.5}}
        checked = taktline.check(plant).to_dict()
    else:
        checked = cli("check", f"line{suffix}", "--json").json
    assert checked["violations"] == []
    assert [o["value"] for o in checked["objectives"]] == [o["value"] for o in solved["objectives"]]


def test_sides_in_any_spelling():
    words = ["left", "Right", "B", "both", None]
    tasks = [{"task": f"T{n}", "time": 1, "side": word, "predecessors": []} for n, word in enumerate(words)]
    result = taktline.balance({"tasks": tasks}, layout="two-sided", cycle_time=3)
    sides = {row["task"]: row["side"] for row in result.solution["assignments"]}
    assert (sides["T0"], sides["T1"], result.solution["length"]) == ("L", "R", 1)


def test_an_unknown_side_is_refused_with_its_row():
    tasks = [{"task": "A", "time": 1, "side": "L"}, {"task": "B", "time": 1, "side": "under"}]
    with pytest.raises(taktline.InputError, match=r"row \d.*under"):
        taktline.balance({"tasks": tasks}, layout="two-sided", cycle_time=3)


def test_without_a_side_column_all_tasks_are_either_side():
    result = taktline.balance({"tasks": [{"task": "A", "time": 1}]}, layout="two-sided", cycle_time=3)
    assert any("either side" in warning for warning in result.warnings)


def test_a_typed_line_without_starts_is_given_an_order_that_fits():
    """In the order of the rows, B holds up C and D ends at 12. With C first, all is over at 8."""
    rows = [("B", 4, [], "L", 1, 1), ("C", 4, [], "L", 1, 1), ("D", 4, ["C"], "R", 2, 1)]
    assert typed("two-sided", rows, cycle_time=8).violations == ()


def test_a_typed_u_is_long_enough_for_its_inside_operators():
    """With a length of 2 they would face each other, and stand in the same place."""
    result = typed("two-sided-u", [("A", 9, [], "R", 1, 1), ("B", 9, ["A"], "R", 2, 2)])
    assert (result.violations, result.solution["length"]) == ((), 4)


@pytest.mark.parametrize("seed", range(12))
def test_a_solved_line_stays_valid_without_its_starts(seed):
    layout = ["two-sided", "two-sided-u"][seed % 2]
    _, tasks = random_line(7000 + seed, (10, 14), sides=True)
    solved = taktline.balance(
        {"tasks": tasks}, layout=layout, positions=2, objectives="cycle-time", iterations=5
    )
    saved = copy.deepcopy(solved.to_dict())
    for row in saved["solution"]["assignments"]:
        del row["start"]
    assert taktline.check(saved).violations == ()
