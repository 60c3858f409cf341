"""A line at one cycle time, as the arrays that the compiled searches need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from taktline.balancing import rules
from taktline.balancing.arranging import from_places
from taktline.balancing.network import Links, Network, links
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.plant.scale import Scale
from taktline.plant.values import Number
from taktline.solving.kernels.compiling import Floats, Ints
from taktline.solving.lexicographic import Limits
from taktline.solving.method import Feature

NEVER = 2**40
"""The deadline of a job that has none: beyond any place, and far from overflowing."""


class Station(NamedTuple):
    """What one station can take. Every rule but `floor` and `allowed` still holds when a job is taken away."""

    times: Ints
    capacity: int
    floor: int
    """The least load."""
    needs: Ints
    """By job and resource: space, one product's time, a count of tasks …"""
    room: Ints
    spreads: Floats
    """z² × variance, of which the root must fit between the load and `spread_capacity`."""
    spread_capacity: float
    clashes: Links
    allowed: Ints
    """By row and place; the last column stands for all later places."""
    allowed_row: Ints
    """By job; row 0 allows every place."""
    restricted: bool
    """Whether more than time decides what fits, so that `rules.JACKSON` does not hold."""


class Resource(NamedTuple):
    needs: list[int]
    room: int
    exact: bool = True


