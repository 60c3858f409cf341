"""A balance whose tasks are moved by hand. Only the real checker judges the outcome."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from taktline.balancing.arranging import Spot, earliest_starts
from taktline.balancing.check import solution_of
from taktline.balancing.order_of_work import in_turn, order_of_work
from taktline.balancing.solution import Solution
from taktline.balancing.station import Assignment, Station
from taktline.plant.errors import refuse
from taktline.plant.plant import Plant
from taktline.report.balance.yamazumi import value_class
from taktline.solving.result import Result
from taktline.web import people, shapes


class Slot(NamedTuple):
    """Where a station is, or could be opened."""

    key: int
    """The station's number in the saved plan. Spare slots are numbered on from the last."""
    place: int
    side: str | None
    label: str | None = None
    returning: bool = False
    """Whether it is on the outside of a two-sided U's way back."""

    @property
    def where(self) -> tuple[int, str | None, bool]:
        """The same for two plans' stations that stand on the same piece of floor."""
        return self.place, self.side, self.returning

    def along_the_line(self) -> tuple[bool, int, int]:
        return self.returning, -self.place if self.returning else self.place, self.key


class MovableBalance:
    """A saved balance, and the slots that its tasks can be moved to."""

    def __init__(self, result: Result) -> None:
        self.plan = plan = solution_of(result)
        self.result, self.problem = result, plan.problem
        by_start = sorted(plan.assignments, key=lambda own: (own.start, plan.end(own), own.turn, own.task))
        self._ranks = {own.task: rank for rank, own in enumerate(by_start)}
        """Each task's turn in the saved order of work."""
        used = [_slot(plan, station) for station in plan.stations]
        slots = sorted([*used, *_spare(plan, used)], key=Slot.along_the_line)
        self.slots = {slot.key: slot for slot in slots}

    def moved(self, moves: Mapping[str, int], *, keep_places: bool) -> tuple[Solution, dict[int, int]]:
        """The plan, numbered along the line, and the number of each slot that has work.

        Emptied places close up, unless `keep_places`: a pin would otherwise shift with them.
        """
        problem, ids = self.problem, {task.id: at for at, task in enumerate(self.problem.tasks)}
        refuse(f'"{task}" is not a task.' for task in moves if task not in ids)
        refuse(f"There is no station {key}." for key in moves.values() if key not in self.slots)
        if problem.bundled:
            refuse(
                [
                    "On a bundle line tasks are shared, and cannot be dragged. Change the shares in the workbook."
                ]
                * bool(moves)
            )
            return self.plan, {station.number: station.number for station in self.plan.stations}
        keys = {a.task: a.station for a in self.plan.assignments}
        keys |= {ids[task]: key for task, key in moves.items()}
        slots = {task: self.slots[keys[task]] for task in sorted(keys)}
        operators = dict.fromkeys(keys.values(), 1)
        for task, key in keys.items():
            needed = problem.operators_for(problem.tasks[task].time, self.plan.cycle_time)
            operators[key] = max(operators[key], needed)
        numbers = {key: at for at, key in enumerate((key for key in self.slots if key in operators), 1)}
        spots, length = self._spots(slots, keep_places or problem.has_fixed_places)
        staff = self._staff(numbers)
        who = [staff.get(keys.get(task, 0)) for task in range(len(spots))]
        starts = self._starts(spots, length, who)
        assignments = tuple(
            Assignment(
                task,
                numbers[slot.key],
                spots[task].position,
                slot.side,
                starts[task],
                slot.label,
                operators[slot.key],
                who[task],
                turn=self._ranks.get(task, 0) * bool(problem.walks),
            )
            for task, slot in slots.items()
        )
        plan = Solution(problem, self.plan.cycle_time, length, assignments)
        if problem.cycle_is_free and assignments:
            shortest = plan.shortest_cycle()
            plan = replace(plan, cycle_time=min(shortest, problem.cycle_time or shortest))
        return plan, numbers

    def _staff(self, keys: Iterable[int]) -> dict[int, int | None]:
        """By slot: its operator. A new station gets one of those who have no work."""
        saved = {station.number: station.assignments[0].operator for station in self.plan.stations}
        staff = {key: saved.get(key) for key in keys}
        spare = (operator for operator in range(len(self.problem.people)) if operator not in staff.values())
        return {key: own if key in saved else next(spare, None) for key, own in staff.items()}

    def _spots(self, slots: Mapping[int, Slot], keep_places: bool) -> tuple[list[Spot], int]:
        """In a U a task keeps its leg where its predecessors allow, and else takes the earlier one that they do."""
        problem, plan, used = self.problem, self.plan, sorted({slot.place for slot in slots.values()})
        places = {place: place if keep_places else at for at, place in enumerate(used, 1)}
        length = max(places.values(), default=1) * (2 if problem.u_shaped else 1)
        settled = all(slots[a.task].key == a.station for a in plan.assignments) or problem.two_sided
        was_back = {a.task for a in plan.assignments if settled and a.position > plan.place(a.position)}
        stayed = {a.task for a in plan.assignments if slots[a.task].key == a.station}
        # Where a typed-in plan leaves a task out, the task waits at no position, and the checker says so.
        spots = [Spot(0)] * len(problem.tasks)
        for task, slot in slots.items():
            place = places[slot.place]
            if slot.side == "L" or not problem.u_shaped:
                back = slot.returning
            else:
                pushed = any(spots[before].position > place for before in problem.tasks[task].predecessors)
                back = pushed or (task in was_back and task in stayed)
            spots[task] = Spot(
                length + 1 - place if back else place, str(slot.key) if problem.multi_manned else slot.side
            )
        return spots, length

    def _starts(self, spots: Sequence[Spot], length: int, who: Sequence[int | None]) -> list[Fraction]:
        """Tasks keep their order of work, unless on two sides another order would end sooner."""
        problem = self.problem

        def end(starts: Sequence[Fraction]) -> Fraction:
            return max(start + problem.time_of(task, who[task]) for task, start in enumerate(starts))

        kept = earliest_starts(problem, spots, length, in_turn(problem, spots, self._ranks), who)
        if not problem.side_by_side or problem.walks or end(kept) <= self.plan.cycle_time:
            return kept
        reordered = earliest_starts(problem, spots, length, order_of_work(problem, spots, length, who), who)
        return min(kept, reordered, key=end)

    def board(self, plan: Solution, numbers: Mapping[int, int], violations: Sequence[str]) -> dict[str, Any]:
        """A balance's part of `shapes.Board`, from what `moved` gave."""
        stations = {station.number: station for station in plan.stations}
        keys, ids = {number: key for key, number in numbers.items()}, {task.id for task in plan.problem.tasks}
        about = _about(self.result.plant)
        return {
            "cycle_time": float(plan.cycle_time),
            "time_unit": plan.problem.time_unit,
            "stations": [
                _station(slot, stations.get(numbers.get(key, 0)), about) for key, slot in self.slots.items()
            ],
            "people": people.of_plan(self.result.plant, plan),
            "bundled": plan.problem.bundled,
            "violations": [_violation(text, ids, keys) for text in violations],
        }


