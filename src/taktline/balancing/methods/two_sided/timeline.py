"""Bounds from precedence. Laid end to end, a line's positions are one timeline with two machines on it."""

from typing import NamedTuple

import numpy as np

from taktline.balancing.methods.two_sided.line import LEFT, RIGHT, Sides
from taktline.balancing.network import Direction
from taktline.solving.kernels.compiling import Ints

_MOST_TASKS = 3_000
"""Summing each task's followers takes quadratic time, so on a larger line only the chains count."""


class Timeline(NamedTuple):
    reach: Ints
    """By item: the least time from its start to the far end of the line."""
    positions: int
    """The fewest that a unit can pass."""


def timeline(sides: Sides) -> Timeline:
    tasks, window = sides.tasks, max(1, sides.window)
    times = np.ascontiguousarray(tasks["time"])
    ahead, behind = (
        _reach(direction, times.tolist(), _after(direction, times, tasks["sides"]), window)
        for direction in (sides.packing.network.forward, sides.packing.network.backward)
    )
    through = max(one + other - time for one, other, time in zip(ahead, behind, times.tolist(), strict=True))
    reach = np.array([min(own, 2**62) for own in (*ahead, *behind)], np.int64)
    return Timeline(reach, max(1, -(-through // window)))


def _after(direction: Direction, times: Ints, sides: Ints) -> list[int]:
    """A task's followers need their left work, their right work and half of all their work after it ends."""
    if len(times) > _MOST_TASKS:
        return [0] * len(times)
    kinds = (times * (sides == LEFT), times * (sides == RIGHT), times)
    left, right, total = (np.einsum("ij,j->i", direction.follower_matrix, own) for own in kinds)
    return list(map(int, np.max([left, right, (total + 1) // 2], axis=0)))


def _reach(direction: Direction, times: list[int], after: list[int], window: int) -> list[int]:
    reach = [0] * len(times)
    for task in reversed(direction.order):
        tail = max([after[task], *(reach[other] for other in direction.next_jobs[task])])
        if tail % window + times[task] > window:  # No task straddles two positions.
            tail += -tail % window
        reach[task] = tail + times[task]
    return reach
