"""Expanding the nodes of the beam, a level at a time."""

import numpy as np

from taktline.balancing.methods.beam.children import offer
from taktline.balancing.methods.beam.ordering import extended
from taktline.balancing.methods.beam.state import NEVER, POSITIONS, TALLIES, BeamLine, State
from taktline.solving.kernels import bits
from taktline.solving.kernels.compiling import inlined, kernel, step

_TALLIES = len(TALLIES)
_SLACK = 1 + 1e-9
"""Work that is left is summed in floats, and must never cut off a load that just fits."""
_BRANCHES = 4
"""The steps of an enumeration are spread over at least so many choices of its first task."""


@kernel
def advance(line: BeamLine, state: State, work: int) -> bool:
    """Go on for about so much work. True once the run is over."""
    now = state.now
    now.work = 0
    while now.work < work:
        if now.parent == now.parents:
            now.level, now.parent, now.parents, now.children = now.level + 1, 0, now.children, 0
            if now.parents == 0 or now.level == line.rules.stations:
                return True
        _expand(line, state)
        now.parent += 1
        if now.found_cost == 0:
            return True
    return False


@step
def _expand(line: BeamLine, state: State) -> None:
    now, rules = state.now, line.rules
    node, placed = state.nodes[now.level, now.parent], state.sets[now.level & 1, now.parent]
    if not _survey(line, state):
        return
    tasks = len(line.today)
    may_join = now.level > 0 and node.seat + 1 < rules.crew
    if may_join:
        _wait_for_crew(line, state)
    for operator in range(len(line.times)):
        twin = line.twins[operator]
        if rules.named and (
            bits.has(placed, tasks + operator) or (twin >= 0 and not bits.has(placed, tasks + twin))
        ):
            continue
        now.operator = operator
        _value_tasks(line, state)
        if may_join:
            now.joins, now.side = 1, 3 - node.side if rules.sided else 0
            _enumerate(line, state)
        if node.tallies[POSITIONS] < line.limits[POSITIONS]:
            for side in range(rules.sided, 2 * rules.sided + 1):
                now.joins, now.side = 0, side
                _enumerate(line, state)


@step
def _survey(line: BeamLine, state: State) -> bool:
    """What is ready, and who is left to do it. False where a task has missed its last allowed station."""
    now, tasks = state.now, len(line.today)
    node, placed = state.nodes[now.level, now.parent], state.sets[now.level & 1, now.parent]
    state.ready[:] = 0
    state.later[:] = 0
    now.placed = 0
    now.work += 2 * tasks
    for task in range(tasks):
        state.fastest[task, 0] = state.fastest[task, 1] = state.fastest[task, 2] = np.inf
        if bits.has(placed, task):
            now.placed += 1
            state.fastest[task, 0] = -1
            continue
        if line.due[task] < node.last_label + (line.rules.crew == 1):
            return False
        waiting = 0
        for at in range(line.before.starts[task], line.before.starts[task + 1]):
            waiting += not bits.has(placed, line.before.targets[at])
        state.waiting[task] = waiting
        if not waiting:
            bits.flip(state.ready, task)
        if line.today[task]:
            state.later[0, line.today[task] - 1] += 1
    for operator in range(len(line.times) if line.rules.named else 0):
        if bits.has(placed, tasks + operator):
            continue
        if line.homes[operator]:
            state.later[1, line.homes[operator] - 1] += 1
        now.work += tasks // 2
        for task in range(tasks):
            time, least = float(line.times[operator, task]), state.fastest[task]
            if time < least[2] and least[0] >= 0:
                least[2] = max(time, least[1])
                least[1] = max(least[0], min(time, least[1]))
                least[0] = min(time, least[0])
    for label in range(line.rules.labels - 1, -1, -1):
        state.later[0, label] += state.later[0, label + 1]
        state.later[1, label] += state.later[1, label + 1]
    return True


@step
def _value_tasks(line: BeamLine, state: State) -> None:
    """What each task will take, in the hands of the others, if this operator leaves it."""
    rules, times = line.rules, line.times[state.now.operator]
    capacity, need, worth = float(rules.capacity), 0.0, 0.0
    impossible = (capacity + 1) * rules.stations
    state.now.work += len(times) // 2
    for task in range(len(times)):
        least = state.fastest[task]
        if least[0] < 0:
            continue
        first = second = float(times[task])
        if rules.named:
            own = first
            first = least[1] if own <= least[0] else least[0]
            second = least[2] if own <= least[1] else least[1]
        likely = first + rules.caution * (min(second, capacity) - first)
        state.need[task] = first if first <= capacity else impossible
        state.worth[task] = likely * line.weights[task] if first <= capacity else impossible
        need += state.need[task]
        worth += state.worth[task]
    state.depths[0].need, state.depths[0].worth = need, worth


@step
def _wait_for_crew(line: BeamLine, state: State) -> None:
    """A newcomer's task starts after its predecessors at this position, and after the crew's work in its zone."""
    state.release[:] = 0
    state.zone_free[:] = 0
    level, slot = state.now.level, state.now.parent
    for _ in range(state.nodes[level, slot].seat + 1):
        for turn in range(state.nodes[level, slot].count):
            task, end = state.loads[level, slot, turn], state.ends[level, slot, turn]
            state.zone_free[line.zones[task]] = max(end, state.zone_free[line.zones[task]])
            for at in range(line.after.starts[task], line.after.starts[task + 1]):
                state.release[line.after.targets[at]] = max(end, state.release[line.after.targets[at]])
        level, slot = level - 1, state.nodes[level, slot].parent
    for task in range(len(line.zones)):
        if line.zones[task]:
            state.release[task] = max(state.release[task], state.zone_free[line.zones[task]])


