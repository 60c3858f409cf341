"""One cycle for each operator of a two-sided or multi-manned line, with the waiting shown."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from taktline.balancing.solution import Solution
from taktline.balancing.station import Station
from taktline.report import charts
from taktline.report.balance import yamazumi
from taktline.report.parts import Section
from taktline.report.words import timed, with_unit
from taktline.solving.entries import TOLERANCE

_MOST_LABELLED = 90
"""Rows that each get a line of text: about two screens."""
_PLOT_PIXELS = 0.8 * charts.PLOT_PIXELS
"""The long names of the rows take the rest."""
_STYLES: dict[str, dict[str, Any]] = {
    "Left": {"color": charts.colour(0)},
    "Right": {"color": charts.colour(2)},
    "Work": {"color": charts.colour(0)},
    "Walking": yamazumi.WALKING,
    "On the other leg": {"color": "#CFD6DD"},
    "Waiting": {"color": "#FDEBC8", "pattern": {"shape": "/", "fgcolor": charts.colour(1), "size": 6}},
}


class _Bar(NamedTuple):
    kind: str
    start: Fraction
    end: Fraction
    task: str = ""


def section(plan: Solution) -> Section:
    if plan.problem.multi_manned:
        text = "Yellow hatching is time that an operator waits for a mate. The gap at the end is idle time."
        return Section("Each crew, through one cycle", text, _chart(plan))
    text = "Hatching is time that an operator waits for the other side. The gap at the end is idle time."
    return Section("Each side, through one cycle", text, _chart(plan))


def _chart(plan: Solution) -> dict[str, Any]:
    rows = sorted(
        ((position, station) for station in plan.stations for position in station.positions),
        key=lambda row: (row[0], row[1].side or ""),
    )
    names = [
        f"Position {position} {station.side or ''} · station {station.number}"
        + (f" · {station.person.id}" if station.person else "")
        for position, station in rows
    ]
    # The sides of one position stay together, with a gap before the next.
    order = {position: index for index, position in enumerate(sorted({position for position, _ in rows}))}
    heights = [index + 0.5 * order[position] for index, (position, _) in enumerate(rows)]
    few, (factor, unit) = len(rows) <= _MOST_LABELLED, yamazumi.scale(plan)
    bars = [
        (y, name, bar) for y, name, row in zip(heights, names, rows, strict=True) for bar in _bars(plan, *row)
    ]
    return charts.figure(
        [
            _trace(plan, kind, own, few)
            for kind in _STYLES
            if (own := [row for row in bars if row[2].kind == kind])
        ],
        x=with_unit("Time", unit),
        height=round(110 + 22 * (heights[-1] + 1)) if few else 1200,
        barmode="overlay",
        showlegend=True,
        uniformtext={"mode": "hide", "minsize": 10},
        xaxis={
            "range": [0, 1.02 * factor * max(float(plan.cycle_time), *(float(bar.end) for *_, bar in bars))]
        },
        yaxis={"range": [heights[-1] + 0.7, -0.7], "showgrid": False}
        | (charts.ticks(heights, names) if few else {"showticklabels": False}),
        **yamazumi.cycle_line(plan, axis="x"),
    )


def _bars(plan: Solution, position: int, station: Station) -> Iterator[_Bar]:
    """All of the operator's cycle. A wait belongs to the position of the task that ends it."""
    free = Fraction(0)
    for own, task, walk in zip(station.assignments, station.tasks, station.walks, strict=True):
        here = own.position == position
        if own.start - free > plan.cycle_time * TOLERANCE:
            yield _Bar("Waiting" if here else "On the other leg", free, own.start)
        kind = "On the other leg" if not here else {"L": "Left", "R": "Right"}.get(own.side or "", "Work")
        yield _Bar(kind, own.start, plan.end(own), task.id)
        if walk:
            yield _Bar("Walking", plan.end(own), plan.end(own) + walk)
        free = max(free, plan.end(own) + walk)


def _caption(plan: Solution, bar: _Bar) -> str:
    width = _PLOT_PIXELS * float((bar.end - bar.start) / (plan.cycle_time or 1))
    time = timed(bar.end - bar.start, plan.problem.time_unit)
    return charts.caption([bar.task], time, width, height=0) if bar.task else ""


def _trace(plan: Solution, kind: str, bars: list[tuple[float, str, _Bar]], few: bool) -> dict[str, Any]:
    factor, unit = yamazumi.scale(plan)[0], plan.problem.time_unit
    return charts.blocks(kind, None, edge=1 if few else 0, labelled=few, marker=_STYLES[kind]) | {
        "orientation": "h",
        "y": [y for y, _, _ in bars],
        "base": [factor * float(bar.start) for *_, bar in bars],
        "x": [factor * float(bar.end - bar.start) for *_, bar in bars],
        "width": 0.9,
        "text": [_caption(plan, bar) for *_, bar in bars],
        "textfont": {"size": 11},
        "hoverinfo": "text",
        "hovertext": [
            charts.label(f"{bar.task or kind}: {timed(bar.start, unit)} to {timed(bar.end, unit)}")
            + f"<br>{charts.label(name)}"
            for _, name, bar in bars
        ],
    }
