"""Beam search from both ends of the order, for unlimited buffers (Libralesso and others 2022).

A node grows at the end where the machine bound leaves fewer children. Young nodes are ranked mostly by the
share of time that their machines stood idle, old ones by the bound.
"""

from taktline.scheduling.methods.flow_shop import beam as beams
from taktline.scheduling.methods.flow_shop import lanes
from taktline.scheduling.methods.flow_shop.beam import FAR, LENGTH, NODES, Beam, child_parts, inherit
from taktline.scheduling.methods.flow_shop.lanes import WIDTH, Narrow, larger, load, plus, spread
from taktline.solving.kernels.compiling import inlined, kernel

FRONT, BUSY, LEFT, ROWS = 0, 2, 4, 5  # A node's state: the first two for each side, then the work left.
_NODE_COST = 300
"""What keeping a node costs beside its children, in vector steps."""
_PRECISION = 1024
"""Scores are whole numbers, in so many parts of a tick."""
_SURVIVOR = 2**43
"""More than the bounds of all children together, so that their number counts first."""


def new_two_ended(times: Narrow, width: int) -> Beam:
    beam = beams.new_beam(times, width, ROWS)
    beam.state[0, 0, LEFT] = times.sum(axis=0)
    return beam


def best_node(beam: Beam) -> int:
    """The node of a finished beam with the least makespan."""
    state = beam.state[beam.counters[LENGTH] % 2, : beam.counters[NODES]]
    return int((state[:, FRONT] + state[:, FRONT + 1]).max(axis=1).argmin())


@kernel
def grow(beam: Beam, bounds: Narrow, to_beat: int, weight: float, work: int) -> None:
    """Lengthen the nodes for a slice of work. `bounds` is room for two vectors a group, and one more."""
    counters = beam.counters
    while work > 0 and counters[NODES] and counters[LENGTH] < len(beam.times):
        for index in range(len(beam.scores)):
            beam.scores[index] = FAR
        for node in range(counters[NODES]):
            ahead, behind = _bound(beam, bounds, node, 0, to_beat), _bound(beam, bounds, node, 1, to_beat)
            _offer_children(beam, bounds, node, int(behind < ahead), to_beat, weight)
        work -= counters[NODES] * (3 * len(beam.columns) + _NODE_COST)
        counters[NODES] = 0
        for index in range(len(beam.scores)):
            if beam.scores[index] < FAR:
                _add_node(beam, beam.children[index], counters[NODES])
                counters[NODES] += 1
        counters[LENGTH] += 1


@inlined
def _bound(beam: Beam, bounds: Narrow, node: int, side: int, to_beat: int) -> int:
    """Bound the children at one end. The fewer survive, and the higher their bounds, the lower the result."""
    turn = beam.counters[LENGTH] % 2
    state, waiting = beam.state[turn, node], beam.waiting[turn, node]
    machines, result = state.shape[1], 0
    for group in range(len(waiting)):
        if waiting[group]:
            time, bound = spread(0), spread(0)
            for index in range(machines):
                machine = machines - 1 - index if side else index
                time = larger(time, spread(state[FRONT + side, machine]))
                bound = larger(bound, plus(time, spread(state[LEFT, machine] + state[1 - side, machine])))
                time = plus(time, load(beam.columns, group * machines + machine))
            lanes.store(bounds, 2 * group + side, bound)
            for lane in range(WIDTH):
                value = bounds[2 * group + side, lane]
                result += ((waiting[group] >> lane) & (value < to_beat)) * (_SURVIVOR - value)
    return result


@inlined
def _offer_children(beam: Beam, bounds: Narrow, node: int, side: int, to_beat: int, weight: float) -> None:
    turn = beam.counters[LENGTH] % 2
    state, waiting = beam.state[turn, node], beam.waiting[turn, node]
    machines, age, other_end = state.shape[1], (beam.counters[LENGTH] + 1) / len(beam.times), 0.0
    for machine in range(machines):
        other_end += state[BUSY + 1 - side, machine] / max(1, state[1 - side, machine])
    for group in range(len(waiting)):
        if waiting[group]:
            time, busy = spread(1), spread(0)
            for index in range(machines):
                machine = machines - 1 - index if side else index
                times = load(beam.columns, group * machines + machine)
                time = plus(larger(time, spread(state[FRONT + side, machine])), times)
                busy = plus(busy, lanes.share(plus(times, spread(state[BUSY + side, machine])), time))
            lanes.store(bounds, len(bounds) - 1, busy)
            for lane in range(WIDTH):
                bound = bounds[2 * group + side, lane]
                idle = 2 * machines - other_end - bounds[-1, lane] / lanes.ONE
                score = int(_PRECISION * bound * (age + (1 - age) * weight * idle))
                if (waiting[group] >> lane) & (bound < to_beat) & (score < beam.scores[0]):
                    beams.offer(beam.scores, beam.children, score, node, side, group * WIDTH + lane)


@inlined
def _add_node(beam: Beam, child: int, node: int) -> None:
    parent, side, unit = child_parts(child)
    turn, machines, time = beam.counters[LENGTH] % 2, beam.times.shape[1], 0
    before, after = beam.state[turn, parent], beam.state[1 - turn, node]
    for index in range(machines):
        machine = machines - 1 - index if side else index
        time = max(time, before[FRONT + side, machine]) + beam.times[unit, machine]
        after[FRONT + side, machine] = time
        after[BUSY + side, machine] = before[BUSY + side, machine] + beam.times[unit, machine]
        after[FRONT + 1 - side, machine] = before[FRONT + 1 - side, machine]
        after[BUSY + 1 - side, machine] = before[BUSY + 1 - side, machine]
        after[LEFT, machine] = before[LEFT, machine] - beam.times[unit, machine]
    inherit(beam, child, node)
