"""Changes to an order, and the rule that accepts them, shared by the searches."""

import math

from taktline.solving.kernels.compiling import Ints, Words, inlined
from taktline.solving.kernels.rng import random_below, random_share


@inlined
def shift(order: Ints, place: int, target: int) -> None:
    """Move one entry to `target`; those between close up."""
    entry = order[place]
    for index in range(place, target):
        order[index] = order[index + 1]
    for index in range(place, target, -1):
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
def shift_block(order: Ints, place: int, length: int, target: int) -> None:
    """Move a block so that it begins at `target`."""
    first, beyond = min(place, target), max(place, target) + length
    middle = place + length if place < target else place
    reverse(order, first, middle)
    reverse(order, middle, beyond)
    reverse(order, first, beyond)


@inlined
def position(order: Ints, entry: int) -> int:
    place = 0
    while order[place] != entry:
        place += 1
    return place


@inlined
def place_near(chance: Words, place: int, reach: int, size: int) -> int:
    """Another place within reach, unless there is only one."""
    first, beyond = max(0, place - reach), min(size, place + reach + 1)
    other = first + random_below(chance, beyond - first - 1)
    return min(other + (other >= place), size - 1)


@inlined
def place_favouring_ends(chance: Words, size: int) -> int:
    """The ends of the day decide how soon the bottleneck starts and stops, so they are tried more often."""
    if random_below(chance, 4):
        return random_below(chance, size)
    place = random_below(chance, min(size, 12))
    return size - 1 - place if random_below(chance, 3) else place


@inlined
def allowance(chance: Words, temperature: float) -> float:
    """How much worse a move may be, and still be accepted (the Metropolis rule)."""
    return -temperature * math.log(1.0 - random_share(chance))
