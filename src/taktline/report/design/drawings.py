"""A design's stages as bars: their load by product, and their space."""

from collections.abc import Mapping
from typing import Any

from taktline.report import charts
from taktline.report.words import timed, with_unit


def loads(measures: Mapping[str, Any], unit: str | None) -> dict[str, Any]:
    """Products have the colours that they have in the Gantt chart."""
    stages, counts, period = measures["stages"], measures["minimal_part_set"], measures["period"]
    traces = [
        charts.blocks(product, charts.colour(number), edge=0.6)
        | {
            "y": [counts[product] * row["times"][product] / row["machines"] for row in stages],
            "hovertext": [
                charts.label(f"{counts[product]} × {product}, {timed(row['times'][product], unit)} each")
                for row in stages
            ],
            "hoverinfo": "text",
        }
        for number, product in enumerate(sorted(counts))
    ]
    return charts.figure(
        traces,
        y=with_unit("Work per machine and run", unit),
        height=360,
        barmode="stack",
        showlegend=len(counts) <= len(charts.PALETTE),
        legend={"traceorder": "normal"},
        xaxis=_stage_axis(measures),
        yaxis={"range": [0, 1.1 * max(period, *(row["load"] for row in stages))]},
        **charts.limit(period, f"Period {timed(period, unit)}"),
    )


def space(measures: Mapping[str, Any]) -> dict[str, Any]:
    stages = measures["stages"]
    traces = [
        charts.bars("Available", charts.GRID, y=[row["space"] for row in stages]),
        charts.bars("Used", charts.colour(0), y=[row["space_used"] for row in stages]),
    ]
    return charts.figure(traces, y="Space", height=240, barmode="overlay", xaxis=_stage_axis(measures))


def _stage_axis(measures: Mapping[str, Any]) -> dict[str, Any]:
    return charts.ticks(range(len(measures["stages"])), (row["stage"] for row in measures["stages"]))
