"""The report of a schedule that has no clock or order book: a mix of products, unit by unit."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from taktline.plant.table import Table
from taktline.report import gantt
from taktline.report.parts import Figure, NativeChart, Section, Summary
from taktline.report.schedule import buffer_levels
from taktline.report.words import (
    counted,
    duration,
    handy_unit,
    machine_names,
    percent,
    rounded,
    time_unit,
    unit_noun,
    with_unit,
)
from taktline.scheduling.objectives import CHANGEOVER, MAKESPAN, PERIOD, QUEUE
from taktline.solving.result import Result

_MOST_NAMED = 8
"""Units of a launch order that fit into a headline figure. A longer one gets a section."""
_MOST_LISTED = 600
"""Units in that section: a long paragraph."""
_MOST_DISPATCHED = 2_400
"""Rows of all dispatch lists on the page, shared evenly so that every machine has its list."""


def summary(result: Result) -> Summary:
    measures, unit = result.measures, time_unit(result.plant)
    units = counted(measures["units"], unit_noun(result.plant))
    figures = [Figure(MAKESPAN.words, duration(measures["makespan"], unit), units)]
    spelt = unit or "time units"
    headline = f"The line makes {units} in {duration(measures['makespan'], spelt)}."
    if "period" in measures:
        size = measures["units"] // measures["frequency"]
        headline = f"The line makes a run of {size:,} every {duration(measures['period'], spelt)}."
        figures += [
            Figure(PERIOD.words, duration(measures["period"], unit), "between runs"),
            Figure("Runs", f"{measures['frequency']:,}", "to meet the demand"),
            Figure("Filling and emptying", duration(measures["transient"], unit), "on top of the runs"),
        ]
    if "changeover" in measures:
        figures.append(
            Figure(
                CHANGEOVER.words,
                duration(measures["changeover"], unit),
                "in each run" * ("period" in measures),
            )
        )
    figures += [
        Figure(QUEUE.words, f"{measures['queue']:,}", "waiting in one buffer"),
        Figure("Flow time", duration(measures["flow_time"], unit), "a unit's time on the line, on average"),
    ]
    if len(order := _launch_order(result)) <= _MOST_NAMED:
        figures.append(Figure("Launch order", ", ".join(order), _repeated(result, order)))
    return Summary(
        "Schedule",
        f"{headline} {_bottleneck(result)}",
        figures,
        _machine_table(result),
    )


def sections(result: Result) -> Iterator[Section]:
    machines, unit, period = (
        gantt.machines_of(result.measures),
        time_unit(result.plant),
        result.solution.get("period"),
    )
    placed = gantt.bars(result.solution, machines)
    yield Section(
        "Gantt chart",
        _about_the_chart(placed, machines, period),
        gantt.chart(placed, machines, unit, period),
        only="page",
    )
    table = _machine_table(result)
    yield Section(
        "Machines",
        _about_the_machines(result),
        table=table,
        native=NativeChart(table.header[1:3], "stacked"),
    )
    yield _buffers(result, placed, machines)
    if len(order := _launch_order(result)) > _MOST_NAMED:
        yield _long_order(result, order)
    if "single_run" in result.measures:
        yield _single_runs(result)
    yield from _dispatch_lists(result, placed, machines)


def _bottleneck(result: Result) -> str:
    stage = result.measures["bottleneck"]
    shares = [row["utilisation"] for row in result.measures["machines"] if row["stage"] == stage]
    who = "its machine works" if len(shares) == 1 else f"its {len(shares)} machines work"
    return f'The bottleneck is "{stage}": {who} {percent(sum(shares) / len(shares))} of the time.'


def _launch_order(result: Result) -> list[str]:
    """The products of the order that repeats, or of the whole day."""
    measures = result.measures
    size = measures["units"] if measures["mode"] == "free" else sum(measures["minimal_part_set"].values())
    products = {row["unit"]: row["product"] for row in result.solution["operations"] if row["unit"] <= size}
    return [products[unit] for unit in sorted(products)]


def _repeated(result: Result, order: Sequence[str]) -> str:
    runs = result.measures["units"] // max(1, len(order))
    return f"{runs:,} times over" if runs > 1 else ""


def _long_order(result: Result, order: Sequence[str]) -> Section:
    runs = ((name, len(list(units))) for name, units in itertools.groupby(order[:_MOST_LISTED]))
    text = ", ".join(name if count == 1 else f"{count} × {name}" for name, count in runs)
    ending = " …" if len(order) > _MOST_LISTED else "."
    return Section(
        "Launch order", "; ".join(filter(None, [text, _repeated(result, order)])) + ending, only="page"
    )


def _machine_table(result: Result) -> Table:
    factor, unit = handy_unit(
        max(row["load"] for row in result.measures["machines"]), time_unit(result.plant)
    )
    names = machine_names(result.measures["machines"])
    header = [
        "Machine",
        with_unit("Load", unit),
        with_unit("Blocked", unit),
        "Utilisation (%)",
        "Longest queue",
    ]
    rows = [
        [
            names[row["machine"]],
            *(row[key] if factor == 1 else rounded(row[key] * factor) for key in ("load", "blocked")),
            round(100 * row["utilisation"], 1),
            row["max_queue"],
        ]
        for row in result.measures["machines"]
    ]
    return Table("Machines", header, rows)


def _about_the_chart(placed: Sequence[gantt.Bar], machines: gantt.Machines, period: float | None) -> str:
    sentences = [
        "Grey is a finished unit that blocks its machine. On a screen, drag to zoom and double-click to see all."
    ]
    if period:
        sentences.append("Three runs are shown, with a dotted line after each period.")
    if gantt.opens_zoomed(placed, machines):
        sentences.append("The chart opens on the beginning of the schedule.")
    if len(placed) > gantt.MOST_DRAWN:
        sentences.append(f"It holds the first {gantt.MOST_DRAWN:,} of {len(placed):,} operations.")
    return " ".join(sentences)


def _about_the_machines(result: Result) -> str:
    each = " Load and blocked time are those of one run." if result.solution.get("period") else ""
    return f"{_bottleneck(result)}{each} The machines of a stage with a shared buffer all show its queue."


def _buffers(result: Result, placed: Sequence[gantt.Bar], machines: gantt.Machines) -> Section:
    replaced = result.options.get("buffer") is not None
    own = {stage.id for stage in result.plant.stages if stage.machine_buffer is not None and not replaced}
    until = placed[: gantt.MOST_DRAWN][-1].start if placed else 0
    units = max((bar.unit for bar in placed[: gantt.MOST_DRAWN]), default=0)
    buffers = buffer_levels.changes([bar for bar in placed if bar.unit <= units], machines, own)
    if not buffers:
        return Section("Buffers", "No unit ever waits in a buffer.", only="page")
    text = "The units waiting in front of each stage or machine. Buffers that stay empty are left out."
    if len(buffers) > buffer_levels.MOST_BUFFERS:
        text += f" These are the {buffer_levels.MOST_BUFFERS} fullest of {len(buffers)}."
    return Section("Buffers", text, buffer_levels.chart(buffers, until, time_unit(result.plant)), only="page")


def _single_runs(result: Result) -> Section:
    measures: Mapping[str, Any] = result.measures
    plans = {
        "This schedule, planned for the whole demand": "makespan",
        "The order of the best single run, repeated without a pause": "single_run_order_repeated",
        "The best single run, each begun when the last has ended": "single_runs_in_turn",
    }
    unit = time_unit(result.plant)
    factor, handy = handy_unit(measures["makespan"], unit)
    rows = [
        [plan, measures[key] * factor, (measures[key] - measures["makespan"]) * factor]
        for plan, key in plans.items()
    ]
    return Section(
        "Repeating a single run",
        f"The best schedule found for one run alone takes {duration(measures['single_run'], unit)}.",
        table=Table("", ["Plan", with_unit(MAKESPAN.words, handy), with_unit("Longer by", handy)], rows),
    )


def _dispatch_lists(
    result: Result, placed: Sequence[gantt.Bar], machines: gantt.Machines
) -> Iterator[Section]:
    period = result.solution.get("period")
    pooled = any(row["machine"] is None for row in result.solution["operations"])
    places = {stage: place for place, stage in enumerate(machines)}
    listed = sorted(
        (bar for bar in placed if bar.run == 1),
        key=lambda bar: (places[bar.stage], not pooled and bar.machine),
    )
    ordered = any(bar.order for bar in listed)
    rows: list[list[Any]] = [
        [
            bar.stage if pooled else machines[bar.stage][bar.machine],
            bar.unit,
            *[bar.order] * ordered,
            bar.product,
            bar.start,
            bar.end,
            bar.leave,
        ]
        for bar in listed
    ]
    text = f"One run, which repeats every {duration(period, time_unit(result.plant))}. " if period else ""
    text += (
        "Each unit takes any free machine of its stage." if pooled else "What each machine does, in order."
    )
    header = [
        "Stage" if pooled else "Machine",
        "Unit",
        *["Order"] * ordered,
        "Product",
        "Start",
        "End",
        "Leave",
    ]
    whole = Section("Dispatch lists", text, table=Table("", header, rows), grouped=True)
    scale = gantt.Scale(time_unit(result.plant), max((bar.leave for bar in listed), default=0))
    if len(rows) <= _MOST_DISPATCHED and scale.unit is None:
        yield whole
        return
    if len(rows) > _MOST_DISPATCHED:
        each = max(1, _MOST_DISPATCHED // len({row[0] for row in rows}))
        lists = itertools.groupby(rows, lambda row: row[0])
        rows = [row for _, own in lists for row in itertools.islice(own, each)]
        text += f" These are the first {each:,} of each list: the workbook has them all."
    if scale.unit:
        rows = [[*row[:-3], *map(scale.moment, row[-3:])] for row in rows]
    text += " Times are hours, minutes and seconds from the start." * scale.is_long
    yield replace(whole, text=text, table=Table("", header, rows), only="page")
    yield replace(whole, only="workbook")
