"""Where a unit is best inserted if it may pass others on its way down the line (Benavides and Ritt, 2018).

A unit that passes has the heads of one position up to some machine, and the tails of an earlier position from there
on. One that is delayed is passed by the next piece, which must be timed anew. Each lane prices one position.
"""

from taktline.scheduling.methods.flow_shop import lanes
from taktline.scheduling.methods.flow_shop.insertion import NEVER
from taktline.scheduling.methods.flow_shop.lanes import (
    WIDTH,
    Lanes,
    Narrow,
    if_less,
    larger,
    load,
    load_at,
    plus,
    spread,
    store,
    store_at,
)
from taktline.scheduling.methods.flow_shop.pieces import (
    MOST_PASSED,
    Stretch,
    makespan,
    parts,
    piece_of,
    refresh,
    tail_offset,
    touch,
)
from taktline.scheduling.methods.moves import shift
from taktline.solving.kernels.compiling import Words, inlined, step
from taktline.solving.kernels.rng import random_below

_PRICE, _PASSED, _MACHINE = range(3)
_DELAYED = -1
"""In place of a number of pieces passed."""
_ABSENT = -(2**30)
"""A piece's time on the machines of other pieces: no longest path goes that way."""


@step
def insert_best(stretch: Stretch, unit: int, rng: Words) -> int:
    """Put a unit in where the longest path through it is shortest; the makespan then."""
    refresh(stretch)
    positions, found, without = stretch.extent.length + 1, stretch.found, makespan(stretch)
    for first in range(0, positions, WIDTH):
        _go_straight(stretch, stretch.times[unit], first)
    for first in range(0, positions, WIDTH):
        _price(stretch, first)
    best = turn = random_below(rng, positions)
    for other in range(turn, turn + positions):
        position = other if other < positions else other - positions
        if found[_PRICE, position] < found[_PRICE, best]:
            best = position
    if found[_PASSED, best] == _DELAYED:
        _put_around(stretch, unit, best, found[_MACHINE, best])
    else:
        _put_in(stretch, unit, best, found[_PASSED, best], found[_MACHINE, best])
    return int(max(without, found[_PRICE, best] - (stretch.toll if found[_PASSED, best] else 0)))


@inlined
def _go_straight(stretch: Stretch, times: Narrow, first: int) -> None:
    heads, tails, own_heads, own_tails = stretch.heads, stretch.tails, stretch.own_heads, stretch.own_tails
    head, tail, column = spread(0), spread(0), first + tail_offset(stretch)
    for machine in range(len(times)):
        head = plus(larger(head, load_at(heads, machine, first)), spread(times[machine]))
        store_at(own_heads, machine, first, head)
    for machine in range(len(times) - 1, -1, -1):
        tail = plus(larger(tail, load_at(tails, machine, column)), spread(times[machine]))
        store_at(own_tails, machine, first, tail)


@inlined
def _price(stretch: Stretch, first: int) -> None:
    """Fill `found` for sixteen positions."""
    heads, own_tails, onwards, price = stretch.heads, stretch.own_tails, stretch.onwards, spread(0)
    for machine in range(len(heads) - 1, -1, -1):
        price = larger(price, plus(load_at(heads, machine, first), load_at(own_tails, machine, first)))
        store(onwards, machine, price)
    store_at(stretch.found, _PRICE, first, price)
    store_at(stretch.found, _PASSED, first, spread(0))
    for passed in range(1, MOST_PASSED + 1):
        span, machines = _best_pass(stretch, first, first + passed)
        _note(stretch, first, passed, span, machines)
    if stretch.delays:
        _lay_out_passers(stretch, first)
        _time_passers_backwards(stretch, first)
        span, machines = _best_delay(stretch, first)
        _note(stretch, first, _DELAYED, span, machines)


@inlined
def _note(stretch: Stretch, first: int, passed: int, span: Lanes, machines: Lanes) -> None:
    """Keep a way in where it is cheaper, and where enough pieces follow."""
    found, positions = stretch.found, spread(stretch.extent.length + 1 - abs(passed))
    price = if_less(lanes.counting(first), positions, plus(span, spread(stretch.toll)), spread(NEVER))
    least = load_at(found, _PRICE, first)
    store_at(found, _PRICE, first, lanes.smaller(price, least))
    store_at(found, _PASSED, first, if_less(price, least, spread(passed), load_at(found, _PASSED, first)))
    store_at(found, _MACHINE, first, if_less(price, least, machines, load_at(found, _MACHINE, first)))


