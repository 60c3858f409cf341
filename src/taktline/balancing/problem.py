"""The question that `balance` answers."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from statistics import NormalDist
from typing import Self

from taktline.balancing.features import Feature
from taktline.balancing.objectives import OBJECTIVES
from taktline.balancing.options import Options
from taktline.balancing.people import Person, people_of, taking
from taktline.balancing.takt import takt
from taktline.balancing.tasks import Task, mix, station_labels, tasks_of
from taktline.balancing.walks import Walks, zones_without_walks
from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.plant.scale import Scale
from taktline.plant.values import Number

_MOST_TICKS = 2**56
"""Sixty-four times as many still fit a signed 64-bit integer."""
_CREW, _MAX_TASKS, _MAX_EQUIPMENT = 2, 3, 2
_OF_BUNDLES = ("cycle-time", "stations", "splits", "tasks", "equipment", "moves", "swaps", "strain")


@dataclass(frozen=True, kw_only=True)
class Problem:
    tasks: tuple[Task, ...]
    """Each after its predecessors."""
    objectives: tuple[str, ...]
    layout: str = "straight"
    cycle_time: Fraction | None = None
    """The cycle time or, where that is an objective, the longest allowed."""
    limits: Mapping[str, Number] = field(default_factory=dict)
    """The most stations, positions, moves and strain."""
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
    people: tuple[Person, ...] = ()
    """Those who are present. Without any, stations are all alike."""
    away: tuple[Person, ...] = ()
    walks: Walks | None = None
    crew: int = 1
    """The most operators at one position of a multi-manned line."""
    max_tasks: int = _MAX_TASKS
    max_equipment: int = _MAX_EQUIPMENT
    """These two hold for each operator of a bundle line."""

    @classmethod
    def of(cls, plant: Plant, options: Options, warnings: list[str]) -> Self:
        if not plant.tasks:
            raise plant.error('there is no "tasks" table to balance.')
        shares, labels, pace = mix(plant, warnings), station_labels(plant), takt(plant)
        sized = bool(options.stations or options.positions)
        cycle_time = options.cycle_time or (None if sized else pace)
        limits = {"stations": options.stations, "positions": options.positions, "moves": options.max_moves}
        model_limit = options.model_limit if shares else None
        tasks, bundled = tasks_of(plant, shares, labels), options.layout == "bundle"
        people, away = people_of(plant, tasks, labels, options.absent, warnings)
        walks = None if bundled else Walks.of(plant, tasks)
        # A bundle line has one operator at each place.
        if bundled and options.positions:
            limits = limits | {
                "positions": None,
                "stations": min(options.positions, options.stations or 10**9),
            }
        problem = cls(
            tasks=tasks,
            objectives=_objectives(options, cycle_time, people, walks),
            layout=options.layout,
            cycle_time=cycle_time,
            limits={
                name: most
                for name, most in {**limits, "strain": options.max_strain}.items()
                if most is not None
            },
            max_load=options.max_load or Fraction(1),
            station_space=options.station_space,
            model_time=model_limit if isinstance(model_limit, Fraction) else None,
            model_share=Fraction(model_limit[:-1]) / 100 if isinstance(model_limit, str) else None,
            confidence=None if bundled else options.confidence,
            parallel=1 if bundled else options.parallel or 1,
            mix=shares,
            labels=labels,
            takt=pace,
            time_unit=plant.time_unit,
            people=people,
            away=away,
            walks=walks,
            crew=(options.crew or _CREW) if options.layout == "multi-manned" else 1,
            max_tasks=options.max_tasks or _MAX_TASKS,
            max_equipment=options.max_equipment or _MAX_EQUIPMENT,
        )
        if problem.parallel > 1 and (people or problem.multi_manned):
            whose = "with named operators" if people else "of a multi-manned line"
            raise plant.error(
                f"each station {whose} has one operator, so --parallel cannot be used. "
                "To share a long task among several, use --layout bundle."
            )
        if "swaps" in problem.objectives and not any(person.today for person in (*people, *away)):
            raise plant.error(
                'swaps are counted from today\'s line, but the operators have no "station" column.'
            )
        if not problem.has_today and "moves" in (*problem.objectives, *problem.limits):
            raise plant.error('moves are counted from today\'s line, but the tasks have no "station" column.')
        if problem.cycle_is_free and not problem.most_work:
            raise plant.error("every task takes no time, so there is no cycle time to find.")
        warnings += _idle_options(plant, options, problem)
        warnings += _idle_options_of_people(plant, options, problem)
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
            Feature.PEOPLE: self.people,
            Feature.WALKS: self.walks,
            Feature.MULTI_MANNED: self.multi_manned,
            Feature.BUNDLE: self.bundled,
            Feature.STRAIN: "strain" in self.limits,
        }
        return frozenset(feature for feature, holds in present.items() if holds)

    @cached_property
    def two_sided(self) -> bool:
        return self.layout.startswith("two-sided")

    @cached_property
    def u_shaped(self) -> bool:
        return self.layout.endswith("u")

    @property
    def multi_manned(self) -> bool:
        return self.layout == "multi-manned"

    @property
    def bundled(self) -> bool:
        return self.layout == "bundle"

    @property
    def side_by_side(self) -> bool:
        """Whether several operators work on a unit at once, so that one may have to wait for another."""
        return self.two_sided or self.multi_manned

    @cached_property
    def seats(self) -> tuple[str | None, ...]:
        """Where the operators of one position stand: its sides, or the numbers of a crew."""
        if self.multi_manned:
            return tuple(map(str, range(min(self.crew, len(self.tasks)))))
        return ("L", "R") if self.two_sided else (None,)

    @cached_property
    def has_today(self) -> bool:
        """Whether any task has a station today."""
        return any(task.today for task in self.tasks)

    def time_of(self, task: int, operator: int | None) -> Fraction:
        own = None if operator is None else self.people[operator].times[task]
        return self.tasks[task].time if own is None else own

    @cached_property
    def able(self) -> list[dict[int, Fraction]]:
        """By task: the people who can do it, each with their time."""
        return [
            {at: time for at, person in enumerate(self.people) if (time := person.times[task]) is not None}
            for task in range(len(self.tasks))
        ]

    @cached_property
    def sole_skills(self) -> dict[str, list[str]]:
        """By operator: the tasks that nobody else who is present can do."""
        sole: dict[str, list[str]] = {}
        for task, able in zip(self.tasks, self.able, strict=True):
            if len(able) == 1:
                sole.setdefault(self.people[min(able)].id, []).append(task.id)
        return sole

    @cached_property
    def paces(self) -> list[Fraction]:
        """The fastest first: for each operator, the most that their pace is of the best at any task."""
        least = [float(task.time) for task in self.fastest]
        shares = (
            max(
                (best / float(time) for best, time in zip(least, person.times, strict=True) if time),
                default=0,
            )
            for person in self.people
        )
        # The margin covers the rounding of floats.
        return sorted((min(Fraction(1), Fraction(share * (1 + 1e-12))) for share in shares), reverse=True)

    def _at_the(self, pick: Callable[[Iterable[Fraction]], Fraction]) -> tuple[Task, ...]:
        if not self.people:
            return self.tasks
        pairs = zip(self.tasks, self.able, strict=True)
        return tuple(taking(task, pick(able.values())) if able else task for task, able in pairs)

    @cached_property
    def fastest(self) -> tuple[Task, ...]:
        """Each task in the hands of whoever does it fastest."""
        return self._at_the(min)

    @cached_property
    def slowest(self) -> tuple[Task, ...]:
        return self._at_the(max)

    @cached_property
    def most_walking(self) -> Fraction:
        return len(self.tasks) * max(self.walks.times) if self.walks else Fraction(0)

    @cached_property
    def most_work(self) -> Fraction:
        """No plan's loads add up to more."""
        return sum((task.time for task in self.slowest), self.most_walking)

    def plain(self) -> "Problem":
        """Without people, walks or a limit on strain, and with each task at its fastest. No plan is lost."""
        limits = {name: most for name, most in self.limits.items() if name != "strain"}
        return replace(self, tasks=self.fastest, people=(), away=(), walks=None, limits=limits)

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
        times = [task.time for task in self.tasks] + [time for able in self.able for time in able.values()]
        times += self.walks.times if self.walks else ()
        if self.model_time or self.model_share:
            pairs = zip(self.tasks, self.able, strict=True)
            done = [*self.tasks, *(taking(task, time) for task, able in pairs for time in {*able.values()})]
            times += [time for task in done for time in task.model_times]
        grain = Scale.of(times, reach=0).tick / math.lcm(*range(1, min(self.parallel, 50) + 1))
        grains = [grain, self.cycle_time or 0]
        if self.cycle_is_free:
            grains += [grain / self.max_load, grain / (self.model_share or 1)]
            # With deviations the shortest cycle is irrational, so it is sought in steps of a thousandth.
            grains += [min(grain, Fraction(1)) / 1000] if self.safety_factor else []
        return Scale.of(grains, reach=0).tick

    def step(self, objective: str) -> Number:
        """The least by which two plans can differ in an objective."""
        if objective == "strain":
            return Scale.of([task.strain for task in self.tasks], reach=0).tick
        power = OBJECTIVES[objective].time_power
        return self.tick**power if power else 1

    @cached_property
    def heaviest_work(self) -> Fraction:
        """No station's load is above this, for the mix or for any one product."""
        if not self.mix:
            return self.most_work
        return sum((max(task.model_times) for task in self.slowest), self.most_walking)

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
        spread = math.ceil(self.safety_factor * math.sqrt(sum(task.variance for task in self.slowest)))
        heaviest = self.heaviest_work / self.model_share if self.model_share else Fraction(0)
        return max(self.most_work / self.max_load, self.most_work + spread, heaviest)


