"""The report of a balance."""

from collections.abc import Iterator
from typing import Any

from taktline.balancing.check import solution_of
from taktline.balancing.objectives import OBJECTIVES
from taktline.balancing.solution import Solution
from taktline.plant.table import Table
from taktline.plant.values import shown, to_json
from taktline.plant.wording import apart
from taktline.report.balance import bundles, hints, layout_plan, people, precedence_graph, rebalance, yamazumi
from taktline.report.parts import Figure, NativeChart, Section, Summary
from taktline.report.words import counted, descriptions, percent, timed, with_unit
from taktline.solving.result import Result

_SHAPES = {
    "straight": "",
    "u": " in a U",
    "two-sided": " on two sides",
    "two-sided-u": " on two sides of a U",
    "multi-manned": " in crews",
    "bundle": " on a bundle line",
}


def summary(result: Result) -> Summary:
    plan = solution_of(result)
    said = " ".join([headline(result, plan), *hints.of(result, plan), *people.advice(result, plan)])
    return Summary("Line balance", said, list(figures(plan)), _stations(plan))


def headline(result: Result, plan: Solution) -> str:
    problem = plan.problem
    noun = "operator" if problem.bundled or problem.multi_manned else "station"
    length = f" at {counted(plan.places, 'position')}," if problem.multi_manned else ""
    line = (
        f"{counted(int(plan.value('stations')), noun)}{_SHAPES[problem.layout]}{length} at a cycle time of "
        f"{timed(plan.cycle_time, problem.time_unit)}."
    )
    first = result.objectives[0] if result.objectives else None
    if result.violations or first is None or first.bound is None:
        return line
    proofs = {
        "stations": ("Fewer is impossible.", "At least {} are needed."),
        "positions": ("No shorter line is possible.", "The line needs at least {} positions."),
        "cycle-time": ("No shorter cycle is possible.", "No cycle can be shorter than about {}."),
    }
    proven, bounded = proofs.get(first.name, ("", ""))
    unit = problem.time_unit if first.name == "cycle-time" else None
    least, _ = apart(first.bound, first.value or 0, unit)
    return f"{line} {proven if first.proven else bounded.format(least)}".strip()


def figures(plan: Solution) -> Iterator[Figure]:
    yield from bundles.figures(plan) if plan.problem.bundled else _figures_of_a_line(plan)
    yield from people.figures(plan)


def _figures_of_a_line(plan: Solution) -> Iterator[Figure]:
    problem, measures, unit = plan.problem, plan.measures(), plan.problem.time_unit
    places = f"at {counted(measures['positions'], 'position')}" if problem.side_by_side else ""
    yield Figure(
        OBJECTIVES["stations"].words,
        str(measures["stations"]),
        f"for {counted(len(problem.tasks), 'task')} {places}".strip(),
    )
    takt = ""
    if problem.takt:
        verdict = "too slow for" if plan.pace > problem.takt else "meets"
        takt = f"{verdict} the takt of {timed(problem.takt, unit)}"
    overrun = plan.pace > plan.cycle_time
    yield Figure(OBJECTIVES["cycle-time"].words, timed(plan.cycle_time, unit), "" if overrun else takt)
    if overrun:
        yield Figure("Slowest station", timed(plan.pace, unit), takt or "sets the pace of the line")
    if measures["output_per_hour"]:
        yield Figure("Output", shown(measures["output_per_hour"], 4), "units an hour")
    yield Figure(
        "Efficiency",
        percent(measures["efficiency"]),
        f"{percent(measures['balance_delay'])} idle (balance delay)",
    )
    yield Figure(OBJECTIVES["idle"].words, timed(measures["idle"], unit), "at one station, each cycle")
    yield Figure("Smoothness index", shown(measures["smoothness_index"], 3), "0 is perfectly even and full")
    if problem.has_today:
        yield Figure(OBJECTIVES["moves"].words, str(measures["moves"]), "tasks that leave today's station")
    if "equipment" in measures:
        yield Figure(OBJECTIVES["equipment"].words, str(measures["equipment"]), "copies needed")


