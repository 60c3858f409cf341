"""The beam's kernel: from the states before a position to those after it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.sequencing.level.graph import Graph, Paths
from taktline.solving.kernel import Floats, Ints, inlined, kernel


class Rules(NamedTuple):
    """Rows are as in `Pricing`: the rules count from 1."""

    fields: Ints
    """Word, shift and mask of each product's count, then of each rule's history: bit 0 is the last unit."""
    marks: Ints
    """By product: a bit for each rule whose option it has."""
    at_most: Ints
    lengths: Ints
    covering: Floats
    """By row: the running sum of its prices."""
    scratch: Ints
    """Two states, and a count for each rule."""


class Layer(NamedTuple):
    states: Ints
    costs: Floats
    bounds: Floats
    links: NDArray[np.int32]
    """Each state's parent, and the product that led from there."""
    table: NDArray[np.int32]
    """The states by their hashes, with open addressing; −1 is free."""


def empty_layer(capacity: int, words: int) -> Layer:
    table = np.full(2 << capacity.bit_length(), -1, np.int32)
    links = np.zeros((capacity, 2), np.int32)
    return Layer(np.zeros((capacity, words), np.int64), np.zeros(capacity), np.zeros(capacity), links, table)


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
    """If no product takes this position: the paths' cost, how many have none, and one of those.

    The units still to come with each option are left in the scratch counts.
    """
    due = rules.scratch[2 * len(state) :]
    due[:] = 0
    cost, stuck, urgent = 0.0, 0, -1
    for product in range(len(rules.marks)):
        slot = graph.firsts[product] + _field(rules, state, product)
        rest = _to_go(graph, paths, product, slot, position + 1)
        if rest < np.inf:
            cost += rest
        else:
            stuck, urgent = stuck + 1, product
        for rule in range(len(due)):
            due[rule] += (graph.firsts[product + 1] - slot) * ((rules.marks[product] >> rule) & 1)
    return cost, stuck, urgent


@inlined
def _age(rules: Rules, state: Ints, position: int) -> tuple[float, int, int]:
    """Move the histories on by a unit without options, into the first scratch state.

    Returns what the later windows add to the bound, the rules whose option may not come now, and those whose
    option must, or its remaining units would no longer fit.
    """
    size, products = rules.covering.shape[1] - 1, len(rules.marks)
    for word in range(len(state)):
        rules.scratch[word] = state[word]
    added = rules.covering[0, position + 1] - rules.covering[0, size]
    barred = needed = 0
    for rule in range(len(rules.lengths) - 1):
        covering, at_most, length = rules.covering[rule + 1], rules.at_most[rule + 1], rules.lengths[rule + 1]
        history, held = _field(rules, state, products + rule), 0
        added -= at_most * (covering[size] - covering[position + 1])
        for age in range(length - 1):
            if (history >> age) & 1:
                held += 1
                added += covering[min(position - 1 - age + length, size)] - covering[position + 1]
        barred |= int(held >= at_most) << rule
        last = rules.scratch[2 * len(state) + rule] - 1
        needed |= int(last >= 0 and position + 1 + last // at_most * length + last % at_most >= size) << rule
        word, shift, mask = rules.fields[products + rule]
        rules.scratch[word] ^= (history ^ ((history << 1) & mask)) << shift
    return added, barred, needed


@inlined
def _launch(rules: Rules, product: int, position: int, child: Ints) -> float:
    """Make `child` the aged state with a unit of this product; return that unit's price in later windows."""
    size, products, price = rules.covering.shape[1] - 1, len(rules.marks), 0.0
    for word in range(len(child)):
        child[word] = rules.scratch[word]
    child[rules.fields[product, 0]] += 1 << rules.fields[product, 1]
    for rule in range(len(rules.lengths) - 1):
        if (rules.marks[product] >> rule) & 1:
            child[rules.fields[products + rule, 0]] |= 1 << rules.fields[products + rule, 1]
            covering = rules.covering[rule + 1]
            price += covering[min(position + rules.lengths[rule + 1], size)] - covering[position + 1]
    return price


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
    child = rules.scratch[words : 2 * words]
    for parent in range(first, end):
        if filled + products > len(children.costs):
            return parent, filled, passed
        state = parents.states[parent]
        others, stuck, urgent = _others(graph, paths, rules, state, position)
        added, barred, needed = _age(rules, state, position)
        for product in range(products if stuck < 2 else 0):
            slot, marks = graph.firsts[product] + _field(rules, state, product), rules.marks[product]
            if (
                slot == graph.firsts[product + 1]
                or marks & barred
                or needed & ~marks
                or (stuck and product != urgent)
            ):
                continue
            cost = parents.costs[parent] + graph.costs[slot, position]
            own = 0.0 if stuck else _to_go(graph, paths, product, slot, position + 1)
            bound = cost + others - own + _to_go(graph, paths, product, slot + 1, position + 1)
            bound += added + _launch(rules, product, position, child)
            if bound > bar:
                passed = min(passed, bound)
                continue
            cell = _cell(children, child)
            index = children.table[cell]
            if index < 0:
                index, filled = filled, filled + 1
                children.table[cell] = index
                for word in range(words):
                    children.states[index, word] = child[word]
            elif children.costs[index] <= cost:
                continue
            children.costs[index], children.bounds[index] = cost, bound
            children.links[index, 0], children.links[index, 1] = parent, product
    return end, filled, passed