@inlined
def _best_pass(stretch: Stretch, first: int, launched: int) -> tuple[Lanes, Lanes]:
    """For a unit that is launched at a later position: its longest path, and the machine where it goes ahead."""
    tails, own_heads, own_tails, onwards = (
        stretch.tails,
        stretch.own_heads,
        stretch.own_tails,
        stretch.onwards,
    )
    best, best_machine, so_far = spread(NEVER - stretch.toll), spread(0), spread(0)
    column = launched + tail_offset(stretch)
    for machine in range(1, len(tails)):
        head = load_at(own_heads, machine - 1, launched)
        so_far = larger(so_far, plus(head, load_at(tails, machine - 1, column)))
        across = plus(head, load_at(own_tails, machine, first))
        span = larger(larger(so_far, across), load(onwards, machine))
        best_machine = if_less(span, best, spread(machine), best_machine)
        best = lanes.smaller(span, best)
    return best, best_machine


@inlined
def _lay_out_passers(stretch: Stretch, first: int) -> None:
    passer, times, machines = stretch.passer, stretch.times, len(stretch.heads)
    for machine in range(machines):
        store(passer, machine, spread(_ABSENT))
    for lane in range(min(WIDTH, stretch.extent.length - first)):
        unit, first_machine, beyond = parts(stretch.pieces[first + lane])
        for machine in range(first_machine, beyond):
            passer[machine, lane] = times[unit, machine]
        passer[machines, lane] = stretch.arrivals[unit, first_machine]
        passer[machines + 1, lane] = stretch.remainders[unit, beyond]


@inlined
def _time_passers_backwards(stretch: Stretch, first: int) -> None:
    """Fill `passer_tails` and `onwards` for the machines on which the piece goes before the new unit."""
    heads, own_tails, passer = stretch.heads, stretch.own_tails, stretch.passer
    onwards, passer_tails = stretch.onwards, stretch.passer_tails
    tail, longest = load(passer, len(heads) + 1), spread(0)
    for machine in range(len(heads) - 1, 0, -1):
        own = load_at(own_tails, machine, first + 1)
        here = plus(larger(tail, own), load(passer, machine))
        tail = larger(tail, here)
        longest = larger(longest, plus(load_at(heads, machine, first), larger(own, here)))
        store(passer_tails, machine, tail)
        store(onwards, machine, longest)


@inlined
def _best_delay(stretch: Stretch, first: int) -> tuple[Lanes, Lanes]:
    """The longest path through the new unit or the piece after it, and the machine where that goes ahead."""
    tails, own_heads, own_tails, onwards = (
        stretch.tails,
        stretch.own_heads,
        stretch.own_tails,
        stretch.onwards,
    )
    passer, passer_tails, column = stretch.passer, stretch.passer_tails, first + 1 + tail_offset(stretch)
    best, best_machine, so_far = spread(NEVER - stretch.toll), spread(0), spread(0)
    head = load(passer, len(tails))
    for machine in range(1, len(tails)):
        own = load_at(own_heads, machine - 1, first)
        here = plus(larger(head, own), load(passer, machine - 1))
        head = larger(head, here)
        so_far = larger(so_far, plus(larger(own, here), load_at(tails, machine - 1, column)))
        across = plus(own, load_at(own_tails, machine, first + 1))
        passer_across = plus(head, load(passer_tails, machine))
        span = larger(larger(so_far, load(onwards, machine)), larger(across, passer_across))
        best_machine = if_less(span, best, spread(machine), best_machine)
        best = lanes.smaller(span, best)
    return best, best_machine


@inlined
def _put_around(stretch: Stretch, unit: int, position: int, machine: int) -> None:
    """The unit goes before the piece at this position, and falls behind it at the machine."""
    touch(stretch, position, stretch.extent.length - position - 1)
    _add(stretch, position + 1, piece_of(unit, machine, len(stretch.heads)))
    _add(stretch, position, piece_of(unit, 0, machine))


@inlined
def _put_in(stretch: Stretch, unit: int, position: int, passed: int, machine: int) -> None:
    """The unit follows so many pieces from this position on, and goes ahead of them at the machine."""
    pieces, own = stretch.pieces, position + passed
    touch(stretch, position, stretch.extent.length - own)
    _add(stretch, own, piece_of(unit, 0, len(stretch.heads)))
    for behind in range(position + passed - 1, position - 1, -1):
        other, first, beyond = parts(pieces[behind])
        if first >= machine:
            shift(pieces, behind, own)
            own -= 1
        elif beyond > machine:
            pieces[behind] = piece_of(other, first, machine)
            _add(stretch, own + 1, piece_of(other, machine, beyond))


@inlined
def _add(stretch: Stretch, position: int, piece: int) -> None:
    stretch.pieces[stretch.extent.length] = piece
    shift(stretch.pieces, stretch.extent.length, position)
    stretch.extent.length += 1
