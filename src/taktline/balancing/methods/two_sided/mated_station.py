"""The place being filled: putting a task on a lane, and taking it off again.

On the way back, successors are placed first, so time there runs backwards from the end of the cycle. The inside
operator of a U thus starts on the way out and finishes on the way back.
"""

from typing import Any, NamedTuple

import numpy as np

from taktline.balancing.methods.two_sided.line import LEFT, RIGHT, Line
from taktline.solving.kernels import bits
from taktline.solving.kernels.bits import bit, flip, has
from taktline.solving.kernels.compiling import Ints, Words, inlined, scalars, step

FRONT, BACK = 0b0011, 0b1100
"""Sets of lanes, as bits."""


def _record(integers: str, floats: str = "") -> Any:
    return np.dtype(
        [*((name, "i8") for name in integers.split()), *((name, "f8") for name in floats.split())]
    )


_ITEM = _record("rank waiting release", "priority")
_TASK = _record("lane end latest group_left group_operator banned", "worth")
_OPERATOR = _record("load tasks reserved", "spread")
_STEP = _record("task lane was_free cursor kept_task kept_lane", "was_spread was_worth")


class Place(NamedTuple):
    placed: Words
    """The tasks at this place and at those before it. The last word is for the place's number."""
    ready: Words
    """By rank: the items that wait for nothing."""
    wanted: Words
    """The tasks that the groups begun here still need."""
    item_at: Ints
    """By rank."""
    items: Any
    tasks: Any
    """`lane` is −1 for a task that is not here, and `latest` is the last place where it can be."""
    operators: Any
    free: Ints
    """By lane: when its last task ends."""
    used: Ints
    """By operator and resource."""
    weight_left: Ints
    """By weighting, before this place."""
    steps: Any
    """By depth: what was taken, and what it takes to undo that."""


