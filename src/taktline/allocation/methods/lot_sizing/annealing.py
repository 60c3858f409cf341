"""Simulated annealing over the days on which the pieces are made.

Good plans fill every day to the minute, so hardly any move would fit. While it is *soft*, the search may overfill a
room, and pays for that as in the method of multipliers (Hestenes, 1969; Powell, 1969): half the square of the load
beyond a line, which is lowered for as long as the room is overfilled. Its slope becomes the price of that day's
time. While it is *hard*, nothing is overfilled, and the same moves use up what rounding has left.

A move shifts part of a batch, exchanges two, or moves, closes or opens a family's run on a day.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solving.kernels.annealing import accepts
from taktline.solving.kernels.compiling import Floats, Ints, Scalars, Words, inlined, kernel, step
from taktline.solving.kernels.rng import random_below, random_share

_FORBIDDEN = 1e30
_MOVES_A_PRICE = 1_000
"""Between two updates of the prices: enough for the loads to answer the last."""
_NEAR = 3
"""Most moves go at most so many days."""
_SHIFT, _EXCHANGE, _MOVE_RUN, _SWAP_RUNS, _CLOSE = 0.45, 0.8, 0.86, 0.9, 0.95
"""The moves' shares, added up. The rest open a run."""


class Shop(NamedTuple):
    """The arrays of `Pieces`. Those by day have one more, for what is left unmade."""

    costs: Floats
    allowed: NDArray[np.bool_]
    use: Floats
    room: Floats
    needs: Ints
    setup_use: Floats
    setup_costs: Floats
    group: Ints
    group_starts: Ints
    scale: Floats
    """By room: one over the load of a usual batch."""


class Cursor(Scalars):
    stiffness: float = 0.0
    """What a usual batch beyond a line costs, twice. 0 is hard."""
    price_step: float = 0.0
    """The share of a room's excess by which its line is lowered."""
    logged: int = 0


class State(NamedTuple):
    made: Ints
    running: Ints
    loads: Floats
    lowered: Floats
    """By day and room: how far its line lies below its size."""
    log: Ints
    """The present move's transfers, to undo them."""
    now: Cursor
    rng: Words


@kernel
def anneal(shop: Shop, state: State, moves: int, temperature: float, cooling: float) -> None:
    for count in range(moves):
        state.now.logged = 0
        rise = _move(shop, state)
        if state.now.logged and state.now.stiffness == 0 and _overfilled(shop, state):
            rise = _FORBIDDEN
        if not accepts(state.rng, rise, temperature):
            for entry in range(state.now.logged - 1, -1, -1):
                batch, start, end = state.log[entry, 0], state.log[entry, 1], state.log[entry, 2]
                _add(shop, state, batch, end, -state.log[entry, 3])
                _add(shop, state, batch, start, state.log[entry, 3])
        temperature *= cooling
        if count % _MOVES_A_PRICE == 0 and state.now.stiffness > 0:
            for day in range(len(shop.room)):
                for room in range(len(shop.scale)):
                    excess = state.loads[day, room] - shop.room[day, room]
                    state.lowered[day, room] = max(
                        0.0, state.lowered[day, room] + state.now.price_step * excess
                    )


@step
def _move(shop: Shop, state: State) -> float:
    """Make a move, and return by how much it raises the cost."""
    rng, batch = state.rng, random_below(state.rng, len(shop.use))
    start = _a_day_of(state, batch)
    end = _another_day(shop, state, batch, start)
    if end == start or not shop.allowed[batch, end]:
        return 0.0
    kind, group = random_share(rng), shop.group[batch]
    if kind < _EXCHANGE:
        count = _some(rng, state.made[batch, start])
        if kind < _SHIFT:
            return _transfer(shop, state, batch, start, end, count)
        other = _a_batch_on(state, end)
        if other < 0 or other == batch or not shop.allowed[other, start]:
            return 0.0
        room = random_below(rng, len(shop.scale))
        alike = count * shop.use[batch, room] / max(shop.use[other, room], 1.0) + random_share(rng)
        back = max(1, int(min(alike, state.made[other, end])))
        return _transfer(shop, state, batch, start, end, count) + _transfer(
            shop, state, other, end, start, back
        )
    if kind < _MOVE_RUN:
        return _move_run(shop, state, group, start, end)
    if kind < _SWAP_RUNS:
        other = _a_batch_on(state, end)
        if other < 0 or shop.group[other] == group:
            return 0.0
        return _move_run(shop, state, group, start, end) + _move_run(
            shop, state, shop.group[other], end, start
        )
    return _close(shop, state, group, start) if kind < _CLOSE else _open(shop, state, group, end)


@inlined
def _a_day_of(state: State, batch: int) -> int:
    days = state.made.shape[1]
    day = random_below(state.rng, days)
    while not state.made[batch, day]:
        day = day + 1 if day + 1 < days else 0
    return day


@inlined
def _a_batch_on(state: State, day: int) -> int:
    """-1 if there is none."""
    batches = len(state.made)
    batch = random_below(state.rng, batches)
    for _ in range(batches):
        if state.made[batch, day]:
            return batch
        batch = batch + 1 if batch + 1 < batches else 0
    return -1


