"""Profile fitting (McCormick and others 1989) for lines without buffers, widened to a beam.

Each step appends the units that waste the least machine time, idle or blocked. Left at that, awkward units
pile up at the end. So each unit has a price, at first its own work, that rises if it came late in a pass.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.flow_shop import lanes
from taktline.scheduling.methods.flow_shop.beam import FAR, LENGTH, NODES, Beam, child_parts, inherit, offer
from taktline.scheduling.methods.flow_shop.insertion import advance
from taktline.scheduling.methods.flow_shop.lanes import WIDTH, Narrow, larger, load, plus, spread, store
from taktline.solving.kernels.compiling import Floats, Ints, inlined, kernel, step

ROWS = 1  # A node's state is its front.
_NODE_COST = 200
"""What keeping a node costs beside its children, in vector steps."""


class Fitting(NamedTuple):
    prices: Ints  # [unit]
    marks: Ints  # [unit]: random, and summed to recognise a set of units
    paid: Ints  # [turn, node]: the prices of its units
    mark: Ints  # [turn, node]
    seen: Ints  # a hash table of the children kept
    sums: Narrow


def new_fitting(prices: Floats, width: int) -> Fitting:
    return Fitting(
        np.pad(prices.astype(np.int64), (0, WIDTH)),
        np.random.default_rng(0).integers(1, 2**48, len(prices)),
        np.zeros((2, width), np.int64),
        np.zeros((2, width), np.int64),
        np.zeros(4 * width, np.int64),
        lanes.rows(1),
    )


def best_node(beam: Beam) -> int:
    """The node of a finished beam with the least makespan."""
    return int(beam.state[beam.counters[LENGTH] % 2, : beam.counters[NODES], 0, -1].argmin())


@kernel
def fit(beam: Beam, fitting: Fitting, work: int) -> None:
    """Lengthen the nodes for a slice of work."""
    counters = beam.counters
    while work > 0 and counters[LENGTH] < len(beam.times):
        for index in range(len(beam.scores)):
            beam.scores[index] = FAR
        for node in range(counters[NODES]):
            _offer_children(beam, fitting, counters[LENGTH] % 2, node)
        work -= counters[NODES] * (len(beam.columns) + len(beam.times) + _NODE_COST)
        counters[NODES] = _keep_children(beam, fitting, counters[LENGTH] % 2)
        counters[LENGTH] += 1


@inlined
def _offer_children(beam: Beam, fitting: Fitting, turn: int, node: int) -> None:
    front = beam.state[turn, node, 0]
    machines = len(front)
    # Times count from the first machine's release, so that their sum fits a lane.
    base = machines * front[0] - fitting.paid[turn, node]
    for group in range(beam.waiting.shape[2]):
        waiting = beam.waiting[turn, node, group]
        if waiting:
            time, total = load(beam.columns, group * machines), spread(0)
            for machine in range(1, machines):
                time = larger(time, spread(front[machine] - front[0]))
                total = plus(total, time)
                time = plus(time, load(beam.columns, group * machines + machine))
            store(fitting.sums, 0, plus(total, time))
            for lane in range(WIDTH):
                score = base + fitting.sums[0, lane] - fitting.prices[group * WIDTH + lane]
                if (score < beam.scores[0]) & (waiting >> lane):
                    offer(beam.scores, beam.children, score, node, 0, group * WIDTH + lane)


@step
def _keep_children(beam: Beam, fitting: Fitting, turn: int) -> int:
    """Make the next nodes. Of children with the same units and the same last one, only the best is kept."""
    seen, nodes = fitting.seen, 0
    for slot in range(len(seen)):
        seen[slot] = -1
    for index in range(len(beam.scores)):
        if beam.scores[index] < FAR:
            mark = _mark(fitting, turn, beam.children[index])
            slot = mark % len(seen)
            while seen[slot] >= 0 and _mark(fitting, turn, beam.children[seen[slot]]) != mark:
                slot = (slot + 1) % len(seen)
            if seen[slot] < 0 or beam.scores[index] < beam.scores[seen[slot]]:
                seen[slot] = index
    for index in seen:
        if index >= 0:
            _add_node(beam, fitting, turn, beam.children[index], nodes)
            nodes += 1
    return nodes


@inlined
def _mark(fitting: Fitting, turn: int, child: int) -> int:
    parent, _, unit = child_parts(child)
    return int(fitting.mark[turn, parent] + 3 * fitting.marks[unit])


@inlined
def _add_node(beam: Beam, fitting: Fitting, turn: int, child: int, node: int) -> None:
    parent, _, unit = child_parts(child)
    advance(beam.state[turn, parent, 0], beam.state[1 - turn, node, 0], beam.times[unit], True)
    fitting.paid[1 - turn, node] = fitting.paid[turn, parent] + fitting.prices[unit]
    fitting.mark[1 - turn, node] = fitting.mark[turn, parent] + fitting.marks[unit]
    inherit(beam, child, node)
