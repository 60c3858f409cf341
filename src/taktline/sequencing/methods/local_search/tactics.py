"""How moves are drawn. A tactic is a kind of move with a way to pick each of its two positions."""

from typing import NamedTuple

import numpy as np

from taktline.sequencing.methods.local_search import move
from taktline.sequencing.methods.local_search.colours import Paint, batch_border
from taktline.sequencing.methods.local_search.lanes import Cells
from taktline.sequencing.methods.local_search.move import NOTHING, Move
from taktline.solving.kernels.compiling import Ints, Words, inlined
from taktline.solving.kernels.rng import random_below, random_word

SWAP_UNITS, SHIFT_UNIT, REVERSE_BETWEEN, REVERSE_TO_JOIN, SHIFT_BLOCK, SWAP_BLOCKS, SHUFFLE_FEW = range(7)
ANYWHERE, AT_VIOLATION, AT_BORDER = range(3)
# The first three index `Likeness.groups`.
SAME_OPTIONS, SAME_COLOUR, SAME_BOTH, FAR, NEAR, RULE_LENGTHS_AWAY, ANY_BORDER, SAME_COLOUR_BORDER = range(8)

REACH = 1500
"""The longest stretch that a move rewrites: making a longer one would cost more than scoring thousands."""


class Tactic(NamedTuple):
    kind: int
    first: int
    second: int


class Likeness(NamedTuple):
    groups: Cells
    """By likeness and unit: where the unit's group starts in the third column, its size, and that column."""
    positions: Cells
    """Each unit's position."""


class Spot(NamedTuple):
    """A rule's window, too full if one was found, around which a burst of moves is drawn."""

    last: int
    length: int


def group_alike(labels: list[Ints], order: Ints) -> Likeness:
    """Units are alike in one respect where they have the same label."""
    groups = np.empty((len(labels), len(order), 3), np.int32)
    for table, label in zip(groups, labels, strict=True):
        sizes = np.bincount(label)
        table[:, 0], table[:, 1] = (np.cumsum(sizes) - sizes)[label], sizes[label]
        table[:, 2] = np.argsort(label, kind="stable")
    return Likeness(groups, np.argsort(order).astype(np.int32))


def tactics_for(has_rules: bool, has_colours: bool) -> list[Tactic]:
    firsts = [ANYWHERE] + [AT_VIOLATION] * has_rules
    seconds = [FAR, NEAR] + [SAME_OPTIONS, RULE_LENGTHS_AWAY] * has_rules
    seconds += [SAME_COLOUR] * has_colours + [SAME_BOTH] * (has_rules and has_colours)
    pairs = [(first, second) for first in firsts for second in seconds]
    if has_colours:
        pairs += [(AT_BORDER, second) for second in (*seconds, ANY_BORDER, SAME_COLOUR_BORDER)]
    tactics = [Tactic(kind, *pair) for kind in range(SHUFFLE_FEW) for pair in pairs]
    return tactics + [Tactic(SHUFFLE_FEW, first, NEAR) for first in firsts]


def is_staple(tactic: Tactic) -> bool:
    return tactic.kind in (SWAP_UNITS, REVERSE_BETWEEN) and tactic.second == FAR


@inlined
def _scaled(bits: int, count: int) -> int:
    """One of 0 … count − 1 from the lowest 24 of some random bits."""
    return ((bits & 0xFFFFFF) * count) >> 24


@inlined
def _short(bits: int) -> int:
    """1 … 32, the small ones most often, from the lowest 7 of some random bits."""
    return 1 + ((bits & 31) >> ((bits >> 5) & 3))


@inlined
def _second(way: int, one: int, bits: int, order: Cells, alike: Likeness, spot: Spot) -> int:
    if way in (FAR, ANY_BORDER):
        span = min(len(order), 2 * REACH)
        return max(0, min(one - REACH, len(order) - span)) + _scaled(bits, span)
    if way in (NEAR, RULE_LENGTHS_AWAY):
        distance = _short(bits >> 1) * (1 if way == NEAR else spot.length)
        return one + distance * (2 * (bits & 1) - 1)
    likeness = SAME_COLOUR if way == SAME_COLOUR_BORDER else way
    start, size = alike.groups[likeness, order[one], 0], alike.groups[likeness, order[one], 1]
    position: int = alike.positions[alike.groups[likeness, start + _scaled(bits, size), 2]]
    return position


@inlined
def _shuffle(rng: Words, start: int, size: int) -> Move:
    count = min(3 + random_below(rng, move.LONGEST_SHUFFLE - 2), size)
    start = max(0, min(start - count // 2, size - count))
    permutation = 0
    for offset in range(count):  # Fisher and Yates, inside out.
        shift = 4 * random_below(rng, offset + 1)
        permutation |= ((permutation >> shift) & 15) << (4 * offset)
        permutation = (permutation & ~(15 << shift)) | (offset << shift)
    return Move(move.SHUFFLE, start, permutation, 0, start + count)


@inlined
def _exchange(start: int, left: int, right: int, end: int, size: int) -> Move:
    sound = 0 <= start < left <= right < end <= size and end - start <= 2 * REACH
    return Move(move.EXCHANGE if sound else NOTHING, start, left, right, end)


@inlined
def draw(tactic: Tactic, rng: Words, order: Cells, paint: Paint, alike: Likeness, spot: Spot) -> Move:
    """A random move of a tactic; its shape is NOTHING where the positions drawn allow none."""
    size, bits = len(order), int(np.int64(random_word(rng)))
    side, kind = (bits >> 48) & 1, tactic.kind
    one = _scaled(bits, size)
    if tactic.first == AT_VIOLATION:
        one = max(0, spot.last - _scaled(bits, spot.length))
    elif tactic.first == AT_BORDER:
        one = batch_border(paint, one, side)
    if kind == SHUFFLE_FEW:
        return _shuffle(rng, one, size)
    other = _second(tactic.second, one, bits >> 24, order, alike, spot)
    if not 0 <= other < size:
        return Move(NOTHING, 0, 0, 0, 0)
    if tactic.second >= ANY_BORDER:
        other = batch_border(paint, other, (bits >> 49) & 1 if kind <= REVERSE_BETWEEN else side)
    early, late = min(one, other), max(one, other)
    if kind == SWAP_UNITS:
        return Move(move.SWAP if early < late else NOTHING, early, early + 1, late, late + 1)
    if kind in (REVERSE_BETWEEN, REVERSE_TO_JOIN):
        start, end = (early, late + 1) if kind == REVERSE_BETWEEN else (early + side, late + side)
        return Move(move.REVERSAL if 1 < end - start <= 2 * REACH else NOTHING, start, 0, 0, end)
    # A block grows from its position away from `side`: into the batch, where the position is a border.
    length = other_length = 1 if kind == SHIFT_UNIT else 1 + _short(bits >> 50)
    if kind != SHIFT_UNIT and tactic.first == AT_BORDER and (bits >> 57) & 1:
        length = other_length = abs(batch_border(paint, one, 1 - side) - one) + 1
        if tactic.second >= ANY_BORDER:
            other_length = abs(batch_border(paint, other, 1 - side) - other) + 1
    block = one - side * (length - 1)
    if kind == SWAP_BLOCKS:
        rival = other - side * (other_length - 1)
        if rival < block:
            block, length, rival, other_length = rival, other_length, block, length
        return _exchange(block, block + length, rival, rival + other_length, size)
    gap = other + side
    cut = block if gap < block else block + length
    return _exchange(min(gap, block), cut, cut, block + length if gap < block else gap, size)
