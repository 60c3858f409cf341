"""The charts of a simulation."""

from collections.abc import Mapping, Sequence
from typing import Any

from taktline.plant.records import Outage
from taktline.report import charts
from taktline.report.words import with_unit

STATES = {"busy": "#56B4E9", "blocked": "#E69F00", "starved": "#DDE3EA", "down": "#D55E00"}
"""Each state's colour, in the order of the codes in a replay."""
_MOST_MACHINES = 150
MOST_PANELS = 6
_MOST_OUTAGES = 50


def shares(machines: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    rows = machines[:_MOST_MACHINES]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": state,
            "y": [charts.label(row["machine"]) for row in rows],
            "x": [round(100 * row[state], 2) for row in rows],
            "marker": {"color": colour},
            "hovertemplate": f"%{{y}}: {state} %{{x:.1f}}%<extra></extra>",
        }
        for state, colour in STATES.items()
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


def queues(solution: Mapping[str, Any], outages: Sequence[Outage], unit: str | None) -> dict[str, Any]:
    """One panel for each stage, on a common time axis. On a long line, the stages with the longest queues."""
    times, waiting = solution["queues"]["times"], solution["queues"]["waiting"]
    panels: dict[str, list[str]] = {}
    for name, stage in solution["replay"]["buffers"]:
        panels.setdefault(stage, []).append(name)
    longest = {stage: max(max(waiting[name], default=0) for name in names) for stage, names in panels.items()}
    total = {stage: sum(sum(waiting[name]) for name in names) for stage, names in panels.items()}
    kept = sorted(filter(longest.__getitem__, panels), key=lambda stage: -total[stage])[:MOST_PANELS]
    stages = [stage for stage in panels if stage in kept]
    traces: list[dict[str, Any]] = []
    axes: dict[str, Any] = {}
    for at, stage in enumerate(stages):
        number = len(stages) - at
        suffix = str(number) if number > 1 else ""
        axes[f"yaxis{suffix}"] = {
            "domain": [(number - 1) / len(stages), (number - 0.14) / len(stages)],
            "title": {"text": charts.label(stage)},
            "range": [0, 1.08 * longest[stage]],
            "dtick": 1 if longest[stage] <= 4 else None,
            "gridcolor": charts.GRID,
            "zeroline": False,
        }
        for name in panels[stage]:
            line = {"shape": "hv", "width": 1.4, "color": charts.colour(len(traces))}
            steps = {
                "x0": 0,
                "dx": times[1] if len(times) > 1 else 1,
                "y": waiting[name],
                "yaxis": f"y{suffix}",
            }
            traces.append({"mode": "lines", "name": charts.label(name), "line": line, **steps})
    spans = sorted(
        {(float(outage.start), float(outage.end)) for outage in outages if outage.start < times[-1]}
    )
    shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    return charts.figure(
        traces,
        x=with_unit("Time", unit),
        height=110 + max(200, 130 * len(stages)),
        shapes=[
            shade | {"x0": start, "x1": end, "fillcolor": "#FBE9E0"} for start, end in spans[:_MOST_OUTAGES]
        ],
        xaxis={"range": [0, times[-1]]},
        **axes,
    )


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
    band = {"type": "rect", "x0": interval[0], "x1": interval[1], "yref": "paper", "y0": 0, "y1": 1}
    return charts.figure(
        [dots],
        x=f"Throughput ({unit})",
        height=190,
        yaxis={"visible": False},
        shapes=[band | {"fillcolor": "#DCEBF5", "line": {"width": 0}, "layer": "below"}],
    )
