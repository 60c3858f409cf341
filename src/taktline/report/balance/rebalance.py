"""What a balance changes on today's line, and what it means for each product."""

from collections.abc import Iterator
from typing import Any

from taktline.balancing.entered import todays_plan
from taktline.balancing.solution import Solution
from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.plant.table import Table
from taktline.plant.values import Number
from taktline.report import charts
from taktline.report.balance import yamazumi
from taktline.report.parts import NativeChart, Section
from taktline.report.words import counted, titled, with_unit


def changes(plan: Solution, plant: Plant) -> Iterator[Section]:
    if not plan.moved:
        return
    problem = plan.problem
    kept = {station.label for station in plan.stations}
    closed = [label for label in problem.labels if label not in kept]
    text = f"{counted(len(plan.moved), 'task moves', 'tasks move')}, shown in orange."
    text += f" These stations close: {', '.join(closed)}." if closed else ""
    try:
        chart = _side_by_side(todays_plan(problem, plant), plan, plant)
    except InputError:  # A two-sided line that is typed in without its positions.
        chart = None
    yield Section("Before and after", text, chart)
    rows = [
        (
            problem.tasks[own.task].id,
            problem.tasks[own.task].time,
            problem.labels[(problem.tasks[own.task].today or 0) - 1],
            own.label or "a new station",
            own.station,
        )
        for own in sorted(plan.moved, key=lambda own: own.station)
    ]
    header = ("Task", with_unit("Time", problem.time_unit), "From", "To", "Station in this plan")
    yield Section("Moves", table=Table("Moves", header, rows))


def _side_by_side(before: Solution, after: Solution, plant: Plant) -> dict[str, Any]:
    moved = {after.problem.tasks[own.task].id for own in after.moved}
    left, right = (yamazumi.chart(plan, plant, marked=moved, beside=after) for plan in (before, after))
    layout = right["layout"]
    layout["yaxis"]["range"] = max(layout["yaxis"]["range"], left["layout"]["yaxis"]["range"])
    layout["xaxis2"] = layout["xaxis"] | {"domain": [0.52, 1], "title": {"text": "This plan"}}
    layout["xaxis"] = left["layout"]["xaxis"] | {"domain": [0, 0.48], "title": {"text": "Today"}}
    return {"data": [*left["data"], *(trace | {"xaxis": "x2"} for trace in right["data"])], "layout": layout}


def models(plan: Solution) -> Iterator[Section]:
    problem, (factor, unit) = plan.problem, yamazumi.scale(plan)
    if len(problem.mix) < 2:
        return
    rows: list[list[Number | float]] = [
        [s.number, factor * plan.cycle_time, *(factor * (load / s.operators) for load in s.model_loads)]
        for s in plan.stations
    ]
    table = Table(
        "Load by product", ["Station", "Cycle time", *(titled("Product", name) for name in problem.mix)], rows
    )
    over = sum(max(row[2:]) > row[1] for row in rows)
    text = "The balance holds for the average unit of the mix. " + (
        f"At {counted(over, 'station')}, some product takes longer than the cycle, so the launch order matters."
        if over
        else "Every product fits the cycle at every station."
    )
    bars = [
        charts.bars(name, x=table.cells(0), y=[float(row[at]) for row in rows])
        for at, name in enumerate(problem.mix, 2)
    ]
    line = yamazumi.cycle_line(plan)
    ticks = {"dtick": len(rows) // 40 + 1}
    chart = charts.figure(bars, x="Station", y=with_unit("Time", unit), height=360, xaxis=ticks, **line)
    native = NativeChart(table.header[2:], line="Cycle time", axis=with_unit("Time", unit))
    yield Section("Load by product", text, chart, table, native)
