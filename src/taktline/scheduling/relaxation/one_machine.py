"""A pool of machines as one that is as fast as they are together, and that may interrupt a job.

For that machine, simple rules are optimal: the longest tail first for the makespan (Jackson), the least work left
first for every k-th finish (Schrage), and dropping the longest job for the number of late ones (Moore and Hodgson).
"""

import heapq

import numpy as np

from taktline.scheduling.flow import Ints
from taktline.scheduling.relaxation.jobs import Pool


def ends(pool: Pool, among: Ints, *, longest_tail_first: bool = False) -> Ints:
    """When each of these jobs of the pool ends there. The job with the least work left goes first, unless said."""
    heads = pool.capacity.by(pool.heads[among])
    arriving = np.argsort(-heads).tolist()
    arrivals, left, tails = heads.tolist(), pool.work[among].tolist(), pool.tails[among].tolist()
    waiting: list[tuple[int, int]] = []
    done, now = [0] * len(left), 0
    while arriving or waiting:
        if not waiting:
            now = max(now, arrivals[arriving[-1]])
        while arriving and arrivals[arriving[-1]] <= now:
            job = arriving.pop()
            heapq.heappush(waiting, (-tails[job] if longest_tail_first else left[job], job))
        _, job = heapq.heappop(waiting)
        worked = min(left[job], arrivals[arriving[-1]] - now) if arriving else left[job]
        now, left[job] = now + worked, left[job] - worked
        done[job] = now
        if left[job]:
            heapq.heappush(waiting, (-tails[job] if longest_tail_first else left[job], job))
    return pool.capacity.reaching(done)


def fewest_late(pool: Pool, among: Ints, deadlines: Ints) -> int:
    """Of these jobs, which must end here by their deadlines, all being there as soon as the first is."""
    if not len(among):
        return 0
    room = pool.capacity.by(deadlines) - pool.capacity.by(pool.heads[among]).min()
    kept: list[int] = []
    total = 0
    for most, work in sorted(zip(room.tolist(), pool.work[among].tolist(), strict=True)):
        heapq.heappush(kept, -work)
        total += work
        if total > most:
            total += heapq.heappop(kept)
    return len(among) - len(kept)
