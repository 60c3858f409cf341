"""One search for a plan within so many places and stations, from one end of the line or, in a U, from both."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from taktline.balancing.methods.branch_bound_remember import memory
from taktline.balancing.methods.branch_bound_remember.memory import FIRST_NODES
from taktline.balancing.methods.branch_bound_remember.tree import Ends
from taktline.balancing.methods.two_sided import best_first
from taktline.balancing.methods.two_sided.line import EITHER, Placed, Sides
from taktline.balancing.methods.two_sided.mated_station import BACK, FRONT, SidedState, new_mated_station
from taktline.balancing.methods.two_sided.sequencing import new_shop
from taktline.balancing.methods.two_sided.timeline import Timeline
from taktline.balancing.packing import NEVER
from taktline.solving.kernels.compiling import Floats, Ints
from taktline.solving.kernels.rng import stream

SLICE = 3_000_000
"""The work, in the kernel's own steps, between two looks at the budget."""
_MOST_LOGGED = 2**25
"""Tasks in the log of loads, which then takes 128 MB."""


class Caps(NamedTuple):
    places: int
    stations: int
    """Not counting the extra operators of doubled stations."""
    fewest: int = 0
    """Stations that are known to be needed."""
    sparing: bool = True
    """Whether stations are limited by more than the places."""


class Tree:
    def __init__(
        self, sides: Sides, timeline: Timeline, caps: Caps, ends: Ends, seed: tuple[int, ...]
    ) -> None:
        self.sides = sides
        self.timeline = timeline
        self.ends = ends
        self.rng = np.random.default_rng(seed)
        self._stream = stream(*seed)
        self.now = now = SidedState()
        self.mated = new_mated_station(sides.line)
        now.lanes = {"front": FRONT, "back": BACK, "both": FRONT | BACK}[ends]
        now.crew = 3 if ends == "both" else 2
        now.places, now.fewest = caps.places, caps.fewest
        now.stations = min(caps.stations, now.crew * caps.places)
        if floor := sides.line.station.floor:
            now.stations = min(now.stations, int(sides.tasks["time"].sum()) // floor)
        now.fixed, now.doubled = sides.problem.has_fixed_places, sides.packing.extra_operators > 0
        now.sparing = caps.sparing or floor > 0
        self.mated.tasks["latest"] = self._latest()
        self.exhausted = False
        """Whether every load of every node has been tried, in vain."""

    def _latest(self) -> Ints:
        """A task leaves room for all that follow it, and on a straight line is due when they are."""
        size, latest = len(self.sides.tasks), self.sides.deadlines.copy()
        if self.ends == "both":
            return latest
        if self.now.fixed:
            latest = np.array(self.sides.packing.network.forward.due(latest))
        reach = self.timeline.reach[size:] if self.ends == "back" else self.timeline.reach[:size]
        positions = np.maximum(1, -(-reach // max(1, self.sides.window)))
        due: Ints = np.minimum(latest, self.now.places + 1 - positions)
        return due

    def enumerate_loads(self) -> None:
        """Try every load of each place."""
        size = len(self.sides.tasks)
        self.now.exact = 1
        self._guide(np.concatenate([np.arange(size), np.arange(2 * size - 1, size - 1, -1)]))

    def draw_loads(self, work: int) -> None:
        """Try a few good loads of each place, as many as let this much work reach the end several times."""
        now, size = self.now, len(self.sides.tasks)
        tries = work / (60 * size * (3 if now.sparing else 1) * self.rng.choice([1, 2, 4, 8]))
        now.children = int(np.clip(tries**0.5 / 2, 3, 24)) * (3 if now.sparing else 1)
        now.retries = int(np.clip(tries**0.5 * 2, 2, 400))
        now.hurry = self.rng.uniform(0, 0.3) * (now.places < now.stations or now.fixed)
        self._guide(None)

    def _guide(self, item_at: Ints | None) -> None:
        """Draw a rule: what a task is worth beyond its time for being long, tied to a side, or far from the end."""
        tasks, share, mated = self.sides.tasks, self.sides.packing.shares, self.mated
        long, tied, far = (self.rng.choice([0.02, 0.1, 0.3]) * self.rng.random() for _ in range(3))
        reach = self.timeline.reach.reshape(2, -1) / max(1, self.timeline.reach.max())
        urgency = self._urgency()
        ends = {"front": slice(0, 1), "back": slice(1, 2), "both": slice(0, 2)}[self.ends]
        extra = long * share / max(share.max(), 1e-9) + tied * (tasks["sides"] != EITHER)
        pressing = 3 * far * reach[ends].max(axis=0) + urgency[ends].max(axis=0)
        mated.tasks["worth"] = share * (1 + extra) + (share + share.mean()) / 2 * pressing + 1e-6
        lean = self.rng.choice([0.0, 1.0, 4.0], 3)
        priority = 0.3 + lean[0] * reach + lean[1] * share / max(share.max(), 1e-9) + 8 * urgency
        priority = (priority + lean[2] / 4 * (tasks["sides"] != EITHER)).ravel()
        mated.items["priority"] = priority / priority.mean() * max(1.0, tasks["time"].mean())
        mated.item_at[:] = np.argsort(-priority, kind="stable") if item_at is None else item_at
        mated.items["rank"] = mated.item_at.argsort()

    def _urgency(self) -> Floats:
        """By end and task: from 1 for a task that an allowed place makes due at once, to 0."""
        size = len(self.sides.tasks)
        if not self.now.fixed:
            return np.zeros((2, size))
        network = self.sides.packing.network
        due = np.array([way.due(self.sides.deadlines) for way in (network.forward, network.backward)])
        last = max(self.sides.line.station.allowed.shape[1], 2)
        return np.where(due < NEVER, 1 - due / last, 0.0) * float(self.rng.choice([0.3, 1.0, 3.0]))

    def explore(self, most_work: int) -> Generator[None, None, list[Placed] | None]:
        """Yield after each slice, and return the first plan found. Drawn loads get at least one pass."""
        now, line, size = self.now, self.sides.line, len(self.sides.tasks)
        shop, stored = new_shop(size), memory.allocate(FIRST_NODES, size + 64)
        log = best_first.Log(np.zeros(8 * FIRST_NODES + size, np.int32), np.zeros(FIRST_NODES, np.int64))
        memory.start_over(stored)
        now.nodes = 1
        while now.work < most_work or not (now.passes or now.exact):
            pause = (now.work // SLICE + 1) * SLICE
            work = int(min(pause, max(most_work, now.work + SLICE // 30)))
            ended = best_first.search(now, line, self.mated, shop, stored, log, self._stream, work)
            if ended == memory.FOUND:
                return _path(stored, log, int(now.nodes) - 1)
            if ended == memory.EXHAUSTED:
                self.exhausted = bool(now.exact and not now.cut)
                break
            if ended == memory.FULL:
                larger = memory.grown(stored, size + 64) if now.nodes + 1 >= len(stored.nodes) else stored
                if larger is None or now.logged > _MOST_LOGGED:
                    break
                room = max(len(log.entries), 2 * int(now.logged) + size)
                log = best_first.Log(np.resize(log.entries, room), np.resize(log.ends, len(larger.nodes)))
                stored = larger
            if now.work >= pause:
                yield
        return None


def _path(stored: memory.Memory, log: best_first.Log, node: int) -> list[Placed]:
    placed = []
    while node:
        at, entries = int(stored.nodes[node]["place"]), log.entries[log.ends[node - 1] : log.ends[node]]
        placed += [Placed(entry >> 2, at, entry & 3) for entry in entries.tolist()]
        node = int(stored.nodes[node]["parent"])
    return placed
