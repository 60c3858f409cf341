"""Changes to an order, and the rounds of cooling, that the searches share."""

from collections.abc import Iterator

from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import cooled
from taktline.solving.kernels.compiling import Ints, Words, inlined
from taktline.solving.kernels.rng import random_below

_END = 12
"""So many positions count as an end of the day: about as many units as are on a line at once."""
_LONGEST_COOLING = 32
"""Slices, about a second and a half, so that the usual limit still holds several coolings."""


@inlined
def shift(order: Ints, position: int, target: int) -> None:
    """Move one entry to `target`; those between close up."""
    entry = order[position]
    for index in range(position, target):
        order[index] = order[index + 1]
    for index in range(position, target, -1):
        order[index] = order[index - 1]
    order[target] = entry


@inlined
def swap(order: Ints, one: int, other: int) -> None:
    order[one], order[other] = order[other], order[one]


@inlined
def reverse(order: Ints, first: int, beyond: int) -> None:
    for index in range((beyond - first) // 2):
        swap(order, first + index, beyond - 1 - index)


@inlined
def shift_block(order: Ints, position: int, length: int, target: int) -> None:
    """Move a block so that it begins at `target`."""
    first, beyond = min(position, target), max(position, target) + length
    middle = position + length if position < target else position
    reverse(order, first, middle)
    reverse(order, middle, beyond)
    reverse(order, first, beyond)


@inlined
def position_of(order: Ints, entry: int) -> int:
    position = 0
    while order[position] != entry:
        position += 1
    return position


@inlined
def position_near(rng: Words, position: int, reach: int, size: int) -> int:
    """Another position within reach, unless there is only one."""
    first, beyond = max(0, position - reach), min(size, position + reach + 1)
    other = first + random_below(rng, beyond - first - 1)
    return min(other + (other >= position), size - 1)


@inlined
def position_favouring_ends(rng: Words, size: int) -> int:
    """The ends of the day decide how soon the bottleneck starts and stops, so they are tried more often."""
    if random_below(rng, 4):
        return random_below(rng, size)
    position = random_below(rng, min(size, _END))
    return size - 1 - position if random_below(rng, 3) else position


def reheating(hot: float, cold: float) -> Iterator[float]:
    """A temperature for each slice, for ever. Each cooling is twice as long as the last, and begins at `hot`."""
    slices = 2
    while True:
        yield from (cooled(hot, cold, done / (slices - 1)) for done in range(slices))
        slices = min(2 * slices, _LONGEST_COOLING)


def progress(budget: Budget, until: float) -> Iterator[float]:
    """From 0 towards 1 until so much of the budget is spent, and at least once."""
    began = budget.spent
    yield 0.0
    while (spent := budget.spent) < until:
        yield (spent - began) / (until - began)
