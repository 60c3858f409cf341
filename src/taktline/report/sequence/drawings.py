"""The charts of a launch order."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from taktline.report import charts
from taktline.report.words import cut
from taktline.sequencing.problem import SpacingRule, Unit
from taktline.sequencing.solution import Solution

MOST_POSITIONS = 2_000
"""About one for each pixel across a screen."""
MOST_LINES = 8
"""Pairs of lines that can still be followed by eye."""
_MOST_BUILT = 30
"""Yesterday's units that are drawn: enough for the usual windows of spacing rules."""
_MOST_PARTED = 150
"""Units up to which a pixel between them still leaves each one visible."""
_LONGEST_NAME = 39
"""In a legend, where a product that is named after its options could fill the line."""
_PAINTS = {
    "white": "#ECEFF1",
    "black": "#212121",
    "silver": "#B8C0C8",
    "grey": "#7A848E",
    "gray": "#7A848E",
    "red": "#C62828",
    "blue": "#1565C0",
    "green": "#2E7D32",
    "yellow": "#F9D423",
    "orange": "#EF6C00",
    "brown": "#6D4C41",
    "beige": "#D9C7A3",
    "purple": "#6A1B9A",
    "pink": "#F48FB1",
}


def strip(plan: Solution) -> dict[str, Any]:
    """A row of products, one of colours and one for each rule."""
    problem = plan.problem
    built = problem.built[-min(_MOST_BUILT, max(3, len(plan.order) // 4)) :]
    units, first = [*built, *plan.units[:MOST_POSITIONS]], 1 - len(built)
    bands: dict[str, Sequence[str | None]] = {}
    if any(unit.named for unit in units) or not (problem.rules or problem.has_colours):
        bands["product"] = [unit.product for unit in units]
    if problem.has_colours:
        bands["colour"] = [unit.colour for unit in units]
    traces = [_band(names, row, first, title == "colour") for row, (title, names) in enumerate(bands.items())]
    labels = [*bands, *(f"{rule.option}  {rule.at_most}/{rule.out_of}" for rule in problem.rules)]
    if problem.rules:
        traces += [_options(problem.rules, units, len(bands), first), _broken(plan, len(bands), first)]
    pale = charts.band(first - 0.5, 0.5, "white") | {"layer": "above", "opacity": 0.6}
    axis = {"range": [len(labels) - 0.4, -0.5], "showgrid": False, "fixedrange": True}
    return charts.figure(
        traces,
        x="position",
        height=90 + 30 * len(labels),
        showlegend=False,
        shapes=[pale] * bool(built),
        xaxis={"range": [first - 0.5, first + len(units) - 0.5], "showgrid": False},
        yaxis=axis | charts.ticks(range(len(labels)), labels),
    )


def _cells(first: int, count: int, row: int) -> dict[str, Any]:
    grid = {"x0": first, "dx": 1, "y0": row, "dy": 1}
    gaps = {"xgap": int(count <= _MOST_PARTED), "ygap": 10}
    return {"type": "heatmap", "showscale": False} | grid | gaps


def _band(names: Sequence[str | None], row: int, first: int, paint: bool) -> dict[str, Any]:
    numbers = {name: number for number, (name, _) in enumerate(Counter(names).most_common())}
    fills = [
        (paint and _PAINTS.get(str(name).casefold())) or charts.colour(number)
        for name, number in numbers.items()
    ]
    trace = _cells(first, len(names), row) | {
        "z": [[numbers[name] for name in names]],
        "zmin": -0.5,
        "zmax": len(fills) - 0.5,
        "colorscale": [
            [(number + edge) / len(fills), fill] for number, fill in enumerate(fills) for edge in (0, 1)
        ],
        "text": [[charts.label(name or "") for name in names]],
        "hovertemplate": "position %{x}: %{text}<extra></extra>",
    }
    fits = len(names) * max(len(name or "") for name in names) <= 110
    return trace | {"texttemplate": "%{text}", "textfont": {"size": 11}} if fits else trace


def _options(rules: Sequence[SpacingRule], units: Sequence[Unit], row: int, first: int) -> dict[str, Any]:
    return _cells(first, len(units), row) | {
        "z": [[int(rule.option in unit.options) for unit in units] for rule in rules],
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, "#F1F4F7"], [1, "#44566B"]],
        "hovertemplate": "position %{x}<extra></extra>",
    }


def _broken(plan: Solution, row: int, first: int) -> dict[str, Any]:
    points: list[tuple[float | None, float | None]] = []
    for number, rule in enumerate(plan.problem.rules):
        under = row + number + 0.42
        for start, end in _stretches(plan, rule):
            points += [(max(start, first) - 0.5, under), (end + 0.5, under), charts.GAP]
    return charts.through(points, "lines", name="broken", line={"color": "#E11D1D", "width": 4})


def _stretches(plan: Solution, rule: SpacingRule) -> Iterator[tuple[int, int]]:
    """The broken windows, those that overlap joined."""
    open_stretch = None
    for window in plan.broken(rule):
        if window.first > MOST_POSITIONS:
            break
        if open_stretch and window.first > open_stretch[1]:
            yield open_stretch
            open_stretch = None
        open_stretch = (open_stretch[0] if open_stretch else window.first, window.last)
    if open_stretch:
        yield open_stretch


def cumulative(plan: Solution) -> dict[str, Any]:
    size = len(plan.order)
    traces: list[dict[str, Any]] = []
    for number, (product, demand) in enumerate(
        Counter(unit.product for unit in plan.units).most_common(MOST_LINES)
    ):
        positions = [position for position, unit in enumerate(plan.units, 1) if unit.product == product]
        stride = demand // MOST_POSITIONS + 1
        name = charts.label(cut(product, _LONGEST_NAME))
        shared: dict[str, Any] = {"mode": "lines", "name": name, "legendgroup": str(number)}
        made = {"x": [0, *positions[::stride], size], "y": [0, *range(1, demand + 1, stride), demand]}
        ideal = {"x": [0, size], "y": [0, demand], "showlegend": False, "hoverinfo": "skip"}
        traces += [
            shared | made | {"line": {"shape": "hv", "color": charts.colour(number), "width": 2}},
            shared | ideal | {"line": {"dash": "dot", "color": charts.colour(number), "width": 1}},
        ]
    return charts.figure(traces, x="position", y="units launched", height=380)
