"""Bounds from precedence. Laid end to end, a line's positions are one timeline with two machines on it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from taktline.balancing.methods.two_sided.line import LEFT, RIGHT, Sides
from taktline.balancing.network import Direction, Network
from taktline.solving.kernels.compiling import Ints

_MOST_TASKS = 3_000


class Followers:
    """Who follows whom, which is the same at every cycle time."""

    def __init__(self, network: Network) -> None:
        self.directions = (network.forward, network.backward)
        self.size = network.size

    @cached_property
    def _matrix(self) -> np.ndarray:
        packed = self.directions[0].followers.astype("<u8").view(np.uint8)
        return np.unpackbits(packed, axis=1, count=self.size, bitorder="little")

    def work(self, back: bool, times: Ints) -> Ints:
        """By task: its followers' total time. That takes quadratic time, so a very large line gets zeros."""
        if self.size > _MOST_TASKS:
            return np.zeros_like(times)
        total: Ints = np.einsum("ji,j->i" if back else "ij,j->i", self._matrix, times)
        return total


class Timeline(NamedTuple):
    reach: Ints
    """By item: the least time from its start to the far end of the line."""
    positions: int
    """The fewest that a unit can pass."""


def timeline(sides: Sides, followers: Followers) -> Timeline:
    tasks, window = sides.tasks, max(1, sides.window)
    times = np.ascontiguousarray(tasks["time"])
    ahead, behind = (
        _reach(direction, times.tolist(), _after(followers, bool(back), times, tasks["sides"]), window)
        for back, direction in enumerate(followers.directions)
    )
    through = max(one + other - time for one, other, time in zip(ahead, behind, times.tolist(), strict=True))
    reach = np.array([min(own, 2**62) for own in (*ahead, *behind)], np.int64)
    return Timeline(reach, max(1, -(-through // window)))


def _after(followers: Followers, back: bool, times: Ints, sides: Ints) -> list[int]:
    """A task's followers need their left work, their right work and half of all their work after it ends."""
    left, right = (followers.work(back, times * (sides == side)) for side in (LEFT, RIGHT))
    return list(map(int, np.max([left, right, (followers.work(back, times) + 1) // 2], axis=0)))


def _reach(direction: Direction, times: list[int], after: list[int], window: int) -> list[int]:
    reach = [0] * len(times)
    for task in reversed(direction.order):
        tail = max([after[task], *(reach[other] for other in direction.next_jobs[task])])
        if tail % window + times[task] > window:  # No task straddles two positions.
            tail += -tail % window
        reach[task] = tail + times[task]
    return reach
