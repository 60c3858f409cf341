"""One station of a balance."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from taktline.balancing.tasks import Task


class Assignment(NamedTuple):
    task: int
    """Its index in the problem."""
    station: int
    position: int
    side: str | None
    start: Fraction
    label: str | None = None
    operators: int = 1


@dataclass(frozen=True)
class Station:
    number: int
    assignments: tuple[Assignment, ...]
    """In the order of their starts."""
    all_tasks: Sequence[Task]

    @cached_property
    def tasks(self) -> list[Task]:
        return [self.all_tasks[assignment.task] for assignment in self.assignments]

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
        return sum((task.time for task in self.tasks[1:]), self.tasks[0].time)

    @property
    def model_loads(self) -> list[Fraction]:
        return [
            sum(times, Fraction(0)) for times in zip(*(task.model_times for task in self.tasks), strict=True)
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
