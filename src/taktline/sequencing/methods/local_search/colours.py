"""What a move does to the colour changes and to the batch limit."""

from typing import NamedTuple

import numpy as np

from taktline.sequencing.methods.local_search.lanes import WIDTH, Cells, leading_zeros, load, load_back
from taktline.sequencing.methods.local_search.move import REVERSAL, SHUFFLE, SWAP, Move, next_seam, source
from taktline.sequencing.problem import Problem
from taktline.solving.kernels.compiling import Ints, inlined

MARGIN = 2 * WIDTH
"""The cell of position 0."""


class Paint(NamedTuple):
    colours: Cells
    """By position, between margins of −1. The last built unit's colour is kept apart: it is in no batch."""
    last_built: int
    batch_limit: int
    """0 where no order could break it."""


def lay_out(problem: Problem, order: Ints) -> Paint:
    colours = np.pad(problem.colour_of[order].astype(np.int32), MARGIN, constant_values=-1)
    return Paint(colours, problem.last_colour, problem.binding_batch_limit or 0)


@inlined
def _colour(paint: Paint, position: int) -> int:
    colour: int = paint.colours[np.uint64(MARGIN + position)]
    return colour


@inlined
def _differ(paint: Paint, before: int, after: int) -> int:
    """Whether the colour changes between the units now at two positions, were they neighbours.

    An end of the line counts as a change from any colour, so it cancels out of every difference.
    """
    return int((paint.last_built if before < 0 else _colour(paint, before)) != _colour(paint, after))


@inlined
def colour_change(paint: Paint, move: Move) -> int:
    start, left, right, end = move.start, move.left, move.right, move.end
    change = -_differ(paint, start - 1, start) - _differ(paint, end - 1, end)
    if move.shape == REVERSAL:
        return change + _differ(paint, start - 1, end - 1) + _differ(paint, start, end)
    if move.shape == SHUFFLE:
        change = 0
        for seam in range(start, end + 1):
            change += _differ(paint, source(move, seam - 1), source(move, seam))
            change -= _differ(paint, seam - 1, seam)
        return change
    change += _differ(paint, start - 1, right) + _differ(paint, left - 1, end)
    change -= _differ(paint, left - 1, left)
    if left == right:
        return change + _differ(paint, end - 1, start)
    change -= _differ(paint, right - 1, right)
    return change + _differ(paint, end - 1, left) + _differ(paint, right - 1, start)


@inlined
def batch_border(paint: Paint, position: int, forwards: int) -> int:
    """The last position of the batch around a position, or its first."""
    colour = _colour(paint, position)
    while True:
        if forwards:
            same = leading_zeros(load(paint.colours, MARGIN + position + 1) - colour)
            position += same
        else:
            same = leading_zeros(load_back(paint.colours, MARGIN + position - 1) - colour)
            position -= same
        if same < WIDTH:
            return position


@inlined
def keeps_batch_limit(paint: Paint, move: Move) -> bool:
    """Walk the pieces that the move joins, carrying the length of the batch open at each seam."""
    if move.shape == SWAP and _colour(paint, move.start) == _colour(paint, move.end - 1):
        return True
    seam, colour = move.start, _colour(paint, move.start - 1)
    length = seam - batch_border(paint, seam - 1, 0) if seam else 0
    while seam < move.end:
        following = next_seam(move, seam)
        head, tail = source(move, seam), source(move, following - 1)
        forwards, size = int(head <= tail), following - seam
        if _colour(paint, head) == colour:
            joining = min(abs(batch_border(paint, head, forwards) - head) + 1, size)
            length += joining
            if length > paint.batch_limit:
                return False
            if joining == size:
                seam = following
                continue
        length = min(abs(batch_border(paint, tail, 1 - forwards) - tail) + 1, size)
        seam, colour = following, _colour(paint, tail)
    if _colour(paint, seam) != colour:
        return True
    return length + batch_border(paint, seam, 1) - seam + 1 <= paint.batch_limit
