"""What a move does to the spacing rules.

Each rule has a row of running counts: the cell of a position holds how many units before it have the option.
A window's count is the difference of two cells. Only windows across a move's seams can change, since the
others keep their units, and those are scored eight at a time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from taktline.sequencing.methods.local_search import lanes
from taktline.sequencing.methods.local_search import move as moves
from taktline.sequencing.methods.local_search.lanes import WIDTH, Cells, Lanes, first, load, load_back, total
from taktline.sequencing.methods.local_search.move import EXCHANGE, REVERSAL, SWAP, Move, here
from taktline.sequencing.problem import Problem
from taktline.solving.kernels.compiling import Ints, inlined

RULES_A_WORD = 63
"""The bits of a signed word."""
NO_HOPE = 1 << 60
_NEVER = 1 << 24
"""Taken off the count just beyond each end of the line, so that a window cut short is never too full."""


class Windows(NamedTuple):
    counts: Cells
    rules: Ints
    """For each rule: the cell of position 0, at most, out of."""
    marks: Ints
    """For each unit, a bit for each rule whose option it has."""
    most: int
    """The most that one window can cost: 1 when windows are counted."""


class Row(NamedTuple):
    counts: Cells
    origin: int
    at_most: int
    out_of: int
    most: int


def lay_out(problem: Problem, rules: Sequence[int], order: Ints) -> Windows:
    """The rows of some of a problem's rules, for the units in an order."""
    size, built = len(order), len(problem.built)
    # Masked lanes may read a whole day before the first row or after the last.
    margin = np.zeros(size + 2 * WIDTH, np.int32)
    rows, table, cell = [margin], np.zeros((len(rules), 3), np.int64), len(margin)
    marks = np.zeros((size, len(rules) // RULES_A_WORD + 1), np.int64)
    for index, number in enumerate(rules):
        rule = problem.rules[number]
        # Beyond this length, more windows only add those that hold every unit, whatever the order.
        out_of = min(rule.out_of, size + built + 1)
        before = problem.built_holds[max(0, built - out_of) :, number]
        line = np.zeros(size + 2 * out_of + 2, np.int32)
        origin = out_of + 1
        line[origin - len(before) + 1 : origin + 1] = before
        line[origin + 1 : origin + 1 + size] = problem.holds[order, number]
        if problem.count == "windows":
            line[origin - len(before)] = line[origin + 1 + size] = -_NEVER
        rows.append(np.cumsum(line, dtype=np.int32))
        table[index] = cell + origin, min(rule.at_most, out_of), out_of
        cell += len(line)
        marks[:, index // RULES_A_WORD] |= problem.holds[:, number].astype(np.int64) << (index % RULES_A_WORD)
    return Windows(np.concatenate([*rows, margin]), table, marks, 1 if problem.count == "windows" else _NEVER)


@inlined
def row_of(windows: Windows, rule: int) -> Row:
    rules = windows.rules
    return Row(windows.counts, rules[rule, 0], rules[rule, 1], rules[rule, 2], windows.most)


@inlined
def _cost(row: Row, held: Lanes) -> Lanes:
    return lanes.clamp(held - row.at_most, row.most)


@inlined
def _held(row: Row, cell: int) -> Lanes:
    """The counts of the windows that start at a cell and the seven after it."""
    return load(row.counts, cell + row.out_of) - load(row.counts, cell)


@inlined
def _cost_between(row: Row, start: int, end: int) -> int:
    """The cost of the windows that start at the cells start … end − 1."""
    cost = 0
    while start < end:
        cost += total(first(end - start, _cost(row, _held(row, start)), 0))
        start += WIDTH
    return cost


@inlined
def _swap_change(row: Row, early: int, late: int, gain: int) -> int:
    """The windows that hold `early` alone gain a unit, and those that hold `late` alone lose one."""
    waiting = min(row.out_of, late - early)
    gaining, losing = row.origin + early - row.out_of + 1, row.origin + late - waiting + 1
    change = 0
    while True:
        one, other = _held(row, gaining), _held(row, losing)
        rises = _cost(row, one + gain) - _cost(row, one) + _cost(row, other - gain) - _cost(row, other)
        change += total(first(waiting, rises, 0))
        if waiting <= WIDTH:
            return change
        waiting, gaining, losing = waiting - WIDTH, gaining + WIDTH, losing + WIDTH


@inlined
def _reversal_change(row: Row, move: Move) -> int:
    """A window that reaches k units into the stretch gets the k units of its other end instead."""
    counts, start, end = row.counts, row.origin + move.start, row.origin + move.end
    deepest = min(row.out_of, end - start) - 1
    change, depth = 0, 1
    while True:
        ahead, behind = load(counts, start + depth), load_back(counts, end - depth)
        gain = ahead + behind - counts[start] - counts[end]
        left = ahead - load(counts, start + depth - row.out_of)
        right = load_back(counts, end - depth + row.out_of) - behind
        rises = _cost(row, left - gain) - _cost(row, left) + _cost(row, right + gain) - _cost(row, right)
        change += total(first(deepest - depth + 1, rises, 0))
        depth += WIDTH
        if depth > deepest:
            return change


@inlined
def _exchange_change(row: Row, move: Move) -> int:
    """The windows across the new seams, less those across the old cuts."""
    counts, reach = row.counts, row.out_of - 1
    start, left = row.origin + move.start, row.origin + move.left
    right, end = row.origin + move.right, row.origin + move.end
    second, third = start + end - right, start + end - left
    # Each moved block's counts are its old ones, read at a distance and raised by a constant.
    rise1, rise3 = counts[start] - counts[right], counts[end] - counts[left]
    change, seam_before, cut_before = 0, start - reach, start - reach
    for seam, cut, distance, rise in (
        (start, start, 0, 0),
        (second, left, right - start, rise1),
        (third, right, left - second, rise1 + rise3),
        (end, end, start - third, rise3),
    ):
        cell = max(seam - reach, seam_before)
        while cell < seam:
            last = cell + row.out_of
            after = first(end - last, load(counts, last + start - third) + rise3, load(counts, last))
            after = first(third - last, load(counts, last + left - second) + (rise1 + rise3), after)
            after = first(second - last, load(counts, last + right - start) + rise1, after)
            change += total(first(seam - cell, _cost(row, after - load(counts, cell + distance) - rise), 0))
            cell += WIDTH
        change -= _cost_between(row, max(cut - reach, cut_before), cut)
        seam_before, cut_before = seam, cut
    return change


@inlined
def _shuffled_counts(row: Row, move: Move, spare: Cells) -> None:
    start = row.origin + move.start
    spare[0] = row.counts[start]
    for offset in range(move.end - move.start):
        cell = start + ((move.left >> (4 * offset)) & 15)
        spare[offset + 1] = spare[offset] + row.counts[cell + 1] - row.counts[cell]


@inlined
def _shuffle_change(row: Row, move: Move, spare: Cells) -> int:
    start, end = row.origin + move.start, row.origin + move.end
    before = _cost_between(row, start - row.out_of + 1, end)
    kept = load(row.counts, start)
    _shuffled_counts(row, move, spare)
    moves.put_back(row.counts, start, spare, end - start)
    after = _cost_between(row, start - row.out_of + 1, end)
    lanes.store(row.counts, start, kept)
    return after - before


@inlined
def swap_change(windows: Windows, rules: tuple[int, int], move: Move, one: int, other: int) -> int:
    """The change over a range of rules when the units `one` and `other` swap. Shared options are skipped."""
    change, rule, stop = 0, rules[0], rules[1]
    while rule < stop:
        word, bit = rule // RULES_A_WORD, rule % RULES_A_WORD
        count = min(stop - rule, RULES_A_WORD - bit)
        arriving = windows.marks[other, word] >> bit
        differing = ((windows.marks[one, word] >> bit) ^ arriving) & ((1 << count) - 1)
        while differing:
            bit = lanes.lowest_bit(differing)
            gain = 2 * ((arriving >> bit) & 1) - 1
            change += _swap_change(row_of(windows, rule + bit), move.start, move.end - 1, gain)
            differing &= differing - 1
        rule += count
    return change


@inlined
def rules_change(windows: Windows, rules: tuple[int, int], move: Move, spare: Cells, hopeless: float) -> int:
    """The change over a range of rules by any move but a swap; NO_HOPE once it has passed `hopeless`."""
    change = 0
    for rule in range(rules[0], rules[1]):
        row = row_of(windows, rule)
        if move.shape == REVERSAL:
            change += _reversal_change(row, move)
        elif move.shape == EXCHANGE:
            change += _exchange_change(row, here(move))
        else:
            change += _shuffle_change(row, here(move), spare)
        if change > hopeless:
            return NO_HOPE
    return change


@inlined
def recount(windows: Windows, move: Move, spare: Cells) -> None:
    """Bring every row up to date with a move."""
    counts = windows.counts
    for rule in range(len(windows.rules)):
        row, move = row_of(windows, rule), here(move)
        start, end = row.origin + move.start, row.origin + move.end
        if move.shape == SWAP:
            gain = counts[end] - counts[end - 1] - counts[start + 1] + counts[start]
            if gain:
                for cell in range(start + 1, end, WIDTH):
                    lanes.store(
                        counts, cell, first(end - cell, load(counts, cell) + gain, load(counts, cell))
                    )
            continue
        if move.shape == REVERSAL:
            ends = counts[start] + counts[end]
            for offset in range(0, end - start, WIDTH):
                lanes.store(spare, offset, lanes.spread(ends) - load_back(counts, end - offset))
        elif move.shape == EXCHANGE:
            left, right = row.origin + move.left, row.origin + move.right
            rise1, rise3 = counts[start] - counts[right], counts[end] - counts[left]
            moves.set_aside(spare, 0, counts, right, end, rise1)
            moves.set_aside(spare, end - right, counts, left, right, rise1 + rise3)
            moves.set_aside(spare, end - left, counts, start, left, rise3)
        else:
            _shuffled_counts(row, move, spare)
        moves.put_back(counts, start, spare, end - start)


@inlined
def next_broken(row: Row, position: int, size: int) -> int:
    """The last position of the first window too full that ends at `position` or later; −1 if none does."""
    while position < size:
        clean = lanes.leading_zeros(_cost(row, _held(row, row.origin + position + 1 - row.out_of)))
        if clean < WIDTH:
            return min(position + clean, size - 1)
        position += WIDTH
    return -1