@inlined
def _another_day(shop: Shop, state: State, batch: int, start: int) -> int:
    """The next or the last on which its family runs, one nearby, or any."""
    unmade, choice = len(shop.room), random_below(state.rng, 8)
    way = 1 if choice & 1 else -1
    if choice < 4:
        day = start + way
        while 0 < day < unmade and not _is_ready(shop, state, batch, day):
            day += way
    elif choice < 7:
        day = start + random_below(state.rng, 2 * _NEAR + 1) - _NEAR
    else:
        day = random_below(state.rng, unmade + 1)
    return min(max(day, 0), unmade)


@inlined
def _is_ready(shop: Shop, state: State, batch: int, day: int) -> bool:
    """Whether its family runs on that day."""
    return bool(shop.needs[batch, 0] < 0 or state.running[shop.needs[batch, 0], day] > 0)


@inlined
def _some(rng: Words, count: int) -> int:
    """All of them, or any number, most often a small one."""
    return count if random_below(rng, 3) == 0 else 1 + int(count * random_share(rng) ** 3)


@step
def _move_run(shop: Shop, state: State, group: int, start: int, end: int) -> float:
    rise = 0.0
    for batch in range(shop.group_starts[group], shop.group_starts[group + 1]):
        if state.made[batch, start] and shop.allowed[batch, end]:
            rise += _transfer(shop, state, batch, start, end, state.made[batch, start])
    return rise


@step
def _close(shop: Shop, state: State, group: int, start: int) -> float:
    """Each batch goes to the family's cheapest other run."""
    rise, unmade = 0.0, len(shop.room)
    for batch in range(shop.group_starts[group], shop.group_starts[group + 1]):
        if state.made[batch, start] and start != unmade:
            end, least = unmade, shop.costs[batch, unmade]
            for day in range(unmade):
                if day != start and shop.allowed[batch, day] and _is_ready(shop, state, batch, day):
                    price = _price(shop, state, batch, day)
                    if price < least:
                        end, least = day, price
            rise += _transfer(shop, state, batch, start, end, state.made[batch, start])
    return rise


@step
def _open(shop: Shop, state: State, group: int, end: int) -> float:
    """Each batch that is cheaper there comes, from one of its days."""
    rise = 0.0
    for batch in range(shop.group_starts[group], shop.group_starts[group + 1]):
        start = _a_day_of(state, batch)
        if shop.allowed[batch, end] and _price(shop, state, batch, end) < _price(shop, state, batch, start):
            rise += _transfer(shop, state, batch, start, end, state.made[batch, start])
    return rise


@inlined
def _price(shop: Shop, state: State, batch: int, day: int) -> float:
    """A piece's cost, with the time that it takes."""
    price: float = shop.costs[batch, day]
    for room in range(len(shop.scale) if day < len(shop.room) else 0):
        price += (
            state.now.stiffness * shop.scale[room] ** 2 * state.lowered[day, room] * shop.use[batch, room]
        )
    return price


@step
def _transfer(shop: Shop, state: State, batch: int, start: int, end: int, count: int) -> float:
    entry = state.now.logged
    state.log[entry, 0], state.log[entry, 1], state.log[entry, 2], state.log[entry, 3] = (
        batch,
        start,
        end,
        count,
    )
    state.now.logged += 1
    before = _beyond(shop, state, start) + _beyond(shop, state, end)
    rise = _add(shop, state, batch, start, -count) + _add(shop, state, batch, end, count)
    return rise + state.now.stiffness / 2 * (_beyond(shop, state, start) + _beyond(shop, state, end) - before)


@inlined
def _add(shop: Shop, state: State, batch: int, day: int, count: int) -> float:
    """Returns the cost of the pieces and their setups."""
    change = int(state.made[batch, day] + count > 0) - int(state.made[batch, day] > 0)
    state.made[batch, day] += count
    cost: float = count * shop.costs[batch, day]
    if day == len(shop.room):
        return cost
    for room in range(len(shop.scale)):
        state.loads[day, room] += count * shop.use[batch, room]
    for place in range(shop.needs.shape[1] if change else 0):
        setup = shop.needs[batch, place]
        if setup >= 0:
            state.running[setup, day] += change
            if state.running[setup, day] == (1 if change > 0 else 0):
                cost += change * shop.setup_costs[setup]
                for room in range(len(shop.scale)):
                    state.loads[day, room] += change * shop.setup_use[setup, room]
    return cost


@inlined
def _beyond(shop: Shop, state: State, day: int) -> float:
    """The squares of a day's loads beyond their lines, in usual batches."""
    total = 0.0
    for room in range(len(shop.scale) if day < len(shop.room) else 0):
        excess = state.loads[day, room] + state.lowered[day, room] - shop.room[day, room]
        total += (max(excess, 0.0) * shop.scale[room]) ** 2
    return total


@inlined
def _overfilled(shop: Shop, state: State) -> bool:
    """Whether the present move has overfilled a day."""
    for entry in range(state.now.logged):
        day = state.log[entry, 2]
        for room in range(len(shop.scale) if day < len(shop.room) else 0):
            if state.loads[day, room] > shop.room[day, room]:
                return True
    return False
