"""The Gantt chart by machine, for any result whose solution has `operations` and a `period`."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from taktline.report import charts, words

Machines: TypeAlias = Mapping[str, Sequence[str]]
"""The machines' names, by stage in flow order."""

MOST_DRAWN = 20_000
"""Operations. More would add megabytes to the page, and nobody scrolls that far."""
_MOST_BARS = 1_500
"""A browser draws each bar as an element of its own, and stalls on many more."""
_ROW = 26
"""Pixels for each machine: a line of text and a gap."""


class Bar(NamedTuple):
    """One operation on one machine, which is counted from 0 within its stage."""

    stage: str
    machine: int
    run: int
    unit: int
    product: str
    start: float
    end: float
    leave: float
    order: str | None = None


class Scale(NamedTuple):
    """How a schedule without a clock shows its times."""

    unit: str | None
    end: float

    @property
    def axis(self) -> tuple[float, str | None]:
        return words.handy_unit(self.end, self.unit)

    @property
    def is_long(self) -> bool:
        return self.axis[0] != 1

    def moment(self, time: float) -> str:
        return words.elapsed(time, self.unit) if self.is_long else words.timed(time, self.unit)


def machines_of(measures: Mapping[str, Any]) -> Machines:
    rows = itertools.groupby(measures["machines"], key=lambda row: row["stage"])
    names = words.machine_names(measures["machines"])
    return {stage: [names[row["machine"]] for row in own] for stage, own in rows}


def bars(solution: Mapping[str, Any], machines: Machines, runs: int = 3) -> list[Bar]:
    """By start. A periodic schedule is laid out so many times, and where it names no machines it gets some."""
    period = solution.get("period") or 0
    unplaced = [
        Bar(
            row["stage"],
            (row["machine"] or 0) - 1,
            run + 1,
            row["unit"],
            row["product"],
            *times,
            row.get("order"),
        )
        for run in range(runs if period else 1)
        for row in solution["operations"]
        if 0 <= (row["machine"] or 1) - 1 < len(machines.get(row["stage"], ()))
        for times in [(row["start"] + run * period, row["end"] + run * period, row["leave"] + run * period)]
    ]
    free = {stage: [0.0] * len(names) for stage, names in machines.items()}
    placed = []
    for bar in sorted(unplaced, key=lambda bar: (bar.start, bar.leave)):
        if bar.machine < 0:
            bar = bar._replace(machine=free[bar.stage].index(min(free[bar.stage])))
        free[bar.stage][bar.machine] = bar.leave
        placed.append(bar)
    return placed


def chart(
    placed: Sequence[Bar], machines: Machines, unit: str | None, period: float | None = None
) -> dict[str, Any]:
    """The first MOST_DRAWN bars. Beyond some hundreds they become strokes, which a browser draws at once."""
    places = [(stage, machine) for stage, names in machines.items() for machine in range(len(names))]
    rows, shown = {place: row for row, place in enumerate(places)}, placed[:MOST_DRAWN]
    products = {name: index for index, name in enumerate(sorted({bar.product for bar in shown}))}
    named = len(products) <= len(charts.PALETTE)
    by_colour = defaultdict(list)
    for bar in shown:
        by_colour[products[bar.product] % len(charts.PALETTE)].append(bar)
    scale = Scale(unit, max((bar.leave for bar in shown), default=0))
    factor, axis_unit = scale.axis
    view = _first_view(shown, len(places))
    pen = _Pen(rows, scale, charts.PLOT_PIXELS / ((view[1] if view else scale.end) or 1))
    draw = _as_bars if len(shown) <= _MOST_BARS else _as_strokes
    traces = [
        draw(group, pen, charts.colour(index), blocked=False)
        | {"name": charts.label(group[0].product), "showlegend": named}
        for index, group in sorted(by_colour.items())
    ]
    if blocked := [bar for bar in shown if bar.leave > bar.end]:
        traces.append(draw(blocked, pen, "#CBD2DA", blocked=True) | {"name": "blocked", "showlegend": True})
    names = [machines[stage][machine] for stage, machine in places]
    runs = max((bar.run for bar in shown), default=0)
    dotted = {"color": charts.INK, "width": 1, "dash": "dot"}
    axis = {"range": [len(places) - 0.5, -0.5], "fixedrange": True, "showgrid": False}
    return charts.figure(
        traces,
        x=words.with_unit("Time", axis_unit),
        height=110 + _ROW * len(places),
        barmode="overlay",
        uniformtext={"mode": "hide", "minsize": 9},
        shapes=[charts.rule(run * period * factor, dotted) for run in range(1, runs + 1)] if period else [],
        xaxis={"range": view and [factor * time for time in view], "exponentformat": "none"},
        yaxis=axis | charts.ticks(range(len(places)), names),
    )


