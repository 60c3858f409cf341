"""Whatever a planner reads is swept for figures and terms that nobody on the floor would say."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import taktline
from taktline.report import outline, words

STORED = Path(__file__).parent.parent / "stored"
RESULTS = sorted([*STORED.glob("*.json"), *STORED.glob("*/results/*.json")])
QUICK = {"threads": 1, "iterations": 2}
FAULTS = {
    "a long decimal": r"[1-9]\d*\.\d{4}|\.0*[1-9]\d{4}",
    "a large count of seconds": r"(?<![\d.])\d[\d,]{3,}(\.\d+)? (s|min)\b",
    "a doubled name": r"\b(Stage|Station|Machine|Product|Day) (\1\b|\d+ \d+\b(?! [hms]))",
    "a solver's term": r"(?i)\b(feasible|infeasible|optimal|bound|seed|incumbent|CP-SAT)\b",
}


def texts(result):
    """All of the page but its Details, with what its charts write and show on hover."""
    summary = outline.summary(result)
    yield from (summary.headline, outline.status_words(result), *outline.remarks(result))
    yield from (*result.warnings, *(result.violations or ()))
    yield from (text for figure in (*summary.figures, *outline.objectives(result)) for text in figure)
    sections = [section for section in outline.sections(result) if section.only != "workbook"]
    for table in filter(None, [summary.table, *(section.table for section in sections)]):
        for row in table.rows:
            for heading, cell in zip(table.header, row, strict=True):
                in_seconds = heading.endswith("(s)") and words.is_numeric(cell)
                yield words.cell_text(cell) + " s" * in_seconds
    for section in sections:
        yield from (section.title, section.text, *strings_in(section.chart))


def strings_in(chart, written=False):
    if isinstance(chart, dict):
        for key, part in chart.items():
            yield from strings_in(part, key in ("text", "hovertext", "ticktext", "label", "name", "y"))
    elif isinstance(chart, list | tuple):
        for part in chart:
            yield from strings_in(part, written)
    elif written and isinstance(chart, str):
        yield chart


def faults(lines):
    return {(name, line) for line in set(lines) for name, fault in FAULTS.items() if re.search(fault, line)}


def test_the_sweep_notices_each_kind_of_fault():
    lines = ["0.583333 min", "15.0847", "45739 s", "Station 1 1", "Stage Stage 2", "feasible"]
    assert {line for _, line in faults([*lines, "0.583", "12 h 42 min", "Station 1 #2"])} == set(lines)


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.relative_to(STORED).as_posix())
def test_a_stored_result_reads_plainly(path):
    assert faults(texts(taktline.read(path))) == set()


def sewing(cycle):
    times = {"A": "0.3333333", "B": "0.25", "C": "0.4166667", "D": "0.1666667"}
    rows = [{"task": name, "time": time, "station": 1 + (name > "B")} for name, time in times.items()]
    return {"tasks": rows, "settings": {"time unit": "min", "cycle time": cycle}}


def long_day():
    stages = [{"stage": "Station 1"}, {"stage": "Station 2", "machines": 2}]
    products = [
        {"product": "A", "demand": 2, "Station 1": 9133.3333, "Station 2": 20011},
        {"product": "B", "demand": 1, "Station 1": 4001, "Station 2": 7777.7777},
    ]
    return {"stages": stages, "products": products, "settings": {"time unit": "s"}}


@pytest.mark.parametrize("cycle", ["0.5833334", "0.4"], ids=["a plan", "no plan"])
def test_fractions_of_a_minute_read_plainly(cycle):
    for result in (taktline.balance(sewing(cycle), **QUICK), taktline.check(sewing(cycle))):
        assert faults(texts(result)) == set()


def test_a_violation_shows_a_difference_however_small():
    """A and B take 0.5833333 min, which is 0.0000033 min, or 0.000198 s, over."""
    first, _ = taktline.check(sewing("0.58333")).violations
    assert first == "Station 1 has 35 s of work, 0.000198 s more than the 34.9998 s allowed."


def test_a_long_day_in_seconds_reads_plainly():
    schedule = taktline.schedule(long_day(), **QUICK)
    late = [
        row | {"end": row["end"] + 1500, "start": row["start"] - 3} for row in schedule.solution["operations"]
    ]
    broken = taktline.check(replace(schedule, solution={**schedule.solution, "operations": late}))
    assert broken.violations
    for result in (schedule, broken, taktline.simulate(schedule)):
        assert faults(texts(result)) == set()


def test_work_that_adds_no_value_differs_by_pattern_and_bars_carry_their_times():
    plant = sewing(1)
    for row in plant["tasks"]:
        row["value"] = "yes" if row["task"] == "A" else "no"
    bars = {trace["name"]: trace for trace in next(outline.sections(taktline.check(plant))).chart["data"]}
    assert "pattern" in bars["Adds no value"]["marker"]
    assert "pattern" not in bars["Adds value"]["marker"]
    assert bars["Adds value"]["text"] == ["A<br>20 s"]
