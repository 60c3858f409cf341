"""The yamazumi chart: each station's tasks, stacked against the cycle time."""

from collections.abc import Collection
from typing import Any

from taktline.balancing.solution import Solution
from taktline.balancing.station import Station
from taktline.plant.plant import Plant
from taktline.plant.table import Table
from taktline.plant.values import shown
from taktline.report import charts
from taktline.report.words import timed, with_unit

_ADDS_VALUE = {"yes", "y", "x", "1", "true", "va", "value", "value-adding", "value adding", "value added"}
_WASTE = {"no", "n", "0", "false", "nva", "waste", "non-value-adding", "non value adding", "non-value added"}
_MOST_LABELLED = 60


def value_class(word: str | None) -> str:
    """The legend's entry for a task's `value` cell. The plant's own categories keep their names."""
    if word is None:
        return "Not classed"
    return (
        "Adds value"
        if word.casefold() in _ADDS_VALUE
        else "Adds no value"
        if word.casefold() in _WASTE
        else word
    )


def station_name(station: Station) -> str:
    name = str(station.number) + (f" {station.side}" if station.side else "")
    name += f" ×{station.operators}" if station.operators > 1 else ""
    return name + (
        f"<br>{charts.label(station.label)}" if station.label not in (None, str(station.number)) else ""
    )


def chart(plan: Solution, plant: Plant, *, marked: Collection[str] = ()) -> dict[str, Any]:
    """A doubled station is drawn per operator, so that the one cycle line holds for all."""
    rows, unit = {row.id: row for row in plant.tasks}, plant.time_unit
    classed = not marked and any(row.value for row in plant.tasks)
    traces: dict[str, dict[str, Any]] = {}
    for station in plan.stations:
        base = 0.0
        for task in station.tasks:
            name = value_class(rows[task.id].value) if classed else ""
            trace = traces.setdefault(
                name, {"x": [], "y": [], "base": [], "text": [], "hovertext": [], "colours": []}
            )
            own = float(task.time / station.operators)
            about = [task.id, rows[task.id].description, timed(task.time, unit)]
            for key, value in (
                ("x", station.number),
                ("y", own),
                ("base", base),
                ("text", charts.label(task.id)),
            ):
                trace[key].append(value)
            trace["hovertext"].append("<br>".join(charts.label(part) for part in about if part))
            overloaded = plan.idle(station) < 0 and not marked
            trace["colours"].append(charts.ALERT if overloaded else charts.colour(task.id in marked))
            base += own
    few = len(plan.stations) <= _MOST_LABELLED
    bars = [_bars(name, trace, number, few) for number, (name, trace) in enumerate(sorted(traces.items()))]
    ticks = {
        "tickvals": [s.number for s in plan.stations],
        "ticktext": list(map(station_name, plan.stations)),
    }
    tallest = max([float(plan.cycle_time), *(float(s.load / s.operators) for s in plan.stations)])
    return charts.figure(
        bars,
        x="Station",
        y=with_unit("Time", unit),
        height=440,
        barmode="overlay",
        bargap=0.18 if few else 0,
        showlegend=classed,
        uniformtext={"mode": "hide", "minsize": 10},
        xaxis=ticks if few else {},
        yaxis={"range": [0, tallest * 1.1]},
        **cycle_line(float(plan.cycle_time), f"cycle time {timed(plan.cycle_time, unit)}"),
    )


def _bars(name: str, trace: dict[str, Any], number: int, few: bool) -> dict[str, Any]:
    own = trace.pop("colours")
    fixed = {"Adds value": charts.colour(2), "Adds no value": charts.colour(1), "Not classed": charts.MUTED}
    paint = fixed.get(name, charts.colour(number + 3)) if name else own
    return trace | {
        "type": "bar",
        "name": charts.label(name),
        "marker": {"color": paint, "line": {"color": "white", "width": 1.5 if few else 0}},
        "textposition": "inside" if few else "none",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"size": 11},
        "hoverinfo": "text",
    }


def cycle_line(height: float, text: str) -> dict[str, Any]:
    """The layout of a dashed line across a chart, with its label."""
    line = {"color": charts.ALERT, "width": 2, "dash": "dash"}
    note = {"text": charts.label(text), "font": {"color": charts.ALERT}, "showarrow": False}
    return {
        "shapes": [
            {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": height, "y1": height, "line": line}
        ],
        "annotations": [
            note | {"xref": "paper", "x": 1, "y": height, "xanchor": "right", "yanchor": "bottom"}
        ],
    }


def table(plan: Solution) -> Table:
    """For a spreadsheet's stacked chart: a column for each station's first task, its second …"""
    most = min(250, max((len(station.tasks) for station in plan.stations), default=0))
    rows = []
    for station in plan.stations:
        times = [task.time / station.operators for task in station.tasks]
        stack = [*times[: most - 1], sum(times[most - 1 :])] if len(times) > most else times
        rows.append([station.number, plan.cycle_time, *stack, *[None] * (most - len(stack))])
    return Table("Yamazumi", ["Station", "Cycle time", *(f"Task {shown(n + 1)}" for n in range(most))], rows)
