"""The report of a schedule."""

import json

import pytest

import taktline
from taktline.report import gantt, outline

QUICK = {"threads": 1, "iterations": 4}


def sections(result):
    return {section.title: section for section in outline.sections(result)}


@pytest.fixture(scope="module")
def smt():
    return taktline.schedule(taktline.example("smt-line"), runs=5, routing="round-robin", **QUICK)


def test_the_summary_names_the_bottleneck(smt):
    """Placer A has 5 × 310 of work for two machines, in 900."""
    assert 'The bottleneck is "Placer A": its 2 machines work 86.1% of the time.' in str(smt)


def test_the_chart_draws_all_work_and_all_blocking(smt):
    traces = {trace["name"]: trace for trace in sections(smt)["Gantt chart"].chart["data"]}
    operations = smt.solution["operations"]
    assert sum(len(traces[name]["x"]) for name in ("T1", "T2", "T3")) == len(operations)
    assert sum(traces["blocked"]["x"]) == sum(row["leave"] - row["end"] for row in operations) > 0


def test_the_buffers_peak_at_the_longest_queue(smt):
    assert max(max(trace["y"]) for trace in sections(smt)["Buffers"].chart["data"]) == smt.measures["queue"]


def test_a_dispatch_list_is_in_order_of_starting(smt):
    starts = [row[3] for row in sections(smt)["Dispatch lists"].table.rows if row[0] == "Placer B 2"]
    assert (len(starts), starts) == (12, sorted(starts))


def test_a_periodic_run_is_laid_out_on_machines_that_are_free():
    result = taktline.schedule(taktline.example("one-stage"), mode="periodic", threads=1, iterations=50)
    bars = gantt.bars(result.solution, {"S1": ["S1 1", "S1 2"]})
    assert len(bars) == 6
    assert not any(a.machine == b.machine and a.start < b.start < a.leave for a in bars for b in bars)


def test_ten_thousand_operations_are_a_few_strokes():
    result = taktline.schedule(taktline.example("smt-line"), runs=500, routing="round-robin", **QUICK)
    chart = sections(result)["Gantt chart"].chart
    assert [trace["type"] for trace in chart["data"]] == ["scatter"] * 4
    assert len(json.dumps(chart)) < 2_000_000
    page, workbook = (part.table for part in outline.sections(result) if part.title == "Dispatch lists")
    assert (len(set(page.cells(0))), len(page.rows), len(workbook.rows)) == (6, 2_400, 10_000)


def test_names_stay_text(tmp_path):
    name = "<b>=1+1</script>"
    plant = taktline.read(
        stages=[{"stage": name}], products=[{"product": name, "demand": 2, f"stage:{name}": 1}]
    )
    result = taktline.schedule(plant, **QUICK)
    for suffix in (".html", ".xlsx", ".csv"):
        result.save(tmp_path / f"plan{suffix}")
    assert name not in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert not taktline.check(tmp_path / "plan.xlsx").violations
