"""The yamazumi chart: each station's tasks, stacked against the cycle time."""

import itertools
from collections import defaultdict
from collections.abc import Collection
from typing import Any, Literal

from taktline.balancing.solution import Solution
from taktline.balancing.station import Assignment, Station
from taktline.balancing.tasks import Task
from taktline.plant.plant import Plant
from taktline.plant.table import Table
from taktline.plant.values import shown
from taktline.report import charts
from taktline.report.words import cut, cycle_unit, timed, with_unit

_ADDS_VALUE = {"yes", "y", "x", "1", "true", "va", "value", "value-adding", "value adding", "value added"}
_WASTE = {"no", "n", "0", "false", "nva", "waste", "non-value-adding", "non value adding", "non-value added"}
_MOST_LABELLED = 60
"""Stations up to which a bar is wide enough for a task's name."""
_LONGEST_NAME = 14
"""Of an operator, under their bar."""
_PLOT_HEIGHT = 340
"""Pixels from the axis to the tallest bar."""
_SHAPES = (".", "\\", "x", "|")
"""Patterns for the plant's own classes of work. Work that adds value is plain, and work that adds none is "/"."""
_COLOURS = (3, 4, 6, 7, 11)
"""Of those classes, in the palette: none that is near green or orange."""
_VALUE_GREEN = "#007A59"
"""Dark enough for white text, and to differ from the pale fills in lightness too."""
WALKING = {"color": "#D9DEE4", "pattern": {"shape": "x", "fgcolor": charts.INK, "size": 5, "solidity": 0.15}}


def value_class(word: str | None) -> str:
    """The legend's entry for a task's `value` cell. The plant's own categories keep their names."""
    if word is None:
        return "Not classed"
    if word.casefold() in _ADDS_VALUE:
        return "Adds value"
    return "Adds no value" if word.casefold() in _WASTE else word


def station_name(station: Station) -> str:
    name = str(station.number) + (f" {station.side}" if station.side else "")
    name += f" ×{station.operators}" if station.operators > 1 else ""
    if station.label not in (None, str(station.number)):
        name += f"<br>{'today ' * bool(station.person)}{charts.label(station.label)}"
    return name + (f"<br>{charts.label(cut(station.person.id, _LONGEST_NAME))}" if station.person else "")


def task_name(own: Assignment, task: Task) -> str:
    return task.id if own.share == 1 else f"{task.id} ({shown(100 * own.share, 3)}%)"


def station_ticks(plan: Solution) -> dict[str, Any]:
    if len(plan.stations) > _MOST_LABELLED:
        return {}
    return {"tickvals": [s.number for s in plan.stations], "ticktext": list(map(station_name, plan.stations))}


def scale(plan: Solution) -> tuple[float, str | None]:
    """The factor to the unit of a balance's axes and columns, and that unit."""
    return cycle_unit(plan.cycle_time, plan.problem.time_unit)


