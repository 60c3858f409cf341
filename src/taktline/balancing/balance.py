"""A balance as data, and what follows from it. This shares no code with any search."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from taktline.balancing.objectives import OBJECTIVES
from taktline.balancing.people import Person
from taktline.balancing.problem import Problem
from taktline.balancing.station import Assignment, Station
from taktline.plant.values import Number
from taktline.solving.entries import TOLERANCE

LEAST_KEPT = Fraction(1, 100)
"""A shared task has not moved while today's station keeps this share of it."""


class Link(NamedTuple):
    before: Assignment
    after: Assignment


@dataclass(frozen=True)
class Balance:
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
        problem = self.problem
        return tuple(
            Station(
                number, tuple(sorted(own, key=self._in_time)), problem.tasks, problem.people, problem.walks
            )
            for number, own in sorted(members.items())
        )

    def _in_time(self, assignment: Assignment) -> tuple[float, Fraction, int]:
        return float(assignment.start), self.time(assignment), assignment.turn

    def time(self, assignment: Assignment) -> Fraction:
        return assignment.as_done(self.problem.tasks, self.problem.people).time

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The precedence links that bind. Between bundles, none does."""
        placed = {} if self.problem.bundled else {own.task: own for own in self.assignments}
        return tuple(
            Link(placed[before], after)
            for after in placed.values()
            for before in self.problem.tasks[after.task].predecessors
            if before in placed
        )

    @property
    def places(self) -> int:
        return self.length // 2 if self.problem.u_shaped else self.length

    def place(self, position: int) -> int:
        return self.problem.place(position, self.length)

    def end(self, assignment: Assignment) -> Fraction:
        return assignment.start + self.time(assignment)

    def idle(self, station: Station) -> Fraction:
        """For each of the station's operators, in each cycle."""
        each = station.load if station.operators == 1 else station.load / station.operators
        is_noise = self.problem.bundled and abs(self.cycle_time - each) <= self.cycle_time * TOLERANCE
        return Fraction(0) if is_noise else self.cycle_time - each

    @cached_property
    def moved(self) -> tuple[Assignment, ...]:
        tasks, number = self.problem.tasks, self.problem.label_numbers.get
        at_home = (a for a in self.assignments if tasks[a.task].today in (None, number(a.label)))
        stayed = {a.task for a in at_home if not tasks[a.task].today or a.share >= LEAST_KEPT}
        return tuple({a.task: a for a in self.assignments if a.task not in stayed}.values())

    @cached_property
    def swapped(self) -> tuple[Person, ...]:
        """Those who leave today's station. At a bundle line, someone without work may stay where they are."""
        number = self.problem.label_numbers.get
        now = {station.person.id: number(station.label) for station in self.stations if station.person}
        asked = (p for p in self.problem.people if p.today and (p.id in now or not self.problem.bundled))
        return tuple(person for person in asked if now.get(person.id) != person.today)

    @property
    def splits(self) -> int:
        return len(self.assignments) - len({assignment.task for assignment in self.assignments})

    @cached_property
    def _values(self) -> dict[str, Number]:
        return {}

    def value(self, objective: str) -> Number:
        if objective not in self._values:
            self._values[objective] = OBJECTIVES[objective].value(self)
        return self._values[objective]

    def handovers(self) -> list[Fraction]:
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
            wanted = [station.load / problem.max_load, station.finish]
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
        spans = (max(own.load, own.finish) / own.operators for own in self.stations)
        slowest = max(spans, default=self.cycle_time)
        return slowest if slowest > self.cycle_time * (1 + TOLERANCE) else self.cycle_time
