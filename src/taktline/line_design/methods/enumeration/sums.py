"""All choices from a menu that fit the stages' capacity, as a graph with a layer for each product.

A node stands for all choices so far that have the same sum of loads. So a node of the last layer knows each stage's
work, and every path back from it is a choice with that work. Most nodes lie on no such path, so a node's edges are
listed only when they are asked for.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.line_design.methods.enumeration.fillings import ENDED, FOUND, FULL, GOING, Menu
from taktline.solving.kernels.compiling import Ints, Scalars, inlined, kernel, step

WAY, PARENT, OLDER = range(3)
NO_EDGE, UNLISTED = -1, -2
_MOST_NODES, _MOST_EDGES = 2**18, 2**22
"""130 MB together on five stages, of which most menus touch very little."""
_SCRAMBLE = 0x2545F4914F6CDD1D
"""Any large odd number spreads sums over the table."""


class Cursor(Scalars):
    layer: int = 0  # that of `parent`
    parent: int = 0  # the next node to extend
    first: int = 0  # the first node of the layer that is growing
    nodes: int = 0  # or 0, to begin on a menu
    edges: int = 0


class Sums(NamedTuple):
    products: Ints  # [layer]: the one that leads from it to the next
    slack: Ints  # [node, zone]: the capacity left if the remaining products take their least loads
    layers: Ints  # [node]
    newest: Ints  # [node]: the last edge that leads to it
    slots: Ints  # [node]
    table: NDArray[np.int32]  # [slot]: a node. It counts only if it is of this menu and names this slot
    edges: NDArray[np.int32]  # [edge, WAY | PARENT | OLDER edge to the same node]
    cursor: Cursor


def new_sums(products: int, stages: int) -> Sums:
    slack = np.zeros((_MOST_NODES, 2**stages), np.int64)
    layers, newest, slots = np.zeros((3, _MOST_NODES), np.int64)
    table, edges = np.zeros(2 * _MOST_NODES, np.int32), np.zeros((_MOST_EDGES, 3), np.int32)
    return Sums(np.arange(products), slack, layers, newest, slots, table, edges, Cursor())


@kernel
def add_up(menu: Menu, sums: Sums) -> int:
    """FOUND once the nodes from `parent` on are the last layer, ENDED if no choice fits, or FULL."""
    cursor = sums.cursor
    if not cursor.nodes:
        cursor.layer = cursor.parent = cursor.edges = 0
        for zone in range(len(menu.capacity)):
            sums.slack[0, zone] = menu.capacity[zone] - menu.floors[zone]
        _add_node(sums, 0, _slot(sums, 0))
        cursor.first = cursor.nodes
    while menu.meter.effort > 0:
        if not _extend(menu, sums, cursor.parent):
            return FULL
        cursor.parent += 1
        if cursor.parent == cursor.nodes:
            return ENDED
        if cursor.parent == cursor.first:
            cursor.layer, cursor.first = cursor.layer + 1, cursor.nodes
            if cursor.layer == len(sums.products):
                return FOUND
    return GOING


@inlined
def _extend(menu: Menu, sums: Sums, parent: int) -> bool:
    layer = sums.layers[parent]
    product = sums.products[layer]
    for way in menu.kept[menu.ends[product] : menu.ends[product + 1]]:
        if _sketch(menu, sums, parent, product, way, -1):
            slot = _slot(sums, layer + 1)
            if not _is_taken(sums, slot):
                _add_node(sums, layer + 1, slot)
                if sums.cursor.nodes == len(sums.slots):
                    return False
        elif sums.slack[sums.cursor.nodes, -1] < 0:  # The ways that follow have even more work.
            break
    return True


@kernel
def list_choices(menu: Menu, sums: Sums, node: int, path: Ints, loads: Ints) -> int:
    """Write each path back from a node of the last layer into `loads`, by product and stage. How many, or -1.

    `path` has room for an edge of each layer. The answer is -1 where `loads` or the edges have no room left.
    """
    count = depth = 0
    path[0] = UNLISTED
    while depth >= 0:
        if path[depth] == UNLISTED:
            end = sums.edges[path[depth - 1], PARENT] if depth else node
            if sums.newest[end] == UNLISTED and not list_edges(menu, sums, end):
                return -1
            path[depth] = sums.newest[end]
        else:
            path[depth] = sums.edges[path[depth], OLDER]
        if path[depth] == NO_EDGE:
            depth -= 1
        elif depth + 1 < len(path):
            depth += 1
            path[depth] = UNLISTED
        elif count == len(loads):
            return -1
        else:
            for back in range(len(path)):
                for stage in range(loads.shape[2]):
                    load = menu.zoned[sums.edges[path[back], WAY], 1 << stage]
                    loads[count, sums.products[-1 - back], stage] = load
            count += 1
    return count


@step
def list_edges(menu: Menu, sums: Sums, node: int) -> bool:
    """Those that lead to a node; false where there is no room for them."""
    layer, cursor = sums.layers[node] - 1, sums.cursor
    product, sums.newest[node] = sums.products[layer], NO_EDGE
    for way in menu.kept[menu.ends[product] : menu.ends[product + 1]]:
        _sketch(menu, sums, node, product, way, 1)
        slot = _slot(sums, layer)
        if _is_taken(sums, slot):
            if cursor.edges == len(sums.edges):
                sums.newest[node] = UNLISTED
                return False
            edge = sums.edges[cursor.edges]
            edge[WAY], edge[PARENT], edge[OLDER] = way, sums.table[slot], sums.newest[node]
            sums.newest[node] = cursor.edges
            cursor.edges += 1
    return True


@inlined
def _sketch(menu: Menu, sums: Sums, node: int, product: int, way: int, sign: int) -> bool:
    """Write the slack of a node's child (-1) or parent (1) where a new node's would be; false if it is negative."""
    known, sketch = sums.slack[node], sums.slack[sums.cursor.nodes]
    loads, least, units, signs = menu.zoned[way], menu.least[product], sign * menu.counts[product], 0
    menu.meter.effort -= 25 + len(least) // 2
    for zone in range(len(least)):
        sketch[zone] = known[zone] + units * (loads[zone] - least[zone])
        signs |= sketch[zone]
    return signs >= 0


@inlined
def _slot(sums: Sums, layer: int) -> int:
    """Where the layer's node with the sketched slack is in the table, or else would be."""
    sketch, key, zone, mask = sums.slack[sums.cursor.nodes], layer * _SCRAMBLE, 1, len(sums.table) - 1
    while zone < len(sketch):
        key = (key + sketch[zone]) * _SCRAMBLE
        zone *= 2
    slot = (key >> 40) & mask
    while _is_taken(sums, slot):
        node = sums.table[slot]
        differences = sums.layers[node] ^ layer
        for zone in range(len(sketch)):
            differences |= sums.slack[node, zone] ^ sketch[zone]
        if not differences:
            break
        slot = (slot + 1) & mask
    return int(slot)


@inlined
def _is_taken(sums: Sums, slot: int) -> bool:
    node = sums.table[slot]
    return node < sums.cursor.nodes and sums.slots[node] == slot  # type: ignore[no-any-return]


@inlined
def _add_node(sums: Sums, layer: int, slot: int) -> None:
    node = sums.cursor.nodes
    sums.table[slot], sums.slots[node], sums.layers[node], sums.newest[node] = node, slot, layer, UNLISTED
    sums.cursor.nodes += 1
