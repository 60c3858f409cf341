"""What a move does to level usage. A unit's ideal position follows from its rank within its product."""

from typing import NamedTuple

import numpy as np

from taktline.sequencing.methods.local_search.lanes import Cells
from taktline.sequencing.methods.local_search.move import SWAP, Move, source
from taktline.sequencing.problem import Problem
from taktline.solving.kernels.compiling import Floats, Ints, inlined


class Usage(NamedTuple):
    product_of: Ints
    slots: Ints
    """For each position, its unit's index in `ideals`."""
    next_slot: Ints
    """Scratch, by product."""
    ideals: Floats
    """The ideal positions, counted from 0, product after product."""
    power: float
    late_weight: float
    tolerance: float
    """A deviation costs only what it has beyond this. It is how a search presses on the largest one."""


def lay_out(problem: Problem, order: Ints, tolerance: float) -> Usage:
    slots = np.empty(len(order), np.int64)
    slots[np.argsort(problem.product_of[order], kind="stable")] = np.arange(len(order))
    scratch = np.zeros(len(problem.demands), np.int64)
    power, weight = float(problem.power or 2), float(problem.lateness)
    return Usage(problem.product_of, slots, scratch, problem.ideals - 1, power, weight, tolerance)


@inlined
def _cost(usage: Usage, slot: int, position: int) -> float:
    late: float = position - usage.ideals[slot]
    beyond = max(max(late * usage.late_weight, -late) - usage.tolerance, 0.0)
    if usage.power == 2.0:
        return beyond * beyond
    return beyond if usage.power == 1.0 else float(beyond**usage.power)


@inlined
def _drift(usage: Usage, order: Cells, product: int, origin: int, target: int, commit: bool) -> float:
    """One unit goes from origin to target, and trades ranks with each unit of its product that it passes."""
    direction = 1 if target > origin else -1
    slot = usage.slots[origin]
    change = -_cost(usage, slot, origin)
    for position in range(origin + direction, target, direction):
        if usage.product_of[order[position]] == product:
            change += _cost(usage, slot, position) - _cost(usage, slot + direction, position)
            if commit:
                usage.slots[position] = slot
            slot += direction
    usage.next_slot[product] = slot
    return change + _cost(usage, slot, target)


@inlined
def level_change(usage: Usage, order: Cells, move: Move, commit: bool) -> float:
    """The change by a move that `order` does not show yet. With `commit`, the ranks follow it."""
    change = 0.0
    if move.shape == SWAP:
        early, late = move.start, move.end - 1
        one, other = usage.product_of[order[early]], usage.product_of[order[late]]
        if one != other:
            for product, origin, target in ((one, early, late), (other, late, early)):
                change += _drift(usage, order, product, origin, target, commit)
            if commit:
                usage.slots[late], usage.slots[early] = usage.next_slot[one], usage.next_slot[other]
        return change
    for position in range(move.end - 1, move.start - 1, -1):
        usage.next_slot[usage.product_of[order[position]]] = usage.slots[position]
        change -= _cost(usage, usage.slots[position], position)
    for position in range(move.start, move.end):
        product = usage.product_of[order[source(move, position)]]
        change += _cost(usage, usage.next_slot[product], position)
        if commit:
            usage.slots[position] = usage.next_slot[product]
        usage.next_slot[product] += 1
    return change
