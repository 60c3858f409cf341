"""The mated station being filled: putting a task on a lane, and taking it off again.

On the way back, successors are placed first, so time there runs backwards from the end of the cycle. The inside
operator of a U thus starts on the way out and finishes on the way back.
"""

from typing import NamedTuple

import numpy as np

from taktline.balancing.methods.two_sided.line import LEFT, RIGHT, SidedLine
from taktline.solving.kernels import bits
from taktline.solving.kernels.bits import bit, flip, has
from taktline.solving.kernels.compiling import Ints, Records, Scalars, Words, inlined, step

FRONT, BACK = 0b0011, 0b1100
"""Sets of lanes, as bits."""


def _record(integers: str, floats: str = "") -> np.dtype[np.void]:
    kinds = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(kinds)


_ITEM = _record("rank waiting release", "priority")
_TASK = _record("lane end latest group_left group_operator banned", "worth")
_OPERATOR = _record("load tasks reserved", "spread")
_STEP = _record("task lane was_free cursor kept_task kept_lane", "was_spread was_worth")


class MatedStation(NamedTuple):
    placed: Words
    """The tasks at this place and at those before it. The last word is for the place's number."""
    ready: Words
    """By rank: the items that wait for nothing."""
    wanted: Words
    """The tasks that the groups begun here still need."""
    item_at: Ints
    """By rank."""
    items: Records
    tasks: Records
    """`lane` is −1 for a task that is not here, and `latest` is the last place where it can be."""
    operators: Records
    free: Ints
    """By lane: when its last task ends."""
    used: Ints
    """By operator and resource."""
    weight_left: Ints
    """By weighting, before this place."""
    steps: Records
    """By depth: what was taken, and what it takes to undo that."""


def new_mated_station(line: SidedLine) -> MatedStation:
    size = len(line.tasks)
    mated = MatedStation(
        placed=np.zeros(bits.words_for(size + 64), np.uint64),
        ready=np.zeros(bits.words_for(2 * size), np.uint64),
        wanted=np.zeros(bits.words_for(size), np.uint64),
        item_at=np.arange(2 * size),
        items=np.zeros(2 * size, _ITEM),
        tasks=np.zeros(size, _TASK),
        operators=np.zeros(3, _OPERATOR),
        free=np.zeros(4, np.int64),
        used=np.zeros((3, len(line.station.room)), np.int64),
        weight_left=np.zeros_like(line.capacities),
        steps=np.zeros(size + 1, _STEP),
    )
    mated.items["rank"], mated.tasks["latest"] = mated.item_at, 2**62
    return mated


class SidedState(Scalars):
    """The question that one tree is asked, and where its search stands."""

    # The question.
    lanes: int = 0
    crew: int = 0  # The most operators at one place.
    places: int = 0
    stations: int = 0
    fewest: int = 0  # A proven least number of stations.
    fixed: int = 0  # Whether tasks are tied to places.
    doubled: int = 0  # Whether some task needs a doubled station.
    sparing: int = 0  # Whether it can pay to leave a lane empty.
    # The search.
    exact: int = 0
    children: int = 0  # Loads drawn for each node …
    retries: int = 0  # … and attempts to improve each.
    hurry: float = 0.0  # What a place costs, in stations' worth of work.
    work: int = 0
    level: int = 0  # The next heap to take from.
    passes: int = 0  # Through all the levels.
    nodes: int = 0
    logged: int = 0
    cut: int = 0  # Whether a load was dropped without a proof.
    # The node being expanded, and the place being filled after it.
    node: int = -1
    spent: int = 0  # The stations that are no longer to be had.
    at: int = 0
    drawn: int = 0
    depth: int = 0
    code: np.int64 = np.int64(0)
    tasks_left: int = 0
    forced_left: int = 0
    time_left: int = 0
    left_left: int = 0
    right_left: int = 0
    worth_left: float = 0.0
    open_groups: int = 0
    crossings: int = 0
    long_tasks: int = 0


@inlined
def operator_of(lane: int) -> int:
    return 1 if lane & 1 else lane


@inlined
def item_of(line: SidedLine, task: int, lane: int) -> int:
    return task + len(line.tasks) * (lane >> 1)


@inlined
def twin_of(line: SidedLine, item: int) -> int:
    size = len(line.tasks)
    return item - size if item >= size else item + size


