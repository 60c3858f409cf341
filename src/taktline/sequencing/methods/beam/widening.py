"""Dynamic programming over positions, in ever wider beams.

A state is how many units of each product are placed, and which of the last few had each option. Its bound is
its cost so far plus the products' shortest paths from there at the best prices. A beam keeps the states with
the lowest bounds, and the lowest bound that it drops is a bound on the day; once it drops none, it is a proof.
The paths and prices are those of Drexl and Kimms (1997); the beam over them is ours.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.methods.beam import states
from taktline.sequencing.methods.beam.layers import Layer, Rules, expand, index_states, two_layers
from taktline.sequencing.methods.graphs import graph as graphs
from taktline.sequencing.methods.graphs import prices, scope
from taktline.sequencing.methods.graphs.question import Question, answer
from taktline.solving.kernels.compiling import Ints

MOST_BYTES = 512 * 2**20
"""The cap on memory: widening stops here, without a proof."""
_SLICE = 4_000_000
"""Products and rules visited in a slice."""
_FIRST_WIDTH, _WIDENING, _WIDEST_RELAXED = 16, 4, 1000
"""Widening fourfold, all the earlier beams together cost a third of the last."""


class _Ending(NamedTuple):
    products: Ints | None
    bound: float
    complete: bool


def search(best: BestOrder) -> Iterator[None]:
    return answer(best, _widen)


def _widen(best: BestOrder, question: Question) -> Iterator[None]:
    numbers, exact = scope.short_rules(best), scope.is_exact(best)
    pricing, paths = prices.lay_out(best, numbers), graphs.no_paths(question.graph)
    rules, start = states.lay_out(best.problem, numbers, pricing)
    state_bytes = 4 * len(best.order) + 4 * (8 * len(start) + 24)
    width = _FIRST_WIDTH
    while width * state_bytes <= MOST_BYTES:
        yield from prices.ascend(question, pricing, paths, 2 + width // 64)
        if question.cutoff() < pricing.tally[prices.BEST] - prices.slack(pricing):
            return
        states.reprice(rules, pricing)
        ending = yield from _beam(question, paths, rules, start, width, prices.slack(pricing))
        if ending.products is not None:
            best.offer(graphs.units_of(best, ending.products))
        question.prove(ending.bound)
        # Where the graphs leave limits out, their orders are of no use and a wide beam only adds to the bound.
        if ending.complete or (not exact and width > _WIDEST_RELAXED):
            return
        width *= _WIDENING


def _beam(
    question: Question, paths: graphs.Paths, rules: Rules, start: Ints, width: int, slack: float
) -> Generator[None, None, _Ending]:
    size, products = len(question.graph.costs), len(paths.prices)
    parents, children = two_layers(2 * width + products, len(start))
    parents.states[0], count = start, 1
    trail, dropped, work, effort = [], math.inf, 0, products + len(rules.lengths)
    for position in range(size):
        children.table[:] = -1
        done = filled = 0
        bar = question.cutoff() + slack
        while done < count:
            batch = min(count, done + _SLICE // effort + 1)
            reached, filled, passed = expand(
                question.graph, paths, rules, position, parents, done, batch, children, filled, bar
            )
            dropped, work, done = min(dropped, passed), work + (reached - done) * effort + 2000, reached
            if filled > 2 * width or (done == count and filled > width):
                filled, bar = width, _keep_best(children, filled, width)
                dropped = min(dropped, bar)
            if work > _SLICE:
                work = 0
                yield
                if question.cutoff() == -math.inf:
                    return _Ending(None, -math.inf, True)
        trail.append(children.links[:filled].copy())
        parents, children, count = children, parents, filled
    if not count:
        return _Ending(None, dropped - slack, dropped - slack > question.cutoff())
    cheapest = int(parents.costs[:count].argmin())
    cost = float(parents.costs[cheapest])
    return _Ending(_trace_back(trail, cheapest, products), min(cost, dropped - slack), cost <= dropped)


def _keep_best(layer: Layer, filled: int, width: int) -> float:
    """Cut a layer down to `width` states, and return the lowest bound among those dropped."""
    ranked = np.argpartition(layer.bounds[:filled], width)
    lowest = float(layer.bounds[ranked[width]])
    for column in (layer.states, layer.costs, layer.bounds, layer.links):
        column[:width] = column[ranked[:width]]
    index_states(layer, width)
    return lowest


def _trace_back(trail: list[np.typing.NDArray[np.int32]], state: int, count: int) -> Ints:
    products = []
    for links in reversed(trail):
        state, product = divmod(int(links[state]), count)
        products.append(product)
    return np.array(products[::-1], np.int64)
