"""The precedence graph, coloured by station."""

from collections import Counter
from typing import Any

from taktline.balancing.solution import Solution
from taktline.report import charts
from taktline.report.parts import Section
from taktline.report.words import timed

_MOST_LABELLED = 200
"""Tasks up to which a circle may be large enough for a name."""
_MOST_LINKS = 20_000
"""More would be one grey area, and slow to draw."""
_LEGIBLE = 16
"""The pixels across a circle that holds a task's name."""


def section(plan: Solution) -> Section:
    text = "Work flows from left to right. Each station's tasks share a colour and a band."
    if len(plan.links) > _MOST_LINKS:
        text += f" Only the first {_MOST_LINKS:,} of its links are drawn."
    return Section("Order of work", text, _chart(plan))


def _chart(plan: Solution) -> dict[str, Any]:
    tasks, places = plan.problem.tasks, _places(plan)
    labelled = len(tasks) <= _MOST_LABELLED
    columns = max((x for x, _ in places.values()), default=0) + 1
    size = max(4, min(30, 900 // columns)) if labelled else 5
    lines = [
        point
        for before, after in plan.links[:_MOST_LINKS]
        for point in (places[before.task], places[after.task], charts.GAP)
    ]
    ranks = {station.number: rank for rank, station in enumerate(plan.stations)}
    points = [places[own.task] for own in plan.assignments]
    nodes = charts.through(points, "markers+text" if size >= _LEGIBLE else "markers") | {
        "text": [charts.label(tasks[own.task].id[:4]) for own in plan.assignments],
        "textfont": {"color": "white", "size": min(11, size // 2)},
        "hovertext": [
            f"{charts.label(tasks[own.task].id)}<br>station {own.station}<br>"
            + charts.label(timed(tasks[own.task].time, plan.problem.time_unit))
            for own in plan.assignments
        ],
        "hoverinfo": "text",
        "marker": {"size": size, "color": [charts.colour(ranks[own.station]) for own in plan.assignments]},
    }
    rows = max(Counter(x for x, _ in places.values()).values(), default=1)
    links = charts.through(lines, "lines", line={"color": "#C5CED8", "width": 1})
    return charts.figure(
        [links, nodes],
        x="Station" if plan.problem.layout == "straight" else "Position",
        height=max(240, min(700, 90 + rows * (size + 16))),
        showlegend=False,
        yaxis={"visible": False},
        margin={"l": 8, "r": 8, "t": 8},
        **_bands(plan, places),
    )


def _places(plan: Solution) -> dict[int, tuple[int, float]]:
    """Positions side by side, each as wide as its longest chain. A task sits level with its predecessors."""
    tasks = plan.problem.tasks
    columns: dict[int, int] = {}
    first = last = position = 0
    for own in sorted(plan.assignments, key=lambda own: (own.position, own.task)):
        if own.position != position:
            first, position = last + 1 if columns else 0, own.position
        columns[own.task] = max(
            [first, *(columns.get(before, -1) + 1 for before in tasks[own.task].predecessors)]
        )
        last = max(last, columns[own.task])
    by_column: dict[int, list[int]] = {}
    for task, column in columns.items():
        by_column.setdefault(column, []).append(task)
    places: dict[int, tuple[int, float]] = {}
    for column, members in sorted(by_column.items()):
        pulls = {
            task: [places[p][1] for p in tasks[task].predecessors if p in places] or [0] for task in members
        }
        wanted = sorted((sum(heights) / len(heights), task) for task, heights in pulls.items())
        # Alternate columns are offset, so that a link passing a column does not run through its tasks.
        middle = sum(height for height, _ in wanted) / len(wanted) / 2 + (0.35 if column % 2 else -0.35)
        places |= {
            task: (column, middle + row - (len(wanted) - 1) / 2) for row, (_, task) in enumerate(wanted)
        }
    return places


def _bands(plan: Solution, places: dict[int, tuple[int, float]]) -> dict[str, Any]:
    spans: dict[int, list[int]] = {}
    for own in plan.assignments:
        spans.setdefault(own.position, []).append(places[own.task][0])
    edges = [
        (position, min(columns) - 0.5, max(columns) + 0.5) for position, columns in sorted(spans.items())
    ]
    named = edges[:: len(edges) // 40 + 1]
    middles = [(left + right) / 2 for _, left, right in named]
    return {
        "shapes": [charts.band(left, right, "#F1F4F7") for _, left, right in edges[::2][:100]],
        "xaxis": {"showgrid": False} | charts.ticks(middles, (position for position, *_ in named)),
    }
