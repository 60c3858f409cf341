"""How many stations each job needs for itself and all that must follow it (Johnson 1988)."""

from typing import NamedTuple

import numpy as np

from taktline.balancing.methods.branch_bound_remember.state import Weights
from taktline.balancing.network import Direction
from taktline.solving.kernels.bits import has
from taktline.solving.kernels.compiling import Ints, Words, kernel

_MOST_JOBS = 3_000
"""The method takes quadratic time, so a larger line gets trivial values."""


class Tails(NamedTuple):
    stations_from: Ints
    work_after: Ints
    """The time of all the followers."""
    stations: int
    """A bound for the whole line."""


def tails(direction: Direction, weights: Weights) -> Tails:
    jobs = len(direction.order)
    stations_from, work_after = np.ones(jobs + 1, np.int64), np.zeros(jobs + 1, np.int64)
    if jobs <= _MOST_JOBS and weights.capacities[0] * jobs < 2**62:
        order = np.array([*reversed(direction.order), jobs], np.int64)
        scratch = np.zeros_like(order), np.zeros_like(order), np.zeros_like(weights.capacities)
        _tails(order, direction.followers, weights, stations_from, work_after, *scratch)
    else:
        work_after[:jobs] = direction.follower_counts * int(weights.of_job[:, 0].mean())
    return Tails(stations_from[:jobs], work_after[:jobs], int(stations_from[jobs]))


@kernel
def _tails(
    order: Ints,
    followers: Words,
    weights: Weights,
    stations_from: Ints,
    work_after: Ints,
    tail: Ints,
    longest_first: Ints,
    sums: Ints,
) -> None:
    """A tail is the time that must be left after a job. The last entry of `order` is a start before all jobs."""
    cycle, jobs = max(1, weights.capacities[0]), len(followers)
    for done, job in enumerate(order):
        sums[:] = 0
        for other in longest_first[:done]:
            if job == jobs or has(followers[job], other):
                for column in range(len(sums)):
                    sums[column] += weights.of_job[other, column]
                tail[job] = max(tail[job], sums[0] + tail[other])
        work_after[job] = sums[0]
        time = weights.of_job[job, 0] if job < jobs else 0
        stations = max(1, -(-(tail[job] + time) // cycle))
        for column in range(len(sums)):
            total = sums[column] + (weights.of_job[job, column] if job < jobs else 0)
            stations = max(stations, -(-total // max(1, weights.capacities[column])))
        stations_from[job], tail[job] = stations, max(tail[job], (stations - 1) * cycle)
        at = done
        while at and tail[longest_first[at - 1]] < tail[job]:
            longest_first[at] = longest_first[at - 1]
            at -= 1
        longest_first[at] = job
