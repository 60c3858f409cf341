"""The search loop: take the best open node of each level in turn, fill the next place, and remember the result.

A node's level is the number of stations that are no longer to be had: those at work, and those lost with a place.
"""

from typing import Any, NamedTuple

import numpy as np

from taktline.balancing.methods.branch_bound_remember.memory import Memory, is_new, pop, push, slot_of
from taktline.balancing.methods.two_sided import enumeration, outlook, sampling, sequencing
from taktline.balancing.methods.two_sided.line import Line
from taktline.balancing.methods.two_sided.mated_station import Place, begin, put_back
from taktline.balancing.methods.two_sided.sequencing import Shop
from taktline.solving.kernels.compiling import Ints, Words, copy_into, inlined, kernel, step

PAUSED, FOUND, EXHAUSTED, FULL = range(4)
_SCATTER = 0x2545F4914F6CDD1D


class Log(NamedTuple):
    """Each node's load, as 4 × task + lane in the order of work."""

    entries: Any
    ends: Ints
    """By node."""


@kernel
def search(
    now: Any, line: Line, place: Place, shop: Shop, memory: Memory, log: Log, chance: Words, work: int
) -> int:
    """Search until the total work reaches `work`, or something happens."""
    while now.work < work:
        if now.nodes + 1 >= len(memory.nodes) or now.logged + len(line.tasks) > len(log.entries):
            return FULL
        if now.node < 0:
            if not _pop_next(now, memory, place):
                return EXHAUSTED
            begin(now, line, place)
            place.steps[0].cursor = now.drawn = 0
            if not (now.fixed and now.at < line.station.allowed.shape[1] - 1):
                continue  # Else the place may stay empty, for a task that is only allowed further on.
        elif not _next_load(now, line, place, shop, chance):
            now.node = -1
            continue
        if outlook.is_promising(now, line, place) and _consider(now, line, place, shop, memory, log):
            return FOUND
    return PAUSED


@inlined
def _next_load(now: Any, line: Line, place: Place, shop: Shop, chance: Words) -> bool:
    if now.exact:
        return enumeration.next_load(now, line, place, shop.chains)
    while now.drawn < now.children:
        now.drawn += 1
        while now.depth:
            put_back(now, line, place)
        sampling.draw(now, line, place, chance)
        if now.depth:
            return True
    return False


@inlined
def _scatter(place: Place) -> int:
    return int(np.int64(place.placed[-1])) * _SCATTER


@step
def _pop_next(now: Any, memory: Memory, place: Place) -> bool:
    for _ in range(now.stations):
        level = now.level % now.stations
        now.passes += now.level == now.stations
        now.level = level + 1
        while memory.heaps[level] >= 0:
            node = pop(memory.nodes, memory.heaps, level)
            now.work += 30
            if not memory.nodes[node].stale:
                copy_into(place.placed, memory.placed[node])
                now.node, now.spent, now.at = node, level, memory.nodes[node].place + 1
                now.code = np.int64(memory.nodes[node].code) ^ _scatter(place)
                return True
    return False


@step
def _consider(now: Any, line: Line, place: Place, shop: Shop, memory: Memory, log: Log) -> bool:
    """Remember the load if it is new and can be scheduled. True where it completes the line."""
    operators = outlook.operators_at_work(place)
    level = now.stations - outlook.stations_left(now, operators)
    # Where both places and stations can run out, fewer of one does not make up for more of the other.
    place.placed[-1] = now.at if now.fixed or now.places < now.stations < now.crew * now.places else 0
    code = np.uint64(now.code ^ _scatter(place))
    slot = slot_of(memory, place.placed, code)
    now.work += 8
    if not is_new(memory, slot, level) or (now.exact and enumeration.could_grow(now, line, place)):
        return False
    if not outlook.weights_fit(now, line, place):
        return False
    if not enumeration.overruns(line, place):
        sequencing.as_taken(now, place, shop)
    elif not sequencing.find_order(now, line, place, shop):
        return False
    _remember(now, place, memory, slot, code, level, outlook.key_of(now, line, operators))
    for depth in range(now.depth):
        task = shop.order[depth].task
        log.entries[now.logged + depth] = 4 * task + place.tasks[task].lane
    now.logged += now.depth
    log.ends[now.nodes - 1] = now.logged
    return not now.tasks_left


@inlined
def _remember(
    now: Any, place: Place, memory: Memory, slot: int, code: np.uint64, level: int, key: float
) -> None:
    if memory.table[slot]:
        memory.nodes[memory.table[slot] - 1].stale = 1
    memory.table[slot] = now.nodes + 1
    copy_into(memory.placed[now.nodes], place.placed)
    new = memory.nodes[now.nodes]
    new.code, new.key, new.parent, new.stations, new.place, new.stale = code, key, now.node, level, now.at, 0
    push(memory.nodes, memory.heaps, now.nodes)
    now.nodes += 1
