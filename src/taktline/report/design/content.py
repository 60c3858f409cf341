"""The report of a design."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from taktline.line_design.objectives import OBJECTIVES
from taktline.plant.table import Table
from taktline.report import gantt
from taktline.report.design import drawings
from taktline.report.parts import Figure, NativeChart, Section, Summary
from taktline.report.words import counted, cycle_unit, descriptions, percent, timed, unit_noun, with_unit
from taktline.solving.result import Result

_MOST_NAMED = 24
"""Units of the launch order that fit into a headline."""
_MOST_COLUMNS = 8
"""Products whose times fit across a terminal."""


def summary(result: Result) -> Summary:
    measures, unit = result.measures, result.plant.time_unit
    noun = unit_noun(result.plant)
    run = counted(sum(measures["minimal_part_set"].values()), noun)
    figures = [
        Figure(OBJECTIVES["period"].words, timed(measures["period"], unit), f"between runs of {run}"),
        Figure(f"Time per {noun}", timed(measures["time_per_unit"], unit), "on average"),
    ]
    if measures["efficiency"] is not None:
        figures.append(Figure("Efficiency", percent(measures["efficiency"]), "of the machines' time is work"))
    figures.append(Figure("Split tasks", f"{measures['split_tasks']:,}", "at more than one stage"))
    sentences = [
        f"The line makes a run of {run} every {timed(measures['period'], unit)}.",
        _launch_order(result),
    ]
    if "usual_period" in measures:
        sentences.append(f"Balancing on average times, then sequencing, {_beside(result, 'usual_period')}.")
    return Summary("Design", " ".join(sentences), figures, _stage_table(result, _MOST_COLUMNS))


def sections(result: Result) -> Iterator[Section]:
    measures, unit, period = result.measures, result.plant.time_unit, result.solution.get("period")
    _, handy = cycle_unit(measures["period"], unit)
    yield Section(
        "Load by product",
        "One run's work for each machine of a stage. The gap below the period is spent blocked or waiting.",
        drawings.loads(measures, unit),
        _stage_table(result),
        NativeChart([with_unit("Load", handy)], line=with_unit("Period", handy)),
    )
    if any(row["space"] is not None or row["space_used"] for row in measures["stages"]):
        text = "A task takes its space once at each stage where any product has it done."
        yield Section("Space", text, drawings.space(measures), only="page")
    machines = gantt.machines_of(measures)
    yield Section(
        "Gantt chart",
        "Three runs, with a dotted line after each period. Grey is a finished unit that blocks its machine.",
        gantt.chart(gantt.bars(result.solution, machines), machines, unit, period),
        only="page",
    )
    if "usual_period" in measures or "separate_lines_period" in measures:
        yield _alternatives(result)
    yield _tasks(result)
    header = ["Unit", "Product", "Stage", "Machine", "Start", "End", "Leave"]
    rows = [[row[name.lower()] for name in header] for row in result.solution["operations"]]
    yield Section("One run", table=Table("", header, rows), only="workbook")


def export(result: Result) -> Table:
    return Table.of_dicts("assignments", result.solution["assignments"])


def _launch_order(result: Result) -> str:
    products = {row["unit"]: row["product"] for row in result.solution["operations"]}
    order = ", ".join(products[unit] for unit in sorted(products)[:_MOST_NAMED])
    return f"Launch {order}" + (" …" if len(products) > _MOST_NAMED else ".")


def _beside(result: Result, key: str) -> str:
    own, other = result.measures["period"], result.measures[key]
    if other == own or not own:
        return "gives the same"
    change = f"{percent(abs(other / own - 1))} {'longer' if other > own else 'shorter'}"
    return f"gives {timed(other, result.plant.time_unit)}, which is {change}"


def _stage_table(result: Result, most_products: int | None = None) -> Table:
    """With a unit's time for each product. For the terminal, only where those are few, and without the period."""
    stages = result.measures["stages"]
    factor, unit = cycle_unit(result.measures["period"], result.plant.time_unit)
    products = list(stages[0]["times"])
    products = [] if most_products and len(products) > most_products else products
    columns: dict[str, list[Any]] = {with_unit("Load", unit): [factor * row["load"] for row in stages]}
    if most_products is None:
        columns[with_unit("Period", unit)] = [factor * result.measures["period"]] * len(stages)
    if any(row["space"] is not None or row["space_used"] for row in stages):
        columns["Space used"] = [row["space_used"] for row in stages]
        columns["Space"] = [row["space"] for row in stages]
    rows = [
        [row["stage"], row["machines"], *cells, *(factor * row["times"][name] for name in products)]
        for row, *cells in zip(stages, *columns.values(), strict=True)
    ]
    return Table("Stages", ["Stage", "Machines", *columns, *(f"Time of {name}" for name in products)], rows)


def _alternatives(result: Result) -> Section:
    measures: Mapping[str, Any] = result.measures
    ways = {"This design": "period"}
    sentences = []
    if "usual_period" in measures:
        ways["Balance on average times, then sequence"] = "usual_period"
        sentences.append(f"The usual way {_beside(result, 'usual_period')}.")
    if "separate_lines_period" in measures:
        lines = measures["separate_lines"]
        ways[f"{lines} separate lines, each with the whole mix"] = "separate_lines_period"
        sentences.append(
            f"Splitting the machines into {lines} lines {_beside(result, 'separate_lines_period')}."
        )
    sentences.append(
        "The other ways had a shorter search than this design, and are not proven to be at their best."
    )
    factor, unit = cycle_unit(measures["period"], result.plant.time_unit)
    rows = [
        [way, factor * measures[key], factor * (measures[key] - measures["period"])]
        for way, key in ways.items()
    ]
    header = ["Way", with_unit("Period", unit), with_unit("Longer by", unit)]
    return Section("Other ways", " ".join(sentences), table=Table("", header, rows))


def _tasks(result: Result) -> Section:
    products: dict[tuple[str, str], list[str]] = defaultdict(list)
    for row in result.solution["assignments"]:
        products[row["stage"], row["task"]].append(row["product"])
    places = {row["stage"]: place for place, row in enumerate(result.measures["stages"])}
    described = descriptions(result.plant)
    rows = [
        [stage, task, *[described.get(task)] * bool(described), ", ".join(products[stage, task])]
        for stage, task in sorted(products, key=lambda key: places.get(key[0], len(places)))
    ]
    header = ["Stage", "Task", *["Description"] * bool(described), "Products"]
    return Section(
        "Tasks", "What is done at each stage, and for whom.", table=Table("", header, rows), grouped=True
    )
