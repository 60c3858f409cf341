"""The beam's kernel: from the states before a position to those after it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.sequencing.methods.graphs.graph import Graph, Paths
from taktline.sequencing.methods.local_search.lanes import lowest_bit
from taktline.solving.kernels.compiling import Floats, Ints, copy_into, inlined, kernel


class Rules(NamedTuple):
    fields: Ints
    """Word, shift and mask of a state's bit fields: each product's units placed, each rule's history (bit 0 is
    the last unit), and each rule's units still due."""
    launches: Ints
    """By product: what one of its units adds to the words of a state."""
    marks: Ints
    """By product: a bit for each rule whose option it has."""
    at_most: Ints
    lengths: Ints
    latest: Ints
    """By rule and units due: the last position for the first of them that lets them all fit."""
    covering: Floats
    """By rule: the running sum of its windows' prices."""
    carried: Floats
    """By position and product: what the prices of the positions and windows after it add to a bound."""
    scratch: Ints
    """Two states."""


class Layer(NamedTuple):
    states: Ints
    costs: Floats
    bounds: Floats
    links: NDArray[np.int32]
    """Each state's parent times the number of products, plus the product that led from there."""
    table: NDArray[np.int32]
    """The states by their hashes, with open addressing; −1 is free."""


def two_layers(capacity: int, words: int) -> tuple[Layer, Layer]:
    table = np.full(1 << (capacity * 3 // 2).bit_length(), -1, np.int32)

    def layer() -> Layer:
        costs, bounds = np.zeros((2, capacity))
        return Layer(
            np.zeros((capacity, words), np.int64), costs, bounds, np.zeros(capacity, np.int32), table
        )

    return layer(), layer()


@inlined
def _field(rules: Rules, state: Ints, field: int) -> int:
    value: int = (state[rules.fields[field, 0]] >> rules.fields[field, 1]) & rules.fields[field, 2]
    return value


@inlined
def _cell(layer: Layer, state: Ints) -> int:
    """The cell of the table that holds this state, or the free one where it belongs."""
    mixed = np.uint64(0)
    for word in range(len(state)):
        mixed = (mixed ^ (mixed >> np.uint64(29)) ^ np.uint64(state[word])) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
    cell = int(np.int64(mixed >> np.uint64(33))) & (len(layer.table) - 1)
    while layer.table[cell] >= 0:
        differing = 0
        for word in range(len(state)):
            differing |= layer.states[layer.table[cell], word] ^ state[word]
        if not differing:
            break
        cell = (cell + 1) & (len(layer.table) - 1)
    return cell


@kernel
def index_states(layer: Layer, count: int) -> None:
    layer.table[:] = -1
    for index in range(count):
        layer.table[_cell(layer, layer.states[index])] = index


@inlined
def _to_go(graph: Graph, paths: Paths, product: int, slot: int, position: int) -> float:
    if slot == graph.firsts[product + 1]:
        return 0.0
    cost: float = paths.to_go[slot, max(position, graph.spans[slot, 0])]
    return cost


@inlined
def _others(graph: Graph, paths: Paths, rules: Rules, state: Ints, position: int) -> tuple[float, int, int]:
    """If no product takes this position: the paths' cost, how many have none, and one of those."""
    cost, stuck, urgent = 0.0, 0, -1
    for product in range(len(rules.marks)):
        slot = graph.firsts[product] + _field(rules, state, product)
        rest = _to_go(graph, paths, product, slot, position + 1)
        if rest < np.inf:
            cost += rest
        else:
            stuck, urgent = stuck + 1, product
    return cost, stuck, urgent


@inlined
def _age(rules: Rules, state: Ints, position: int) -> tuple[float, int, int]:
    """Move the histories on by a unit without options, into the first scratch state.

    Returns what the placed units pay in later windows, the rules whose option may not come now, and those
    whose option must, or its remaining units would no longer fit.
    """
    size, products, count = len(rules.carried), len(rules.marks), len(rules.lengths)
    copy_into(rules.scratch, state)
    paid, barred, needed = 0.0, 0, 0
    for rule in range(count):
        history = bits = _field(rules, state, products + rule)
        held, reach = 0, position - 1 + rules.lengths[rule]
        while bits:
            end = min(reach - lowest_bit(bits), size)
            paid += rules.covering[rule, end] - rules.covering[rule, position + 1]
            held, bits = held + 1, bits & (bits - 1)
        barred |= int(held >= rules.at_most[rule]) << rule
        needed |= int(position >= rules.latest[rule, _field(rules, state, products + count + rule)]) << rule
        aged = (history << 1) & rules.fields[products + rule, 2]
        word, shift = rules.fields[products + rule, 0], rules.fields[products + rule, 1]
        rules.scratch[word] ^= (history ^ aged) << shift
    return paid, barred, needed


@kernel
def expand(
    graph: Graph,
    paths: Paths,
    rules: Rules,
    position: int,
    parents: Layer,
    first: int,
    end: int,
    children: Layer,
    filled: int,
    bar: float,
) -> tuple[int, int, float]:
    """Expand parents until `end` or until the layer is full, leaving out children with bounds above `bar`.

    Returns the parent reached, how full the layer is, and the lowest bound left out.
    """
    words, products, passed = parents.states.shape[1], len(rules.marks), np.inf
    child = rules.scratch[words:]
    for parent in range(first, end):
        if filled + products > len(children.costs):
            return parent, filled, passed
        state = parents.states[parent]
        others, stuck, urgent = _others(graph, paths, rules, state, position)
        paid, barred, needed = _age(rules, state, position)
        for product in range(products if stuck < 2 else 0):
            slot, marks = graph.firsts[product] + _field(rules, state, product), rules.marks[product]
            if (slot == graph.firsts[product + 1]) | (((marks & barred) | (needed & ~marks)) != 0):
                continue
            if stuck and product != urgent:
                continue
            cost = parents.costs[parent] + graph.costs[slot, position]
            own = 0.0 if stuck else _to_go(graph, paths, product, slot, position + 1)
            bound = cost + others - own + _to_go(graph, paths, product, slot + 1, position + 1)
            bound += paid + rules.carried[position, product]
            if bound > bar:
                passed = min(passed, bound)
                continue
            for word in range(words):
                child[word] = rules.scratch[word] + rules.launches[product, word]
            cell = _cell(children, child)
            index = children.table[cell]
            if index < 0:
                index, filled = filled, filled + 1
                children.table[cell] = index
                copy_into(children.states[index], child)
            elif children.costs[index] <= cost:
                continue
            children.costs[index], children.bounds[index] = cost, bound
            children.links[index] = parent * products + product
    return end, filled, passed
