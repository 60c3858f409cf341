"""One graph per product, in which a path says where each of its units goes (Drexl and Kimms, 3.2 and 3.3).

A *slot* is a product's i-th unit; slots are numbered product after product. An arc puts a slot at a position.
The graphs know the rules that are held to 0, and of a product only the options that all its units have. All
else is left out, so they give true bounds in any case, and the optimum where `scope.is_exact`.
"""

from typing import NamedTuple

import numpy as np

from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.methods.graphs.scope import product_holds, window_of
from taktline.sequencing.problem import Problem, arranged
from taktline.solving.kernels.compiling import Floats, Ints, inlined, kernel


class Graph(NamedTuple):
    costs: Floats
    """By slot and position; infinite where there is no arc."""
    spans: Ints
    """By slot: its first and last position with an arc."""
    firsts: Ints
    """Each product's first slot, and then the number of slots."""


class Paths(NamedTuple):
    prices: Floats
    """By product and position: added to the cost of an arc."""
    to_go: Floats
    """By slot and position: the cheapest way to place it, and its product's later units, from there on."""
    positions: Ints
    """By slot, on the cheapest path."""


def reduced(problem: Problem, rules: list[int], costs: Floats) -> Graph:
    """The graphs without the arcs that a product's own units rule out.

    Under H in N, the unit that has i of its product before it has i // H gaps of N − H before it too, and
    likewise from the end: the paper's equations 21 and 22.
    """
    size, demands = len(problem.units), problem.demands
    firsts = np.concatenate([[0], np.cumsum(demands)])
    before = np.arange(size) - np.repeat(firsts[:-1], demands)
    after = np.repeat(demands, demands) - 1 - before
    earliest, latest, holds = before, size - 1 - after, np.repeat(product_holds(problem), demands, axis=0)
    for number in rules:
        at_most = max(problem.rules[number].at_most, 1)
        gap = (window_of(problem, number) - at_most) * holds[:, number]
        earliest = np.maximum(earliest, before + before // at_most * gap)
        latest = np.minimum(latest, size - 1 - after - after // at_most * gap)
    positions = np.arange(size)
    costs = np.where((earliest[:, None] <= positions) & (positions <= latest[:, None]), costs, np.inf)
    arcs = np.isfinite(costs)
    spans = np.column_stack([arcs.argmax(axis=1), size - 1 - arcs[:, ::-1].argmax(axis=1)])
    return Graph(costs, spans, firsts)


def no_paths(graph: Graph) -> Paths:
    size = len(graph.costs)
    prices, to_go = np.zeros((len(graph.firsts) - 1, size)), np.full((size, size + 1), np.inf)
    return Paths(prices, to_go, np.zeros(size, np.int64))


def units_of(best: BestOrder, products: Ints) -> Ints:
    """The order with these products at its positions, each product's units following one another as now."""
    return arranged(best.order, best.problem.product_of, products)


@inlined
def shortest_path(graph: Graph, paths: Paths, product: int) -> float:
    """Fill in a product's `to_go` and `positions`, and return the path's cost with its prices."""
    first, end = graph.firsts[product], graph.firsts[product + 1]
    to_go = paths.to_go
    for slot in range(end - 1, first - 1, -1):
        best = np.inf
        earliest = graph.spans[slot, 0]
        for position in range(graph.spans[slot, 1], earliest - 1, -1):
            rest = to_go[slot + 1, max(position + 1, graph.spans[slot + 1, 0])] if slot + 1 < end else 0.0
            best = min(best, graph.costs[slot, position] + paths.prices[product, position] + rest)
            to_go[slot, position] = best
    position = 0
    for slot in range(first, end):
        position = min(max(position, graph.spans[slot, 0]), graph.spans[slot, 1])
        while position < graph.spans[slot, 1] and to_go[slot, position + 1] == to_go[slot, position]:
            position += 1
        paths.positions[slot] = position
        position += 1
    cost: float = to_go[first, graph.spans[first, 0]]
    return cost


@kernel
def shortest_paths(graph: Graph, paths: Paths, costs: Floats) -> None:
    for product in range(len(costs)):
        costs[product] = shortest_path(graph, paths, product)