def _usual_objectives(
    layout: str, cycle_time: Fraction | None, people: tuple[Person, ...], walks: Walks | None
) -> tuple[str, ...]:
    if layout == "bundle":
        return ("stations" if cycle_time else "cycle-time", "splits")
    # The point of a two-sided U is to save operators, which may take a longer line.
    counts = {"two-sided": ("positions", "stations"), "multi-manned": ("stations", "positions")}
    first: tuple[str, ...] = counts.get(layout, ("stations",))
    if not cycle_time:
        beside = ("stations",) if layout.startswith("two-sided") else first if layout in counts else ()
        first = ("cycle-time", *beside)
    swaps = ("swaps",) if any(person.today for person in people) else ()
    # Walking counts as work, so `idle` would fill the light stations with detours.
    last = ("walking",) if walks else () if swaps or layout == "multi-manned" else ("idle",)
    return (*first, *swaps, *last)


def _objectives(
    options: Options, cycle_time: Fraction | None, people: tuple[Person, ...], walks: Walks | None
) -> tuple[str, ...]:
    known = _OF_BUNDLES if options.layout == "bundle" else [name for name in OBJECTIVES if name != "splits"]
    names = options.ranked(known, _usual_objectives(options.layout, cycle_time, people, walks))
    if cycle_time or "cycle-time" in names:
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


def _idle_options_of_people(plant: Plant, options: Options, problem: Problem) -> Iterator[str]:
    if options.crew and not problem.multi_manned:
        yield "--crew has no effect without --layout multi-manned."
    if (options.max_tasks or options.max_equipment) and not problem.bundled:
        yield "--max-tasks and --max-equipment have no effect without --layout bundle."
    if "strain" in (*problem.objectives, *problem.limits) and not any(task.strain for task in problem.tasks):
        yield 'No task has a "strain", so there is none to limit.'
    if not problem.bundled:
        yield from zones_without_walks(plant, problem.tasks, crewed=problem.multi_manned)
        return
    if plant.walks:
        yield "The walks are not counted: on a bundle line, operators change over once a bundle, not for each piece."
    if options.confidence:
        yield "--confidence has no effect on a bundle line, where the waiting bundles absorb the variation."
    if options.parallel:
        yield "--parallel has no effect on a bundle line, where any task may be shared."
