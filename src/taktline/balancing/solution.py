"""A balance, and what it measures. This shares no code with any search."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from taktline.balancing import violations
from taktline.balancing.problem import Problem
from taktline.balancing.station import Assignment, Station
from taktline.plant import units
from taktline.plant.values import Number, to_json
from taktline.solving.entries import TOLERANCE


class Link(NamedTuple):
    before: Assignment
    after: Assignment


@dataclass(frozen=True)
class Solution:
    problem: Problem
    cycle_time: Fraction
    length: int
    assignments: tuple[Assignment, ...]
    faults: tuple[str, ...] = ()
    """What was wrong with a typed-in plan before it even became one."""

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        members: dict[int, list[Assignment]] = {}
        for assignment in self.assignments:
            members.setdefault(assignment.station, []).append(assignment)
        return tuple(
            Station(number, tuple(sorted(own, key=self._in_time)), self.problem.tasks)
            for number, own in sorted(members.items())
        )

    def _in_time(self, assignment: Assignment) -> tuple[float, Fraction]:
        return float(assignment.start), self.problem.tasks[assignment.task].time

    @cached_property
    def links(self) -> tuple[Link, ...]:
        placed = {assignment.task: assignment for assignment in self.assignments}
        return tuple(
            Link(placed[before], after)
            for after in placed.values()
            for before in self.problem.tasks[after.task].predecessors
            if before in placed
        )

    def place(self, position: int) -> int:
        """The place along the line: in a U, two facing positions are one."""
        return min(position, self.length + 1 - position) if self.problem.u_shaped else position

    def end(self, assignment: Assignment) -> Fraction:
        return assignment.start + self.problem.tasks[assignment.task].time

    def idle(self, station: Station) -> Fraction:
        """For each of the station's operators, in each cycle."""
        return self.cycle_time - (
            station.load if station.operators == 1 else station.load / station.operators
        )

    @cached_property
    def moved(self) -> tuple[Assignment, ...]:
        tasks, labels = self.problem.tasks, self.problem.labels
        return tuple(
            a for a in self.assignments if (today := tasks[a.task].today) and labels[today - 1] != a.label
        )

    @cached_property
    def _values(self) -> dict[str, Number]:
        return {}

    def value(self, objective: str) -> Number:
        if objective not in self._values:
            self._values[objective] = self._score(objective)
        return self._values[objective]

    def _score(self, objective: str) -> Number:
        stations = self.stations
        match objective:
            case "stations":
                return sum(station.operators for station in stations)
            case "positions":
                return self.length // 2 if self.problem.u_shaped else self.length
            case "cycle-time":
                return self.cycle_time
            case "idle":
                return max(map(self.idle, stations), default=0)
            case "smoothness":
                return sum(station.operators * self.idle(station) ** 2 for station in stations)
            case "tasks":
                return max((len(station.assignments) for station in stations), default=0)
            case "moves":
                return len(self.moved)
            case "equipment":
                return sum(len(station.equipment) for station in stations)
            case "relatedness":
                return sum(station.pieces - 1 for station in stations)
            case "slackness":
                return sum(self.cycle_time - gap for gap in self._handovers() if gap < self.cycle_time)
        raise KeyError(objective)

    def _handovers(self) -> list[Fraction]:
        """The time to spare on each link that crosses from one side of a position to the other."""
        return [
            after.start - self.end(before)
            for before, after in self.links
            if before.position == after.position and before.station != after.station
        ]

    def shortest_cycle(self) -> Fraction:
        """The shortest cycle time that these stations can keep."""
        problem = self.problem
        needs = [Fraction(0)]
        for station in self.stations:
            wanted = [station.load / problem.max_load, max(map(self.end, station.assignments))]
            if problem.model_share:
                wanted.append(max(station.model_loads) / problem.model_share)
            needs.append(max(wanted) / station.operators)
            if margin := problem.safety_factor * math.sqrt(station.variance):
                exact = (station.load + Fraction(margin)) / station.operators
                needs.append(math.ceil(exact / problem.tick) * problem.tick)
        return max(needs)

    @cached_property
    def pace(self) -> Fraction:
        """The time from one unit to the next: the cycle time, or what the slowest station takes if that is more."""
        spans = (max(own.load, *map(self.end, own.assignments)) / own.operators for own in self.stations)
        slowest = max(spans, default=self.cycle_time)
        return slowest if slowest > self.cycle_time * (1 + TOLERANCE) else self.cycle_time

    def violations(self) -> list[str]:
        return [*self.faults, *violations.of(self)]

    def measures(self) -> dict[str, Any]:
        problem = self.problem
        paid = self.value("stations") * self.pace
        seconds = units.seconds_in(problem.time_unit)
        measures = {
            "stations": self.value("stations"),
            "positions": self.value("positions"),
            "cycle_time": self.cycle_time,
            "total_work": problem.work,
            "efficiency": problem.work / paid if paid else 0,
            "balance_delay": 1 - problem.work / paid if paid else 1,
            "idle": self.value("idle"),
            "smoothness_index": math.sqrt(self.value("smoothness")),
            "takt": problem.takt,
            "output_per_hour": 3600 / (seconds * self.pace) if seconds and self.pace else None,
            "work_relatedness": Fraction(len(self.stations), sum(s.pieces for s in self.stations) or 1),
        }
        if problem.two_sided and self.cycle_time:
            measures["work_slackness"] = 1 - self.value("slackness") / (
                self.cycle_time * (len(self.links) or 1)
            )
        if problem.labels:
            measures["moves"] = self.value("moves")
        if any(task.equipment for task in problem.tasks):
            measures["equipment"] = self.value("equipment")
        return measures

    def to_json(self) -> dict[str, Any]:
        assignments = [
            {
                "task": self.problem.tasks[assignment.task].id,
                "station": assignment.station,
                "position": assignment.position,
                "side": assignment.side,
                "start": to_json(assignment.start),
                **({"label": assignment.label} if self.problem.labels else {}),
                **({"operators": assignment.operators} if assignment.operators > 1 else {}),
            }
            for station in self.stations
            for assignment in station.assignments
        ]
        return {"cycle_time": to_json(self.cycle_time), "length": self.length, "assignments": assignments}
