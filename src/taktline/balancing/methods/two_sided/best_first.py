"""The search loop: take the best open node of each level in turn, fill the next place, and remember the result.

A node's level is the number of stations that are no longer to be had: those at work, and those lost with a place.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.balancing.methods.branch_bound_remember.memory import (
    EXHAUSTED,
    FOUND,
    FULL,
    PAUSED,
    Memory,
    is_new,
    pop,
    slot_of,
    store,
)
from taktline.balancing.methods.two_sided import enumeration, outlook, sampling, sequencing
from taktline.balancing.methods.two_sided.line import SidedLine
from taktline.balancing.methods.two_sided.mated_station import MatedStation, SidedState, begin, put_back
from taktline.balancing.methods.two_sided.sequencing import Shop
from taktline.solving.kernels.compiling import Ints, Words, copy_into, inlined, kernel, step

_SCATTER = 0x2545F4914F6CDD1D
"""A large odd number, which spreads a place's number over all the bits of a hash."""


class Log(NamedTuple):
    """Each node's load, as 4 × task + lane in the order of work."""

    entries: NDArray[np.int32]
    ends: Ints
    """By node."""


@kernel
def search(
    now: SidedState,
    line: SidedLine,
    mated: MatedStation,
    shop: Shop,
    memory: Memory,
    log: Log,
    rng: Words,
    work: int,
) -> int:
    """Search until the total work reaches `work`, or something happens."""
    while now.work < work:
        if now.nodes + 1 >= len(memory.nodes) or now.logged + len(line.tasks) > len(log.entries):
            return FULL
        if now.node < 0:
            if not _pop_next(now, memory, mated):
                return EXHAUSTED
            begin(now, line, mated)
            mated.steps[0].cursor = now.drawn = 0
            if not (now.fixed and now.at < line.station.allowed.shape[1] - 1):
                continue  # Else the place may stay empty, for a task that is only allowed further on.
        elif not _next_load(now, line, mated, shop, rng):
            now.node = -1
            continue
        if outlook.is_promising(now, line, mated) and _consider(now, line, mated, shop, memory, log):
            return FOUND
    return PAUSED


@inlined
def _next_load(now: SidedState, line: SidedLine, mated: MatedStation, shop: Shop, rng: Words) -> bool:
    if now.exact:
        return enumeration.next_load(now, line, mated, shop.chains)
    while now.drawn < now.children:
        now.drawn += 1
        while now.depth:
            put_back(now, line, mated)
        sampling.draw(now, line, mated, rng)
        if now.depth:
            return True
    return False


@inlined
def _scatter(mated: MatedStation) -> int:
    return int(np.int64(mated.placed[-1])) * _SCATTER


@step
def _pop_next(now: SidedState, memory: Memory, mated: MatedStation) -> bool:
    for _ in range(now.stations):
        level = now.level % now.stations
        now.passes += now.level == now.stations
        now.level = level + 1
        while memory.heaps[level] >= 0:
            node = pop(memory.nodes, memory.heaps, level)
            now.work += 30
            if not memory.nodes[node].stale:
                copy_into(mated.placed, memory.placed[node])
                now.node, now.spent, now.at = node, level, memory.nodes[node].place + 1
                now.code = np.int64(memory.nodes[node].code) ^ _scatter(mated)
                return True
    return False


@step
def _consider(
    now: SidedState, line: SidedLine, mated: MatedStation, shop: Shop, memory: Memory, log: Log
) -> bool:
    """Remember the load if it is new and can be scheduled. True where it completes the line."""
    operators = outlook.operators_at_work(mated)
    level = now.stations - outlook.stations_left(now, operators)
    # Where both places and stations can run out, fewer of one does not make up for more of the other.
    mated.placed[-1] = now.at if now.fixed or now.places < now.stations < now.crew * now.places else 0
    code = np.uint64(now.code ^ _scatter(mated))
    slot = slot_of(memory, mated.placed, code)
    now.work += 8
    if not is_new(memory, slot, level) or (now.exact and enumeration.could_grow(now, line, mated)):
        return False
    if not outlook.weights_fit(now, line, mated):
        return False
    if not enumeration.overruns(line, mated):
        sequencing.as_taken(now, mated, shop)
    elif not sequencing.find_order(now, line, mated, shop):
        return False
    new = memory.nodes[now.nodes]
    new.code, new.key, new.parent = code, outlook.key_of(now, line, operators), now.node
    new.stations, new.place = level, now.at
    store(memory, slot, now.nodes, mated.placed)
    now.nodes += 1
    for depth in range(now.depth):
        task = shop.order[depth].task
        log.entries[now.logged + depth] = 4 * task + mated.tasks[task].lane
    now.logged += now.depth
    log.ends[now.nodes - 1] = now.logged
    return not now.tasks_left
