"""A bundle line as a sewing engineer reports it: pieces an hour, the pitch diagram, and machines by type."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from taktline.balancing.solution import Solution
from taktline.balancing.station import Assignment, Station
from taktline.plant import units
from taktline.plant.table import Table
from taktline.plant.values import shown
from taktline.report import charts
from taktline.report.balance import yamazumi
from taktline.report.parts import Figure, NativeChart, Section
from taktline.report.words import counted, percent, timed, with_unit


def _pitch(plan: Solution) -> Fraction:
    """The standard time of a piece over the operators."""
    return plan.standard_work() / (len(plan.stations) or 1)


def figures(plan: Solution) -> Iterator[Figure]:
    problem, measures, unit = plan.problem, plan.measures(), plan.problem.time_unit
    if measures["output_per_hour"]:
        yield Figure("Output", shown(measures["output_per_hour"], 4), "pieces an hour")
    yield Figure("Operators", str(measures["stations"]), f"for {counted(len(problem.tasks), 'operation')}")
    yield Figure("Line efficiency", percent(measures["efficiency"]), "standard time made, over time attended")
    verdict = "too slow for" if problem.takt and plan.pace > problem.takt else "meets"
    takt = f"{verdict} the takt of {timed(problem.takt, unit)}" if problem.takt else "of the busiest operator"
    yield Figure("Cycle time", timed(plan.pace, unit), takt)
    yield Figure(
        "Pitch time",
        timed(_pitch(plan), unit),
        f"a piece's {timed(measures['total_work'], unit)}, shared evenly",
    )
    if measures["machines"]:
        yield Figure(
            "Machines", str(measures["equipment"]), f"of {counted(len(measures['machines']), 'type')}"
        )
    yield Figure("Splits", str(measures["splits"]), "extra operators on shared operations")
    if problem.has_today:
        yield Figure("Moves", str(measures["moves"]), "operations that leave today's station")


def sections(plan: Solution) -> Iterator[Section]:
    if not plan.stations:
        return
    unit, pitch = plan.problem.time_unit, _pitch(plan)
    rows = [(own.person.id if own.person else own.number, own.load, pitch) for own in plan.stations]
    table = Table("Pitch diagram", ("Operator", "Time a piece", "Pitch time"), rows)
    text = (
        "Each point is an operator's time for one piece. The pitch time is what each would take at standard pace "
        "with the work shared evenly. The highest point sets the output."
    )
    yield Section("Pitch diagram", text, _pitch_diagram(plan))
    native = NativeChart(table.header[1:], "line", axis=with_unit("Time", unit))
    yield Section("Pitch diagram", table=table, native=native, only="workbook")
    if any(task.equipment for task in plan.problem.tasks):
        text = "Every operator needs a machine of each type that they use, even for a part of their time."
        yield Section("Operators and machines by type", text, table=_machines(plan))
    yield Section("Operations", "Who does what share of the pieces.", table=_operations(plan))


def _pitch_diagram(plan: Solution) -> dict[str, Any]:
    unit, stations = plan.problem.time_unit, plan.stations
    factor, axis_unit = yamazumi.scale(plan)
    pitch = factor * float(_pitch(plan))
    hover = [f"{yamazumi.station_name(own)}: {charts.label(timed(own.load, unit))}" for own in stations]
    loads = charts.through(
        [(own.number, factor * float(own.load)) for own in stations],
        "lines+markers",
        name="Time a piece",
        showlegend=True,
        line={"color": charts.colour(0)},
        hoverinfo="text",
        hovertext=hover,
    )
    level = charts.through(
        [(0.5, pitch), (stations[-1].number + 0.5, pitch)],
        "lines",
        name=charts.label(f"Pitch time {timed(_pitch(plan), unit)}"),
        showlegend=True,
        line={"color": charts.colour(2), "dash": "dot"},
    )
    return charts.figure(
        [loads, level],
        x="Operator",
        y=with_unit("Time a piece", axis_unit),
        height=340,
        showlegend=True,
        xaxis=yamazumi.station_ticks(plan),
        yaxis={"range": [0, 1.15 * max(pitch, factor * float(plan.pace))]},
        **yamazumi.cycle_line(plan),
    )


def _machines(plan: Solution) -> Table:
    problem, rows = plan.problem, []
    for name in sorted({name for task in problem.tasks for name in task.equipment}):
        tasks = [task for task in problem.tasks if name in task.equipment]
        busy = sum(task.time for own in plan.stations for task in own.tasks if name in task.equipment)
        machines = sum(name in own.equipment for own in plan.stations)
        operators = busy / plan.pace if plan.pace else Fraction(0)
        used = percent(operators / machines) if machines else None
        rows.append((name, len(tasks), sum(task.time for task in tasks), round(operators, 2), machines, used))
    header = (
        "Machine type",
        "Operations",
        with_unit("Standard time", problem.time_unit),
        "Operators' worth of work",
    )
    return Table("Machines by type", (*header, "Machines", "Use"), rows)


def _operations(plan: Solution) -> Table:
    problem, unit, rows = plan.problem, plan.problem.time_unit, []
    seconds = units.seconds_in(unit)
    parts: dict[int, list[tuple[Station, Assignment]]] = {task: [] for task in range(len(problem.tasks))}
    for station in plan.stations:
        for own in station.assignments:
            parts[own.task].append((station, own))
    for task, shares in zip(problem.tasks, parts.values(), strict=True):
        row: dict[str, object] = {"Operation": task.id, "Machine": ", ".join(sorted(task.equipment))}
        row[with_unit("Standard time", unit)] = task.time
        row["Operators"] = ", ".join(
            f"{station.person.id if station.person else station.number} ({shown(100 * own.share, 3)}%)"
            for station, own in shares
        )
        if seconds and plan.pace:
            row["Pieces an hour each"] = " + ".join(
                shown(own.share * 3600 / (seconds * plan.pace), 3) for _, own in shares
            )
        rows.append(row)
    return Table.of_dicts("Operations", rows)
