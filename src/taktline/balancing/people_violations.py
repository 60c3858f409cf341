"""The ways in which a balance can be wrong about its people: skills, walks, crews and shared tasks."""

import itertools
from collections import Counter
from collections.abc import Iterator

from taktline.balancing.balance import Balance
from taktline.balancing.station import Assignment, Station
from taktline.plant.errors import listed
from taktline.plant.wording import apart
from taktline.solving.entries import TOLERANCE

_SHARE_TOLERANCE = 1e-6
"""Shares that were typed with six decimals still cover their task."""


def of_line(plan: Balance) -> Iterator[str]:
    problem = plan.problem
    if problem.people:
        yield from _one_station_each(plan)
    if problem.multi_manned:
        yield from _crews(plan)
        yield from _zones(plan)
    if problem.bundled:
        yield from _shares(plan)


def of_station(plan: Balance, station: Station) -> Iterator[str]:
    problem = plan.problem
    if problem.people:
        yield from _skills(station)
    if problem.walks:
        yield from _walks(plan, station)
    if problem.bundled:
        if len(station.tasks) > problem.max_tasks:
            yield f"has {len(station.tasks)} tasks, and --max-tasks is {problem.max_tasks}."
        if len(station.equipment) > problem.max_equipment:
            yield f"needs {listed(sorted(station.equipment))}, and --max-equipment is {problem.max_equipment}."


def _one_station_each(plan: Balance) -> Iterator[str]:
    first: dict[str, int] = {}
    for station in plan.stations:
        if station.person and first.setdefault(name := station.person.id, station.number) != station.number:
            yield f'Operator "{name}" is at both station {first[name]} and station {station.number}.'


def _skills(station: Station) -> Iterator[str]:
    if len({own.operator for own in station.assignments}) > 1:
        yield 'has tasks that disagree on "operator".'
    elif (person := station.person) is None:
        yield "has no operator who is present."
    elif beyond := [own.task for own in station.assignments if person.times[own.task] is None]:
        yield f'has "{person.id}", who cannot do {listed([station.all_tasks[task].id for task in beyond])}.'


def _walks(plan: Balance, station: Station) -> Iterator[str]:
    slack, tasks = float(plan.cycle_time * TOLERANCE), plan.problem.tasks
    for (own, following), walk in zip(itertools.pairwise(station.assignments), station.walks, strict=False):
        if walk and (gap := float(following.start - plan.end(own))) < walk - slack:
            between = f'between "{tasks[own.task].id}" and "{tasks[following.task].id}"'
            leaves, takes = apart(max(gap, 0), walk, plan.problem.time_unit)
            yield f"leaves {leaves} {between}, and the walk takes {takes}."
    # Tasks that take no time start together, but the walks still depend on their order.
    for own, later in itertools.combinations(station.assignments, 2):
        level = own.position == later.position and own.start == plan.end(later)
        if level and later.task in tasks[own.task].predecessors:
            yield f'does "{tasks[own.task].id}" before its predecessor "{tasks[later.task].id}".'


def _crews(plan: Balance) -> Iterator[str]:
    crews = Counter(position for station in plan.stations for position in station.positions)
    for position, size in sorted(crews.items()):
        if size > plan.problem.crew:
            yield f"Position {position} has {size} operators, and --crew is {plan.problem.crew}."


def _zones(plan: Balance) -> Iterator[str]:
    tasks, slack = plan.problem.tasks, plan.cycle_time * TOLERANCE
    inside: dict[tuple[int, str], list[Assignment]] = {}
    for own in plan.assignments:
        if zone := tasks[own.task].zone:
            inside.setdefault((own.position, zone), []).append(own)
    for (position, zone), members in inside.items():
        for one, other in itertools.combinations(members, 2):
            overlap = min(plan.end(one) - other.start, plan.end(other) - one.start)
            if one.station != other.station and overlap > slack:
                names = listed([tasks[one.task].id, tasks[other.task].id])
                yield f'{names} are done at the same time in zone "{zone}" of position {position}.'


def _shares(plan: Balance) -> Iterator[str]:
    tasks = plan.problem.tasks
    shares: list[dict[int, float]] = [{} for _ in tasks]
    for own in plan.assignments:
        if own.station in shares[own.task]:
            yield f'Task "{tasks[own.task].id}" is given to station {own.station} twice.'
        shares[own.task][own.station] = float(own.share)
    for task, parts in zip(tasks, shares, strict=True):
        if not parts:
            yield f'Task "{task.id}" is at no station.'
        elif abs((total := sum(parts.values())) - 1) > _SHARE_TOLERANCE * len(parts):
            yield f'The shares of task "{task.id}" add up to {apart(100 * total, 100)[0]}%, and must make 100%.'
    for name, members in plan.problem.groups.items():
        stations = {station for task in members for station in shares[task]}
        by_station = ([shares[task].get(station, 0) for task in members] for station in stations)
        if any(max(parts) - min(parts) > _SHARE_TOLERANCE for parts in by_station):
            names = listed([tasks[task].id for task in members])
            yield f'Group "{name}" is split: {names} go to the same operators, in the same shares.'
