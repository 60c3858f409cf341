"""A design's stages as bars: their load by product, and their space."""

from collections.abc import Mapping
from typing import Any

from taktline.report import charts
from taktline.report.words import timed, with_unit


def loads(measures: Mapping[str, Any], unit: str | None) -> dict[str, Any]:
    """Products have the colours that they have in the Gantt chart."""
    stages, counts, period = measures["stages"], measures["minimal_part_set"], measures["period"]
    traces = [
        {
            "type": "bar",
            "name": charts.label(product),
            "y": [counts[product] * row["times"][product] / row["machines"] for row in stages],
            "marker": {"color": charts.colour(number), "line": {"color": "white", "width": 0.6}},
            "hovertext": [
                charts.label(f"{counts[product]} × {product}, {timed(row['times'][product], unit)} each")
                for row in stages
            ],
            "hoverinfo": "text",
        }
        for number, product in enumerate(sorted(counts))
    ]
    across = {"xref": "paper", "x0": 0, "x1": 1, "y0": period, "y1": period}
    note = {"xref": "paper", "x": 1, "y": period, "yanchor": "bottom", "showarrow": False}
    return charts.figure(
        traces,
        y=with_unit("Work per machine and run", unit),
        height=360,
        barmode="stack",
        showlegend=len(counts) <= len(charts.PALETTE),
        legend={"traceorder": "normal"},
        xaxis=_stage_axis(measures),
        yaxis={"range": [0, 1.1 * max(period, *(row["load"] for row in stages))]},
        shapes=[across | {"type": "line", "line": {"color": charts.ALERT, "width": 1.5, "dash": "dash"}}],
        annotations=[note | {"text": charts.label(f"Period {timed(period, unit)}")}],
    )


def space(measures: Mapping[str, Any]) -> dict[str, Any]:
    stages = measures["stages"]
    traces = [
        {"type": "bar", "name": name, "y": [row[key] for row in stages], "marker": {"color": colour}}
        for name, key, colour in (
            ("Available", "space", charts.GRID),
            ("Used", "space_used", charts.colour(0)),
        )
    ]
    return charts.figure(traces, y="Space", height=240, barmode="overlay", xaxis=_stage_axis(measures))


def _stage_axis(measures: Mapping[str, Any]) -> dict[str, Any]:
    names = [charts.label(row["stage"]) for row in measures["stages"]]
    return {"tickvals": list(range(len(names))), "ticktext": names}
