"""A flow shop's schedule in which units overtake, as one list of *pieces*: each is a unit on a range of machines.

A unit that is passed is cut in two, and the other goes between the halves. Every machine serves its pieces in the
list's order, so each position still has Taillard's heads and tails (Benavides and Ritt, 2018).
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.flow_shop import lanes
from taktline.scheduling.methods.flow_shop.lanes import WIDTH, Narrow
from taktline.solving.kernels.compiling import Ints, Scalars, inlined, step

MOST_PASSED = 3
"""Pieces that one insertion may pass. Each more costs little, and gains less."""
_BITS = 20
"""A piece is one number: its unit, above two machines of so many bits each."""
_FIELD = 2**_BITS - 1


class Extent(Scalars):
    length: int = 0
    fresh_heads: int = 0
    """The heads are right for so many pieces from the start, and the tails for so many from the end."""
    fresh_tails: int = 0


class Stretch(NamedTuple):
    """A part of the list that holds whole units. Its first head and its last tail stand for the rest of the day."""

    times: Narrow  # [unit, machine]
    toll: int  # what a pass must gain over going straight
    delays: bool  # whether the new unit may also be passed
    pieces: Ints
    extent: Extent
    heads: Narrow  # [machine, position]: when the machine is free
    tails: Narrow  # [machine, position + `tail_offset`]: how long the day lasts once it starts there
    arrivals: Narrow  # [unit, machine]: the head of the unit's piece that begins there
    remainders: Narrow  # [unit, machine]: that piece's tail
    own_heads: Narrow  # [machine, position]: when the new unit would finish, going straight
    own_tails: Narrow  # [machine, position]: how long the day would last from its start
    onwards: Narrow  # [machine, lane]: the longest path that meets the new unit there or later
    passer: (
        Narrow  # [machine, lane]: the times of the piece that would pass the new unit; then its head and tail
    )
    passer_tails: Narrow  # [machine, lane]
    found: Narrow  # [price | pieces passed | machine, position]: the best way in


def new_stretch(times: Narrow, toll: int, room: int, *, delays: bool) -> Stretch:
    units, machines = times.shape

    def table(rows: int, columns: int = room + 1 + MOST_PASSED + WIDTH) -> Narrow:
        return np.zeros((rows, columns), np.int32)

    return Stretch(
        times=np.ascontiguousarray(times, np.int32),
        toll=toll,
        delays=delays,
        pieces=np.zeros(room, np.int64),
        extent=Extent(),
        heads=table(machines),
        tails=table(machines),
        arrivals=table(units, machines + 1),
        remainders=table(units, machines + 1),
        own_heads=table(machines),
        own_tails=table(machines),
        onwards=lanes.rows(machines),
        passer=lanes.rows(machines + 2),
        passer_tails=lanes.rows(machines),
        found=table(3),
    )


def whole_units(order: Ints, machines: int) -> Ints:
    """The pieces of an order in which no unit passes."""
    return order << 2 * _BITS | machines


def units_at(pieces: Ints, machine: int) -> Ints:
    """One machine's order."""
    visits = (pieces >> _BITS & _FIELD <= machine) & (machine < pieces & _FIELD)
    units: Ints = pieces[visits] >> 2 * _BITS
    return units


@inlined
def piece_of(unit: int, first: int, beyond: int) -> int:
    return unit << 2 * _BITS | first << _BITS | beyond


@inlined
def parts(piece: int) -> tuple[int, int, int]:
    """Its unit, its first machine, and the one after its last."""
    return piece >> 2 * _BITS, piece >> _BITS & _FIELD, piece & _FIELD


@inlined
def tail_offset(stretch: Stretch) -> int:
    """Tails are stored flush right, so that a change leaves those after it in place."""
    return len(stretch.pieces) - stretch.extent.length


@inlined
def touch(stretch: Stretch, before: int, after: int) -> None:
    """Note a change that left so many pieces alone before it and after it."""
    stretch.extent.fresh_heads = min(stretch.extent.fresh_heads, before)
    stretch.extent.fresh_tails = min(stretch.extent.fresh_tails, after)


@step
def refresh(stretch: Stretch) -> None:
    extent = stretch.extent
    for position in range(extent.fresh_heads, extent.length):
        _next_head(stretch, position)
    for position in range(extent.length - extent.fresh_tails - 1, -1, -1):
        _previous_tail(stretch, position)
    extent.fresh_heads = extent.fresh_tails = extent.length


@inlined
def _next_head(stretch: Stretch, position: int) -> None:
    unit, first, beyond = parts(stretch.pieces[position])
    heads, times, time = stretch.heads, stretch.times[unit], stretch.arrivals[unit, first]
    # Unsigned, an index needs no test for counting from the end.
    before, after = np.uint64(position), np.uint64(position + 1)
    for machine in range(len(times)):
        free = heads[machine, before]
        if first <= machine < beyond:
            free = time = max(time, free) + times[machine]
        heads[machine, after] = free
    stretch.arrivals[unit, beyond] = time


@inlined
def _previous_tail(stretch: Stretch, position: int) -> None:
    unit, first, beyond = parts(stretch.pieces[position])
    tails, times, time = stretch.tails, stretch.times[unit], stretch.remainders[unit, beyond]
    column = position + tail_offset(stretch)
    before, after = np.uint64(column), np.uint64(column + 1)
    for machine in range(len(times) - 1, -1, -1):
        rest = tails[np.uint64(machine), after]
        if first <= machine < beyond:
            rest = time = max(time, rest) + times[np.uint64(machine)]
        tails[np.uint64(machine), before] = rest
    stretch.remainders[unit, first] = time


@inlined
def makespan(stretch: Stretch) -> int:
    """Of the whole day, from fresh heads."""
    span, last_tail = 0, len(stretch.pieces)
    for machine in range(len(stretch.heads)):
        span = max(span, stretch.heads[machine, stretch.extent.length] + stretch.tails[machine, last_tail])
    return span


@step
def take_out(stretch: Stretch, unit: int) -> None:
    """Remove a unit, and join the pieces that only it kept apart."""
    pieces, size, kept = stretch.pieces, stretch.extent.length, 0
    for position in range(size):
        owner, first, beyond = parts(pieces[position])
        earlier = _joins(pieces, kept, pieces[position]) if first and owner != unit else -1
        if owner == unit:
            touch(stretch, kept, size - position - 1)
        elif earlier >= 0:
            pieces[earlier] += beyond - first
            touch(stretch, earlier, size - position - 1)
        else:
            pieces[kept] = pieces[position]
            kept += 1
    stretch.extent.length = kept


@inlined
def _joins(pieces: Ints, position: int, piece: int) -> int:
    """Where the same unit's previous piece is, or -1 if a piece between them needs one of this one's machines."""
    unit, first, beyond = parts(piece)
    for earlier in range(position - 1, -1, -1):
        other, other_first, other_beyond = parts(pieces[earlier])
        if other == unit:
            return earlier
        if other_first < beyond and first < other_beyond:
            break
    return -1
