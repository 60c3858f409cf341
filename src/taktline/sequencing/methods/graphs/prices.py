"""Prices on positions and windows, which turn the products' shortest paths into a bound.

They are the master problem's dual values, approached by deflected subgradient steps instead of by an LP.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.methods.graphs import scope
from taktline.sequencing.methods.graphs.graph import Graph, Paths, shortest_path
from taktline.sequencing.methods.graphs.question import Question
from taktline.solving.kernels.compiling import Floats, Ints, inlined, kernel

_SLICE = 12_000_000
"""Arcs and prices visited in a slice."""
_PATIENCE, _SHRINK, _LEAST_STEP = 40, 0.75, 1e-3
"""After so many steps without a better bound the step shrinks, and at the least one prices no longer move."""
_NEWS = 0.003
"""A new subgradient's share in the direction. Prices have far to travel, and only a long memory gets them there."""
_ROUNDING = 1e-13
"""Taken off a bound, for each unit of the magnitudes that were summed."""
BEST, STEP, STALLED = range(3)


class Pricing(NamedTuple):
    """Row 0 is "one unit at each position", and each later row a rule. A column is where a window ends."""

    holds: Ints
    """By row and product."""
    lengths: Ints
    room: Floats
    current: Floats
    best: Floats
    direction: Floats
    sums: Floats
    """Scratch, by position."""
    tally: Floats


def lay_out(best: BestOrder, rules: list[int]) -> Pricing:
    problem, size = best.problem, len(best.order)
    holds = np.vstack([np.ones(len(problem.demands)), scope.product_holds(problem)[:, rules].T])
    lengths = [1, *(scope.window_of(problem, number) for number in rules)]
    room = np.ones((len(lengths), size))
    for row, number in enumerate(rules, 1):
        reach = np.clip(lengths[row] - 1 - np.arange(size), 0, len(problem.built))
        room[row] = problem.rules[number].at_most - problem.carried(number)[reach]
    current, highest, direction = np.zeros((3, *room.shape))
    tally, holds = np.array([-np.inf, 1.0, 0.0]), np.ascontiguousarray(holds, np.int64)
    return Pricing(holds, np.array(lengths), room, current, highest, direction, np.zeros(size + 1), tally)


def ascend(question: Question, pricing: Pricing, paths: Paths, most_slices: int) -> Iterator[None]:
    """Raise the bound until the steps have shrunk away. `paths` is left at the best prices."""
    graph = question.graph
    arcs = int((graph.spans[:, 1] - graph.spans[:, 0] + 1).sum())
    effort = arcs + pricing.holds.size * len(graph.costs) // 4
    for _ in range(most_slices):
        _take_steps(graph, paths, pricing, _SLICE // (effort + 500) + 1, question.cutoff())
        question.prove(pricing.tally[BEST] - slack(pricing))
        if pricing.tally[STEP] < _LEAST_STEP or pricing.tally[BEST] > question.cutoff():
            break
        yield
    pricing.current[:] = pricing.best
    _take_steps(graph, paths, pricing, 0, question.cutoff())


def slack(pricing: Pricing) -> float:
    """More than rounding can have added to a bound at the best prices."""
    return _ROUNDING * float(np.abs(pricing.best).sum(axis=1) @ pricing.lengths)


@inlined
def _bound(graph: Graph, paths: Paths, pricing: Pricing) -> float:
    size, bound = len(graph.costs), 0.0
    paths.prices[:] = 0.0
    for row in range(len(pricing.lengths)):
        for end in range(size):
            pricing.sums[end + 1] = pricing.sums[end] + pricing.current[row, end]
            bound -= pricing.current[row, end] * pricing.room[row, end]
        for product in range(len(paths.prices)):
            if pricing.holds[row, product]:
                for position in range(size):
                    end = min(position + pricing.lengths[row], size)
                    paths.prices[product, position] += pricing.sums[end] - pricing.sums[position]
    for product in range(len(paths.prices)):
        bound += shortest_path(graph, paths, product)
    return bound


@inlined
def _turn(graph: Graph, paths: Paths, pricing: Pricing) -> float:
    """Blend each row's overfilling into the direction, and return the direction's squared length."""
    size, square = len(graph.costs), 0.0
    for row in range(len(pricing.lengths)):
        pricing.sums[:] = 0.0
        for product in range(len(paths.prices)):
            if pricing.holds[row, product]:
                for slot in range(graph.firsts[product], graph.firsts[product + 1]):
                    pricing.sums[paths.positions[slot] + 1] += 1.0
        for end in range(size):
            pricing.sums[end + 1] += pricing.sums[end]
            held = pricing.sums[end + 1] - pricing.sums[max(end + 1 - pricing.lengths[row], 0)]
            heading = (1 - _NEWS) * pricing.direction[row, end] + _NEWS * (held - pricing.room[row, end])
            if row and pricing.current[row, end] == 0:
                heading = max(heading, 0.0)
            pricing.direction[row, end] = heading
            square += heading * heading / pricing.lengths[row]
    return square


@kernel
def _take_steps(graph: Graph, paths: Paths, pricing: Pricing, steps: int, cutoff: float) -> None:
    tally = pricing.tally
    for step in range(steps + 1):
        bound = _bound(graph, paths, pricing)
        tally[STALLED] = 0 if bound > tally[BEST] + 1e-6 * abs(bound) else tally[STALLED] + 1
        if bound > tally[BEST]:
            tally[BEST] = bound
            for index in range(pricing.best.size):
                pricing.best.flat[index] = pricing.current.flat[index]
        if tally[STALLED] > _PATIENCE:
            tally[STEP], tally[STALLED] = tally[STEP] * _SHRINK, 0
        if step == steps or bound > cutoff or tally[STEP] < _LEAST_STEP:
            return
        # Polyak's step, towards a bound a little above the best so far.
        target = min(cutoff, 1.05 * tally[BEST] + 1) * 1.01 + 0.01
        stride = tally[STEP] * (target - tally[BEST]) / max(_turn(graph, paths, pricing), 0.1) * 0.3
        for row in range(len(pricing.lengths)):
            for end in range(len(graph.costs)):
                move = stride * pricing.direction[row, end] / pricing.lengths[row]
                price = pricing.current[row, end] + move
                pricing.current[row, end] = max(price, 0.0) if row else price
