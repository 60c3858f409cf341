"""The charts of a simulation."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from taktline.plant.clock import Clock
from taktline.plant.records import Outage
from taktline.report import charts
from taktline.report.words import handy_unit, machine_names, with_unit

STATES = {
    "busy": "#56B4E9",
    "blocked": "#E69F00",
    "starved": "#DDE3EA",
    "down": "#D55E00",
    "changeover": "#009E73",
    "waiting": "#CC79A7",
    "off": "#6B7280",
}
"""Each state's colour, in the order of the codes in a replay."""
_ALWAYS_SHOWN = ("busy", "blocked", "starved", "down")
_IN_A_BAR = ("busy", "changeover", "down", "waiting", "blocked", "starved", "off")
"""From the machine's own doing to that of others."""
DATES = {"type": "date", "tickformat": "%a %-d %b<br>%H:%M", "hoverformat": "%a %-d %b %H:%M"}
_MOST_MACHINES = 150
"""Bars on about two screens. The table has all machines."""
_LEAST_NAMED = 0.1
"""Share of a bar that has room for a state and its percentage."""
MOST_PANELS = 6
"""Strips that fit on one screen."""
_MOST_OUTAGES = 50
"""More bands would hide the queues."""


def on_axis(time: float | Fraction, clock: Clock, factor: float) -> Any:
    """Without a clock, `factor` leads to the unit of the axis."""
    return clock.at(time).isoformat(" ") if clock.begin else factor * float(time)


def states_of(machines: Sequence[Mapping[str, Any]]) -> list[str]:
    """Those worth a column. Results of the first release have only the four of a plain line."""
    if not any(row.get(state) for row in machines for state in STATES if state not in _ALWAYS_SHOWN):
        return list(_ALWAYS_SHOWN)
    return [state for state in _IN_A_BAR if state in _ALWAYS_SHOWN or any(row[state] for row in machines)]


def shares(machines: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    rows, names = machines[:_MOST_MACHINES], machine_names(machines)
    bars = [
        charts.bars(state, STATES[state], orientation="h")
        | {
            "y": [charts.label(names[row["machine"]]) for row in rows],
            "x": [round(100 * row[state], 2) for row in rows],
            "text": [f"{state} {row[state]:.0%}" * (row[state] >= _LEAST_NAMED) for row in rows],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "hovertemplate": f"%{{y}}: {state} %{{x:.1f}}%<extra></extra>",
        }
        for state in states_of(machines)
    ]
    return charts.figure(
        bars,
        x="% of the time",
        height=100 + (26 if len(rows) <= 20 else 16) * len(rows),
        barmode="stack",
        xaxis={"range": [0, 100]},
        yaxis={"type": "category", "autorange": "reversed", "dtick": 1},
        legend={"traceorder": "normal"},
    )


def queues(
    solution: Mapping[str, Any], outages: Sequence[Outage], unit: str | None, clock: Clock
) -> dict[str, Any]:
    """One panel for each stage, on a common time axis. On a long line, the stages with the longest queues."""
    times, waiting = solution["queues"]["times"], solution["queues"]["waiting"]
    panels: dict[str, list[str]] = {}
    for name, stage in solution["replay"]["buffers"]:
        panels.setdefault(stage, []).append(name)
    longest = {stage: max(max(waiting[name], default=0) for name in names) for stage, names in panels.items()}
    total = {stage: sum(sum(waiting[name]) for name in names) for stage, names in panels.items()}
    kept = sorted(filter(longest.__getitem__, panels), key=lambda stage: -total[stage])[:MOST_PANELS]
    step = times[1] if len(times) > 1 else 1
    factor, unit = handy_unit(times[-1], unit)
    called = machine_names(solution["machines"])
    sampled = {
        "x0": on_axis(0, clock, factor),
        "dx": step * 1000 * float(clock.unit) if clock.begin else factor * step,
    }
    drawn = {
        stage: [
            sampled | {"name": charts.label(called.get(name, name)), "y": waiting[name]} for name in names
        ]
        for stage, names in panels.items()
        if stage in kept
    }
    timed = [(clock.time(row.start), clock.time(row.end, closing=True)) for row in outages]
    spans = {
        (on_axis(start, clock, factor), on_axis(end, clock, factor))
        for start, end in timed
        if start < times[-1]
    }
    shaded = [charts.band(start, end, "#FBE9E0") for start, end in sorted(spans)[:_MOST_OUTAGES]]
    clear_of_titles = {"x": 1, "xanchor": "right"}
    chart = charts.strips(
        drawn,
        pixels=130,
        x="" if clock.begin else with_unit("Time", unit),
        shapes=shaded,
        legend=clear_of_titles,
    )
    chart["layout"]["xaxis"]["range"] = [on_axis(0, clock, factor), on_axis(times[-1], clock, factor)]
    chart["layout"]["xaxis"] |= DATES if clock.begin else {}
    return chart


def spread(rates: Sequence[float], interval: Sequence[float], unit: str) -> dict[str, Any]:
    dots = {
        "type": "box",
        "x": list(rates),
        "boxpoints": "all",
        "pointpos": 0,
        "jitter": 0.8,
        "fillcolor": "rgba(0,0,0,0)",
        "line": {"width": 0},
        "marker": {"size": 8, "opacity": 0.75, "color": charts.colour(0)},
        "hoveron": "points",
        "hoverinfo": "x",
    }
    band = charts.band(interval[0], interval[1], "#DCEBF5")
    return charts.figure(
        [dots], x=f"Throughput ({unit})", height=190, yaxis={"visible": False}, shapes=[band]
    )
