"""What the two beam searches share: partial orders of one length, and the choice of the best children."""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods import MOST_IN_A_BEAM
from taktline.scheduling.methods.flow_shop import lanes
from taktline.scheduling.methods.flow_shop.lanes import WIDTH, Narrow
from taktline.solving.kernels.compiling import Ints, inlined, step

FAR = 2**62
LENGTH, NODES = 0, 1


class Beam(NamedTuple):
    """Arrays with a `turn` hold the nodes of this length and of the next, alternately."""

    times: Narrow  # [unit, machine]
    columns: Narrow  # [group of units × machine, lane]
    state: Narrow  # [turn, node, row, machine]: what a search keeps for each node
    waiting: Narrow  # [turn, node, group]: a bit for each unit not yet placed
    steps: Narrow  # [length, node]: the child that made the node
    scores: Ints  # a heap of the best children, the worst on top
    children: Ints  # beside `scores`
    counters: Ints


def new_beam(times: Narrow, width: int, rows: int) -> Beam:
    units, machines = times.shape
    groups = -(-units // WIDTH)
    padded = np.pad(times, ((0, groups * WIDTH - units), (0, 0)))
    columns = lanes.rows(groups * machines)
    columns[:] = padded.reshape(groups, WIDTH, machines).transpose(0, 2, 1).reshape(-1, WIDTH)
    waiting = np.zeros((2, width, groups), np.int32)
    waiting[0, 0] = (np.arange(groups * WIDTH) < units).reshape(groups, WIDTH) @ (1 << np.arange(WIDTH))
    return Beam(
        np.ascontiguousarray(times, np.int32),
        columns,
        np.zeros((2, width, rows, machines), np.int32),
        waiting,
        np.zeros((units, width), np.int32),
        np.zeros(width, np.int64),
        np.zeros(width, np.int64),
        np.array([0, 1]),
    )


def widest(times: Narrow, rows: int, memory: int = 100_000_000) -> int:
    """The widest beam that fits in so many bytes."""
    units, machines = times.shape
    return min(2**30 // MOST_IN_A_BEAM, 1 + memory // (5 * units + 8 * rows * machines + 100))


def order_of(beam: Beam, node: int) -> Ints:
    """The order that a node of a finished beam stands for."""
    ends: tuple[list[int], list[int]] = [], []
    for steps in beam.steps[::-1]:
        node, side, unit = parts(int(steps[node]))
        ends[side].append(unit)
    return np.array(ends[0][::-1] + ends[1], np.int64)


def parts(child: int) -> tuple[int, int, int]:
    """A child's parent, the end of the order that it adds to, and the unit that it adds."""
    return child // (2 * MOST_IN_A_BEAM), child // MOST_IN_A_BEAM % 2, child % MOST_IN_A_BEAM


child_parts = inlined(parts)


@step
def offer(scores: Ints, children: Ints, score: int, node: int, side: int, unit: int) -> None:
    """Put a child in the place of the worst.

    The shared heap would pop and then push, and break ties. This is one pass, in the beams' innermost loop.
    """
    slot = 0
    while 2 * slot + 1 < len(scores):
        below = 2 * slot + 1
        below += scores[min(below + 1, len(scores) - 1)] > scores[below]
        if scores[below] <= score:
            break
        scores[slot], children[slot] = scores[below], children[below]
        slot = below
    scores[slot], children[slot] = score, (2 * node + side) * MOST_IN_A_BEAM + unit


@inlined
def inherit(beam: Beam, child: int, node: int) -> None:
    """Note a child as a node of the next length."""
    parent, _, unit = child_parts(child)
    turn = beam.counters[LENGTH] % 2
    beam.steps[beam.counters[LENGTH], node] = child
    for group in range(beam.waiting.shape[2]):
        beam.waiting[1 - turn, node, group] = beam.waiting[turn, parent, group]
    beam.waiting[1 - turn, node, unit // WIDTH] ^= 1 << unit % WIDTH
