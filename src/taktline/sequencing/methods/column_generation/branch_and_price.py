"""`--method column-generation`: the master's LP by shortest paths (Drexl and Kimms, 1997), and branching on it.

Each round prices one path per product at the LP's duals, and adds those that pay. The bound is Lagrangian, so it
holds whatever the LP solver's tolerances. A branch puts a kind of unit at a position, or bars it there.
"""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.methods.column_generation.master import Master
from taktline.sequencing.methods.graphs import graph as graphs
from taktline.sequencing.methods.graphs import prices as subgradient
from taktline.sequencing.methods.graphs import scope
from taktline.sequencing.methods.graphs.question import Question, answer
from taktline.sequencing.problem import arranged
from taktline.solving.kernels.compiling import Floats

_SMOOTHING = 0.8
"""How far the prices used lean towards those of the best bound so far (Wentges). It damps their swings."""
_OPENING_ROUNDS, _NEAR_ROUNDS = 40, 10
"""Sets of paths priced around the first prices: many at the root, whose columns every later node inherits."""
_NEAR = 0.1
"""How close to its LP value a node below the root is bounded."""
_WARM_STEP = 0.1
"""A child starts from its parent's prices, which need only short steps."""
_SLICE = 400
"""Simplex steps."""


class _Node(NamedTuple):
    bound: float
    number: int
    decisions: tuple[tuple[int, NDArray[np.bool_]], ...]
    """Positions, each with the kinds of unit that may stand there."""
    prices: Floats | None


def search(best: BestOrder) -> Iterator[None]:
    return answer(best, lambda best, question: _Tree(best, question).explore())