@step
def _keeps_restrictions(line: BeamLine, state: State, depth: int, task: int, walking: int) -> bool:
    operator, here = state.now.operator, state.depths[depth]
    if line.sides[task] and line.sides[task] != state.now.side:
        return False
    for resource in range(len(line.capacities)):
        taken = state.used[resource] + line.sizes[operator, task, resource] + walking * line.is_time[resource]
        if taken > line.capacities[resource]:
            return False
    for word in range(line.apart.shape[1]):
        if line.apart[task, word] & state.held[word]:
            return False
    margin = float(line.rules.cycle - here.time - line.times[operator, task] - walking)
    return bool(here.spread + line.spreads[operator, task] <= margin * margin)


@inlined
def _shift(line: BeamLine, state: State, task: int, sign: int) -> None:
    """Take a task into the load, or with a sign of -1 out of it."""
    bits.flip(state.held, task)
    for at in range(line.after.starts[task], line.after.starts[task + 1]):
        follower = line.after.targets[at]
        state.waiting[follower] -= sign
        if state.waiting[follower] == (sign < 0):
            bits.flip(state.ready, follower)
    if line.rules.restricted:
        for resource in range(len(line.capacities)):
            state.used[resource] += sign * line.sizes[state.now.operator, task, resource]
        if line.groups[task] >= 0:
            state.in_group[line.groups[task]] += sign


@inlined
def _descend(line: BeamLine, state: State, depth: int, task: int, walking: int) -> None:
    here, below, operator = state.depths[depth], state.depths[depth + 1], state.now.operator
    _shift(line, state, task, 1)
    here.task, below.next, below.skipped = task, task + 1, here.skipped
    here.skipped = min(here.skipped, line.times[operator, task])
    below.time, below.walking = here.time + line.times[operator, task], walking
    below.need, below.worth = here.need - state.need[task], here.worth - state.worth[task]
    if line.rules.restricted:
        below.spread = here.spread + line.spreads[operator, task]
        below.open_groups = here.open_groups
        group = line.groups[task]
        if group >= 0 and state.in_group[group] == 1:
            below.open_groups += 1
        if group >= 0 and state.in_group[group] == line.group_sizes[group]:
            below.open_groups -= 1


@step
def _enumerate(line: BeamLine, state: State) -> None:
    """Offer the loads of one operator, depth first."""
    now, rules, tasks = state.now, line.rules, len(line.today)
    times, node = line.times[now.operator], state.nodes[now.level, now.parent]
    stations_left = float(rules.stations - now.level - 1)
    positions_left = line.limits[POSITIONS] - node.tallies[POSITIONS] - (1 - now.joins)
    seats_left = rules.crew - 1 - (node.seat + 1 if now.joins else 0)
    most_left = min(stations_left, positions_left * rules.crew + seats_left) * rules.capacity
    most_left += (_SLACK - 1) * (state.depths[0].need + 1)
    now.most_walking = NEVER
    if rules.thrift:
        spare = (stations_left + 1) * rules.capacity - state.depths[0].need
        now.most_walking = int(rules.thrift * spare / (stations_left + 1))
    paid = line.prices[POSITIONS] * (1 - now.joins)
    for tally in range(_TALLIES):
        paid += line.prices[tally] * node.tallies[tally]
    state.depths[0].next, state.depths[0].skipped = 0, NEVER
    depth = steps = branch_end = 0
    is_leaf = False
    while depth >= 0:
        here = state.depths[depth]
        room = rules.capacity - here.time
        task = bits.next_member(state.ready, here.next, tasks)
        while task < tasks and times[task] > room:
            task = bits.next_member(state.ready, task + 1, tasks)
            now.work += 1
        if task < tasks and steps >= (branch_end if depth else now.most_steps) and not is_leaf:
            task, now.complete = tasks, 0
        if task < tasks:
            here.next, steps = task + 1, steps + 1
            walking = extended(line, state, depth, task) if rules.walks or now.joins else 0
            if walking < 0 or (
                rules.restricted and not _keeps_restrictions(line, state, depth, task, walking)
            ):
                continue
            if not depth:
                branch_end = steps + now.most_steps // _BRANCHES
            _descend(line, state, depth, task, walking)
            depth, is_leaf = depth + 1, True
            continue
        # Without walks, a load is dominated where a task that was passed over still fits.
        is_maximal = is_leaf and (rules.walks or now.joins or here.skipped > room)
        if depth and (is_maximal or not rules.maximal) and here.need <= most_left and not here.open_groups:
            if rules.thrift:
                # A load that walks more than this one wastes in all cannot do more work.
                now.most_walking = min(now.most_walking, room)
            is_last = now.placed + depth == tasks
            if is_last or now.children < now.width or here.worth + paid < -state.keys[0]:
                offer(line, state, depth)
            else:
                now.complete = 0
        depth, is_leaf = depth - 1, False
        if depth >= 0:
            _shift(line, state, state.depths[depth].task, -1)
    now.work += 6 * steps
