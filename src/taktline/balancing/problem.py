"""The question that `balance` answers."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from statistics import NormalDist
from typing import Self

from taktline.balancing.features import Feature
from taktline.balancing.objectives import OBJECTIVES
from taktline.balancing.options import Options
from taktline.balancing.takt import takt
from taktline.balancing.tasks import Task, mix, station_labels, tasks_of
from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.plant.scale import Scale
from taktline.plant.values import Number

_MOST_TICKS = 2**56
"""Sixty-four times as many still fit a signed 64-bit integer."""


@dataclass(frozen=True, kw_only=True)
class Problem:
    tasks: tuple[Task, ...]
    """Each after its predecessors."""
    objectives: tuple[str, ...]
    layout: str = "straight"
    cycle_time: Fraction | None = None
    """The cycle time or, where that is an objective, the longest allowed."""
    limits: Mapping[str, Number] = field(default_factory=dict)
    """The most stations, positions and moves."""
    max_load: Fraction = Fraction(1)
    station_space: Fraction | None = None
    model_time: Fraction | None = None
    model_share: Fraction | None = None
    """A product's limit at a station is a time, or else this share of the cycle."""
    confidence: Fraction | None = None
    parallel: int = 1
    mix: Mapping[str, Fraction] = field(default_factory=dict)
    labels: tuple[str, ...] = ()
    """Today's stations, in order."""
    takt: Fraction | None = None
    time_unit: str | None = None

    @classmethod
    def of(cls, plant: Plant, options: Options, warnings: list[str]) -> Self:
        if not plant.tasks:
            raise plant.error('there is no "tasks" table to balance.')
        shares, labels, pace = mix(plant, warnings), station_labels(plant), takt(plant)
        sized = bool(options.stations or options.positions)
        cycle_time = options.cycle_time or (None if sized else pace)
        limits = {"stations": options.stations, "positions": options.positions, "moves": options.max_moves}
        model_limit = options.model_limit if shares else None
        problem = cls(
            tasks=tasks_of(plant, shares, labels),
            objectives=_objectives(options, cycle_time),
            layout=options.layout,
            cycle_time=cycle_time,
            limits={name: most for name, most in limits.items() if most is not None},
            max_load=options.max_load or Fraction(1),
            station_space=options.station_space,
            model_time=model_limit if isinstance(model_limit, Fraction) else None,
            model_share=Fraction(model_limit[:-1]) / 100 if isinstance(model_limit, str) else None,
            confidence=options.confidence,
            parallel=options.parallel or 1,
            mix=shares,
            labels=labels,
            takt=pace,
            time_unit=plant.time_unit,
        )
        if not labels and "moves" in (*problem.objectives, *problem.limits):
            raise plant.error('moves are counted from today\'s line, but the tasks have no "station" column.')
        if problem.cycle_is_free and not problem.work:
            raise plant.error("every task takes no time, so there is no cycle time to find.")
        warnings += _idle_options(plant, options, problem)
        return problem

    @cached_property
    def features(self) -> frozenset[Feature]:
        present = {
            Feature.U_SHAPED: self.u_shaped,
            Feature.TWO_SIDED: self.two_sided,
            Feature.FREE_CYCLE: self.cycle_is_free,
            Feature.MAX_LOAD: self.max_load != 1,
            Feature.SPACE: self.station_space is not None,
            Feature.MODEL_LIMIT: self.model_time or self.model_share,
            Feature.CONFIDENCE: self.safety_factor,
            Feature.APART: any(task.apart for task in self.tasks),
            Feature.GROUPS: self.groups,
            Feature.ALLOWED_PLACES: self.has_fixed_places,
            Feature.ALLOWED_STATIONS: self.has_allowed and self.labels,
            Feature.PARALLEL: self.parallel > 1,
            Feature.MAX_MOVES: "moves" in self.limits,
        }
        return frozenset(feature for feature, holds in present.items() if holds)

    @property
    def two_sided(self) -> bool:
        return self.layout.startswith("two-sided")

    @property
    def u_shaped(self) -> bool:
        return self.layout.endswith("u")

    @property
    def cycle_is_free(self) -> bool:
        """Whether a plan's cycle time is the shortest that it can run at, and not a given one."""
        return "cycle-time" in self.objectives

    @cached_property
    def work(self) -> Fraction:
        return sum((task.time for task in self.tasks), Fraction(0))

    @cached_property
    def safety_factor(self) -> float:
        """How many standard deviations must fit between a station's load and the end of the cycle."""
        varying = self.confidence and any(task.variance for task in self.tasks)
        return NormalDist().inv_cdf(float(self.confidence or 0)) if varying else 0.0

    @cached_property
    def groups(self) -> dict[str, list[int]]:
        members: dict[str, list[int]] = {}
        for index, task in enumerate(self.tasks):
            if task.group:
                members.setdefault(task.group, []).append(index)
        return {name: tasks for name, tasks in members.items() if len(tasks) > 1}

    @cached_property
    def has_allowed(self) -> bool:
        return any(task.allowed for task in self.tasks)

    @property
    def has_fixed_places(self) -> bool:
        """Whether the places' own numbers matter, so that a place may have to stay empty."""
        return self.has_allowed and not self.labels

    @cached_property
    def empty_places(self) -> int:
        """The most that a plan needs: beyond the start of the last allowed range, one can be closed up."""
        starts = (span.start for task in self.tasks for span in task.allowed)
        return max(starts) - 1 if self.has_fixed_places else 0

    @cached_property
    def label_numbers(self) -> dict[str | None, int]:
        """Today's stations, counted from 1."""
        return {label: number for number, label in enumerate(self.labels, 1)}

    def place(self, position: int, length: int) -> int:
        """The place along the line: in a U, two facing positions are one."""
        return min(position, length + 1 - position) if self.u_shaped else position

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        after: list[list[int]] = [[] for _ in self.tasks]
        for index, task in enumerate(self.tasks):
            for before in task.predecessors:
                after[before].append(index)
        return tuple(map(tuple, after))

    def model_limit(self, cycle_time: Fraction) -> Fraction | None:
        """The most that one product may take at a station with one operator."""
        return self.model_time if self.model_share is None else self.model_share * cycle_time

    def operators_for(self, longest: Fraction, cycle_time: Fraction) -> int:
        """A station has as many operators as its longest task needs, and no more."""
        if self.parallel == 1:
            return 1
        return max(1, min(self.parallel, math.ceil(longest / (self.max_load * cycle_time))))

    @cached_property
    def tick(self) -> Fraction:
        """The time of which every load, and every cycle time that could be the shortest, is a multiple."""
        times = [task.time for task in self.tasks]
        if self.model_time or self.model_share:
            times += [time for task in self.tasks for time in task.model_times]
        grain = Scale.of(times, reach=0).tick / math.lcm(*range(1, min(self.parallel, 50) + 1))
        grains = [grain, self.cycle_time or 0]
        if self.cycle_is_free:
            grains += [grain / self.max_load, grain / (self.model_share or 1)]
            # With deviations the shortest cycle is irrational, so it is sought in steps of a thousandth.
            grains += [min(grain, Fraction(1)) / 1000] if self.safety_factor else []
        return Scale.of(grains, reach=0).tick

    def step(self, objective: str) -> Number:
        """The least by which two plans can differ in an objective."""
        power = OBJECTIVES[objective].time_power
        return self.tick**power if power else 1

    @cached_property
    def heaviest_work(self) -> Fraction:
        """No station's load is above this, for the mix or for any one product."""
        return sum((max(task.model_times) for task in self.tasks), Fraction(0)) if self.mix else self.work

    @cached_property
    def scale(self) -> Scale:
        """For the compiled searches. They multiply the cycle time by as many stations as there are tasks."""
        reach = max(self.heaviest_work, self.longest_cycle * (1 + len(self.tasks) // 64))
        return Scale.of([self.tick], reach=reach, most=_MOST_TICKS)

    @cached_property
    def ticks(self) -> tuple[int, ...]:
        above, below = self.scale.tick.as_integer_ratio()
        return tuple(
            -(-task.time.numerator * below // (task.time.denominator * above)) for task in self.tasks
        )

    @cached_property
    def longest_cycle(self) -> Fraction:
        """The given cycle time, or one at which all the work would fit one station."""
        if self.cycle_time:
            return self.cycle_time
        spread = math.ceil(self.safety_factor * math.sqrt(sum(task.variance for task in self.tasks)))
        heaviest = self.heaviest_work / self.model_share if self.model_share else Fraction(0)
        return max(self.work / self.max_load, self.work + spread, heaviest)


def _objectives(options: Options, cycle_time: Fraction | None) -> tuple[str, ...]:
    two_sided = options.layout.startswith("two-sided")
    if cycle_time:
        # The point of a two-sided U is to save operators, which may take a longer line.
        first = ("positions",) if options.layout == "two-sided" else ()
        return options.ranked(list(OBJECTIVES), (*first, "stations", "idle"))
    default = ("cycle-time", "stations", "idle") if two_sided else ("cycle-time", "idle")
    names = options.ranked(list(OBJECTIVES), default)
    if "cycle-time" in names:
        return names
    if options.pareto:
        raise InputError("Without a cycle time, --pareto needs cycle-time among the --objectives.")
    return ("cycle-time", *names)


def _idle_options(plant: Plant, options: Options, problem: Problem) -> Iterator[str]:
    """What was asked for, or typed in, and yet restricts nothing."""
    if problem.two_sided and not any(row.side for row in plant.tasks):
        yield 'The tasks have no "side" column, so all were taken as either side.'
    if options.station_space is not None and not any(task.space for task in problem.tasks):
        yield 'No task has a "space", so --station-space restricts nothing.'
    if options.confidence and not any(task.variance for task in problem.tasks):
        yield 'No task has a "deviation", so --confidence restricts nothing.'
    if options.model_limit and not problem.mix:
        yield "No task has times by product, so --model-limit restricts nothing."
    if "equipment" in problem.objectives and not any(task.equipment for task in problem.tasks):
        yield 'No task has any "equipment", so there is none to save.'
