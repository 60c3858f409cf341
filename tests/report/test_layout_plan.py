"""The line from above, and the time bars of its sides."""

import json

import pytest

import taktline
from taktline.balancing.check import solution_of
from taktline.report.balance import layout_plan


def drawn(layout, rows, cycle_time=10):
    """The charts of a typed-in line. A row is task, time, predecessors, station, position, side, start."""
    columns = ("task", "time", "predecessors", "station", "position", "side", "start")
    plant = {"tasks": [dict(zip(columns, row, strict=True)) for row in rows]}
    result = taktline.check(plant | {"settings": {"layout": layout, "cycle time": cycle_time}})
    return [section.chart for section in layout_plan.sections(solution_of(result))]


def trace(chart, name):
    return next(trace for trace in chart["data"] if trace.get("name") == name)


SHARED = [
    ("A", 4, [], 1, 1, "L", 0),
    ("B", 3, ["A"], 2, 1, "R", 4),
    ("C", 2, ["B"], 2, 2, "R", 0),
    ("D", 5, ["C"], 3, 2, "L", 2),
]


def test_the_inside_operator_stands_between_the_legs_and_the_others_outside():
    above, _ = drawn("two-sided-u", SHARED)
    shared, single = trace(above, "Serves both legs"), trace(above, "Serves one position")
    assert (shared["text"], shared["y"]) == (["2"], [0])
    assert (single["text"], single["y"]) == (["1", "3"], [2, -2])
    assert "Position 1: B<br>Position 2: C" in shared["hovertext"][0]


def test_waiting_is_drawn_at_the_position_that_causes_it():
    """Station 2 does C until 2 and waits for A until 4. Station 3 waits for C until 2."""
    _, bars = drawn("two-sided-u", SHARED)
    waiting, axis = trace(bars, "Waiting"), bars["layout"]["yaxis"]
    rows = dict(zip(axis["tickvals"], axis["ticktext"], strict=True))
    assert [
        (rows[y], start, time) for y, start, time in zip(*map(waiting.get, ("y", "base", "x")), strict=True)
    ] == [
        ("Position 1 R · station 2", 2, 2),
        ("Position 2 L · station 3", 0, 2),
    ]
    assert [name for name in trace(bars, "On the other leg")["text"] if name] == ["C · 2", "B · 3"]


@pytest.mark.parametrize(
    ("layout", "charts"), [("straight", 0), ("u", 1), ("two-sided", 2), ("two-sided-u", 2)]
)
def test_each_layout_gets_its_charts_and_names_stay_text(layout, charts):
    found = drawn(layout, [("<i>", 4, [], 1, 1, "L", 0), ("B", 3, [], 2, 2, "R", 0)])
    assert len(found) == charts
    assert "<i>" not in json.dumps(found)


def test_a_long_line_is_drawn_without_labels():
    rows = [(f"T{n}", 9, [], n + 1, n // 2 + 1, "LR"[n % 2], 0) for n in range(200)]
    above, bars = drawn("two-sided", rows)
    assert len(trace(above, "Serves one position")["x"]) == 200
    assert not any("text" in trace["mode"] for trace in above["data"])
    assert bars["layout"]["height"] <= 1200
