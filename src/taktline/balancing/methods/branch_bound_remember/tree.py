"""One search tree, from one end of the line or, for a U, from both."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from taktline.balancing.methods.branch_bound_remember import cyclic_best_first, memory, state, weights
from taktline.balancing.methods.branch_bound_remember.tails import tails
from taktline.balancing.network import Links
from taktline.balancing.packing import NEVER, Packing
from taktline.balancing.problem import Problem
from taktline.solving.kernels.compiling import Floats, Ints, Words

Ends: TypeAlias = Literal["front", "back", "both"]

SLICE = 4_000_000
"""The work, in the kernel's own steps, between two looks at the budget."""
KEEP = 32
EFFORT = 20_000
"""Until nothing else is left, a node keeps so many children, found within so many steps."""
_TIGHT = 500
"""A line is tight where less than one part in so many may be idle."""


def ends_of(problem: Problem) -> list[Ends]:
    """One direction is often a hundred times easier than the other. A straight line is a U too, and starts it off."""
    if problem.u_shaped:
        ends: list[Ends] = ["both", "front", "back", "both"]
    else:
        ends = ["front", "back"]
    # Allowed places are counted from the front.
    return [end if end != "back" or not problem.has_allowed else "front" for end in ends]


def _unpacked(sets: Words, jobs: int) -> np.ndarray:
    return np.unpackbits(sets.astype("<u8").view(np.uint8), axis=-1, count=jobs, bitorder="little")


class Priority(NamedTuple):
    """A priority rule: what a job is worth beyond its time for being long, and for the work behind it."""

    length: float
    followers: float
    urgency: float = 0.0
    thrift: float = 0.0
    """What it costs to use up a short job. With it, idle time counts as a share of all that the line can spare."""


@dataclass
class Bounds:
    """The weightings of one packing. Trees share them, and pick up those that are added on the way."""

    weights: state.Weights

    @property
    def stations(self) -> int:
        return weights.stations_bound(self.weights)


