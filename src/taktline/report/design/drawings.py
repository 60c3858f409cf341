"""A design's stages as bars: their load by product, and their space."""

from collections.abc import Mapping
from typing import Any

from taktline.report import charts
from taktline.report.words import cycle_unit, timed, with_unit

_PLOT_HEIGHT = 260
"""Pixels from the axis to the tallest bar."""


def loads(measures: Mapping[str, Any], unit: str | None) -> dict[str, Any]:
    """Products have the colours that they have in the Gantt chart."""
    stages, counts, period = measures["stages"], measures["minimal_part_set"], measures["period"]
    factor, axis_unit = cycle_unit(period, unit)
    tallest = max(period, *(row["load"] for row in stages))

    def work(row: Mapping[str, Any], product: str) -> float:
        return float(counts[product] * row["times"][product] / row["machines"])

    def caption(row: Mapping[str, Any], product: str) -> str:
        width, height = (
            0.8 * charts.PLOT_PIXELS / len(stages),
            _PLOT_HEIGHT * work(row, product) / (tallest or 1),
        )
        return charts.caption([product], timed(work(row, product), unit), width, height)

    traces = [
        charts.blocks(product, charts.colour(number), edge=0.6)
        | {
            "y": [factor * work(row, product) for row in stages],
            "text": [caption(row, product) for row in stages],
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
        y=with_unit("Work per machine and run", axis_unit),
        height=360,
        barmode="stack",
        uniformtext={"mode": "hide", "minsize": 10},
        showlegend=len(counts) <= len(charts.PALETTE),
        legend={"traceorder": "normal"},
        xaxis=_stage_axis(measures),
        yaxis={"range": [0, 1.1 * factor * tallest]},
        **charts.limit(factor * period, f"Period {timed(period, unit)}"),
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
