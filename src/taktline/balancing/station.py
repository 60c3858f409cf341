"""One station of a balance."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from taktline.balancing.people import Person, taking
from taktline.balancing.tasks import Task
from taktline.balancing.walks import Walks

_STRAIN_DIGITS = 6
"""Shares are only known to so many decimals, and so is the strain that follows from them."""


class Assignment(NamedTuple):
    task: int
    """Its index in the problem."""
    station: int
    position: int
    side: str | None
    start: Fraction
    label: str | None = None
    operators: int = 1
    operator: int | None = None
    """The index among the people who are present."""
    share: Fraction = Fraction(1)
    """Of the units, on a bundle line."""
    turn: int = 0
    """Orders the tasks of a station that start together, as those that take no time may."""

    def as_done(self, tasks: Sequence[Task], people: Sequence[Person]) -> Task:
        """The task with the time that it takes here. One that the operator cannot do keeps its own."""
        task = tasks[self.task]
        if self.operator is not None and (time := people[self.operator].times[self.task]) is not None:
            task = taking(task, time)
        return task if self.share == 1 else taking(task, task.time * self.share)


@dataclass(frozen=True)
class Station:
    number: int
    assignments: tuple[Assignment, ...]
    """In the order of their starts."""
    all_tasks: Sequence[Task]
    people: Sequence[Person] = ()
    all_walks: Walks | None = None

    @cached_property
    def tasks(self) -> list[Task]:
        """With the times that they take here."""
        return [assignment.as_done(self.all_tasks, self.people) for assignment in self.assignments]

    @property
    def person(self) -> Person | None:
        operator = self.assignments[0].operator
        return None if operator is None else self.people[operator]

    @cached_property
    def walks(self) -> list[Fraction]:
        """What passes after each task. The last is the way back to the first."""
        order = [assignment.task for assignment in self.assignments]
        return self.all_walks.after_each(order) if self.all_walks else [Fraction(0)] * len(order)

    @cached_property
    def walking(self) -> Fraction:
        return sum(self.walks, Fraction(0)) if self.all_walks else Fraction(0)

    @cached_property
    def finish(self) -> Fraction:
        """When the operator is ready for the next unit."""
        ends = (own.start + task.time for own, task in zip(self.assignments, self.tasks, strict=True))
        return max(ends) + self.walks[-1] if self.all_walks else max(ends)

    @property
    def strain(self) -> Fraction:
        total = sum((own.share * self.all_tasks[own.task].strain for own in self.assignments), Fraction(0))
        return total if all(own.share == 1 for own in self.assignments) else round(total, _STRAIN_DIGITS)

    @property
    def operators(self) -> int:
        return self.assignments[0].operators

    @property
    def label(self) -> str | None:
        return self.assignments[0].label

    @property
    def side(self) -> str | None:
        return self.assignments[0].side

    @property
    def positions(self) -> list[int]:
        return sorted({assignment.position for assignment in self.assignments})

    @cached_property
    def load(self) -> Fraction:
        return sum((task.time for task in self.tasks), self.walking)

    @property
    def model_loads(self) -> list[Fraction]:
        return [
            sum(times, self.walking) for times in zip(*(task.model_times for task in self.tasks), strict=True)
        ]

    @property
    def variance(self) -> Fraction:
        return sum((task.variance for task in self.tasks if task.variance), Fraction(0))

    @property
    def space(self) -> Fraction:
        return sum((task.space for task in self.tasks if task.space), Fraction(0))

    @property
    def equipment(self) -> frozenset[str]:
        return frozenset().union(*(task.equipment for task in self.tasks))

    @cached_property
    def pieces(self) -> int:
        """How many sets of tasks there are with no precedence link between them."""
        leader = {assignment.task: assignment.task for assignment in self.assignments}

        def root(task: int) -> int:
            while leader[task] != task:
                leader[task] = leader[leader[task]]
                task = leader[task]
            return task

        for task in leader:
            for before in self.all_tasks[task].predecessors:
                if before in leader:
                    leader[root(task)] = root(before)
        return sum(task == head for task, head in leader.items())
