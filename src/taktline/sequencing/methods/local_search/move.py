"""A move rearranges the units at positions start … end − 1. Positions count from 0."""

from typing import NamedTuple

from taktline.sequencing.methods.local_search.lanes import WIDTH, Cells, first, load, load_back, pinned, store
from taktline.solving.kernels.compiling import inlined

NOTHING, SWAP, REVERSAL, EXCHANGE, SHUFFLE = range(5)
LONGEST_SHUFFLE = 6
"""A shuffle's counts must fit in one vector of eight lanes."""


class Move(NamedTuple):
    """An exchange trades the blocks start … left − 1 and right … end − 1; with left = right it is a shift.

    A swap is the exchange of two single units. A shuffle keeps its permutation in `left`, four bits a unit.
    """

    shape: int
    start: int
    left: int
    right: int
    end: int


@inlined
def here(move: Move) -> Move:
    """The same move. Without this, the compiler prepares every branch of a loop before it takes one."""
    return Move(move.shape, pinned(move.start), pinned(move.left), pinned(move.right), pinned(move.end))


@inlined
def source(move: Move, position: int) -> int:
    """Where the unit stands now that the move would bring to a position."""
    if position < move.start or position >= move.end:
        return position
    offset = position - move.start
    if move.shape == REVERSAL:
        return move.end - 1 - offset
    if move.shape == SHUFFLE:
        return move.start + ((move.left >> (4 * offset)) & 15)
    if offset < move.end - move.right:
        return move.right + offset
    if offset < move.end - move.left:
        return move.left + offset - (move.end - move.right)
    return move.left - (move.end - position)


@inlined
def next_seam(move: Move, seam: int) -> int:
    """The next position, after `seam`, whose unit the move gives a new neighbour in front."""
    if seam >= move.end or move.shape == SHUFFLE:
        return seam + 1
    if move.shape != REVERSAL:
        if seam < move.start + move.end - move.right:
            return move.start + move.end - move.right
        if seam < move.start + move.end - move.left:
            return move.start + move.end - move.left
    return move.end


@inlined
def rearrange(cells: Cells, origin: int, spare: Cells, move: Move) -> None:
    """Make the move in an array that holds position 0 at `origin`."""
    start, end = origin + move.start, origin + move.end
    if move.shape == SWAP:
        cells[start], cells[end - 1] = cells[end - 1], cells[start]
    elif move.shape == SHUFFLE:
        for offset in range(end - start):
            spare[offset] = cells[start + ((move.left >> (4 * offset)) & 15)]
        put_back(cells, start, spare, end - start)
    elif move.shape == REVERSAL:
        for offset in range(0, end - start, WIDTH):
            store(spare, offset, load_back(cells, end - 1 - offset))
        put_back(cells, start, spare, end - start)
    else:
        left, right = origin + move.left, origin + move.right
        set_aside(spare, 0, cells, right, end, 0)
        set_aside(spare, end - right, cells, left, right, 0)
        set_aside(spare, end - left, cells, start, left, 0)
        put_back(cells, start, spare, end - start)


@inlined
def set_aside(spare: Cells, target: int, cells: Cells, start: int, end: int, rise: int) -> None:
    """Copy cells, each raised by `rise`, to `target` in `spare`, spoiling up to seven beyond them."""
    for offset in range(0, end - start, WIDTH):
        store(spare, target + offset, load(cells, start + offset) + rise)


@inlined
def put_back(cells: Cells, start: int, spare: Cells, count: int) -> None:
    for offset in range(0, count, WIDTH):
        store(cells, start + offset, first(count - offset, load(spare, offset), load(cells, start + offset)))