@step
def begin(now: SidedState, line: SidedLine, mated: MatedStation) -> None:
    """Start an empty place, number `now.at`, after the tasks in `mated.placed`."""
    size = len(line.tasks)
    now.depth = now.tasks_left = now.forced_left = now.time_left = now.left_left = now.right_left = 0
    now.open_groups = now.crossings = now.long_tasks = 0
    now.worth_left = 0.0
    mated.ready[:] = 0
    mated.free[:] = 0
    mated.weight_left[:] = 0
    for operator in range(3):
        own = mated.operators[operator]
        own.load = own.tasks = own.reserved = 0
        own.spread = 0.0
        for resource in range(len(line.station.room)):
            mated.used[operator, resource] = 0
    for task in range(size):
        mated.tasks[task].lane = -1
        mated.tasks[task].group_left = 0
        if not has(mated.placed, task):
            _count(now, line, mated, task, 1)
            now.worth_left += mated.tasks[task].worth
            for column in range(len(line.capacities)):
                mated.weight_left[column] += line.weights[task, column]
    for item in range(2 * size):
        waiting, twin = 0 if now.lanes & (BACK if item >= size else FRONT) else size, twin_of(line, item)
        for link in range(line.unlocks.starts[twin], line.unlocks.starts[twin + 1]):
            waiting += not has(mated.placed, line.unlocks.targets[link])
        mated.items[item].waiting, mated.items[item].release = waiting, 0
        if not waiting and not has(mated.placed, min(item, twin)):
            flip(mated.ready, mated.items[item].rank)
    now.work += 2 * size


@inlined
def _count(now: SidedState, line: SidedLine, mated: MatedStation, task: int, sign: int) -> None:
    time, sides = sign * line.tasks[task].time, line.tasks[task].sides
    now.tasks_left += sign
    now.time_left += time
    now.left_left += time * (sides == LEFT)
    now.right_left += time * (sides == RIGHT)
    now.forced_left += sign * (mated.tasks[task].latest <= now.at)


@inlined
def start_of(line: SidedLine, mated: MatedStation, item: int, lane: int) -> int:
    return int(max(mated.items[item].release, mated.free[lane]))


@inlined
def last_end(line: SidedLine, mated: MatedStation, lane: int) -> int:
    """A right lane ends where its operator's other one begins."""
    return int(line.window - (mated.free[lane ^ 2] if lane & 1 else 0))


@inlined
def may_take(now: SidedState, line: SidedLine, mated: MatedStation, task: int, lane: int) -> bool:
    """Whether the lane's operator can take a ready task, but for the waiting."""
    own, operator = line.tasks[task], operator_of(lane)
    if not own.sides & (1 << (lane & 1)):
        return False
    more = own.time
    if own.group >= 0:
        begun = mated.tasks[own.group].group_left > 0
        if begun and mated.tasks[own.group].group_operator != operator:
            return False
        more = 0 if begun else own.group_time
    if mated.operators[operator].load + mated.operators[operator].reserved + more > line.station.capacity:
        return False
    return not line.station.restricted or _is_allowed(now, line, mated, task, lane)


@step
def _is_allowed(now: SidedState, line: SidedLine, mated: MatedStation, task: int, lane: int) -> bool:
    station, operator = line.station, operator_of(lane)
    now.work += 2
    column = min(now.at, station.allowed.shape[1] - 1)
    if now.fixed and not station.allowed[station.allowed_row[task], column]:
        return False
    for resource in range(len(station.room)):
        if mated.used[operator, resource] + station.needs[task, resource] > station.room[resource]:
            return False
    for link in range(station.clashes.starts[task], station.clashes.starts[task + 1]):
        theirs = mated.tasks[station.clashes.targets[link]].lane
        if theirs >= 0 and operator_of(theirs) == operator:
            return False
    # A doubled station keeps a time of its own, so nothing is handed across a place that has one.
    long = now.doubled and (now.long_tasks or line.tasks[task].doubled)
    if long and (now.crossings or _crosses(line, mated, task, lane)):
        return False
    spare = station.spread_capacity * (1 + 1e-12) - mated.operators[operator].load - station.times[task]
    return bool(mated.operators[operator].spread + station.spreads[task] <= spare * spare)


@inlined
def _crosses(line: SidedLine, mated: MatedStation, task: int, lane: int) -> bool:
    twin = twin_of(line, item_of(line, task, lane))
    crosses = False
    for link in range(line.unlocks.starts[twin], line.unlocks.starts[twin + 1]):
        crosses |= mated.tasks[line.unlocks.targets[link]].lane == lane ^ 1
    return crosses


