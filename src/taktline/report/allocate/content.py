"""The report of an allocation: what to make on each day, the stages' loads, and the machines to move."""

from collections.abc import Iterator, Sequence
from typing import Any

from taktline.allocation.fit import shortfall
from taktline.allocation.objectives import OBJECTIVES
from taktline.allocation.solution import Solution
from taktline.allocation.stored import plan_of
from taktline.plant.table import Table
from taktline.plant.working_days import date_named
from taktline.report import charts
from taktline.report.allocate import due_dates
from taktline.report.parts import Figure, NativeChart, Section, Summary
from taktline.report.words import counted, duration, with_unit
from taktline.solving.result import Result

_MOST_TERMINAL_DAYS = 7
"""A week of columns fits a terminal. More days get a row each."""
_MOST_BARS = 60
"""Grouped bars that can be told apart. Beyond, each stage is a line."""
_MOST_STACKED = 24
"""Products whose names fit into a day's bar."""
_PLOT_HEIGHT = 280
"""Pixels from the axis to the fullest day."""
_MOST_TOLD = 3
"""Moves that a headline can name and still be read at a glance."""


def summary(result: Result) -> Summary:
    plan = plan_of(result)
    if plan.problem.book:
        figures, table = (
            due_dates.figures(plan, result.plant.time_unit),
            due_dates.by_day(plan, _day_names(plan)),
        )
        return Summary("Allocation", due_dates.headline(plan), list(figures), table)
    problem, longest = plan.problem, max(map(max, plan.loads))
    stage = _busiest(plan, max(plan.loads, key=max))
    units = sum(sum(made.values()) for made in plan.quantities)
    headline = (
        f"{counted(units, 'unit')} in {counted(len(problem.open_days), 'day')}: the longest day takes "
        f"{_time(plan, longest)} at {stage}, and no day has more than {counted(int(plan.value('types')), 'product')}."
    )
    bound = (
        result.objectives[0].bound if result.objectives and result.objectives[0].name == "makespan" else None
    )
    sentences = [headline, _moves_in_words(plan), shortfall(plan, bound, brief=True)]
    table = _by_product(plan) if len(problem.days) <= _MOST_TERMINAL_DAYS else _by_day(plan)
    return Summary("Allocation", " ".join(filter(None, sentences)), list(_figures(plan)), table)


def sections(result: Result) -> Iterator[Section]:
    plan = plan_of(result)
    problem = plan.problem
    lots = f", in lots of {problem.lot}" * (problem.lot > 1)
    yield Section(
        "What to make", f"The units of each product on each day{lots}.", _mix_chart(plan), _by_product(plan)
    )
    if problem.book:
        yield from due_dates.sections(plan, _day_names(plan))
        return
    table = _loads(plan)
    hours = table.header[-1] if plan.overtime is not None else None
    yield Section(
        "Load by stage",
        "The time that each stage needs, with its work shared among its machines. Waiting is not included.",
        _load_chart(plan),
        table,
        NativeChart(
            table.header[1 : 1 + len(problem.stages)], line=hours, axis=with_unit("Load", problem.unit)
        ),
    )
    if moves := _moves(plan):
        text = "Each machine works there for the whole day. All others stay at their own stage."
        yield Section("Machines to move", text, table=Table("moves", ["Day", "Machine", "From", "To"], moves))


def export(result: Result) -> Table:
    """In the form of the plant's `allocation` table."""
    plan = plan_of(result)
    rows = [
        (day.id, plan.problem.products[product], made[product])
        for day, made in zip(plan.problem.days, plan.quantities, strict=True)
        for product in sorted(made)
    ]
    return Table("allocation", ["day", "product", "quantity"], rows)


def _time(plan: Solution, value: Any) -> str:
    return duration(value, plan.problem.unit)


def _figures(plan: Solution) -> Iterator[Figure]:
    problem, measures = plan.problem, plan.measures()
    yield Figure("Longest day", _time(plan, measures["longest_day"]))
    if len(set(problem.shares)) > 1:
        yield Figure(
            OBJECTIVES["makespan"].words,
            _time(plan, plan.value("makespan")),
            "short days scaled to the longest",
        )
    yield Figure("Bottleneck", plan.bottleneck)
    yield Figure(OBJECTIVES["types"].words, str(plan.value("types")), "at most")
    if problem.fleets:
        yield Figure(
            OBJECTIVES["moves"].words, str(plan.value("moves")), "days that a machine works at another stage"
        )
    if measures["fits"] is not None:
        note = "the plan fits" if measures["fits"] else "the plan does not fit"
        yield Figure("Overtime", duration(measures["overtime"], "h"), note)


def _moves(plan: Solution) -> list[tuple[str, str, str, str]]:
    problem = plan.problem
    return [
        (day.id, machine.id, problem.stages[machine.home], problem.stages[stage])
        for day, moved in zip(problem.days, plan.away, strict=True)
        for index, stage in sorted(moved.items())
        for machine in [problem.machines[index]]
    ]