def new_place(line: Line) -> Place:
    size = len(line.tasks)
    place = Place(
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
    place.items["rank"], place.tasks["latest"] = place.item_at, 2**62
    return place


def counters() -> Any:
    return scalars(
        # The question.
        lanes=0,
        crew=0,  # The most operators at one place.
        places=0,
        stations=0,
        fewest=0,  # A proven least number of stations.
        fixed=0,  # Whether tasks are tied to places.
        doubled=0,  # Whether some task needs a doubled station.
        sparing=0,  # Whether it can pay to leave a lane empty.
        # The search.
        exact=0,
        children=0,  # Loads drawn for each node …
        retries=0,  # … and attempts to improve each.
        hurry=0.0,  # What a place costs, in stations' worth of work.
        work=0,
        level=0,  # The next heap to take from.
        passes=0,  # Through all the levels.
        nodes=0,
        logged=0,
        cut=0,  # Whether a load was dropped without a proof.
        # The node being expanded, and the place being filled after it.
        node=-1,
        spent=0,  # The stations that are no longer to be had.
        at=0,
        drawn=0,
        depth=0,
        code=0,
        tasks_left=0,
        forced_left=0,
        time_left=0,
        left_left=0,
        right_left=0,
        worth_left=0.0,
        open_groups=0,
        crossings=0,
        long_tasks=0,
    )


@inlined
def operator_of(lane: int) -> int:
    return 1 if lane & 1 else lane


@inlined
def item_of(line: Line, task: int, lane: int) -> int:
    return task + len(line.tasks) * (lane >> 1)


@inlined
def twin_of(line: Line, item: int) -> int:
    size = len(line.tasks)
    return item - size if item >= size else item + size


@step
def begin(now: Any, line: Line, place: Place) -> None:
    """Start an empty place, number `now.at`, after the tasks in `place.placed`."""
    size = len(line.tasks)
    now.depth = now.tasks_left = now.forced_left = now.time_left = now.left_left = now.right_left = 0
    now.open_groups = now.crossings = now.long_tasks = 0
    now.worth_left = 0.0
    place.ready[:] = 0
    place.free[:] = 0
    place.weight_left[:] = 0
    for operator in range(3):
        own = place.operators[operator]
        own.load = own.tasks = own.reserved = 0
        own.spread = 0.0
        for resource in range(len(line.station.room)):
            place.used[operator, resource] = 0
    for task in range(size):
        place.tasks[task].lane = -1
        place.tasks[task].group_left = 0
        if not has(place.placed, task):
            _count(now, line, place, task, 1)
            now.worth_left += place.tasks[task].worth
            for column in range(len(line.capacities)):
                place.weight_left[column] += line.weights[task, column]
    for item in range(2 * size):
        waiting, twin = 0 if now.lanes & (BACK if item >= size else FRONT) else size, twin_of(line, item)
        for link in range(line.unlocks.starts[twin], line.unlocks.starts[twin + 1]):
            waiting += not has(place.placed, line.unlocks.targets[link])
        place.items[item].waiting, place.items[item].release = waiting, 0
        if not waiting and not has(place.placed, min(item, twin)):
            flip(place.ready, place.items[item].rank)
    now.work += 2 * size


@inlined
def _count(now: Any, line: Line, place: Place, task: int, sign: int) -> None:
    time, sides = sign * line.tasks[task].time, line.tasks[task].sides
    now.tasks_left += sign
    now.time_left += time
    now.left_left += time * (sides == LEFT)
    now.right_left += time * (sides == RIGHT)
    now.forced_left += sign * (place.tasks[task].latest <= now.at)


@inlined
def start_of(line: Line, place: Place, item: int, lane: int) -> int:
    return int(max(place.items[item].release, place.free[lane]))


@inlined
def last_end(line: Line, place: Place, lane: int) -> int:
    """A right lane ends where its operator's other one begins."""
    return int(line.window - (place.free[lane ^ 2] if lane & 1 else 0))


@inlined
def may_take(now: Any, line: Line, place: Place, task: int, lane: int) -> bool:
    """Whether the lane's operator can take a ready task, but for the waiting."""
    own, operator = line.tasks[task], operator_of(lane)
    if not own.sides & (1 << (lane & 1)):
        return False
    more = own.time
    if own.group >= 0:
        begun = place.tasks[own.group].group_left > 0
        if begun and place.tasks[own.group].group_operator != operator:
            return False
        more = 0 if begun else own.group_time
    if place.operators[operator].load + place.operators[operator].reserved + more > line.station.capacity:
        return False
    return not line.station.restricted or _is_allowed(now, line, place, task, lane)


@step
def _is_allowed(now: Any, line: Line, place: Place, task: int, lane: int) -> bool:
    station, operator = line.station, operator_of(lane)
    now.work += 2
    if (
        now.fixed
        and not station.allowed[station.allowed_row[task], min(now.at, station.allowed.shape[1] - 1)]
    ):
        return False
    for resource in range(len(station.room)):
        if place.used[operator, resource] + station.needs[task, resource] > station.room[resource]:
            return False
    for link in range(station.clashes.starts[task], station.clashes.starts[task + 1]):
        theirs = place.tasks[station.clashes.targets[link]].lane
        if theirs >= 0 and operator_of(theirs) == operator:
            return False
    # A doubled station keeps a time of its own, so nothing is handed across a place that has one.
    long = now.doubled and (now.long_tasks or line.tasks[task].doubled)
    if long and (now.crossings or _crosses(line, place, task, lane)):
        return False
    spare = station.spread_capacity * (1 + 1e-12) - place.operators[operator].load - station.times[task]
    return bool(place.operators[operator].spread + station.spreads[task] <= spare * spare)


@inlined
def _crosses(line: Line, place: Place, task: int, lane: int) -> bool:
    twin = twin_of(line, item_of(line, task, lane))
    crosses = False
    for link in range(line.unlocks.starts[twin], line.unlocks.starts[twin + 1]):
        crosses |= place.tasks[line.unlocks.targets[link]].lane == lane ^ 1
    return crosses


@step
def take(now: Any, line: Line, place: Place, task: int, lane: int) -> None:
    """Put a ready task at the end of a lane, as early as it can start."""
    item, operator = item_of(line, task, lane), place.operators[operator_of(lane)]
    done = place.steps[now.depth]
    done.task, done.lane, done.was_free = task, lane, place.free[lane]
    done.was_spread, done.was_worth = operator.spread, now.worth_left
    place.tasks[task].end = place.free[lane] = start_of(line, place, item, lane) + line.tasks[task].time
    place.tasks[task].lane = lane
    operator.spread += line.station.spreads[task]
    now.worth_left -= place.tasks[task].worth
    _account(now, line, place, task, lane, 1)
    for link in range(line.unlocks.starts[item], line.unlocks.starts[item + 1]):
        follower = line.unlocks.targets[link]
        other = item_of(line, follower, lane)
        place.items[other].waiting -= 1
        if not place.items[other].waiting and not has(place.placed, follower):
            flip(place.ready, place.items[other].rank)
            place.items[other].release = _release(line, place, other)
    if line.tasks[task].group >= 0:
        _join_group(now, line, place, task, lane)


@step
def put_back(now: Any, line: Line, place: Place) -> None:
    """Undo the last `take`."""
    done = place.steps[now.depth - 1]
    task, lane = done.task, done.lane
    item = item_of(line, task, lane)
    if line.tasks[task].group >= 0:
        _leave_group(now, line, place, task, lane)
    for link in range(line.unlocks.starts[item], line.unlocks.starts[item + 1]):
        other = place.items[item_of(line, line.unlocks.targets[link], lane)]
        other.waiting += 1
        place.ready[other.rank >> 6] &= ~bit(other.rank)
    _account(now, line, place, task, lane, -1)
    place.tasks[task].lane, place.free[lane] = -1, done.was_free
    place.operators[operator_of(lane)].spread, now.worth_left = done.was_spread, done.was_worth


@inlined
def _account(now: Any, line: Line, place: Place, task: int, lane: int, sign: int) -> None:
    operator = operator_of(lane)
    flip(place.placed, task)
    for item in (task, task + len(line.tasks)):
        if not place.items[item].waiting:
            flip(place.ready, place.items[item].rank)
    _count(now, line, place, task, -sign)
    place.operators[operator].load += sign * line.tasks[task].time
    place.operators[operator].tasks += sign
    for resource in range(len(line.station.room)):
        place.used[operator, resource] += sign * line.station.needs[task, resource]
    if now.doubled:
        now.long_tasks += sign * line.tasks[task].doubled
        now.crossings += sign * _crosses(line, place, task, lane)
    now.code ^= np.int64(line.tasks[task].code)
    now.depth += sign
    now.work += 3


@inlined
def _release(line: Line, place: Place, item: int) -> int:
    twin, release = twin_of(line, item), 0
    for link in range(line.unlocks.starts[twin], line.unlocks.starts[twin + 1]):
        before = place.tasks[line.unlocks.targets[link]]
        if before.lane >= 0:
            release = max(release, before.end)
    return release


@inlined
def _join_group(now: Any, line: Line, place: Place, task: int, lane: int) -> None:
    """A group's first task reserves its operator's time for the others."""
    own, operator = line.tasks[task], operator_of(lane)
    group = place.tasks[own.group]
    if not group.group_left:
        group.group_left, group.group_operator = own.group_size, operator
        place.operators[operator].reserved += own.group_time
        for word in range(len(place.wanted)):
            needs = line.leads_to[item_of(line, own.group, lane), word]
            place.wanted[word] = place.wanted[word] | needs if now.open_groups else needs
        now.open_groups += 1
    group.group_left -= 1
    place.operators[operator].reserved -= own.time
    now.open_groups -= not group.group_left


@inlined
def _leave_group(now: Any, line: Line, place: Place, task: int, lane: int) -> None:
    own, operator = line.tasks[task], place.operators[operator_of(lane)]
    group = place.tasks[own.group]
    now.open_groups += not group.group_left
    group.group_left += 1
    operator.reserved += own.time
    if group.group_left == own.group_size:
        group.group_left = 0
        operator.reserved -= own.group_time
        now.open_groups -= 1
