"""A two-sided line at one cycle time, as the arrays that its searches need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from taktline.balancing.arranging import Spot, arrange, earliest_starts
from taktline.balancing.methods.branch_bound_remember import weights
from taktline.balancing.network import Links, links
from taktline.balancing.packing import NEVER, Packing, Station
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.solving.kernels import bits
from taktline.solving.kernels.compiling import Ints, Records, Words

LEFT, RIGHT, EITHER = 1, 2, 3
"""As bits."""
TASK = np.dtype(
    [(name, "i8") for name in ("time", "sides", "doubled", "group", "group_size", "group_time")]
    + [("code", "u8")]
)
"""A group goes by the number of its first task, and −1 is none. `code` is a random share of a set's hash."""


class SidedLine(NamedTuple):
    tasks: Records
    window: int
    """The cycle time, within which work and waiting must fit."""
    station: Station
    unlocks: Links
    """By item: the tasks that wait for it. Those that it waits for are the row of its other item."""
    leads_to: Words
    """By item of a group's first task: the group, and all that must be placed before it."""
    weights: Ints
    capacities: Ints
    """Weightings of the tasks, of which no station holds more than a capacity."""


class Placed(NamedTuple):
    task: int
    place: int
    lane: int


@dataclass(frozen=True)
class Sides:
    """A packing, which says what one station can take, and what two sides add to it."""

    packing: Packing

    @property
    def problem(self) -> Problem:
        return self.packing.problem

    @cached_property
    def window(self) -> int:
        return min(math.floor(self.packing.units(self.packing.cycle_time)), 2**60)

    @cached_property
    def tasks(self) -> Records:
        tasks = np.zeros(len(self.problem.tasks), TASK)
        tasks["time"], tasks["group"] = self.packing.station.times, -1
        tasks["sides"] = [{"L": LEFT, "R": RIGHT, "E": EITHER}[task.side] for task in self.problem.tasks]
        tasks["doubled"] = np.array(self.packing.operators) > 1
        tasks["code"] = np.random.default_rng(0).integers(0, 2**64, len(tasks), dtype=np.uint64)
        for members in self.problem.groups.values():
            tasks["group"][members], tasks["group_size"][members] = members[0], len(members)
            tasks["group_time"][members] = tasks["time"][members].sum()
            tasks["sides"][members] = np.bitwise_and.reduce(tasks["sides"][members])
        return tasks

    @cached_property
    def line(self) -> SidedLine:
        network, weighted = self.packing.network, weights.first_weights(self.packing)
        unlocks = links([*network.forward.next_jobs, *network.backward.next_jobs])
        return SidedLine(self.tasks, self.window, self.packing.station, unlocks, self._leads_to(), *weighted)

    def _leads_to(self) -> Words:
        network, size = self.packing.network, len(self.tasks)
        rows = [0] * (2 * size if self.problem.groups else 0)
        for members in self.problem.groups.values():
            for task in members:
                rows[members[0]] |= network.backward.sets[task] | 1 << task
                rows[members[0] + size] |= network.forward.sets[task] | 1 << task
        return bits.from_ints(rows, size)

    @property
    def deadlines(self) -> Ints:
        """Each task's last allowed place."""
        if self.problem.has_fixed_places:
            return self.packing.deadlines
        return np.full(len(self.tasks), NEVER, np.int64)

    @property
    def hopeless(self) -> bool:
        """Whether some task or group fits no station even alone."""
        too_long = self.tasks["group_time"].max() > self.packing.station.capacity
        return bool(self.packing.hopeless or too_long or not self.tasks["sides"].all())

    def solution(self, placed: Sequence[Placed], *, way_out: bool) -> Solution:
        """The tasks of one place come in the order of work. `way_out` is for a line filled from one end only."""
        problem, places = self.problem, max(own.place for own in placed)
        length = 2 * places if problem.u_shaped else places
        spots, last = [Spot(0)] * len(placed), places if way_out else length
        for task, place, lane in placed:
            spots[task] = Spot(last + 1 - place if lane >= 2 else place, "LR"[lane % 2])
        starts = earliest_starts(problem, spots, length, [own.task for own in placed])
        return arrange(problem, spots, length, self.packing.cycle_time, starts)