def sections(result: Result) -> Iterator[Section]:
    plan = solution_of(result)
    unit = result.plant.time_unit
    if plan.problem.bundled:
        yield from bundles.sections(plan)
    yield Section(
        "Work at each station",
        "Each block is a task. The gap up to the dashed line is time that the operator waits."
        + " Hatching is walking." * bool(plan.value("walking")),
        yamazumi.chart(plan, result.plant),
    )
    stack = yamazumi.table(plan)
    native = NativeChart(
        stack.header[2:], "stacked", stack.header[1], with_unit("Time", unit), yamazumi.block_names(plan)
    )
    yield Section("Yamazumi", table=stack, native=native, only="workbook")
    yield from layout_plan.sections(plan)
    yield from people.sections(result, plan)
    yield from rebalance.changes(plan, result.plant)
    yield Section("Stations", table=_stations(plan))
    yield from rebalance.models(plan)
    if not plan.problem.bundled:
        yield precedence_graph.section(plan)
    yield Section("Tasks by station", table=_task_lists(result, plan), grouped=True)


def _stations(plan: Solution) -> Table:
    problem, rows = plan.problem, []
    factor, unit = yamazumi.scale(plan)
    strained = any(task.strain for task in problem.tasks)
    doubled = any(station.operators > 1 for station in plan.stations)
    for station in plan.stations:
        row: dict[str, object] = {"Station": station.number}
        if problem.people:
            row["Operator"] = station.person.id if station.person else None
        if problem.labels:
            row["Today"] = station.label or "new"
        if problem.layout not in ("straight", "bundle") or problem.has_fixed_places:
            row["Position"] = " + ".join(map(str, station.positions)) + f" {station.side or ''}".rstrip()
        if doubled:
            row["Operators"] = station.operators
        row |= {
            with_unit("Load", unit): factor * station.load,
            with_unit("Idle", unit): factor * plan.idle(station),
        }
        if problem.walks:
            row[with_unit("Walking", unit)] = factor * station.walking
        if strained:
            row["Strain"] = station.strain
        if problem.station_space is not None:
            row["Space"] = station.space
        if any(task.equipment for task in problem.tasks):
            row["Equipment"] = ", ".join(sorted(station.equipment))
        names = map(yamazumi.task_name, station.assignments, station.tasks)
        rows.append(row | {"Tasks": ", ".join(names)})
    return Table.of_dicts("Stations", rows)


def _task_lists(result: Result, plan: Solution) -> Table:
    problem, (factor, unit) = plan.problem, yamazumi.scale(plan)
    described = descriptions(result.plant)
    rows = [
        {"Station": station.number, "Task": task.id}
        | ({"Description": described.get(task.id)} if described else {})
        | ({"Position": assignment.position} if problem.u_shaped else {})
        | (
            {"Share": percent(assignment.share)}
            if problem.bundled
            else {with_unit("Start", unit): factor * assignment.start}
        )
        | {with_unit("Time", unit): factor * task.time}
        | ({with_unit("Walk after", unit): factor * walk} if problem.walks else {})
        for station in plan.stations
        for assignment, task, walk in zip(station.assignments, station.tasks, station.walks, strict=True)
    ]
    return Table.of_dicts("Tasks by station", rows)


def export(result: Result) -> Table:
    """A tasks table with this balance typed in, so that `check` takes it."""
    plan = solution_of(result)
    tasks, described = plan.problem.tasks, descriptions(result.plant)
    rows = [
        {"task": task.id, "station": station.number, "position": own.position, "side": own.side}
        | {"start": to_json(own.start), "time": to_json(tasks[own.task].time)}
        | {"predecessors": [tasks[before].id for before in task.predecessors]}
        | ({"description": described.get(task.id)} if described else {})
        | ({"label": own.label} if plan.problem.labels else {})
        | ({"operator": station.person.id} if station.person else {})
        | ({"share": to_json(own.share)} if plan.problem.bundled else {})
        for station in plan.stations
        for own, task in zip(station.assignments, station.tasks, strict=True)
    ]
    return Table.of_dicts("tasks", rows)


def editable(result: Result) -> dict[str, Any]:
    """On a one-sided line, changing a task's station is enough: `check` works out its position and start."""
    problem = solution_of(result).problem
    if (
        problem.side_by_side
        or problem.has_fixed_places
        or problem.bundled
        or (problem.walks and problem.u_shaped)
    ):
        return dict(result.solution)
    assignments = [{"task": row["task"], "station": row["station"]} for row in result.solution["assignments"]]
    labels = {
        str(row["station"]): row.get("label") for row in result.solution["assignments"] if problem.labels
    }
    staff = {str(row["station"]): row.get("operator") for row in result.solution["assignments"]}
    solution = {"cycle_time": result.solution["cycle_time"], "assignments": assignments, "labels": labels}
    return solution | ({"staff": staff} if problem.people else {})
