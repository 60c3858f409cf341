"""The look of all charts. A chart is plain Plotly data, so that Python never imports Plotly itself."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

# Okabe and Ito's palette, which people with any common colour blindness can tell apart, then Paul Tol's.
PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#8E7CC3", "#999933", "#44AA99", "#882255", "#DDCC77", "#6B7A89"),
)
INK = "#1C2733"
MUTED = "#9AA7B4"
GRID = "#E6EAEF"
ALERT = "#C2410C"
MOST_NATIVE_SERIES = 250
"""In a spreadsheet's own chart. Excel takes 255, and a line may be drawn across them."""
GAP = (None, None)
PLOT_PIXELS = 960
"""About the width of a chart's plot on a laptop."""
_LETTER_PIXELS, _LINE_PIXELS = 6.6, 16
"""A little over the mean for text inside a bar, since text that does not fit is hidden whole."""
_TITLE_PIXELS = 21
"""One line of text above a strip."""


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def tint(index: int) -> str:
    """A colour mixed half with white, on which dark text can be read."""
    return "#" + "".join(f"{(part + 255) // 2:02X}" for part in bytes.fromhex(colour(index)[1:]))


def label(text: object) -> str:
    """A user's text for any place in a chart. Plotly reads tags, entities, `%{templates}` and `$TeX$`."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def figure(
    traces: Sequence[Mapping[str, Any]], *, x: str = "", y: str = "", height: int = 420, **layout: Any
) -> dict[str, Any]:
    """`x` and `y` are the axes' titles. Other keywords are Plotly's layout, merged into the house style."""
    axis = {"gridcolor": GRID, "linecolor": MUTED, "zeroline": False, "automargin": True}
    style: dict[str, Any] = {
        "height": height,
        "font": {
            "family": "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif",
            "size": 12,
            "color": INK,
        },
        "margin": {"l": 56, "r": 16, "t": 28, "b": 44},
        "colorway": PALETTE,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hovermode": "closest",
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "xaxis": axis | {"title": {"text": label(x)}},
        "yaxis": axis | {"title": {"text": label(y)}},
    }
    for key, value in layout.items():
        style[key] = style[key] | value if isinstance(style.get(key), dict) else value
    return {"data": list(traces), "layout": style}


def bars(name: str, fill: object = None, **data: Any) -> dict[str, Any]:
    """A trace of bars, in the next colour unless one is given. Other keywords are Plotly's."""
    return {"type": "bar", "name": label(name), "marker": {"color": fill} if fill else {}} | data


def blocks(name: str, fill: object, edge: float, *, labelled: bool = True, **data: Any) -> dict[str, Any]:
    """Bars that touch, parted by a white edge so many pixels wide, each with its `text` level in its middle."""
    marker = {"color": fill, "line": {"color": "white", "width": edge}} | data.pop("marker", {})
    inside = {"textposition": "inside" if labelled else "none", "insidetextanchor": "middle", "textangle": 0}
    return bars(name, marker=marker, **inside, **data)


def caption(names: Sequence[str], amount: str, width: float, height: float) -> str:
    """The text of a bar of about so many pixels: the first name that fits with the amount, or else the last alone."""
    letters, lines = width / _LETTER_PIXELS, height / _LINE_PIXELS
    for name in names:
        if lines >= 2 and max(len(name), len(amount)) <= letters:
            return f"{label(name)}<br>{label(amount)}"
        if len(both := f"{name} · {amount}") <= letters:
            return label(both)
    return label(names[-1])


def patterned(index: int, shape: str) -> dict[str, Any]:
    """A pale marker with a pattern, which tells bars apart in black and white and leaves dark text legible."""
    pattern = {"shape": shape, "bgcolor": tint(index), "fgcolor": colour(index), "size": 8, "solidity": 0.2}
    return {"color": tint(index), "pattern": pattern}


def through(points: Sequence[Sequence[float | None]], mode: str, **style: Any) -> dict[str, Any]:
    """A trace through (x, y) points, with no hover or legend unless asked for. GAP lifts the pen."""
    places = {"x": [x for x, _ in points], "y": [y for _, y in points]}
    return {"type": "scatter", "mode": mode, "hoverinfo": "skip", "showlegend": False} | places | style


def ticks(places: Iterable[float], names: Iterable[object]) -> dict[str, Any]:
    """An axis with names in place of numbers."""
    return {"tickvals": list(places), "ticktext": [label(name) for name in names]}


def band(start: float, end: float, fill: str) -> dict[str, Any]:
    """A shape that shades the chart's whole height, behind the data."""
    return _upright(start, end) | {"type": "rect", "fillcolor": fill, "layer": "below", "line": {"width": 0}}


def rule(at: float, line: Mapping[str, Any]) -> dict[str, Any]:
    """A shape that is a line over the chart's whole height."""
    return _upright(at, at) | {"type": "line", "line": line}


def _upright(start: float, end: float) -> dict[str, Any]:
    return {"x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}


def limit(value: float, text: str, axis: Literal["x", "y"] = "y") -> dict[str, Any]:
    """The layout of a dashed line across a chart, such as the cycle time, with its label at the far end."""
    other = "x" if axis == "y" else "y"
    ends = {f"{axis}0": value, f"{axis}1": value, f"{other}0": 0, f"{other}1": 1}
    line = {"type": "line", f"{other}ref": "paper", "line": {"color": ALERT, "width": 2, "dash": "dash"}}
    place = {axis: value, other: 1, f"{other}ref": "paper", "xanchor": "right", "yanchor": "bottom"}
    note = {"text": label(text), "font": {"color": ALERT}, "showarrow": False}
    return {"shapes": [line | ends], "annotations": [note | place]}


def strips(panels: Mapping[str, Sequence[Mapping[str, Any]]], pixels: int, **layout: Any) -> dict[str, Any]:
    """Queues over time: a strip so many pixels high for each name, with its traces drawn as steps from 0."""
    traces: list[dict[str, Any]] = []
    titles, share = [], 1 / len(panels)
    for index, (name, own) in enumerate(panels.items()):
        number = index + 1 if index else ""
        top = 1 - index * share
        domain = [max(0, top - share), top - _TITLE_PIXELS / pixels * share]
        most = max(1, *(max(trace["y"]) for trace in own))
        scale = {"range": [0, 1.05 * most], "tickvals": [0, most], "fixedrange": True, "gridcolor": GRID}
        layout[f"yaxis{number}"] = scale | {"domain": domain}
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": domain[1], "yanchor": "bottom"}
        titles.append(place | {"text": label(name), "showarrow": False})
        for trace in own:
            # Colours are for a legend to explain.
            line = {
                "shape": "hv",
                "width": 1,
                "color": colour(len(traces) if layout.get("showlegend", True) else 0),
            }
            traces.append({"mode": "lines", "yaxis": f"y{number}", "line": line, **trace})
    bottom = {"anchor": traces[-1]["yaxis"], "exponentformat": "none"}
    return figure(traces, height=80 + pixels * len(panels), annotations=titles, xaxis=bottom, **layout)
