"""What happens next: a timer for each machine, and a heap of the rarer alarms.

The heap is not the shared one. That orders alarms of one instant by their item, and this one does not; `check` runs a
stored result again and must meet its events in the same order.
"""

import numpy as np

from taktline.simulation.engine.state import State
from taktline.solving.kernels.compiling import inlined


@inlined
def leaf(line: State, machine: int) -> int:
    return int(np.int64(np.uint32((len(line.due) >> 1) + machine)))


@inlined
def set_timer(line: State, machine: int, time: float) -> None:
    node, winner = leaf(line, machine), machine
    line.due[node] = time
    while node > 1:
        other, rival = line.due[node ^ 1], line.winner[node ^ 1]
        beaten = (other < time) | ((other == time) & (line.rank[rival] < line.rank[winner]))
        winner = rival if beaten else winner
        time = min(time, other)
        node >>= 1
        line.due[node], line.winner[node] = time, winner


@inlined
def set_alarm(line: State, time: float, kind: int, subject: int) -> None:
    clock, heap = line.clock[0], line.alarms
    hole = clock.alarms
    clock.alarms += 1
    while hole and heap[(hole - 1) >> 1].time > time:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole].time, heap[hole].kind, heap[hole].subject = time, kind, subject


@inlined
def drop_first_alarm(line: State) -> None:
    """The heap never empties: it holds an alarm that is never due."""
    clock, heap = line.clock[0], line.alarms
    clock.alarms -= 1
    hole, last = 0, clock.alarms
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        if child + 1 < last and heap[child + 1].time < heap[child].time:
            child += 1
        if heap[child].time >= heap[last].time:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = heap[last]