class Tree:
    def __init__(self, packing: Packing, ends: Ends, bounds: Bounds, seed: int) -> None:
        self.packing = packing
        self.ends = ends
        self.bounds = bounds
        self.now = state.TreeState()
        self.rng = np.random.default_rng(seed)
        network = packing.network
        directions = {"front": [network.forward], "back": [network.backward]}.get(ends)
        self._tails = [
            tails(way, bounds.weights) for way in directions or (network.forward, network.backward)
        ]
        self.way = self._way()
        self._scratch = state.scratch(network.size, len(self.way.covers), len(packing.station.room))
        self.memory = memory.allocate(memory.FIRST_NODES, network.size)
        self.exhausted = False

    @property
    def sees_every_plan(self) -> bool:
        """A tree from one end of a U builds only its straight lines."""
        return self.ends == "both" or not self.packing.problem.u_shaped

    @property
    def root_bound(self) -> int:
        return max(self.bounds.stations, 1 if self.ends == "both" else self._tails[0].stations)

    def _way(self) -> state.Way:
        network, jobs = self.packing.network, self.packing.network.size
        ahead, behind = network.forward.links, network.backward.links
        stations_from = self._tails[0].stations_from
        if self.ends == "both":
            starts = np.concatenate([ahead.starts, ahead.starts[-1] + behind.starts[1:]])
            unlocks = Links(starts, np.concatenate([ahead.targets, behind.targets + jobs]))
            covers = network.covers
            stations_from = np.ones(jobs, np.int64)
        else:
            unlocks = ahead if self.ends == "front" else behind
            covers = network.covers[:jobs] if self.ends == "front" else network.covers[jobs:]
        counts = (network.backward if self.ends == "back" else network.forward).follower_counts
        strength = np.lexsort((counts, self.packing.station.times)).argsort()
        codes = self.rng.integers(0, 2**64, jobs, dtype=np.uint64)
        deadlines = self._deadlines()
        by_deadline = np.argsort(deadlines, kind="stable")[: np.count_nonzero(deadlines < NEVER)].copy()
        return state.Way(jobs, unlocks, covers, strength, stations_from, deadlines, by_deadline, codes)

    def _deadlines(self) -> Ints:
        """On a straight line a job is due when its followers are, or a place sooner if they cannot share."""
        packing = self.packing
        deadlines, times = packing.deadlines.copy(), packing.station.times
        if self.ends == "front" and packing.problem.has_allowed:
            forward, alone = packing.network.forward, packing.station.capacity - times
            room = alone.copy()
            for job in reversed(forward.order):
                for other in (other for other in forward.next_jobs[job] if deadlines[other] < NEVER):
                    left = room[other] - times[job]
                    due = (deadlines[other], left) if left >= 0 else (deadlines[other] - 1, alone[job])
                    deadlines[job], room[job] = min(due, (deadlines[job], room[job]))
        return deadlines

    def _worth(self, priority: Priority) -> Floats:
        station, share = self.packing.station, self.packing.shares
        behind = np.max([own.work_after for own in self._tails], axis=0) / max(1, station.times.sum())
        noise = 1e-7 * self.rng.random(len(share))
        worth: Floats = (
            share + priority.length * (share * share - share / 2) + priority.followers * behind + noise
        )
        if priority.thrift:
            # The last stations can be filled exactly only from short jobs of many different times.
            _, kinds, twins = np.unique(station.times, return_inverse=True, return_counts=True)
            scarcity = 1 / (1 + 10 * share) + 0.7 / twins[kinds]
            worth += station.times / (self.spare + 1) - priority.thrift * scarcity
        return worth

    @property
    def spare(self) -> int:
        """The idle time of a plan that just meets the target."""
        station = self.packing.station
        return max(0, int(self.now.target) * station.capacity - int(station.times.sum()))

    @property
    def is_tight(self) -> bool:
        return _TIGHT * self.spare < int(self.now.target) * self.packing.station.capacity

    def restart(self, priority: Priority, keep: int, effort: int) -> None:
        """Forget all nodes, and begin again with at most `keep` children and `effort` steps for each."""
        worth = self._worth(priority)
        first = np.minimum(self.way.deadlines, self.way.deadlines[self.way.by_deadline].max(initial=0) + 1)
        item_at = np.argsort(np.tile(priority.urgency * first / 30 - worth, len(self._tails)), kind="stable")
        self.guide = state.Guide(worth.copy(), worth, priority.urgency, item_at, item_at.argsort())
        now = self.now
        now.keep, now.effort, now.level, now.nodes, now.node, now.postponed = keep, effort, 0, 1, -1, -1
        if len(self.memory.nodes) > 16 * memory.FIRST_NODES:
            self.memory = memory.allocate(memory.FIRST_NODES, self.way.jobs)
        memory.start_over(self.memory)

    def explore(self, *, to_the_end: bool, most_work: int = 2**62) -> Iterator[list[int] | None]:
        """Yield each job's place in each better plan, and None after each slice. Set `now.target` meanwhile.

        With `to_the_end`, the caps on loads are lifted when nothing else is left. Afterwards `exhausted` says
        whether it is proven that no plan within the target exists.
        """
        now, self.exhausted = self.now, False
        known = self.bounds.weights
        while now.work < most_work:
            if known is not self.bounds.weights:
                # The node being expanded has not summed the new columns, so they count as nothing for it.
                self._scratch[1].weight_left[len(known.capacities) :] = 0
                known = self.bounds.weights
            pause = (now.work // SLICE + 1) * SLICE
            line = self.packing.station, self.way, known, self.guide
            ended = cyclic_best_first.search(
                now, *line, *self._scratch, self.memory, int(min(pause, most_work))
            )
            if now.work >= pause:
                yield None
            if ended == memory.FOUND:
                now.target = min(now.target, self.memory.nodes[now.found]["stations"] - 1)
                yield self._places(now.found)
            elif ended == memory.FULL:
                if (larger := memory.grown(self.memory, self.way.jobs)) is None:
                    return
                self.memory = larger
            elif ended == memory.EXHAUSTED:
                self.exhausted = now.postponed < 0
                if self.exhausted or not to_the_end:
                    return
                now.keep, now.effort = 0, min(32 * now.effort, 2**50)
                cyclic_best_first.reopen(now, self.memory)

    def some_node(self) -> tuple[Ints, int]:
        """The jobs that a recent node has left, and the stations that it has for them. Safe from another thread."""
        stored = self.memory
        node = max(0, min(self.now.nodes, len(stored.nodes)) - 1)
        for _ in range(self.now.nodes % 4):
            node = max(0, stored.nodes[node]["parent"])
        placed = _unpacked(stored.placed[node], self.way.jobs)
        return np.flatnonzero(placed == 0), int(self.now.target - stored.nodes[node]["stations"])

    def _places(self, last: int) -> list[int]:
        nodes, path = self.memory.nodes, [last]
        parents = nodes["parent"]
        while path[-1]:
            path.append(int(parents[path[-1]]))
        placed = self.memory.placed[path]
        step = _unpacked(placed[:-1] ^ placed[1:], self.way.jobs).argmax(axis=0)
        places = nodes["place"][path][step]
        return list(map(int, places.max() + 1 - places if self.ends == "back" else places))
