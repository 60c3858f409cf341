"""The precedence graph that the compiled searches work on. On a one-sided line, each group is folded into one job."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from taktline.balancing.folding import folded
from taktline.balancing.problem import Problem
from taktline.solving.kernels import bits
from taktline.solving.kernels.compiling import Ints, Words


class Links(NamedTuple):
    """Row `r` holds `targets[starts[r] : starts[r + 1]]`."""

    starts: Ints
    targets: Ints


def links(rows: Sequence[Sequence[int]]) -> Links:
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int64)
    return Links(starts, np.array([target for row in rows for target in row], dtype=np.int64))


@dataclass(frozen=True)
class Direction:
    """The graph as seen from one end of the line."""

    next_jobs: list[list[int]]
    order: range
    """Each job before its next ones."""

    @cached_property
    def links(self) -> Links:
        return links(self.next_jobs)

    @cached_property
    def sets(self) -> list[int]:
        """All the jobs that follow each job, as an integer's bits."""
        follow = [0] * len(self.next_jobs)
        for job in reversed(self.order):
            for other in self.next_jobs[job]:
                follow[job] |= follow[other] | 1 << other
        return follow

    @cached_property
    def followers(self) -> Words:
        return bits.from_ints(self.sets, len(self.sets))

    @cached_property
    def follower_counts(self) -> Ints:
        return np.array([members.bit_count() for members in self.sets], dtype=np.int64)

    @cached_property
    def follower_matrix(self) -> np.ndarray:
        packed = self.followers.astype("<u8").view(np.uint8)
        return np.unpackbits(packed, axis=1, count=len(self.order), bitorder="little")

    def due(self, deadlines: Ints) -> list[int]:
        """By job: the earliest deadline of its own and its followers'."""
        due: list[int] = deadlines.tolist()
        for job in reversed(self.order):
            due[job] = min([due[job], *(due[other] for other in self.next_jobs[job])])
        return due


@dataclass(frozen=True)
class Network:
    members: list[list[int]]
    """Each job's tasks."""
    job_of: list[int]
    forward: Direction
    backward: Direction

    @classmethod
    def of(cls, problem: Problem) -> Self:
        # On two sides, what lies between two tasks of a group may be done across the line.
        members = [[task] for task in range(len(problem.tasks))] if problem.two_sided else folded(problem)
        job_of = [0] * len(problem.tasks)
        for job, tasks in enumerate(members):
            for task in tasks:
                job_of[task] = job
        forward = [
            sorted({job_of[after] for task in tasks for after in problem.successors[task]} - {job})
            for job, tasks in enumerate(members)
        ]
        backward: list[list[int]] = [[] for _ in members]
        for job, row in enumerate(forward):
            for after in row:
                backward[after].append(job)
        jobs = range(len(members))
        return cls(members, job_of, Direction(forward, jobs), Direction(backward, jobs[::-1]))

    @property
    def size(self) -> int:
        return len(self.members)

    def totals(self, amounts: Sequence[float]) -> list[float]:
        """From tasks to jobs."""
        return [sum(amounts[task] for task in tasks) for tasks in self.members]

    @cached_property
    def covers(self) -> Words:
        """Forward, then backward: for each job, the jobs that all of its followers follow too."""
        rows = []
        for ahead, behind in ((self.forward, self.backward), (self.backward, self.forward)):
            for next_jobs in ahead.next_jobs:
                rows.append((1 << self.size) - 1)
                for other in next_jobs:
                    rows[-1] &= behind.sets[other]
        return bits.from_ints(rows, self.size)
