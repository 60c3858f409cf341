"""Drawing good loads for a place: random list schedules, improved by redoing their ends."""

from taktline.balancing.methods.two_sided import outlook
from taktline.balancing.methods.two_sided.line import SidedLine
from taktline.balancing.methods.two_sided.mated_station import (
    MatedStation,
    SidedState,
    last_end,
    may_take,
    operator_of,
    put_back,
    start_of,
    take,
)
from taktline.solving.kernels.bits import has, next_member
from taktline.solving.kernels.compiling import Words, inlined, step
from taktline.solving.kernels.rng import random_below, random_share

_MOST_OPTIONS = 24
"""Ready tasks are tried by falling priority, until so many fit."""


@step
def draw(now: SidedState, line: SidedLine, mated: MatedStation, rng: Words) -> None:
    """Fill the empty place. A retry takes off the last few tasks and goes on differently, unless that is worse."""
    lanes = _some_lanes(now, line, rng)
    operators = (lanes & 1) + (lanes >> 2 & 1) + (lanes & 0b1010 > 0)
    enough = _enough(now, line, operators, rng)
    kept, score = 0, 1e300
    for _ in range(now.retries + 1):
        share = random_share(rng)
        fork = kept - min(kept, 1 + int(share * share * share * 1.3 * kept) + random_below(rng, 3))
        while now.depth > fork:
            put_back(now, line, mated)
        fork = min(fork, _fill(now, line, mated, lanes, enough, rng))
        found = _score(now, line, mated, lanes, operators)
        if found <= score:
            kept, score = now.depth, found
            for depth in range(fork, kept):
                done = mated.steps[depth]
                done.kept_task, done.kept_lane = done.task, done.lane
            if not now.tasks_left and outlook.is_promising(now, line, mated):
                return
        else:
            while now.depth > fork:
                put_back(now, line, mated)
            for depth in range(fork, kept):
                take(now, line, mated, mated.steps[depth].kept_task, mated.steps[depth].kept_lane)


@inlined
def _some_lanes(now: SidedState, line: SidedLine, rng: Words) -> int:
    """All of them, or those of some of the operators."""
    spare = now.crew * (now.places - now.at + 1) > now.stations - now.spent
    if not now.sparing or not (spare or line.station.floor):
        return int(now.lanes)
    while True:
        crew = random_below(rng, 8) | (7 if random_below(rng, 5) == 0 else 0)
        lanes = now.lanes & (crew | (crew & 2) << 2)
        operators = (lanes & 1) + (lanes >> 2 & 1) + (lanes & 0b1010 > 0)
        if 0 < operators <= now.stations - now.spent:
            return int(lanes)


@inlined
def _enough(now: SidedState, line: SidedLine, operators: int, rng: Words) -> int:
    """The load at which an operator stops. Under a floor, the later stations need their share of the work."""
    station, left = line.station, outlook.stations_left(now, operators)
    if not station.floor or left <= 0:
        return station.capacity + 1
    even = now.time_left // (left + operators)
    return max(station.floor, int(even - random_share(rng) * (even - station.floor)))


@inlined
def _score(now: SidedState, line: SidedLine, mated: MatedStation, lanes: int, operators: int) -> float:
    short = 0
    for operator in range(3):
        if lanes & (0b1010 if operator == 1 else 1 << operator):
            short += max(0, line.station.floor - mated.operators[operator].load)
    penalty = now.forced_left + (6 * short / max(1, line.station.capacity) + 0.2 if short else 0.0)
    return float(outlook.key_of(now, line, operators) + penalty)


@step
def _fill(now: SidedState, line: SidedLine, mated: MatedStation, lanes: int, enough: int, rng: Words) -> int:
    """Add tasks until none fits. A group that stays unfinished is taken off again. Returns the least depth."""
    least = now.depth
    ban = now.work + 1
    while True:
        choice = _choose(now, line, mated, lanes, enough, ban, rng)
        if choice >= 0:
            take(now, line, mated, choice >> 2, choice & 3)
            continue
        if not now.open_groups:
            return int(least)
        while now.open_groups:
            group = line.tasks[mated.steps[now.depth - 1].task].group
            put_back(now, line, mated)
            if not now.open_groups:
                mated.tasks[group].banned = ban
        least = min(least, now.depth)


@inlined
def _choose(
    now: SidedState, line: SidedLine, mated: MatedStation, lanes: int, enough: int, ban: int, rng: Words
) -> int:
    """4 × task + lane, or −1. The lane that is furthest behind goes first, unless it would have to wait long."""
    size, station = len(line.tasks), line.station
    choice, lowest, options = -1, 1e300, 0
    rank = next_member(mated.ready, 0, 2 * size)
    while rank < 2 * size and options < _MOST_OPTIONS:
        item = mated.item_at[rank]
        task, first = (item - size, 2) if item >= size else (item, 0)
        time, group = line.tasks[task].time, line.tasks[task].group
        now.work += 1
        for lane in range(first, first + 2 * (group < 0 or mated.tasks[group].banned != ban)):
            start, load = start_of(line, mated, item, lane), mated.operators[operator_of(lane)].load
            spare = last_end(line, mated, lane) - start - time
            urgent = mated.tasks[task].latest <= now.at or (now.open_groups > 0 and has(mated.wanted, task))
            if not lanes >> lane & 1 or spare < 0 or (load >= enough and time > 0 and not urgent):
                continue
            if may_take(now, line, mated, task, lane):
                options += 1
                exact = load + time == enough or (
                    not station.floor and (not spare or load + time == station.capacity)
                )
                liking = mated.items[item].priority * (random_share(rng) + exact + 4 * urgent)
                cost = line.window - spare - time + 3.0 * (start - mated.free[lane]) - liking
                if cost < lowest:
                    choice, lowest = 4 * task + lane, cost
        rank = next_member(mated.ready, rank + 1, 2 * size)
    now.work += options
    return choice
