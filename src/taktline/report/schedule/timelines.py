"""A day's charts over time: the Gantt chart by machine, and the orders against their dues."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from taktline.plant import moments
from taktline.plant.working_time import Span, merged, without
from taktline.report import charts, words
from taktline.report.parts import Section
from taktline.report.schedule.floor import Floor, Lot, Outcome

_ROW, _ORDER_ROW = 50, 16
"""Pixels for a machine, in whose narrow bars an order's name stands upright; and for an order, a line of text."""
_BARS_ACROSS = 55
"""Bars that fit side by side with their names. A plan that needs more is drawn on several charts."""
_MOST_CHARTS, _MOST_BARS = 10, 2_500
"""A browser draws each bar as an element of its own, and stalls on many more."""
_MOST_NAMED = 12
"""Orders in the hover of a due mark."""
_DUE_ROW = -0.8
_LABEL_SHARE = 0.09
"""Of a chart's width, that the words beside a due mark need."""
_HATCHED = {"pattern": {"shape": "/", "size": 4, "fgcolor": charts.INK, "bgcolor": "white", "solidity": 0.3}}


class _Bar(NamedTuple):
    row: float
    start: float
    end: float
    hover: str = ""
    text: str = ""


class _Axis:
    """Dates where there is a clock, and else the time since 0 in a unit that suits the plan's length."""

    def __init__(self, floor: Floor) -> None:
        self._clock = floor.clock
        self._factor, self._unit = words.handy_unit(floor.measures["makespan"], floor.unit)

    def at(self, time: float) -> Any:
        return self._clock.at(time).isoformat() if self._clock.begin else time * self._factor

    def figure(self, traces: Sequence[dict[str, Any]], window: Span, **layout: Any) -> dict[str, Any]:
        axis: dict[str, Any] = {"range": list(map(self.at, window)), "exponentformat": "none"}
        if self._clock.begin:
            stops = [{"dtickrange": [None, 1000 * moments.DAY - 1], "value": "%H:%M\n%a %-d %b"}]
            axis |= {"type": "date", "tickformat": "%a %-d %b", "tickformatstops": stops}
        title = "" if self._clock.begin else words.with_unit("Time", self._unit)
        return charts.figure(traces, x=title, xaxis=axis, barmode="overlay", **layout)

    def bars(self, trace: dict[str, Any], bars: Sequence[_Bar], width: float) -> dict[str, Any]:
        # On an axis of dates, Plotly takes a bar's length in milliseconds.
        factor = 1000 * float(self._clock.unit) if self._clock.begin else self._factor
        hover = {"hovertext": [bar.hover for bar in bars], "hoverinfo": "text" if bars[0].hover else "skip"}
        return (
            trace
            | hover
            | {
                "orientation": "h",
                "y": [bar.row for bar in bars],
                "base": [self.at(bar.start) for bar in bars],
                "x": [(bar.end - bar.start) * factor for bar in bars],
                "text": [bar.text for bar in bars],
                "width": width,
            }
        )


def gantt_sections(floor: Floor) -> Iterator[Section]:
    lots, whole = _earliest(floor)
    axis, windows = _Axis(floor), _windows(floor, lots)
    last = max((lot.end for _, lot in lots), default=0)
    drawn = [window for window in windows if window[0] <= last][:_MOST_CHARTS]
    text = _key(floor)
    if len(drawn) < len(windows) or not whole:
        text += " Only the beginning of the plan is drawn: the workbook's dispatch lists have all of it."
    for at, window in enumerate(drawn):
        following = windows[at + 1][0] if at + 1 < len(windows) else window[1]
        title = f"Gantt chart, {_named(floor, window)}" if len(windows) > 1 else "Gantt chart"
        yield Section(title, text, _gantt(floor, axis, lots, window, following), only="page")
        text = ""


def of_orders(floor: Floor) -> dict[str, Any]:
    axis, orders = _Axis(floor), list(floor.outcomes.values())
    spans = [
        _Bar(row, each.start, each.finish, _hover(floor, each.name, each.start, each.finish))
        for row, each in enumerate(orders)
    ]
    overdue = [
        bar._replace(start=max(0, each.due or 0))
        for bar, each in zip(spans, orders, strict=True)
        if each.late
    ]
    traces = [axis.bars(charts.bars("in work", charts.tint(0)), spans, 0.7)]
    traces += [axis.bars(charts.bars("late", charts.INK), overdue, 0.35)] if overdue else []
    # A due far beyond the plan would squeeze all the bars.
    dues = [(each.due, row) for row, each in enumerate(orders) if each.due is not None]
    end = max(each.finish for each in orders)
    end = max([end, *(due for due, _ in dues if due <= 2 * end)])
    marker = {"symbol": "diamond", "size": 9, "color": charts.INK, "line": {"color": "white", "width": 1}}
    traces.append(charts.through([(axis.at(due), row) for due, row in dues], "markers", marker=marker))
    names = [f"{words.cut(each.name, 24)}{' LATE' * each.late}" for each in orders]
    rows = {"range": [len(orders) - 0.5, -0.5], "fixedrange": True, "tickfont": {"size": 11}}
    return axis.figure(
        traces,
        (0, 1.01 * end),
        height=90 + _ORDER_ROW * len(orders),
        showlegend=False,
        **_now_line(floor, axis, (0, end)),
        yaxis=rows | charts.ticks(range(len(orders)), names),
    )


