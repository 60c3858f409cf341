"""Enumerating the loads of one station, and the rules that discard them."""

import numpy as np

from taktline.balancing.methods.branch_bound_remember.opening import (
    can_add,
    is_forced,
    job_of,
    twin_of,
    weights_fit,
)
from taktline.balancing.methods.branch_bound_remember.state import (
    Candidates,
    Guide,
    Load,
    TreeState,
    Way,
    Weights,
)
from taktline.balancing.packing import Station
from taktline.solving.kernels.bits import bit, flip, has, next_member
from taktline.solving.kernels.compiling import inlined, step


@step
def begin(now: TreeState, found: Candidates, load: Load) -> None:
    now.depth = now.time = now.steps = 0
    load.cursor[0] = load.least[0] = load.grew[0] = 0
    load.worth[0] = load.spread[0] = 0.0
    load.used[:] = 0
    load.ready[0, : now.candidates // 64 + 1] = 0
    for index in range(now.candidates):
        if not found.waiting[found.item[index]]:
            flip(load.ready[0], index)


@inlined
def next_load(
    now: TreeState, station: Station, way: Way, guide: Guide, found: Candidates, load: Load, pause: int
) -> bool:
    """Go on to the next load that is heavy enough and cannot grow; with a floor, one that can grow counts too.

    False at step `pause`, or when all are done: then the depth is −1.
    """
    while now.depth >= 0 and now.steps < pause:
        depth = now.depth
        least = max(now.least, load.least[depth])
        if load.grew[depth] < 2:
            index = _next_fitting(now, station, found, load, least)
            if index < now.candidates:
                _take(now, station, way, guide, found, load, index)
                continue
            whole = depth > 0 and (station.floor > 0 or not load.grew[depth])
            load.grew[depth] = 2
            if whole and now.time >= least and not now.forced_left:
                return True
        _put_back(now, station, way, found, load)
    return False


@inlined
def _next_fitting(now: TreeState, station: Station, found: Candidates, load: Load, least: int) -> int:
    depth, room = now.depth, now.most - now.time
    last = load.taken[depth - 1] if depth else -1
    end = min(now.candidates, found.next_forced[last + 1] + 1)
    index = next_member(load.ready[depth], load.cursor[depth], end)
    now.steps += 1
    while index < end and can_add(now, found, index, least - now.time, room):
        now.steps += 1
        time = found.time[index]
        fits = time <= room and (not station.restricted or _is_allowed(now, station, load, found.job[index]))
        if fits and can_add(now, found, index + 1, least - now.time - time, room - time):
            return index
        index = next_member(load.ready[depth], index + 1, end)
    return int(now.candidates)


@inlined
def _is_allowed(now: TreeState, station: Station, load: Load, job: int) -> bool:
    for resource in range(len(station.room)):
        if load.used[resource] + station.needs[job, resource] > station.room[resource]:
            return False
    spare = station.spread_capacity * (1 + 1e-12) - now.time - station.times[job]
    return bool(not load.blocked[job] and load.spread[now.depth] + station.spreads[job] <= spare * spare)


@inlined
def _take(
    now: TreeState, station: Station, way: Way, guide: Guide, found: Candidates, load: Load, index: int
) -> None:
    depth, item, job = now.depth, found.item[index], found.job[index]
    load.taken[depth], load.cursor[depth], load.grew[depth] = index, index + 1, 1
    load.cursor[depth + 1], load.grew[depth + 1], load.least[depth + 1] = index + 1, 0, load.least[depth]
    load.worth[depth + 1] = load.worth[depth] + guide.worth[job]
    load.spread[depth + 1] = load.spread[depth] + station.spreads[job]
    _account(now, station, way, load, job, 1)
    for word in range(now.candidates // 64 + 1):
        load.ready[depth + 1, word] = load.ready[depth, word]
    flip(load.ready[depth + 1], index)
    twin = twin_of(way, found, index)
    if twin >= 0:
        load.ready[depth + 1, twin >> 6] &= ~bit(twin)
    for link in range(way.unlocks.starts[item], way.unlocks.starts[item + 1]):
        other = way.unlocks.targets[link]
        found.waiting[other] -= 1
        is_ready = not found.waiting[other] and found.index_of[other] >= 0
        if is_ready and not has(load.placed, job_of(way, other)):
            flip(load.ready[depth + 1], found.index_of[other])
    now.depth += 1
    now.steps += 2


@inlined
def _put_back(now: TreeState, station: Station, way: Way, found: Candidates, load: Load) -> None:
    now.depth -= 1
    if now.depth < 0:
        return
    index = load.taken[now.depth]
    item = found.item[index]
    _account(now, station, way, load, found.job[index], -1)
    for link in range(way.unlocks.starts[item], way.unlocks.starts[item + 1]):
        found.waiting[way.unlocks.targets[link]] += 1
    if not station.restricted and not station.floor and twin_of(way, found, index) < 0:
        # The loads still to come leave this job out, so they are maximal only if it no longer fits.
        load.least[now.depth] = max(load.least[now.depth], station.capacity - found.time[index] + 1)


@inlined
def _account(now: TreeState, station: Station, way: Way, load: Load, job: int, sign: int) -> None:
    flip(load.placed, job)
    now.time += sign * station.times[job]
    now.code ^= np.int64(way.codes[job])
    now.forced_left -= sign * is_forced(now, way, job)
    if station.restricted:
        for resource in range(len(station.room)):
            load.used[resource] += sign * station.needs[job, resource]
        for link in range(station.clashes.starts[job], station.clashes.starts[job + 1]):
            load.blocked[station.clashes.targets[link]] += sign


@inlined
def leaves_too_much(now: TreeState, weights: Weights, found: Candidates, load: Load) -> bool:
    columns = len(weights.capacities)
    for column in range(columns):
        load.weight_after[column] = load.weight_left[column]
    for depth in range(now.depth):
        job = found.job[load.taken[depth]]
        for column in range(columns):
            load.weight_after[column] -= weights.of_job[job, column]
    return not weights_fit(weights, load.weight_after, now.target - now.stations - 1)


@inlined
def could_come_last(now: TreeState, station: Station, way: Way, found: Candidates, load: Load) -> bool:
    """A load that nothing waits for can go to the far end, as long as there are others that cannot."""
    if not now.leaders_left or len(way.unlocks.starts) - 1 > way.jobs or len(station.allowed) > 1:
        return False
    for depth in range(now.depth):
        item = found.item[load.taken[depth]]
        if way.unlocks.starts[item + 1] > way.unlocks.starts[item]:
            return False
    return True


@inlined
def is_dominated(now: TreeState, station: Station, way: Way, found: Candidates, load: Load) -> bool:
    """Whether a ready job still fits or, by Jackson's rule, could replace one that is no longer and frees no more."""
    ready, idle = load.ready[now.depth], station.capacity - now.time
    index = next_member(ready, 0, now.candidates)
    while index < now.candidates:
        job, time = found.job[index], found.time[index]
        now.steps += 1
        if time <= idle and (not station.restricted or _is_allowed(now, station, load, job)):
            return True
        for depth in range(0 if station.restricted else now.depth):
            own = load.taken[depth]
            if 0 <= time - found.time[own] <= idle and way.strength[job] > way.strength[found.job[own]]:
                same_end = (found.item[own] < way.jobs) == (found.item[index] < way.jobs)
                if same_end and has(way.covers[found.item[own]], job):
                    return True
        index = next_member(ready, index + 1, now.candidates)
    return False