@step
def take(now: SidedState, line: SidedLine, mated: MatedStation, task: int, lane: int) -> None:
    """Put a ready task at the end of a lane, as early as it can start."""
    item, operator = item_of(line, task, lane), mated.operators[operator_of(lane)]
    done = mated.steps[now.depth]
    done.task, done.lane, done.was_free = task, lane, mated.free[lane]
    done.was_spread, done.was_worth = operator.spread, now.worth_left
    mated.tasks[task].end = mated.free[lane] = start_of(line, mated, item, lane) + line.tasks[task].time
    mated.tasks[task].lane = lane
    operator.spread += line.station.spreads[task]
    now.worth_left -= mated.tasks[task].worth
    _account(now, line, mated, task, lane, 1)
    for link in range(line.unlocks.starts[item], line.unlocks.starts[item + 1]):
        follower = line.unlocks.targets[link]
        other = item_of(line, follower, lane)
        mated.items[other].waiting -= 1
        if not mated.items[other].waiting and not has(mated.placed, follower):
            flip(mated.ready, mated.items[other].rank)
            mated.items[other].release = _release(line, mated, other)
    if line.tasks[task].group >= 0:
        _join_group(now, line, mated, task, lane)


@step
def put_back(now: SidedState, line: SidedLine, mated: MatedStation) -> None:
    """Undo the last `take`."""
    done = mated.steps[now.depth - 1]
    task, lane = done.task, done.lane
    item = item_of(line, task, lane)
    if line.tasks[task].group >= 0:
        _leave_group(now, line, mated, task, lane)
    for link in range(line.unlocks.starts[item], line.unlocks.starts[item + 1]):
        other = mated.items[item_of(line, line.unlocks.targets[link], lane)]
        other.waiting += 1
        mated.ready[other.rank >> 6] &= ~bit(other.rank)
    _account(now, line, mated, task, lane, -1)
    mated.tasks[task].lane, mated.free[lane] = -1, done.was_free
    mated.operators[operator_of(lane)].spread, now.worth_left = done.was_spread, done.was_worth


@inlined
def _account(now: SidedState, line: SidedLine, mated: MatedStation, task: int, lane: int, sign: int) -> None:
    operator = operator_of(lane)
    flip(mated.placed, task)
    for item in (task, task + len(line.tasks)):
        if not mated.items[item].waiting:
            flip(mated.ready, mated.items[item].rank)
    _count(now, line, mated, task, -sign)
    mated.operators[operator].load += sign * line.tasks[task].time
    mated.operators[operator].tasks += sign
    for resource in range(len(line.station.room)):
        mated.used[operator, resource] += sign * line.station.needs[task, resource]
    if now.doubled:
        now.long_tasks += sign * line.tasks[task].doubled
        now.crossings += sign * _crosses(line, mated, task, lane)
    now.code ^= np.int64(line.tasks[task].code)
    now.depth += sign
    now.work += 3


@inlined
def _release(line: SidedLine, mated: MatedStation, item: int) -> int:
    twin, release = twin_of(line, item), 0
    for link in range(line.unlocks.starts[twin], line.unlocks.starts[twin + 1]):
        before = mated.tasks[line.unlocks.targets[link]]
        if before.lane >= 0:
            release = max(release, before.end)
    return release


@inlined
def _join_group(now: SidedState, line: SidedLine, mated: MatedStation, task: int, lane: int) -> None:
    """A group's first task reserves its operator's time for the others."""
    own, operator = line.tasks[task], operator_of(lane)
    group = mated.tasks[own.group]
    if not group.group_left:
        group.group_left, group.group_operator = own.group_size, operator
        mated.operators[operator].reserved += own.group_time
        for word in range(len(mated.wanted)):
            needs = line.leads_to[item_of(line, own.group, lane), word]
            mated.wanted[word] = mated.wanted[word] | needs if now.open_groups else needs
        now.open_groups += 1
    group.group_left -= 1
    mated.operators[operator].reserved -= own.time
    now.open_groups -= not group.group_left


@inlined
def _leave_group(now: SidedState, line: SidedLine, mated: MatedStation, task: int, lane: int) -> None:
    own, operator = line.tasks[task], mated.operators[operator_of(lane)]
    group = mated.tasks[own.group]
    now.open_groups += not group.group_left
    group.group_left += 1
    operator.reserved += own.time
    if group.group_left == own.group_size:
        group.group_left = 0
        operator.reserved -= own.group_time
        now.open_groups -= 1
