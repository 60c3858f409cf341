"""A line, or a stretch of a plan, laid out for the beam search."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from taktline.balancing.methods.beam.state import NEVER, TALLIES, BeamLine, Rules, State
from taktline.balancing.network import links
from taktline.balancing.objectives import OBJECTIVES
from taktline.balancing.people import taking
from taktline.balancing.problem import Problem
from taktline.balancing.tasks import Task
from taktline.plant.scale import Scale
from taktline.solving.kernels import bits
from taktline.solving.kernels.compiling import Floats, Ints
from taktline.solving.lexicographic import Limits

_SIDES = "ELR"
_MOST_POINTS = 2**50
"""For space and strain, whose sums must fit 64 bits."""


class Post(NamedTuple):
    """One station, as the beam search sees it."""

    tasks: list[int]
    """In their order of work."""
    operator: int | None
    joins: bool
    """Whether it shares the position of the station before it."""
    side: str | None
    label: int


class Stretch(NamedTuple):
    """What one run may rearrange."""

    tasks: Sequence[int]
    operators: Sequence[int]
    labels: range


@dataclass(frozen=True)
class Taste:
    """What varies from run to run. Each weight is a factor on a task's time."""

    backward: bool = False
    for_long: float = 0.0
    for_early: float = 0.0
    noise: float = 0.0
    caution: float = 0.0
    thrift: float = 0.0
    seed: int = 0