@dataclass(frozen=True)
class Packing:
    problem: Problem
    network: Network
    cycle_time: Fraction
    most_idle: Number | None = None
    most_tasks: Number | None = None

    @classmethod
    def of(cls, problem: Problem, cycle_time: Fraction, *limits: Number | None) -> Self:
        return cls(problem, Network.of(problem), cycle_time, *limits)

    def at(self, objective: str, value: Number) -> Self:
        """With a limit on an objective that is a largest value. Any other leaves the packing as it is."""
        field = {"cycle-time": "cycle_time", "idle": "most_idle", "tasks": "most_tasks"}.get(objective)
        return replace(self, **{field: value}) if field else self  # type: ignore[arg-type]

    @cached_property
    def features(self) -> frozenset[Feature]:
        traits = {
            rules.Trait.LONG_TASKS: self.extra_operators,
            rules.Trait.FLOOR: self.most_idle is not None,
            rules.Trait.TASK_LIMIT: self.most_tasks,
            rules.Trait.ROUNDED: not all(resource.exact for resource in (self.times, *self.resources)),
        }
        return self.problem.features | {trait for trait, holds in traits.items() if holds}

    @cached_property
    def operators(self) -> list[int]:
        """By job. A long task leaves less than one cycle free, so it is an ordinary one with extra operators."""
        tasks, problem = self.problem.tasks, self.problem
        if problem.parallel == 1:
            return [1] * self.network.size
        longest = (max(tasks[task].time for task in own) for own in self.network.members)
        return [problem.operators_for(time, self.cycle_time) for time in longest]

    @property
    def extra_operators(self) -> int:
        return sum(self.operators) - self.network.size

    @cached_property
    def grain(self) -> int:
        """The ticks in one unit of `station.times`."""
        return 1 if self.problem.parallel > 1 else math.gcd(*self.problem.ticks) or 1

    def units(self, time: Number) -> Fraction:
        return time / self.problem.scale.tick / self.grain

    @cached_property
    def times(self) -> Resource:
        room = self.units(self.cycle_time * self.problem.max_load)
        return self._shared([ticks // self.grain for ticks in self.problem.ticks], room)

    def _shared(self, amounts: Sequence[int], room: Fraction) -> Resource:
        """A resource of which each operator brings `room`."""
        needs, single = list(map(int, self.network.totals(amounts))), math.floor(room)
        if self.extra_operators:
            needs = [
                need + single - math.floor(count * room)
                for need, count in zip(needs, self.operators, strict=True)
            ]
        exact = self.problem.scale.exact and min(needs) >= 0
        return Resource([max(0, need) for need in needs], min(single, 2**60), exact)

    @cached_property
    def resources(self) -> list[Resource]:
        problem, network = self.problem, self.network
        found = []
        if problem.station_space is not None:
            spaces = [task.space for task in problem.tasks]
            scale = Scale.of(spaces, reach=max(sum(spaces), problem.station_space))
            needs = list(map(int, network.totals(list(map(scale.up, spaces)))))
            found.append(Resource(needs, scale.down(problem.station_space), scale.exact))
        if (limit := problem.model_limit(self.cycle_time)) is not None:
            for times in zip(*(task.model_times for task in problem.tasks), strict=True):
                found.append(self._shared(list(map(problem.scale.up, times)), limit / problem.scale.tick))
        if self.most_tasks:
            found.append(Resource(list(map(len, network.members)), int(self.most_tasks)))
        if self.extra_operators:
            found.append(Resource([int(count > 1) for count in self.operators], 1))
        return found

    @cached_property
    def station(self) -> Station:
        problem, network, size = self.problem, self.network, self.network.size
        apart = [
            {network.job_of[o] for task in own for o in problem.tasks[task].apart} for own in network.members
        ]
        spreads = np.zeros(size)
        if problem.safety_factor:
            factor = (problem.safety_factor * float(self.units(1))) ** 2
            spreads = factor * np.array(network.totals([float(task.variance) for task in problem.tasks]))
        floor = 0 if self.most_idle is None else math.ceil(self.units(self.cycle_time - self.most_idle))
        needs = np.array([resource.needs for resource in self.resources], dtype=np.int64)
        return Station(
            np.array(self.times.needs, dtype=np.int64),
            self.times.room,
            max(0, floor),
            needs.reshape(-1, size).T.copy(),
            np.array([resource.room for resource in self.resources], dtype=np.int64),
            spreads,
            float(self.units(self.cycle_time)),
            links([sorted(row) for row in apart]),
            *self._allowed(),
            restricted=not rules.JACKSON.holds_for(self.features),
        )

    def _allowed(self) -> tuple[Ints, Ints]:
        """Today's stations are taken as the first places, so new ones can only follow them."""
        tasks = self.problem.tasks
        spans = [span for task in tasks for span in task.allowed]
        last_start = max((span.start for span in spans), default=0)
        last = min(max((span.stop for span in spans), default=0), last_start + len(tasks))
        rows, row_of = [np.ones(last + 1, dtype=np.int64)], np.zeros(self.network.size, dtype=np.int64)
        for job, own in enumerate(self.network.members if spans else ()):
            if bound := [tasks[task] for task in own if tasks[task].allowed]:
                row_of[job] = len(rows)
                rows.append(rows[0].copy())
                for task in bound:
                    its = np.zeros_like(rows[0])
                    for span in task.allowed:
                        its[span.start : span.stop] = 1
                    rows[-1] &= its
        return np.array(rows), row_of

    @cached_property
    def deadlines(self) -> Ints:
        """Each job's last allowed place."""
        allowed = self.station.allowed
        last = allowed.shape[1] - 1 - np.argmax(allowed[:, ::-1], axis=1)
        return np.where(allowed[:, -1], NEVER, last * allowed.any(axis=1))[self.station.allowed_row]

    @cached_property
    def hopeless(self) -> bool:
        """Whether some job fits no station even alone."""
        station, starts = self.station, self.station.clashes.starts
        return bool(
            (station.times > station.capacity).any()
            or (station.needs > station.room).any()
            or (station.times + np.sqrt(station.spreads) > station.spread_capacity * (1 + 1e-12)).any()
            or (np.repeat(np.arange(self.network.size), np.diff(starts)) == station.clashes.targets).any()
        )

    @property
    def proves(self) -> bool:
        """Whether every real plan is a packing too, so that finding no packing is a proof."""
        return any(rule.holds_for(self.features) for rule in rules.PROOFS)

    @property
    def is_faithful(self) -> bool:
        """Whether every packing is a real plan too, so that it needs no check of its own."""
        return rules.FAITHFUL.holds_for(self.features)

    @cached_property
    def shares(self) -> Floats:
        """By job: how much of a station it takes. The resources in most demand count far more than the others."""
        station = self.station
        by_time = station.times / max(1, station.capacity)
        shares = np.column_stack([by_time, station.needs / np.maximum(station.room, 1)])
        demand = shares.sum(axis=0)
        return np.asarray(shares @ (demand / max(demand.max(), 1e-9)) ** 3)

    def most_stations(self, limits: Limits) -> int:
        """Not counting extra operators."""
        size, extra = self.network.size, self.extra_operators
        return int(min(size, limits.get("positions", size), limits.get("stations", size + extra) - extra))

    def solution(self, places: Sequence[int]) -> Solution:
        """The plan with each job at its place."""
        return from_places(self.problem, [places[job] for job in self.network.job_of], self.cycle_time)
