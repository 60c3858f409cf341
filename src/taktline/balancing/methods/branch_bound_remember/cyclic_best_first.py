"""The search loop: take the best open node of each level in turn, and remember its children."""

import numpy as np

from taktline.balancing.methods.branch_bound_remember import loads, opening
from taktline.balancing.methods.branch_bound_remember.memory import (
    EXHAUSTED,
    FOUND,
    FULL,
    PAUSED,
    Memory,
    is_new,
    pop,
    push,
    slot_of,
    store,
)
from taktline.balancing.methods.branch_bound_remember.state import (
    MOST_KEPT,
    Candidates,
    Guide,
    Kept,
    Load,
    TreeState,
    Way,
    Weights,
)
from taktline.balancing.packing import Station
from taktline.solving.kernels.compiling import Words, copy_into, inlined, kernel, step


@kernel
def search(
    now: TreeState,
    station: Station,
    way: Way,
    weights: Weights,
    guide: Guide,
    found: Candidates,
    load: Load,
    kept: Kept,
    memory: Memory,
    work: int,
) -> int:
    """Search until the total work reaches `work`, or something happens."""
    while now.work < work:
        if now.nodes + MOST_KEPT + 1 >= len(memory.nodes):
            return FULL
        if now.node < 0:
            if not _pop_next(now, memory, load):
                return EXHAUSTED
            if not _open(now, station, way, weights, guide, found, load):
                now.node = -1
                continue
        steps = now.steps
        if loads.next_load(now, station, way, guide, found, load, min(now.effort, steps + work - now.work)):
            if now.depth == now.jobs_left:
                now.found = _remember(now, memory, load.placed, np.uint64(now.code), 0.0)
                now.node = -1
                return FOUND
            _consider(now, station, way, weights, found, load, kept, memory)
        elif now.depth < 0 or now.steps >= now.effort:
            _close(now, kept, memory)
        now.work += now.steps - steps
    return PAUSED


@step
def _pop_next(now: TreeState, memory: Memory, load: Load) -> bool:
    levels = min(now.target, len(memory.heaps))
    for _ in range(levels):
        level = now.level % levels
        now.level = level + 1
        while memory.heaps[level] >= 0:
            node = pop(memory.nodes, memory.heaps, level)
            now.work += 30
            if not memory.nodes[node].stale:
                now.node, now.stations, now.place = node, level, memory.nodes[node].place
                now.code = np.int64(memory.nodes[node].code)
                copy_into(load.placed, memory.placed[node])
                return True
    return False


@step
def _open(
    now: TreeState, station: Station, way: Way, weights: Weights, guide: Guide, found: Candidates, load: Load
) -> bool:
    if not opening.survey(now, way, weights, guide, load.placed, load):
        return False
    # The stations after this one must be able to take what it leaves, and to reach the floor.
    now.least = max(station.floor, load.weight_left[0] - (now.target - now.stations - 1) * station.capacity)
    floors = max(0, now.fewest - now.stations - 1) * station.floor
    now.most = min(station.capacity, load.weight_left[0] - floors)
    if now.least > now.most:
        return False
    now.cut = now.kept = now.candidates = 0
    opening.count_waiting(now, way, load.placed, found)
    while not now.candidates:  # A place stays empty where nothing is allowed.
        now.place += 1
        opening.list_candidates(now, station, way, guide, load.placed, found)
        if not now.candidates and (now.forced_left or now.place >= station.allowed.shape[1] - 1):
            return False
    opening.look_ahead(now, way, found)
    if station.restricted:
        load.blocked[:] = 0
    loads.begin(now, found, load)
    return True


@inlined
def _consider(
    now: TreeState,
    station: Station,
    way: Way,
    weights: Weights,
    found: Candidates,
    load: Load,
    kept: Kept,
    memory: Memory,
) -> None:
    key = now.worth_left - load.worth[now.depth]
    if station.floor:
        key += _drift(now, station, load)
    if now.keep and now.kept == now.keep and key >= kept.key[now.worst]:
        now.cut = 1
        return
    now.steps += 4
    if loads.leaves_too_much(now, weights, found, load):
        return
    if loads.could_come_last(now, station, way, found, load):
        return
    if not station.floor and loads.is_dominated(now, station, way, found, load):
        return
    now.steps += 12
    if is_new(memory, slot_of(memory, load.placed, np.uint64(now.code)), now.stations + 1):
        if now.keep:
            _keep(now, kept, load.placed, key, not station.restricted and not station.floor)
        else:
            _remember(now, memory, load.placed, np.uint64(now.code), key)


@inlined
def _drift(now: TreeState, station: Station, load: Load) -> float:
    """Between a floor and a ceiling, fuller is not better: the rest should average the middle of the two."""
    left = load.weight_left[0] - now.time
    middle = (now.target - now.stations - 1) * (station.floor + station.capacity) / 2
    return float(abs(left - middle) - left) / max(1, station.capacity)


@step
def _keep(now: TreeState, kept: Kept, placed: Words, key: float, by_time: bool) -> None:
    """Among the node's best few children. Once they are all there, lighter loads are no longer tried."""
    at = now.kept
    if now.kept == now.keep:
        at, now.cut = now.worst, 1
    else:
        now.kept += 1
    copy_into(kept.placed[at], placed)
    kept.code[at], kept.key[at], kept.time[at] = np.uint64(now.code), key, now.time
    if now.kept == now.keep:
        lightest = now.time
        for other in range(now.kept):
            lightest = min(lightest, kept.time[other])
            if kept.key[other] > kept.key[at]:
                at = other
        now.worst = at
        now.steps += now.kept // 8
        if by_time and lightest > now.least:
            now.least, now.cut = lightest, 1


@step
def _remember(now: TreeState, memory: Memory, placed: Words, code: np.uint64, key: float) -> int:
    """Add a child of the open node, in place of the same set on more stations."""
    slot, node = slot_of(memory, placed, code), now.nodes
    if not is_new(memory, slot, now.stations + 1):
        return int(memory.table[slot] - 1)
    new = memory.nodes[node]
    new.code, new.key, new.parent = code, key, now.node
    new.stations, new.place = now.stations + 1, now.place
    store(memory, slot, node, placed)
    now.nodes += 1
    now.work += 8
    return int(node)


@step
def _close(now: TreeState, kept: Kept, memory: Memory) -> None:
    for at in range(now.kept):
        _remember(now, memory, kept.placed[at], kept.code[at], kept.key[at])
    if now.cut or now.depth >= 0:
        memory.nodes[now.node].sibling = now.postponed
        now.postponed = now.node
    now.node = -1


@kernel
def reopen(now: TreeState, memory: Memory) -> None:
    """Put the nodes whose loads were cut short back on their heaps."""
    while now.postponed >= 0:
        node = now.postponed
        now.postponed = memory.nodes[node].sibling
        push(memory.nodes, memory.heaps, node)