def _moves_in_words(plan: Solution) -> str:
    trips: dict[tuple[str, str], list[str]] = {}
    for day, machine, _, stage in _moves(plan):
        trips.setdefault((machine, stage), []).append(day)
    if len(trips) > _MOST_TOLD:
        return f"Move {counted(len({machine for machine, _ in trips}), 'machine')}, as the report lists."
    told = [
        f"{machine} to {stage} on day{'s' * (len(days) > 1)} {', '.join(days)}"
        for (machine, stage), days in trips.items()
    ]
    return f"Move {'; '.join(told)}." if told else ""


def _busiest(plan: Solution, loads: Sequence[Any]) -> str:
    return plan.problem.stages[loads.index(max(loads))]


def _day_names(plan: Solution) -> list[str]:
    return [_day_name(day.id) + ("" if day.share else " (closed)") for day in plan.problem.days]


def _day_name(day: str) -> str:
    if date := date_named(day):
        return f"{date:%a} {date.day} {date:%b}"
    return f"Day {day}" if day.isdigit() else day


def _made(plan: Solution) -> list[int]:
    return sorted(set().union(*plan.quantities))


def _by_product(plan: Solution) -> Table:
    rows: list[list[Any]] = [[made.get(product) for made in plan.quantities] for product in _made(plan)]
    rows = [
        [plan.problem.products[product], *row, sum(filter(None, row))]
        for product, row in zip(_made(plan), rows, strict=True)
    ]
    units = [sum(made.values()) for made in plan.quantities]
    totals: list[list[Any]] = [
        ["All units", *units, sum(units)],
        ["Products", *map(len, plan.quantities), len(rows)],
    ]
    return Table("quantities", ["Product", *_day_names(plan), "Total"], rows + totals)


def _by_day(plan: Solution) -> Table:
    rows = [
        (name, sum(made.values()), len(made), max(loads), _busiest(plan, loads) if made else "")
        for name, made, loads in zip(_day_names(plan), plan.quantities, plan.loads, strict=True)
    ]
    return Table(
        "days", ["Day", "Units", "Products", with_unit("Load", plan.problem.unit), "Busiest stage"], rows
    )


def _hours_worked(plan: Solution) -> list[float] | None:
    if plan.overtime is None:
        return None
    return [float((day.hours or 0) * plan.problem.efficiency) for day in plan.problem.days]


def _loads(plan: Solution) -> Table:
    problem = plan.problem
    header = ["Day", *(with_unit(stage, problem.unit or "load") for stage in problem.stages)]
    rows = [[name, *map(float, loads)] for name, loads in zip(_day_names(plan), plan.loads, strict=True)]
    if hours := _hours_worked(plan):
        header.append("Hours available")
        rows = [[*row, at] for row, at in zip(rows, hours, strict=True)]
    return Table("loads", header, rows)


def _day_axis(plan: Solution) -> dict[str, Any]:
    return {"type": "category", "categoryarray": [charts.label(name) for name in _day_names(plan)]}


def _mix_chart(plan: Solution) -> dict[str, Any] | None:
    if len(made := _made(plan)) > _MOST_STACKED:
        return None
    axis = _day_axis(plan)
    names = {product: plan.problem.products[product] for product in made}
    width = 0.8 * charts.PLOT_PIXELS / len(plan.quantities)
    most = max(sum(today.values()) for today in plan.quantities) or 1

    def caption(name: str, units: int) -> str:
        return charts.caption([name], f"{units:,}", width, _PLOT_HEIGHT * units / most)

    traces = [
        charts.blocks(name, charts.colour(index), edge=1, hoverinfo="name+y")
        | {"x": axis["categoryarray"], "y": [today.get(product) for today in plan.quantities]}
        | {"text": [caption(name, today.get(product, 0)) for today in plan.quantities]}
        for index, (product, name) in enumerate(names.items())
    ]
    return charts.figure(traces, y="Units", height=380, barmode="stack", showlegend=False, xaxis=axis)


def _load_chart(plan: Solution) -> dict[str, Any]:
    problem, axis = plan.problem, _day_axis(plan)
    days = axis["categoryarray"]
    bars = len(days) * len(problem.stages) <= _MOST_BARS
    style = {"type": "bar"} if bars else {"mode": "lines+markers"}
    worked = [bool(day.share or any(loads)) for day, loads in zip(problem.days, plan.loads, strict=True)]
    traces: list[dict[str, Any]] = []
    for stage, loads in zip(problem.stages, zip(*plan.loads, strict=True), strict=True):
        heights = [float(load) if drawn else None for load, drawn in zip(loads, worked, strict=True)]
        traces.append({**style, "name": charts.label(stage), "x": days, "y": heights})
    if hours := _hours_worked(plan):
        line = {"color": charts.ALERT, "dash": "dash", "shape": "hvh"}
        traces.append(
            {"name": "Hours available", "x": days, "y": hours, "mode": "lines+markers", "line": line}
        )
    return charts.figure(traces, y=with_unit("Load", problem.unit), height=360, xaxis=axis, showlegend=True)