def opens_zoomed(placed: Sequence[Bar], machines: Machines) -> bool:
    return _first_view(placed, sum(map(len, machines.values()))) is not None


def _first_view(placed: Sequence[Bar], rows: int) -> list[float] | None:
    """A long schedule opens on its beginning, where single operations can still be told apart."""
    return [0, placed[100 * rows].start] if len(placed) > 250 * rows > 0 else None


class _Pen(NamedTuple):
    rows: Mapping[tuple[str, int], int]
    scale: Scale
    pixels: float
    """For one unit of time, in the view that the chart opens on."""

    def span(self, bar: Bar, blocked: bool) -> tuple[float, float]:
        factor, _ = self.scale.axis
        start, end = _span(bar, blocked)
        return factor * start, factor * end

    def caption(self, bar: Bar) -> str:
        time = bar.end - bar.start
        names = [bar.order or bar.product]
        return charts.caption(names, words.timed(time, self.scale.unit), self.pixels * time, height=0)

    def hover(self, bar: Bar, blocked: bool) -> str:
        what = f"Unit {bar.unit}, {bar.product}" + (f", order {bar.order}" if bar.order else "")
        when = " to ".join(map(self.scale.moment, _span(bar, blocked)))
        return f"{charts.label(what)}<br>{'blocked from ' * blocked}{charts.label(when)}"


def _span(bar: Bar, blocked: bool) -> tuple[float, float]:
    return (bar.end, bar.leave) if blocked else (bar.start, bar.end)


def _as_bars(group: Sequence[Bar], pen: _Pen, colour: str, *, blocked: bool) -> dict[str, Any]:
    spans = [pen.span(bar, blocked) for bar in group]
    hatched = {"pattern": {"shape": "/", "size": 5, "fgcolor": charts.MUTED, "bgcolor": "#EEF1F4"}}
    return charts.blocks("", colour, edge=0.6, marker=hatched if blocked else {}) | {
        "orientation": "h",
        "y": [pen.rows[bar.stage, bar.machine] for bar in group],
        "base": [start for start, _ in spans],
        "x": [end - start for start, end in spans],
        "width": 0.72,
        "text": "" if blocked else [pen.caption(bar) for bar in group],
        "hovertext": [pen.hover(bar, blocked) for bar in group],
        "hoverinfo": "text",
    }


def _as_strokes(group: Sequence[Bar], pen: _Pen, colour: str, *, blocked: bool) -> dict[str, Any]:
    """One line with gaps. Each stroke stops a little short, so that neighbours stay apart."""
    times: list[float | None] = []
    for start, end in (pen.span(bar, blocked) for bar in group):
        times += [start, end - 0.04 * (end - start), None]
    return {
        "type": "scatter",
        "mode": "lines",
        "x": times,
        "y": [row for bar in group for row in (pen.rows[bar.stage, bar.machine],) * 2 + (None,)],
        "line": {"color": colour, "width": 0.7 * _ROW, "simplify": False},
        "hovertext": [text for bar in group for text in (pen.hover(bar, blocked),) * 2 + (None,)],
        "hoverinfo": "text",
    }