def _key(floor: Floor) -> str:
    what = "order" if floor.has_orders else "run of a product"
    sentences = {
        f"One bar for each {what} on each machine, coloured by family.": True,
        "Hatched is a changeover.": floor.solution.get("changeovers"),
        "Grey is time in which the machine does not work.": not all(
            each.always for each in floor.working.values()
        ),
        "▼\N{NO-BREAK SPACE}marks when orders are due.": floor.has_dues,
        "The red line is now.": floor.now,
        "A late order is dark, with a “!”.": floor.late,
        "On a screen, drag to zoom and double-click to see all.": True,
    }
    return " ".join(sentence for sentence, holds in sentences.items() if holds)


def _earliest(floor: Floor) -> tuple[list[tuple[int, Lot]], bool]:
    """The lots to draw, each with its machine's row, and whether they are all."""
    lots = [(row, lot) for row, own in enumerate(floor.lots.values()) for lot in own[:_MOST_BARS]]
    return sorted(lots, key=lambda entry: entry[1].start)[:_MOST_BARS], sum(
        map(len, floor.lots.values())
    ) <= _MOST_BARS


def _windows(floor: Floor, lots: Sequence[tuple[int, Lot]]) -> list[Span]:
    """The stretch of each chart. With a clock it is whole days, less the idle time at both ends."""
    if not lots:
        return []
    busy = merged((min(lot.start, (lot.changeover or (lot.start,))[0]), lot.end) for _, lot in lots) or [
        (0, 1)
    ]
    lengths = sorted(lot.end - lot.start for _, lot in lots)
    begin, end = min(floor.now if floor.plant.progress else 0, busy[0][0]), busy[-1][1]
    width = max(_BARS_ACROSS * lengths[len(lengths) // 5], (end - begin) / _MOST_CHARTS)
    if not floor.clock.begin or width >= end - begin or width * floor.clock.unit < moments.DAY / 2:
        count = math.ceil((end - begin) / width - 1e-9)
        return [
            (begin + (end - begin) * at / count, begin + (end - begin) * (at + 1) / count)
            for at in range(count)
        ]
    day = float(moments.DAY / floor.clock.unit)
    midnight = float(floor.clock.time(floor.clock.begin.date()))
    days = max(1, int(width / day), math.ceil((end - midnight) / day / _MOST_CHARTS))
    worked = merged(span for own in floor.spans(0, end) for span in own)
    left, windows = without(busy, without([(0, end)], worked)), []
    while left:
        until = midnight + ((left[0][0] - midnight) // day + days) * day
        inside = without(left, [(until, math.inf)]) or left
        windows.append((inside[0][0], inside[-1][1]))
        left = without(left, [(-math.inf, inside[-1][1])])
    return windows or [(begin, end)]


def _named(floor: Floor, window: Span) -> str:
    return f"{floor.moment(window[0])} to {floor.moment(window[1], closing=True)}"


def _gantt(
    floor: Floor, axis: _Axis, lots: Sequence[tuple[int, Lot]], window: Span, following: float
) -> dict[str, Any]:
    def clipped(bars: Sequence[_Bar]) -> list[_Bar]:
        inside = (bar for bar in bars if bar.start < window[1] and bar.end > window[0])
        return [bar._replace(start=max(bar.start, window[0]), end=min(bar.end, window[1])) for bar in inside]

    near = [
        (row, lot)
        for row, lot in lots
        if lot.end > window[0] and (lot.changeover or (lot.start,))[0] < window[1]
    ]
    changes = [
        _Bar(row, *lot.changeover, _hover(floor, f"Changeover for {lot.name}", *lot.changeover))
        for row, lot in near
        if lot.changeover
    ]
    pauses = [
        _Bar(row, *pause)
        for row, working in enumerate(floor.spans(max(0, window[0]), max(0, window[1])))
        for pause in without([(max(0, window[0]), window[1])], working)
    ]
    layers = [
        *((trace, bars, 0.84) for trace, bars in _work(floor, near, window)),
        (charts.bars("changeover", marker=_HATCHED), changes, 0.5),
        (charts.bars("not working", "rgba(120,132,146,0.3)"), pauses[:_MOST_BARS], 1),
    ]
    traces = [axis.bars(trace, shown, width) for trace, bars, width in layers if (shown := clipped(bars))]
    marks, rules = _due_marks(floor, axis, window, following)
    rows = {
        "range": [len(floor.lots) - 0.5, _DUE_ROW - 0.4 if marks else -0.5],
        "fixedrange": True,
        "showgrid": False,
    }
    now = _now_line(floor, axis, window, following)
    margin = 0.005 * (window[1] - window[0])
    return axis.figure(
        [*traces, *marks],
        (window[0] - margin, window[1] + margin),
        height=130 + _ROW * len(floor.lots),
        showlegend=True,
        shapes=[*rules, *now["shapes"]],
        annotations=now["annotations"],
        yaxis=rows | charts.ticks(range(len(floor.lots)), map(floor.name, floor.lots)),
    )


def _now_line(floor: Floor, axis: _Axis, window: Span, following: float = 0) -> dict[str, Any]:
    """A now in the idle time before the first chart, or before the `following`, is drawn at this one's edge."""
    is_first = window[0] <= min(each.start for each in floor.outcomes.values())
    if not floor.now or floor.now > max(window[1], following) or (floor.now < window[0] and not is_first):
        return {"shapes": [], "annotations": []}
    at = axis.at(min(max(floor.now, window[0]), window[1]))
    label = {"x": at, "y": 0, "yref": "paper", "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    style = {"text": "now", "font": {"color": "white"}, "bgcolor": charts.ALERT}
    return {"shapes": [charts.rule(at, {"color": charts.ALERT, "width": 2})], "annotations": [label | style]}


def _work(
    floor: Floor, lots: Sequence[tuple[int, Lot]], window: Span
) -> Iterator[tuple[dict[str, Any], list[_Bar]]]:
    """A trace for each colour, and the last for late orders."""
    families = list(
        dict.fromkeys(
            sorted(floor.families.get(each.product, each.product) for each in floor.outcomes.values())
        )
    )
    colours = {family: at % len(charts.PALETTE) for at, family in enumerate(families)}
    groups: dict[int, list[_Bar]] = defaultdict(list)
    late = len(charts.PALETTE)
    for row, lot in lots:
        is_late = floor.outcomes[lot.name].late
        name = words.cut(lot.name, 16) + "!" * is_late
        share = (min(lot.end, window[1]) - max(lot.start, window[0])) / (window[1] - window[0])
        text = charts.caption([name], _times(floor, lot), share * charts.PLOT_PIXELS, 0.8 * _ROW)
        colour = late if is_late else colours.get(floor.families.get(lot.product, lot.product), 0)
        groups[colour].append(
            _Bar(row, lot.start, lot.end, _hover(floor, lot.name, lot.start, lot.end), text)
        )
    for colour, bars in sorted(groups.items()):
        name, fill, ink = (
            ("late", charts.INK, "white")
            if colour == late
            else (families[colour], charts.tint(colour), charts.INK)
        )
        style = {"textfont": {"color": ink, "size": 11}, "textangle": "auto"}
        named = colour == late or len(families) <= len(charts.PALETTE)
        yield charts.blocks(name, fill, edge=0.8, showlegend=named) | style, bars


def _times(floor: Floor, lot: Lot) -> str:
    """For its bar: from when to when or, without a clock, how long."""
    if floor.clock.begin is None:
        return floor.length(lot.end - lot.start)
    return f"{floor.clock.at(lot.start):%H:%M}–{floor.clock.at(lot.end):%H:%M}"


def _hover(floor: Floor, name: str, start: float, end: float) -> str:
    lines = [name, f"{floor.moment(start)} to {floor.moment(end, closing=True)}"]
    if (each := floor.outcomes.get(name)) and each.order:
        lines[0] += f": {each.quantity:,} × {each.product}"
        if each.due is not None:
            lateness = f", {floor.length(each.finish - each.due)} late" if each.late else ""
            lines.append(f"due {floor.moment(each.due, closing=True)}{lateness}")
    return "<br>".join(map(charts.label, lines))


def _due_marks(
    floor: Floor, axis: _Axis, window: Span, following: float
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """A mark for each moment at which orders are due, and a line down from it where there are few.

    Dues in the idle time before the `following` chart are marked at this one's end.
    """
    dues: dict[float, list[Outcome]] = defaultdict(list)
    for each in sorted(floor.outcomes.values(), key=lambda each: each.due or 0):
        if each.due is not None and window[0] < each.due <= following:
            dues[min(each.due, window[1])].append(each)
    if not dues:
        return [], []
    room = _LABEL_SHARE * (window[1] - window[0])
    texts = [
        f"{words.cut(own[0].name, 10) if len(own) == 1 else len(own)} due" if due - before > room else ""
        for before, (due, own) in zip([window[0], *dues], dues.items(), strict=False)
    ]
    marks = charts.through(
        [(axis.at(due), _DUE_ROW) for due in dues],
        "markers+text",
        marker={"symbol": "triangle-down", "size": 11, "color": charts.INK},
        text=list(map(charts.label, texts)),
        textposition="middle left",
        hoverinfo="text",
        hovertext=[_due_hover(floor, own) for own in dues.values()],
        cliponaxis=False,
    )
    dotted = {"color": charts.INK, "width": 1, "dash": "dot"}
    return [marks], [charts.rule(axis.at(due), dotted) for due in dues if len(dues) <= _MOST_NAMED]


def _due_hover(floor: Floor, orders: Sequence[Outcome]) -> str:
    lines = [
        f"{each.name} is due {floor.moment(each.due or 0, closing=True)}" for each in orders[:_MOST_NAMED]
    ]
    rest = [f"and {len(orders) - len(lines):,} more"] if len(orders) > len(lines) else []
    return "<br>".join(map(charts.label, [*lines, *rest]))
