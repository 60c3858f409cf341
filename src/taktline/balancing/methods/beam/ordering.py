"""The order of work within one load, as tasks join it."""

from taktline.balancing.methods.beam.state import NEVER, BeamLine, State
from taktline.solving.kernels.compiling import Ints, inlined, step


@inlined
def _onward(line: BeamLine, one: int, other: int) -> int:
    return int(line.onward[line.kinds[one], line.kinds[other]])


@inlined
def _back(line: BeamLine, last: int, first: int) -> int:
    return int(line.back[line.kinds[last], line.kinds[first]])


@inlined
def _precedes(line: BeamLine, one: int, other: int) -> bool:
    found = False
    for at in range(line.before.starts[other], line.before.starts[other + 1]):
        found |= line.before.targets[at] == one
    return found


@inlined
def _detour(line: BeamLine, order: Ints, count: int, turn: int, task: int) -> int:
    """The walking that a task adds where it is put in before this turn."""
    if count == 0:
        return _back(line, task, task)
    first, last = order[0], order[count - 1]
    if turn == 0:
        return _onward(line, task, first) + _back(line, last, task) - _back(line, last, first)
    if turn == count:
        return _onward(line, last, task) + _back(line, task, first) - _back(line, last, first)
    one, other = order[turn - 1], order[turn]
    return _onward(line, one, task) + _onward(line, task, other) - _onward(line, one, other)


@inlined
def _put(order: Ints, count: int, turn: int, task: int) -> None:
    for at in range(count, turn, -1):
        order[at] = order[at - 1]
    order[turn] = task


@step
def _put_best(line: BeamLine, order: Ints, count: int, task: int, last_turn: int) -> int:
    """Put a task in where it adds the least walking, after its predecessors. Returns what it adds."""
    least, best = NEVER, last_turn
    for turn in range(last_turn, -1, -1):
        detour = _detour(line, order, count, turn, task)
        if detour < least:
            least, best = detour, turn
        if turn and _precedes(line, order[turn - 1], task):
            break
    _put(order, count, best, task)
    return least


@step
def shortened(line: BeamLine, order: Ints, count: int) -> int:
    """Take out each task in turn and put it back at its best place. Returns the walking that is saved."""
    saved = 0
    for turn in range(count):
        task = order[turn]
        for at in range(turn, count - 1):
            order[at] = order[at + 1]
        last_turn = turn
        while last_turn < count - 1 and not _precedes(line, task, order[last_turn]):
            last_turn += 1
        saved += _detour(line, order, count - 1, turn, task)
        saved -= _put_best(line, order, count - 1, task, last_turn)
    return saved


@step
def timed(line: BeamLine, state: State, order: Ints, count: int) -> int:
    """When the operator is back at the start, waiting included."""
    time = 0
    for turn in range(count):
        task = order[turn]
        if turn and line.rules.walks:
            time += _onward(line, order[turn - 1], task)
        if state.now.joins:
            time = max(time, state.release[task])
        time += line.times[state.now.operator, task]
        state.finish[turn] = time
    return time + _back(line, order[count - 1], order[0]) if line.rules.walks else time


@step
def extended(line: BeamLine, state: State, depth: int, task: int) -> int:
    """Write the next depth's order, which has this task too. Returns its walking, or -1 where it overruns."""
    order, times = state.orders[depth + 1], line.times[state.now.operator]
    for turn in range(depth):
        order[turn] = state.orders[depth, turn]
    walking = state.depths[depth].walking
    room = line.rules.capacity - state.depths[depth].time - times[task]
    room = min(room, state.now.most_walking)
    if not state.now.joins:
        walking += _put_best(line, order, depth, task, depth)
        state.now.work += 2 * depth
        # Another order seldom saves more than a third.
        if room < walking <= 1.5 * room and depth > 1:
            walking -= shortened(line, order, depth + 1)
            state.now.work += depth * depth
        return walking if walking <= room else -1
    # In the order of their releases, tasks end soonest.
    earliest = state.release[task]
    for turn in range(depth):
        if _precedes(line, order[turn], task):
            earliest = max(earliest, state.earliest[order[turn]] + times[order[turn]])
    state.earliest[task], turn = earliest, depth
    while turn and state.earliest[order[turn - 1]] > earliest:
        turn -= 1
    if line.rules.walks:
        walking += _detour(line, order, depth, turn, task)
    _put(order, depth, turn, task)
    state.now.work += 2 * depth
    return walking if walking <= room and timed(line, state, order, depth + 1) <= line.rules.cycle else -1
