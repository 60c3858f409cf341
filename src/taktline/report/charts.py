"""The look of all charts. A chart is plain Plotly data, so that Python never imports Plotly itself."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

# Okabe and Ito's palette, which people with any common colour blindness can tell apart, then Paul Tol's.
PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#8E7CC3", "#999933", "#44AA99", "#882255", "#DDCC77", "#6B7A89"),
)
INK = "#1C2733"
MUTED = "#9AA7B4"
GRID = "#E6EAEF"
ALERT = "#C2410C"


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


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