def slots_of(plan: Solution) -> dict[str, Slot]:
    """By task."""
    return {task.id: _slot(plan, station) for station in plan.stations for task in station.tasks}


def _slot(plan: Solution, station: Station) -> Slot:
    first = station.positions[0]
    place = plan.place(first)
    return Slot(station.number, place, station.side, station.label, station.side == "L" and place != first)


def _spare(plan: Solution, used: Sequence[Slot]) -> Iterator[Slot]:
    """Each place and side that has no station, up to one place beyond the end."""
    problem, taken = plan.problem, {slot.where for slot in used}
    two_sides = (
        [("L", False), ("R", False), ("L", True)] if problem.u_shaped else [("L", False), ("R", False)]
    )
    sides = two_sides if problem.two_sided else [(None, False)]
    key, places = max((slot.key for slot in used), default=0), {slot.place for slot in used}
    last = max(places, default=0) + 1
    # A typed-in position may be huge, and the empty places before it are then not all offered.
    for place in range(1, last + 1) if last <= 2 * len(problem.tasks) else sorted({*places, last}):
        for side, returning in sides:
            if (place, side, returning) not in taken or sum(
                own.place == place for own in used
            ) < problem.crew > 1:
                yield Slot(key := key + 1, place, side, None, returning)


def _about(plant: Plant) -> dict[str, dict[str, Any]]:
    classed = any(row.value for row in plant.tasks)
    return {
        row.id: {"description": row.description, "value": value_class(row.value) if classed else None}
        for row in reversed(plant.tasks)
    }


def _station(slot: Slot, station: Station | None, about: Mapping[str, dict[str, Any]]) -> shapes.BoardStation:
    empty: dict[str, Any] = {**slot._asdict(), "number": None, "operators": 1, "load": 0, "tasks": []}
    if station is None:
        return shapes.BoardStation.model_validate(empty)
    tasks = [
        about[task.id]
        | {"id": task.id, "time": float(task.time), "start": float(own.start), "share": float(own.share)}
        | {"predecessors": [station.all_tasks[before].id for before in task.predecessors]}
        for own, task in zip(station.assignments, station.tasks, strict=True)
    ]
    figures = {"number": station.number, "operators": station.operators, "load": float(station.load)}
    operator = station.person.id if station.person else None
    return shapes.BoardStation.model_validate(empty | figures | {"tasks": tasks, "operator": operator})


def _violation(text: str, ids: set[str], keys: Mapping[int, int]) -> shapes.Violation:
    """With the station that it begins with, and the tasks that it quotes, for the page to mark."""
    station = re.match(r'Station (\d+)( \(".*?"\))?', text)
    quoted = re.findall(r'"(.*?)"(?=[ .,]|$)', text[station.end() if station else 0 :])
    return shapes.Violation(
        text=text,
        tasks=[name for name in quoted if name in ids],
        stations=[keys[int(station[1])]] if station and int(station[1]) in keys else [],
    )