class _Tree:
    """Best bound first, diving from each node taken. A kind's product gives the paths, and a leaf the order."""

    def __init__(self, best: BestOrder, question: Question) -> None:
        self._best, self._question, self._graph = best, question, question.graph
        self._kinds = best.problem.kinds(best.names)
        self._product_of_kind = best.problem.product_of[np.unique(self._kinds, return_index=True)[1]]
        self._master = Master(best, question.graph, 2 * max(question.cutoff(), 1.0))
        self._paths = graphs.no_paths(question.graph)
        self._open: list[_Node] = []
        self._numbers = itertools.count()
        self._rules = scope.strict_rules(best)
        self._rng = np.random.default_rng(best.budget.seed)
        self._work = 0
        self._lowest_closed = math.inf
        products = best.problem.product_of[best.order]
        # The paper's first columns put each unit nearest its ideal position; the known order adds its own.
        nearest = np.floor(best.problem.ideals - 0.5).astype(np.int64)
        for product, (first, end) in enumerate(itertools.pairwise(self._graph.firsts)):
            self._master.add(product, nearest[first:end])
            self._master.add(product, np.flatnonzero(products == product))

    def explore(self) -> Iterator[None]:
        node: _Node | None = _Node(-math.inf, 0, (), None)
        while node is not None:
            node = yield from self._visit(node)
            if node is None and self._open:
                node = heapq.heappop(self._open)
            self._prove(math.inf if node is None else node.bound)
            yield

    def _prove(self, bound: float) -> None:
        self._question.prove(min(bound, self._lowest_closed, self._open[0].bound if self._open else math.inf))

    def _visit(self, node: _Node) -> Generator[None, None, _Node | None]:
        """Bound a node and branch. Returns the child to dive into."""
        kinds = np.ones((len(self._product_of_kind), len(self._kinds)), np.bool_)
        for position, some in node.decisions:
            kinds[:, position] &= some
        choices, counts = kinds.sum(axis=0), np.bincount(self._kinds)
        if (kinds.sum(axis=1) < counts).any() or (kinds[:, choices == 1].sum(axis=1) > counts).any():
            return None
        if (choices == 1).all():
            self._best.offer(arranged(self._best.order, self._kinds, kinds.argmax(axis=0)))
            return None
        allowed = np.zeros(self._paths.prices.shape, np.bool_)
        np.logical_or.at(allowed, self._product_of_kind, kinds)
        node = yield from self._approach(node, allowed)
        if node.bound <= self._question.cutoff():
            node = node._replace(bound=(yield from self._generate(node, allowed)))
        if node.bound <= self._question.cutoff():
            shares = self._master.shares()
            if np.array_equal(np.bincount(shares.argmax(axis=0)), self._best.problem.demands):
                self._best.offer(graphs.units_of(self._best, shares.argmax(axis=0)))
            if node.bound <= self._question.cutoff():
                return self._branch(node, kinds, shares)
        self._lowest_closed = min(self._lowest_closed, node.bound)
        return None

    def _approach(self, node: _Node, allowed: NDArray[np.bool_]) -> Generator[None, None, _Node]:
        """Subgradient steps towards the LP's prices. They close many nodes, and spare the others most rounds."""
        pricing, cutoff = subgradient.lay_out(self._best, self._rules), self._question.cutoff
        if node.prices is not None:
            pricing.current[:], pricing.tally[subgradient.STEP] = node.prices, _WARM_STEP
        costs = np.where(np.repeat(allowed, np.diff(self._graph.firsts), axis=0), self._graph.costs, np.inf)
        question = Question(self._graph._replace(costs=costs), cutoff, self._prove)
        yield from subgradient.ascend(question, pricing, self._paths, 1 if node.decisions else 4)
        bound = pricing.tally[subgradient.BEST] - subgradient.slack(pricing)
        return node._replace(bound=max(node.bound, bound), prices=pricing.best)

    def _generate(self, node: _Node, allowed: NDArray[np.bool_]) -> Generator[None, None, float]:
        """Add at most one path per product in each round, and return the node's bound.

        The root goes on until no path prices out. Other nodes stop once they are near it and cannot be closed.
        """
        master, cutoff = self._master, self._question.cutoff
        assert node.prices is not None
        centre = master.prices_from(node.prices[0], dict(zip(self._rules, node.prices[1:], strict=True)))
        self._add_paths_around(centre, allowed, _NEAR_ROUNDS if node.decisions else _OPENING_ROUNDS)
        master.restrict(allowed)
        best = self._price(centre, allowed)
        while (bound := max(node.bound, best)) <= cutoff():
            self._work += 20
            if self._work > _SLICE:
                self._work = 0
                self._prove(bound)
                yield
            if (solved := master.solve(self._best.budget)) is None:
                break
            duals, prices, steps = solved
            self._work += steps
            if master.value <= min(cutoff(), bound * (1 + (_NEAR if node.decisions else 1e-9))):
                break
            for leaning in (_SMOOTHING, _SMOOTHING / 2, 0.0):
                trial = leaning * centre + (1 - leaning) * prices
                if (value := self._price(trial, allowed)) > best:
                    best, centre = value, trial
                if self._add_paths(duals, prices):
                    break
            else:
                break
        return max(node.bound, best)

    def _add_paths_around(self, prices: Floats, allowed: NDArray[np.bool_], rounds: int) -> None:
        size = len(self._kinds)
        for spread in np.geomspace(0.1, 3, rounds):
            if self._best.budget.expired:
                return
            noise = np.pad(self._rng.normal(0, spread, size), (0, len(prices) - size))
            self._price(prices + noise, allowed)
            for product, (first, end) in enumerate(itertools.pairwise(self._graph.firsts)):
                self._master.add(product, self._paths.positions[first:end])

    def _price(self, prices: Floats, allowed: NDArray[np.bool_]) -> float:
        costs = np.zeros(len(allowed))
        self._paths.prices[:] = np.where(allowed, self._master.arc_prices(prices), np.inf)
        graphs.shortest_paths(self._graph, self._paths, costs)
        return self._master.bound(prices, costs)

    def _add_paths(self, duals: Floats, prices: Floats) -> int:
        """Add those of the latest shortest paths whose reduced cost is negative at the LP's own prices."""
        graph, positions = self._graph, self._paths.positions
        owners = np.repeat(np.arange(len(duals)), np.diff(graph.firsts))
        arcs = graph.costs[np.arange(len(positions)), positions]
        arcs += self._master.arc_prices(prices)[owners, positions]
        reduced = np.add.reduceat(arcs, graph.firsts[:-1]) - duals
        return sum(
            self._master.add(product, positions[graph.firsts[product] : graph.firsts[product + 1]])
            for product in np.flatnonzero(reduced < -1e-10 * (1 + np.abs(duals))).tolist()
        )

    def _branch(self, node: _Node, kinds: NDArray[np.bool_], shares: Floats) -> _Node:
        """Put a kind at a position, or bar it there: the one that the LP comes nearest to choosing.

        A whole solution can still break a limit that the master leaves out; then any open choice is taken.
        """
        shares = shares[self._product_of_kind]
        leaning = np.where((shares > 1e-6) & (shares < 1 - 1e-6), 2 + shares, shares)
        leaning[~kinds | (kinds.sum(axis=0) == 1)] = -1
        position, kind = divmod(int(leaning.T.argmax()), len(kinds))
        chosen = np.arange(len(kinds)) == kind
        barred, fixed = (
            _Node(node.bound, next(self._numbers), (*node.decisions, (position, some)), node.prices)
            for some in (~chosen, chosen)
        )
        heapq.heappush(self._open, barred)
        return fixed
