"""Every way in which a balance can be wrong, in the planner's words."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from taktline.balancing.station import Station
from taktline.plant.errors import listed
from taktline.plant.values import shown
from taktline.solving.entries import TOLERANCE

if TYPE_CHECKING:
    from taktline.balancing.solution import Solution

_TOLERANCE = float(TOLERANCE)


def of(plan: Solution) -> Iterator[str]:
    yield from _coverage(plan)
    yield from _geometry(plan)
    yield from broken_links(plan)
    for station in plan.stations:
        for cause in (*_shape(plan, station), *_timing(plan, station), *overloads(plan, station)):
            yield f"{_named(station)} {cause}"
    yield from _restrictions(plan)
    yield from _labels(plan)
    if (given := plan.problem.cycle_time) and plan.cycle_time > given:
        yield f"The cycle time is {shown(plan.cycle_time)}, and at most {shown(given)} is allowed."
    for name, most in plan.problem.limits.items():
        if plan.value(name) > most:
            yield f"There are {plan.value(name)} {name}, and at most {most} are allowed."


def _named(station: Station) -> str:
    today = f' ("{station.label}")' if station.label not in (None, str(station.number)) else ""
    return f"Station {station.number}{today}"


def _coverage(plan: Solution) -> Iterator[str]:
    times_placed = Counter(assignment.task for assignment in plan.assignments)
    for index, task in enumerate(plan.problem.tasks):
        if times_placed[index] != 1:
            yield f'Task "{task.id}" is {"assigned more than once" if times_placed[index] else "at no station"}.'


def _geometry(plan: Solution) -> Iterator[str]:
    problem = plan.problem
    if problem.u_shaped and plan.length % 2:
        yield f"A U needs an even length, and this one has {plan.length} positions."
    served: dict[tuple[int, str | None], int] = {}
    for assignment in plan.assignments:
        task, side = problem.tasks[assignment.task], assignment.side if problem.two_sided else None
        if not 1 <= assignment.position <= plan.length:
            yield f'Task "{task.id}" is at position {assignment.position}, off a line of {plan.length}.'
        if problem.two_sided and (side not in ("L", "R") or task.side not in ("E", side)):
            yield f'Task "{task.id}" must be on side {task.side if task.side != "E" else "L or R"}.'
        spot = (assignment.position if side == "L" else plan.place(assignment.position), side)
        if served.setdefault(spot, assignment.station) != assignment.station:
            yield (
                f'Task "{task.id}" is given to station {assignment.station} at position {assignment.position}, '
                f"which station {served[spot]} serves."
            )


def broken_links(plan: Solution) -> Iterator[str]:
    tasks, slack = plan.problem.tasks, float(plan.cycle_time) * _TOLERANCE
    for before, after in plan.links:
        if before.position > after.position:
            where = f"at station {after.station}, before its predecessor"
            yield f'Task "{tasks[after.task].id}" is {where} "{tasks[before.task].id}" at station {before.station}.'
        elif before.position == after.position and float(plan.end(before)) > float(after.start) + slack:
            yield (
                f'Task "{tasks[after.task].id}" starts at {shown(after.start)}, before its predecessor '
                f'"{tasks[before.task].id}" ends at {shown(plan.end(before))}.'
            )


def _shape(plan: Solution, station: Station) -> Iterator[str]:
    outside = plan.problem.two_sided and station.side == "L"
    if len(set(station.positions if outside else map(plan.place, station.positions))) > 1:
        yield f"cannot serve all of the positions {', '.join(map(str, station.positions))}."
    for what in ("side",) * plan.problem.two_sided + ("label", "operators"):
        if len({getattr(assignment, what) for assignment in station.assignments}) > 1:
            yield f'has tasks that disagree on "{what}".'
    if station.operators > 1:
        needed = plan.problem.operators_for(max(task.time for task in station.tasks), plan.cycle_time)
        if station.operators > needed:
            yield f"has {station.operators} operators, but --parallel and its longest task allow {needed}."


def _timing(plan: Solution, station: Station) -> Iterator[str]:
    """Starts may have been through JSON, so they are compared in floating point, within the tolerance."""
    slack, window = float(plan.cycle_time) * _TOLERANCE, float(plan.cycle_time) * station.operators
    spans = [
        (float(own.start), float(own.start) + float(task.time), task.id)
        for own, task in zip(station.assignments, station.tasks, strict=True)
    ]
    for (start, end, name), (next_start, next_end, next_name) in itertools.pairwise(spans):
        # A task of no length at the very start of another may sort after it by a rounding error.
        if min(end - next_start, next_end - start) > slack:
            yield f'does "{name}" and "{next_name}" at the same time.'
    if spans[0][0] < 0:
        yield f'starts "{spans[0][2]}" before the cycle does.'
    if float(station.load) <= window + slack < (last := max(end for _, end, _ in spans)):
        yield f"finishes at {shown(last)}, after the {shown(window)} that it has."


def overloads(plan: Solution, station: Station) -> Iterator[str]:
    problem, window = plan.problem, plan.cycle_time * station.operators
    if station.load > problem.max_load * window:
        most = problem.max_load * window
        yield f"has {shown(station.load)} of work, {shown(station.load - most)} more than the {shown(most)} allowed."
    elif problem.safety_factor:
        needed = station.load + Fraction(problem.safety_factor * math.sqrt(station.variance))
        if needed > window * (1 + TOLERANCE):
            often = shown(100 * (problem.confidence or 0))
            yield f"needs {shown(needed)} to finish {often}% of the time, and has {shown(window)}."
    if problem.station_space is not None and station.space > problem.station_space:
        yield f"needs {shown(station.space)} of space, and has {shown(problem.station_space)}."
    if (limit := problem.model_limit(plan.cycle_time)) is not None:
        for model, load in zip(problem.mix, station.model_loads, strict=True):
            if load > limit * station.operators:
                yield f'takes {shown(load)} over "{model}", and {shown(limit * station.operators)} is allowed.'


def _restrictions(plan: Solution) -> Iterator[str]:
    problem = plan.problem
    station_of = {assignment.task: assignment.station for assignment in plan.assignments}
    for name, members in problem.groups.items():
        if len({station_of[task] for task in members if task in station_of}) > 1:
            yield f'Group "{name}" is split: {listed([problem.tasks[task].id for task in members])} share a station.'
    numbers = {label: number for number, label in enumerate(problem.labels, 1)}
    for assignment in plan.assignments:
        task = problem.tasks[assignment.task]
        for other in task.apart:
            if other > assignment.task and station_of.get(other) == assignment.station:
                pair = listed([task.id, problem.tasks[other].id])
                yield f"{pair} must be apart, but share station {assignment.station}."
        if not task.may_be_at(
            numbers.get(assignment.label or "") if numbers else plan.place(assignment.position)
        ):
            yield f'Task "{task.id}" is at station {assignment.station}, which is not among its allowed stations.'


def _labels(plan: Solution) -> Iterator[str]:
    """Today's stations keep their order. The two sides of one position count as level."""
    numbers = {label: number for number, label in enumerate(plan.problem.labels)}
    kept = []
    for station in (station for station in plan.stations if station.label is not None and numbers):
        if station.label not in numbers:
            yield f"{_named(station)} has a label that is not one of today's stations."
            continue
        outside = plan.problem.two_sided and station.side == "L"
        kept.append(
            (station.positions[0] if outside else plan.place(station.positions[0]), numbers[station.label])
        )
    for (_, first), (_, second) in itertools.pairwise(sorted(kept)):
        if first >= second:
            one, other = plan.problem.labels[first], plan.problem.labels[second]
            yield f'Two stations are "{one}".' if first == second else f'"{one}" now comes before "{other}".'