def chart(
    plan: Solution, plant: Plant, *, marked: Collection[str] = (), beside: Solution | None = None
) -> dict[str, Any]:
    """A doubled station is drawn per operator, so that the one cycle line holds for all.

    A chart `beside` that of another plan shares its unit. One with `marked` tasks has half the width.
    """
    rows, unit = {row.id: row for row in plant.tasks}, plant.time_unit
    factor, axis_unit = scale(beside or plan)
    tallest = factor * max([float(plan.cycle_time), *(float(s.load / s.operators) for s in plan.stations)])
    width = 0.8 * charts.PLOT_PIXELS / max(1, len(plan.stations)) / (2 if marked else 1)
    classed = not marked and any(row.value for row in plant.tasks)
    traces: dict[str, dict[str, Any]] = defaultdict(lambda: defaultdict(list))
    walks: dict[str, Any] = defaultdict(list)
    for station in plan.stations:
        base = 0.0
        for placed, task, walk in zip(station.assignments, station.tasks, station.walks, strict=True):
            name = value_class(rows[task.id].value) if classed else ""
            trace = traces[name]
            own = factor * float(task.time / station.operators)
            about = [task_name(placed, task), rows[task.id].description, timed(task.time, unit)]
            trace["x"].append(station.number)
            trace["y"].append(own)
            trace["base"].append(base)
            names = [f"{task.id} {rows[task.id].description or ''}".rstrip(), task.id]
            height = _PLOT_HEIGHT * own / (tallest or 1)
            trace["text"].append(charts.caption(names, timed(task.time, unit), width, height))
            trace["hovertext"].append("<br>".join(charts.label(part) for part in about if part))
            overloaded = plan.idle(station) < 0 and not marked
            trace["colours"].append(charts.ALERT if overloaded else charts.colour(task.id in marked))
            base += own
            if walk:
                walks["x"].append(station.number)
                walks["y"].append(factor * float(walk / station.operators))
                walks["base"].append(base)
                walks["hovertext"].append(charts.label(f"Walking after {task.id}: {timed(walk, unit)}"))
                base += walks["y"][-1]
    few = len(plan.stations) <= _MOST_LABELLED
    bars = [_bars(name, trace, number, few) for number, (name, trace) in enumerate(sorted(traces.items()))]
    if walks:
        bars = [bar | {"showlegend": classed} for bar in bars]
        bars.append(
            charts.blocks("Walking", None, edge=0, labelled=False, marker=WALKING, hoverinfo="text", **walks)
        )
    return charts.figure(
        bars,
        x="Station",
        y=with_unit("Time", axis_unit),
        height=440,
        barmode="overlay",
        bargap=0.18 if few else 0,
        showlegend=classed or bool(walks and not marked),
        uniformtext={"mode": "hide", "minsize": 10},
        xaxis=station_ticks(plan),
        yaxis={"range": [0, tallest * 1.1]},
        **cycle_line(plan),
    )


def _bars(name: str, trace: dict[str, Any], number: int, few: bool) -> dict[str, Any]:
    own = trace.pop("colours")
    marker = _marker(name, number) if name else {"color": own}
    ink = {"color": charts.INK} if name not in ("", "Adds value") else {}
    style = {"textfont": {"size": 11} | ink, "hoverinfo": "text", "marker": marker}
    return charts.blocks(name, None, edge=1.5 if few else 0, labelled=few, **style, **trace)


def _marker(name: str, number: int) -> dict[str, Any]:
    fixed: dict[str, dict[str, Any]] = {
        "Adds value": {"color": _VALUE_GREEN},
        "Adds no value": charts.patterned(1, "/"),
        "Not classed": {"color": charts.GRID},
    }
    return fixed.get(name) or charts.patterned(
        _COLOURS[number % len(_COLOURS)], _SHAPES[number % len(_SHAPES)]
    )


def cycle_line(plan: Solution, axis: Literal["x", "y"] = "y") -> dict[str, Any]:
    text = f"cycle time {timed(plan.cycle_time, plan.problem.time_unit)}"
    return charts.limit(scale(plan)[0] * float(plan.cycle_time), text, axis)


def _ordinal(number: int) -> str:
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def block_names(plan: Solution) -> list[tuple[str | None, ...]]:
    """For each of `table`'s columns of tasks, the task in it at each station."""
    names = ([task.id for task in station.tasks] for station in plan.stations)
    return list(itertools.zip_longest(*names))[: charts.MOST_NATIVE_SERIES]


def table(plan: Solution) -> Table:
    """For a spreadsheet's stacked chart: a column for each station's first task, its second …"""
    most = min(charts.MOST_NATIVE_SERIES, max((len(station.tasks) for station in plan.stations), default=0))
    rows = []
    for station in plan.stations:
        times = [task.time / station.operators for task in station.tasks]
        stack = [*times[: most - 1], sum(times[most - 1 :])] if len(times) > most else times
        rows.append([station.number, plan.cycle_time, *stack, *[None] * (most - len(stack))])
        rows[-1] += [station.walking / station.operators] * bool(plan.problem.walks)
    series = [f"{_ordinal(n + 1)} task" for n in range(most)] + ["Walking"] * bool(plan.problem.walks)
    return Table("Yamazumi", ["Station", "Cycle time", *series], rows)
