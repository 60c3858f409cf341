"""Every way in which a balance can be wrong, in the planner's words."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from taktline.balancing import people_violations
from taktline.balancing.balance import Balance
from taktline.balancing.station import Station
from taktline.plant.errors import listed
from taktline.plant.values import shown
from taktline.plant.wording import apart, timed
from taktline.solving.entries import TOLERANCE

_TOLERANCE = float(TOLERANCE)


def of(plan: Balance) -> Iterator[str]:
    whole = (_coverage, _geometry, broken_links, _stations, _groups, _apart, _allowed, _labels, _limits)
    shared = (_geometry, _stations, _apart, _allowed, _labels, _limits)
    for rule in (*(shared if plan.problem.bundled else whole), people_violations.of_line):
        yield from rule(plan)


def overloads(plan: Balance, station: Station) -> Iterator[str]:
    """The rules that further tasks at the station could only break further."""
    for rule in (_load, _space, _products, _strain):
        yield from rule(plan, station)


def _stations(plan: Balance) -> Iterator[str]:
    for station in plan.stations:
        for rule in (_shape, _timing, overloads, people_violations.of_station):
            yield from (f"{_named(station)} {cause}" for cause in rule(plan, station))


def _limits(plan: Balance) -> Iterator[str]:
    if (given := plan.problem.cycle_time) and plan.cycle_time > given:
        cycle, most_allowed = apart(plan.cycle_time, given, plan.problem.time_unit)
        yield f"The cycle time is {cycle}, and at most {most_allowed} is allowed."
    for name, most in plan.problem.limits.items():
        if name != "strain" and plan.value(name) > most:
            yield f"There are {plan.value(name)} {name}, and at most {most} are allowed."


def _named(station: Station) -> str:
    today = f' ("{station.label}")' if station.label not in (None, str(station.number)) else ""
    return f"Station {station.number}{today}"


def _coverage(plan: Balance) -> Iterator[str]:
    times_placed = Counter(assignment.task for assignment in plan.assignments)
    for index, task in enumerate(plan.problem.tasks):
        if times_placed[index] != 1:
            yield f'Task "{task.id}" is {"assigned more than once" if times_placed[index] else "at no station"}.'


def _geometry(plan: Balance) -> Iterator[str]:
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
        if served.setdefault(spot, assignment.station) != assignment.station and not problem.multi_manned:
            yield (
                f'Task "{task.id}" is given to station {assignment.station} at position {assignment.position}, '
                f"which station {served[spot]} serves."
            )


def broken_links(plan: Balance) -> Iterator[str]:
    tasks, slack = plan.problem.tasks, float(plan.cycle_time) * _TOLERANCE
    for before, after in plan.links:
        if before.position > after.position:
            where = f"at station {after.station}, before its predecessor"
            yield f'Task "{tasks[after.task].id}" is {where} "{tasks[before.task].id}" at station {before.station}.'
        elif before.position == after.position and float(plan.end(before)) > float(after.start) + slack:
            start, end = apart(after.start, plan.end(before), plan.problem.time_unit)
            yield (
                f'Task "{tasks[after.task].id}" starts at {start}, before its predecessor '
                f'"{tasks[before.task].id}" ends at {end}.'
            )


def _shape(plan: Balance, station: Station) -> Iterator[str]:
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


def _timing(plan: Balance, station: Station) -> Iterator[str]:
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
    if float(station.load) <= window + slack < (last := float(station.finish)):
        yield "finishes at {}, after the {} that it has.".format(*apart(last, window, plan.problem.time_unit))


def _load(plan: Balance, station: Station) -> Iterator[str]:
    problem, window = plan.problem, plan.cycle_time * station.operators
    if station.load > problem.max_load * window * _leeway(plan):
        most = problem.max_load * window
        load, allowed = apart(station.load, most, problem.time_unit)
        yield f"has {load} of work, {timed(station.load - most, problem.time_unit)} more than the {allowed} allowed."
    elif problem.safety_factor:
        needed = station.load + Fraction(problem.safety_factor * math.sqrt(station.variance))
        if needed > window * (1 + TOLERANCE):
            often = shown(100 * (problem.confidence or 0))
            needs, has = apart(needed, window, problem.time_unit)
            yield f"needs {needs} to finish {often}% of the time, and has {has}."


def _leeway(plan: Balance) -> Fraction | int:
    """Shares such as a third cannot be written down exactly."""
    return 1 + TOLERANCE if plan.problem.bundled else 1


def _strain(plan: Balance, station: Station) -> Iterator[str]:
    if (most := plan.problem.limits.get("strain")) is not None and station.strain > most:
        yield "has a strain of {}, and at most {} is allowed.".format(*apart(station.strain, most))


def _space(plan: Balance, station: Station) -> Iterator[str]:
    if (most := plan.problem.station_space) is not None and station.space > most:
        yield "needs {} of space, and has {}.".format(*apart(station.space, most))


def _products(plan: Balance, station: Station) -> Iterator[str]:
    if (limit := plan.problem.model_limit(plan.cycle_time)) is not None:
        for model, load in zip(plan.problem.mix, station.model_loads, strict=True):
            if load > limit * station.operators * _leeway(plan):
                takes, allowed = apart(load, limit * station.operators, plan.problem.time_unit)
                yield f'takes {takes} over "{model}", and {allowed} is allowed.'


def _groups(plan: Balance) -> Iterator[str]:
    station_of = {assignment.task: assignment.station for assignment in plan.assignments}
    for name, members in plan.problem.groups.items():
        if len({station_of[task] for task in members if task in station_of}) > 1:
            names = listed([plan.problem.tasks[task].id for task in members])
            yield f'Group "{name}" is split: {names} share a station.'


def _apart(plan: Balance) -> Iterator[str]:
    tasks, placed = plan.problem.tasks, dict.fromkeys((own.task, own.station) for own in plan.assignments)
    for task, station in placed:
        for other in tasks[task].apart:
            if other > task and (other, station) in placed:
                yield f"{listed([tasks[task].id, tasks[other].id])} must be apart, but share station {station}."


def _allowed(plan: Balance) -> Iterator[str]:
    numbers = plan.problem.label_numbers
    for own in plan.assignments:
        task = plan.problem.tasks[own.task]
        if not task.may_be_at(numbers.get(own.label) if numbers else plan.place(own.position)):
            yield f'Task "{task.id}" is at station {own.station}, which is not among its allowed stations.'


def _labels(plan: Balance) -> Iterator[str]:
    """Today's stations keep their order. The two sides of one position count as level, as do all of a bundle line."""
    numbers, kept = plan.problem.label_numbers, []
    for station in (station for station in plan.stations if station.label is not None and numbers):
        if station.label not in numbers:
            yield f"{_named(station)} has a label that is not one of today's stations."
            continue
        outside = plan.problem.two_sided and station.side == "L"
        first = station.positions[0]
        place = 0 if plan.problem.bundled else first if outside else plan.place(first)
        kept.append((place, numbers[station.label] - 1))
    for (_, first), (_, second) in itertools.pairwise(sorted(kept)):
        if first >= second:
            one, other = plan.problem.labels[first], plan.problem.labels[second]
            yield f'Two stations are "{one}".' if first == second else f'"{one}" now comes before "{other}".'
