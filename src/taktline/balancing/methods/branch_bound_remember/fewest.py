"""The fewest stations for one cycle time."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.branch_bound_remember import hoffmann, weights
from taktline.balancing.methods.branch_bound_remember.tree import (
    EFFORT,
    KEEP,
    SLICE,
    Bounds,
    Ends,
    Priority,
    Tree,
    ends_of,
)
from taktline.balancing.packing import Packing

_LARGE = 500
"""From so many jobs on, a short run gets nowhere, and the long one starts at once."""
_LOOSE_SLICES, _LOOSE_JOBS = 10, 300
"""What a search for a bound alone may take. From so many jobs on, it gets one slice."""
_PATIENCE = 40
"""Nodes in a row on which the LP may fail before it is given up."""


def loose_searches(best: Incumbent) -> list[Iterator[None]]:
    """A short search without the restrictions that spoil a proof. It only raises the bound."""
    problem, u_shaped = best.problem, best.problem.u_shaped
    tasks = tuple(replace(task, allowed=(), group=None if u_shaped else task.group) for task in problem.tasks)
    limits = best.packing.most_idle, best.packing.most_tasks
    loose = Packing.of(replace(problem, tasks=tasks), best.cycle_time, *limits)
    if not loose.proves or loose.hopeless:
        return []
    slices = _LOOSE_SLICES if len(problem.tasks) < _LOOSE_JOBS else 1
    return [itertools.islice(search, slices) for search in Fewest(best, loose).searches()]


class Fewest:
    """A tree from each end, and the LP that tightens their bounds. They share the incumbent."""

    def __init__(self, best: Incumbent, packing: Packing) -> None:
        self.best = best
        self.packing = packing
        self.bounds = Bounds(weights.first_weights(packing))
        self.trees: list[Tree] = []
        self._extra = packing.extra_operators if best.objective == "stations" else 0

    def searches(self) -> list[Iterator[None]]:
        ends = ends_of(self.packing.problem)
        return [*(self._grow(end, number) for number, end in enumerate(ends)), self._tighten()]

    def _target(self) -> int:
        """The most stations that a better plan has, not counting extra operators."""
        best = self.best
        most = self.packing.most_stations(best.limits)
        return most if best.value is None else min(most, int(best.value) - 1 - self._extra)

    def _offer(self, places: list[int]) -> bool:
        if len(set(places)) <= self._target() and self.packing.problem is self.best.problem:
            self.best.offer(self.packing.solution(places), verify=not self.packing.is_faithful)
        return self.best.done()

    def _prove(self, stations: int, tree: Tree | None = None) -> None:
        if self.packing.proves and (tree is None or tree.sees_every_plan):
            if stations > self.packing.most_stations(self.best.limits):
                self.best.prove_none()
            else:
                self.best.prove(stations + self._extra)

    def _grow(self, ends: Ends, number: int) -> Iterator[None]:
        tree = Tree(self.packing, ends, self.bounds, self.best.budget.seed + number)
        self._prove(tree.root_bound, tree)
        if self.best.done():
            return
        priorities = yield from hoffmann.dives(tree, self._offer)
        twins = sum(other.ends == ends for other in self.trees)
        self.trees.append(tree)
        tree.now.target = self._target()
        for priority, slices in self._runs(tree, priorities[twins:] + priorities[:twins], spare=twins > 0):
            if self.best.done():
                return
            tree.now.target = self._target()
            tree.restart(priority, KEEP, EFFORT * (10 if priority.thrift else 1))
            for places in tree.explore(to_the_end=True, most_work=int(tree.now.work) + slices * SLICE):
                if places is None or self._offer(places):
                    yield
                tree.now.target = min(tree.now.target, self._target())
            if tree.exhausted:
                self._prove(tree.now.target + 1, tree)
                self.trees.remove(tree)
                return

    def _runs(self, tree: Tree, priorities: list[Priority], *, spare: bool) -> Iterator[tuple[Priority, int]]:
        """A few short runs, since one rule often finds at once what another never does. Then long ones.

        A long run ends only when its memory is full. Under deadlines a run can be stuck for good, so all are short.
        So they are on a tight line, for a `spare` tree: one that has a twin to do the proving.
        """
        if self.packing.problem.has_allowed:
            yield from ((priority, 4 << turn) for turn in range(30) for priority in priorities)
        if self.packing.network.size < _LARGE:
            first = (*priorities[:2], *hoffmann.priorities_for(self.packing.problem)[:2])
            yield from ((priority, 3) for priority in first)
        for turn, priority in enumerate(itertools.cycle(hoffmann.THRIFTY_PRIORITIES)):
            if not (spare and tree.is_tight):
                break
            yield priority, 10 + 2 * turn
        yield from ((priority, 2**30) for priority in itertools.cycle(priorities))

    def _tighten(self) -> Iterator[None]:
        """Solve the LP for the whole line, then for nodes as they come, and keep each weighting that prunes."""
        station = self.packing.station
        for _ in range(2):
            yield
        from taktline.balancing.methods.branch_bound_remember import bin_packing

        if not bin_packing.is_worthwhile(station.times, station.capacity):
            return
        relaxation = bin_packing.Relaxation(station.times, station.capacity)
        failures = 0
        left, stations = np.arange(len(station.times)), self.bounds.stations
        for turn in itertools.count(1):
            found = yield from relaxation.weighting(left, stations)
            failures = 0 if found else failures + 1
            if found:
                self.bounds.weights = weights.with_column(self.bounds.weights, *found)
                self._prove(self.bounds.stations)
            if failures > _PATIENCE or len(self.bounds.weights.capacities) >= weights.MOST_COLUMNS:
                return
            if found or turn % 8 == 0:
                yield
            if not (trees := list(self.trees)):
                return
            left, stations = trees[turn % len(trees)].some_node()
