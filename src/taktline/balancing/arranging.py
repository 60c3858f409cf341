"""From where each task is done to a whole Solution: station numbers, starts, operators and labels."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.balancing.station import Assignment


class Spot(NamedTuple):
    """A position, from 1, and one of its seats: a side, or a number within a crew."""

    position: int
    side: str | None = None

    def station(self, problem: Problem, length: int) -> "Spot":
        """The first spot that this one's operator serves."""
        if self.side == "L" or not problem.u_shaped:
            return self
        return Spot(problem.place(self.position, length), self.side)


def from_places(problem: Problem, places: Sequence[int], cycle_time: Fraction) -> Solution:
    """A one-sided line, from each task's place. In a U, a task is on the way out wherever it can be."""
    length = 2 * max(places) if problem.u_shaped else max(places)
    positions: list[int] = []
    for task, place in zip(problem.tasks, places, strict=True):
        back = problem.u_shaped and any(positions[before] > place for before in task.predecessors)
        positions.append(length + 1 - place if back else place)
    return arrange(problem, [Spot(position) for position in positions], length, cycle_time)


def arrange(
    problem: Problem,
    spots: Sequence[Spot],
    length: int,
    cycle_time: Fraction,
    starts: Sequence[Fraction] | None = None,
    todays: Sequence[int | None] | None = None,
    *,
    operators: Sequence[int | None] | None = None,
    order: Sequence[int] | None = None,
) -> Solution:
    """All sequences but the `order` of work are by task. Without `todays`, stations get the labels that change least.

    Places with no work are closed up. Where the cycle time is free, it is cut to what the stations need.
    """
    spots, length = _closed_up(problem, spots, length)
    who = operators or [None] * len(spots)
    turns = {task: turn for turn, task in enumerate(order or ())} if problem.walks else {}
    members: dict[Spot, list[int]] = {}
    for task, spot in enumerate(spots):
        members.setdefault(spot.station(problem, length), []).append(task)

    def along_the_line(first: Spot) -> tuple[int, int, str]:
        named = Counter(todays[task] if todays else problem.tasks[task].today for task in members[first])
        operator = who[members[first][0]]
        own = None if todays or operator is None else problem.people[operator].today
        return first.position, own or named.most_common(1)[0][0] or 0, first.side or ""

    stations = [members[first] for first in sorted(members, key=along_the_line)]
    numbers = [todays[own[0]] for own in stations] if todays else _best_labels(problem, stations, who)
    starts = starts or earliest_starts(problem, spots, length, order, who)
    assignments = []
    for station, (own, today) in enumerate(zip(stations, numbers, strict=True), 1):
        label = problem.labels[today - 1] if today else None
        staff = problem.operators_for(max(problem.tasks[task].time for task in own), cycle_time)
        for task in own:
            position, side = spots[task].position, spots[task].side if problem.two_sided else None
            assignments.append(
                Assignment(
                    task,
                    station,
                    position,
                    side,
                    starts[task],
                    label,
                    staff,
                    who[task],
                    turn=turns.get(task, 0),
                )
            )
    plan = Solution(problem, cycle_time, length, tuple(sorted(assignments)))
    return replace(plan, cycle_time=plan.shortest_cycle()) if problem.cycle_is_free else plan


def earliest_starts(
    problem: Problem,
    spots: Sequence[Spot],
    length: int,
    order: Sequence[int] | None = None,
    operators: Sequence[int | None] | None = None,
) -> list[Fraction]:
    """Each task as early as its operator, its predecessors and its zone allow, taking them in the given order."""
    starts, ends = [Fraction(0)] * len(spots), [Fraction(0)] * len(spots)
    latest: dict[Spot, int] = {}
    zones: dict[tuple[int, str | None], Fraction] = {}
    for task in order or range(len(spots)):
        station = spots[task].station(problem, length)
        if (last := latest.get(station)) is not None:
            starts[task] = (
                ends[last] + problem.walks.between(last, task).onward if problem.walks else ends[last]
            )
        zone = spots[task].position, problem.tasks[task].zone
        if problem.multi_manned and zone[1] and zone in zones:
            starts[task] = max(starts[task], zones[zone])
        for before in problem.tasks[task].predecessors if problem.side_by_side else ():
            if spots[before].position == spots[task].position:
                starts[task] = max(starts[task], ends[before])
        zones[zone] = ends[task] = starts[task] + problem.time_of(
            task, operators[task] if operators else None
        )
        latest[station] = task
    return starts


def _closed_up(problem: Problem, spots: Sequence[Spot], length: int) -> tuple[list[Spot], int]:
    places = [problem.place(at, length) for at, _ in spots]
    kept = range(1, max(places) + 1) if problem.has_fixed_places else sorted(set(places))
    number = {place: new for new, place in enumerate(kept, 1)}
    shorter = 2 * len(number) if problem.u_shaped else len(number)
    return [
        Spot(number[place] if place == position else shorter + 1 - number[place], side)
        for place, (position, side) in zip(places, spots, strict=True)
    ], shorter


def _best_labels(problem: Problem, stations: list[list[int]], who: Sequence[int | None]) -> list[int | None]:
    """Today's numbers, rising along the line, that keep the most tasks and people where they are and allow them all."""
    if not problem.labels:
        return [None] * len(stations)
    asked = [name for name in (*problem.limits, *problem.objectives) if name in ("moves", "swaps")]
    many = len(problem.tasks) + len(problem.people) + 1
    for_a_task, for_a_person = (many, 1) if asked[:1] == ["moves"] else (1, many)
    # By the last number used: the score so far, and the choices that led to it as a linked list.
    best: dict[int, tuple[int, tuple[object, ...]]] = {0: (0, ())}
    for index, own in enumerate(stations):
        tasks = [problem.tasks[task] for task in own]
        gains: Counter[int] = Counter()
        for today in filter(None, (task.today for task in tasks)):
            gains[today] += for_a_task
        if (operator := who[own[0]]) is not None and (home := problem.people[operator].today):
            gains[home] += for_a_person
        if bound := [task for task in tasks if task.allowed]:
            for number in {number for span in bound[0].allowed for number in span}:
                gains[number] += many**2 * all(task.may_be_at(number) for task in bound)
        for number in sorted(gains, reverse=True):
            earlier = (entry for last, entry in best.items() if last < number)
            score, trail = max(earlier, key=lambda entry: entry[0])
            if score + gains[number] > best.get(number, (0,))[0]:
                best[number] = (score + gains[number], (trail, index, number))
    chosen: list[int | None] = [None] * len(stations)
    link: object = max(best.values(), key=lambda entry: entry[0])[1]
    while isinstance(link, tuple) and link:
        link, index, chosen[index] = link
    return chosen


def spots_of(plan: Solution) -> list[Spot]:
    """In the order of the plan's assignments. The members of a crew take its seats in turn."""
    if not plan.problem.multi_manned:
        return [Spot(own.position, own.side) for own in plan.assignments]
    crews: dict[int, list[int]] = {}
    for station in plan.stations:
        crews.setdefault(station.positions[0], []).append(station.number)
    seats = {number: str(seat) for crew in crews.values() for seat, number in enumerate(crew)}
    return [Spot(own.position, seats[own.station]) for own in plan.assignments]