class Tables:
    """The whole line in ticks. Times are rounded up, so that a plan holds whether or not the ticks are exact."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.scale = scale = problem.scale
        rows = [person.times for person in problem.people] or [tuple(task.time for task in problem.tasks)]
        self.rows = rows
        self.times = np.array([[NEVER if t is None else scale.up(t) for t in row] for row in rows], np.int64)
        self.least = np.where(self.times.min(axis=0) < NEVER, self.times.min(axis=0), 0).astype(float)
        self.kinds, self.onward, self.back = _walks(problem)
        self.alike = [rows.index(row) for row in rows]
        self.zones = _numbered([task.zone if problem.multi_manned else None for task in problem.tasks])
        self.groups = (
            _numbered([task.group if task.group in problem.groups else None for task in problem.tasks]) - 1
        )
        self.sides = np.array([_SIDES.index(t.side) * problem.two_sided for t in problem.tasks], np.int64)
        self.today = np.array([task.today or 0 for task in problem.tasks], np.int64)
        self.homes = np.array([person.today or 0 for person in problem.people] or [0], np.int64)
        self.has_apart = any(task.apart for task in problem.tasks)
        self.labels = len(problem.labels)
        if problem.has_fixed_places:
            # All the places beyond the last that is named are alike.
            self.labels = max(span.stop for task in problem.tasks for span in task.allowed)

    @cached_property
    def _done(self) -> list[list[Task]]:
        tasks = self.problem.tasks
        return [
            [taking(task, time or Fraction(0)) for task, time in zip(tasks, row, strict=True)]
            for row in self.rows
        ]

    @cached_property
    def _products(self) -> Ints:
        return np.array(
            [[list(map(self.scale.up, t.model_times)) for t in row] for row in self._done], np.int64
        )

    @cached_property
    def spreads(self) -> Floats:
        if not self.problem.safety_factor:
            return np.zeros(self.times.shape)
        factor = (self.problem.safety_factor / float(self.scale.tick)) ** 2
        return np.array([[factor * float(task.variance) for task in row] for row in self._done])

    @cached_property
    def _points(self) -> dict[str, tuple[Scale, Ints]]:
        found = {}
        for name in ("space", "strain"):
            amounts = [getattr(task, name) for task in self.problem.tasks]
            scale = Scale.of(amounts, reach=sum(amounts), most=_MOST_POINTS)
            found[name] = scale, np.array(list(map(scale.up, amounts)), np.int64)
        return found | {"tasks": (Scale(Fraction(1)), np.ones(len(self.today), np.int64))}

    def counts_exactly(self) -> bool:
        return self.scale.exact and all(scale.exact for scale, _ in self._points.values())

    def resources(self, limits: Limits, cycle: Fraction) -> tuple[Ints, Ints, Ints]:
        """The sizes, the capacities, and which of them are times."""
        problem, sizes, capacities = self.problem, [], []
        for name, most in {**limits, "space": problem.station_space}.items():
            if name in ("space", "strain", "tasks") and most is not None:
                scale, points = self._points[name]
                sizes.append(np.broadcast_to(points, self.times.shape))
                capacities.append(min(scale.down(most), NEVER))
        untimed = len(capacities)
        if (limit := problem.model_limit(cycle)) is not None:
            sizes += list(np.moveaxis(self._products, 2, 0))
            capacities += [min(self.scale.down(limit), NEVER)] * len(problem.mix)
        stacked = np.stack(sizes, axis=2) if sizes else np.zeros((*self.times.shape, 0), np.int64)
        return (
            stacked,
            np.array(capacities, np.int64),
            (np.arange(len(capacities)) >= untimed).astype(np.int64),
        )

    @cached_property
    def may(self) -> np.ndarray:
        table = np.ones((len(self.today), self.labels + 1), np.bool_)
        for row, task in zip(table, self.problem.tasks, strict=True):
            row[:] = not task.allowed
            for span in task.allowed:
                row[span.start : span.stop] = True
        return table

    @cached_property
    def tails(self) -> Floats:
        """Forward and backward, by task: the share of all the work that it and its followers take."""
        tasks, tails = self.problem.tasks, []
        for nexts, order in (
            (self.problem.successors, range(len(tasks) - 1, -1, -1)),
            ([task.predecessors for task in tasks], range(len(tasks))),
        ):
            reached = np.eye(len(tasks), dtype=bool)
            for task in order:
                for other in nexts[task]:
                    reached[task] |= reached[other]
            tails.append([self.least[row].sum() for row in reached])
        shares: Floats = np.array(tails) / max(1.0, self.least.sum())
        return shares


def _numbered(names: Sequence[str | None]) -> Ints:
    numbers = {name: number for number, name in enumerate(dict.fromkeys([None, *names]))}
    return np.array([numbers[name] for name in names], np.int64)


def _walks(problem: Problem) -> tuple[Ints, Ints, Ints]:
    """Tasks that no row names walk as their zones do, which keeps the matrices small."""
    if (walks := problem.walks) is None:
        return np.zeros(len(problem.tasks), np.int64), np.zeros((1, 1), np.int64), np.zeros((1, 1), np.int64)
    named = {name for pair in walks.rows for name in pair}
    called = [tuple(name for name in names if name in named) for names in walks.names]
    kinds = {names: kind for kind, names in enumerate(dict.fromkeys(called))}
    index = {name: at for at, name in enumerate(named, 1)}
    rows = np.full((2, len(named) + 1, len(named) + 1), -1, np.int64)
    starts, ends = ([index[pair[end]] for pair in walks.rows] for end in (0, 1))
    for way in (0, 1):
        rows[way, starts, ends] = [problem.scale.up(row[way]) for row in walks.rows.values()]
    own, zone = ([index[names[at]] if names else 0 for names in kinds] for at in (0, -1))
    found = np.zeros((2, len(kinds), len(kinds)), np.int64)
    for start, end in ((zone, zone), (zone, own), (own, zone), (own, own)):
        listed = rows[:, start][:, :, end]
        found = np.where(listed >= 0, listed, found)
    onward, back = map(np.ascontiguousarray, found)
    return np.array([kinds[names] for names in called], np.int64), onward, back


class Question:
    """Can these tasks and people keep these limits? Where a tally has a price, how cheaply?"""

    def __init__(
        self, tables: Tables, stretch: Stretch, limits: Limits, prices: dict[str, float], taste: Taste
    ) -> None:
        """`limits` has the cycle time and the stations. Prices are in cycles, and so are the times that they price."""
        problem, scale = tables.problem, tables.scale
        self.tables, self.stretch, self.backward = tables, stretch, taste.backward
        cycle = Fraction(limits["cycle-time"])
        capacity, ticks = scale.down(cycle * problem.max_load), scale.down(cycle)
        rng = np.random.default_rng(taste.seed)
        tails, long = tables.tails[int(taste.backward)], tables.least / max(1, capacity)
        weights = 1 + taste.for_long * long + taste.for_early * tails + taste.noise * rng.random(len(long))
        counted = {*limits, *prices}
        labelled = problem.has_allowed or bool(counted & {"moves", "swaps"})
        self.labels = stretch.labels[:: -1 if taste.backward else 1] if labelled else range(0)
        today = self._own_labels(tables.today * ("moves" in counted))
        urgency = tails / tails.max(initial=1e-9) + long * rng.random() + 0.2 * rng.random(len(long))
        before, after = self._number(urgency - 10 * today)
        tasks, people = self.tasks, list(stretch.operators) or [0]
        homes = self._own_labels(tables.homes * ("swaps" in counted))[people]
        sizes, capacities, is_time = tables.resources(limits, cycle)
        may = tables.may[np.ix_(tasks, [0, *self.labels])] if problem.has_allowed else None
        may = np.ones((len(tasks), len(self.labels) + 1), np.bool_) if may is None else may
        restricted = (
            len(capacities)
            or tables.has_apart
            or problem.groups
            or problem.safety_factor
            or problem.two_sided
        )
        floor = scale.up(cycle - limits["idle"]) if "idle" in limits else 0
        powers = [OBJECTIVES[name].time_power for name in TALLIES]
        rules = Rules(
            cycle=ticks,
            capacity=capacity,
            floor=floor,
            stations=min(int(limits["stations"]), len(tasks), len(stretch.operators) or len(tasks)),
            named=bool(problem.people),
            crew=len(problem.seats) if "positions" in counted or problem.has_fixed_places else 1,
            sided=problem.two_sided,
            walks=bool(problem.walks),
            labels=len(self.labels),
            settled_tasks=int(np.count_nonzero(today[tasks])),
            settled_people=int(np.count_nonzero(homes)),
            numbered=problem.has_fixed_places,
            restricted=bool(restricted),
            maximal=not (restricted or labelled or floor > 0 or counted & {"walking", "smoothness"}),
            caution=taste.caution,
            thrift=taste.thrift,
        )
        turn = np.transpose if taste.backward else np.asarray
        self.line = BeamLine(
            rules=rules,
            times=np.ascontiguousarray(tables.times[np.ix_(people, tasks)]),
            weights=weights[tasks],
            twins=_twins([(tables.alike[one], home) for one, home in zip(people, homes, strict=True)]),
            before=links(before),
            after=links(after),
            sizes=np.ascontiguousarray(sizes[np.ix_(people, tasks)]),
            capacities=capacities,
            is_time=is_time,
            spreads=np.ascontiguousarray(tables.spreads[np.ix_(people, tasks)]),
            kinds=tables.kinds[tasks],
            onward=np.ascontiguousarray(turn(tables.onward)),
            back=np.ascontiguousarray(turn(tables.back)),
            apart=self._apart(),
            groups=tables.groups[tasks],
            group_sizes=np.bincount(tables.groups[tasks] + 1)[1:].astype(np.int64),
            zones=tables.zones[tasks],
            sides=tables.sides[tasks],
            today=today[tasks],
            homes=homes,
            may=np.ascontiguousarray(may),
            due=np.where(may[:, 0], NEVER, may.shape[1] - 1 - may[:, ::-1].argmax(axis=1)),
            prices=np.array(
                [
                    prices.get(n, 0) * float(max(1, ticks)) ** (1 - p)
                    for n, p in zip(TALLIES, powers, strict=True)
                ]
            ),
            limits=np.array(
                [
                    float(limits[n] / scale.tick**p) if n in limits else math.inf
                    for n, p in zip(TALLIES, powers, strict=True)
                ]
            ),
        )

    def _own_labels(self, labels: Ints) -> Ints:
        """Counted from 1 within the stretch, in the run's direction. Others become 0."""
        own = np.zeros(self.tables.labels + 1, np.int64)
        own[list(self.labels)] = range(1, len(self.labels) + 1)
        return own[labels]

    def _number(self, urgency: Floats) -> tuple[list[list[int]], list[list[int]]]:
        """Put the tasks in order, the most urgent of those that are ready first. Returns the links, either way."""
        problem, inside = self.tables.problem, set(self.stretch.tasks)
        before = {t: [p for p in problem.tasks[t].predecessors if p in inside] for t in inside}
        after = {t: [s for s in problem.successors[t] if s in inside] for t in inside}
        if self.backward:
            before, after = after, before
        waiting, keys = {task: len(own) for task, own in before.items()}, (-urgency).tolist()
        ready = sorted((keys[task], task) for task, count in waiting.items() if not count)
        self.tasks: list[int] = []
        while ready:
            self.tasks.append(task := heapq.heappop(ready)[1])
            for follower in after[task]:
                waiting[follower] -= 1
                if not waiting[follower]:
                    heapq.heappush(ready, (keys[follower], follower))
        self._numbers = numbers = {task: number for number, task in enumerate(self.tasks)}
        return (
            [[numbers[other] for other in before[task]] for task in self.tasks],
            [[numbers[other] for other in after[task]] for task in self.tasks],
        )

    def _apart(self) -> np.ndarray:
        if not self.tables.has_apart:
            return np.zeros((len(self.tasks), 0), np.uint64)
        numbers, tasks = self._numbers, self.tables.problem.tasks
        sets = [sum(1 << numbers[other] for other in tasks[t].apart if other in numbers) for t in self.tasks]
        return bits.from_ints(sets, len(sets))

    def posts(self, state: State) -> list[Post]:
        """The plan that a run found, along the line."""
        posts, slot, operators = [], state.now.width, self.stretch.operators
        for level in range(state.now.found, 0, -1):
            node = state.nodes[level, slot]
            tasks = [self.tasks[task] for task in state.loads[level, slot, : node["count"]]]
            operator = operators[node["operator"]] if operators else None
            side = _SIDES[node["side"]] if node["side"] else None
            label = self.labels[node["label"] - 1] if node["label"] else 0
            posts.append(Post(tasks, operator, bool(node["seat"]), side, label))
            slot = node["parent"]
        if not self.backward:
            return posts[::-1]
        joins = [False, *(post.joins for post in posts)]
        return [
            post._replace(tasks=post.tasks[::-1], joins=own) for post, own in zip(posts, joins, strict=False)
        ]


def _twins(kinds: Sequence[object]) -> Ints:
    last: dict[object, int] = {}
    twins = []
    for operator, kind in enumerate(kinds):
        twins.append(last.get(kind, -1))
        last[kind] = operator
    return np.array(twins, np.int64)
