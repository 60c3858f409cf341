"""The moves, and their incremental costs."""

import math
from typing import NamedTuple

from taktline.balancing.network import Links
from taktline.balancing.packing import Station
from taktline.solving.kernels.annealing import accepts
from taktline.solving.kernels.compiling import Floats, Ints, Scalars, Words, copy_into, inlined, kernel
from taktline.solving.kernels.rng import random_below

_FAULT_PRICE = 0.5
"""Of a broken rule that has no size, in mean job times."""
_STEP_PRICE = 0.05
"""Of an overload, however small."""
REPRICE_EVERY = 512
"""Tries between two changes of the prices and the temperature. Each change walks the whole line."""
_RISE, _FALL = 1.1, 0.99
"""A price rises ten times as fast as it falls, so it holds steady where a rule is broken a tenth of the time."""
_DEAREST = 1e4
"""No price grows past this, so that it can come down again."""


class Jobs(NamedTuple):
    before: Links
    after: Links
    todays: Links
    """Today's station of each of the job's tasks."""
    equipment: Links


class Totals(Scalars):
    """The round's settings and running totals. Loads count in units of the mean job time."""

    positions: int
    unit: float
    mean_load: float
    squares: float  # Of the loads' distances from their mean.
    moves: int = 0
    copies: int = 0  # Of equipment.
    faults: int = 0  # Broken rules that have no size.
    broken: int = 0  # Stations with an excess.
    most_moves: int
    most_copies: int
    for_squares: float  # 1 for the objective, and 0 for the other two.
    for_moves: float
    for_copies: float
    best_cost: float = math.inf
    price: float = 1.0
    temperature: float
    cooling: float
    tries: int = 0


class Placement(NamedTuple):
    """Stations count from 0, and positions too: in a U there are two for each station."""

    today: Ints
    """By station: which of today's it is, or 0."""
    place: Ints
    """By station: its column in `Station.allowed`."""
    position: Ints
    station: Ints
    """By job; −1 while it is lifted."""
    first: Ints
    following: Ints
    previous: Ints
    """Each station's jobs, as a linked list."""
    size: Ints
    load: Ints
    spread: Floats
    used: Ints
    users: Ints
    """By station and equipment."""
    excess: Floats
    price: Floats
    best_position: Ints


@kernel
def anneal(now: Totals, station: Station, jobs: Jobs, line: Placement, rng: Words, steps: int) -> None:
    """So many tries. The best valid plan goes to `best_position`; with no cost to lower, the first one ends it."""
    if not now.tries:
        for job in range(len(line.position)):
            _drop(now, station, jobs, line, job, line.position[job])
        for at in range(len(line.load)):
            _settle(now, line, at, _excess(now, station, line, at))
        _record(now, line)
    for _ in range(steps):
        if now.best_cost == 0:
            return
        _try_move(now, station, jobs, line, rng)
        now.tries += 1
        if now.tries % REPRICE_EVERY == 0:
            now.temperature *= now.cooling
            _reprice(now, line)


@inlined
def _reprice(now: Totals, line: Placement) -> None:
    """A station that stays overloaded grows dear, and so pushes its excess on towards the room that there is."""
    now.price = min(_DEAREST, max(1.0, now.price * (_RISE if _beyond_limits(now) else _FALL)))
    for at in range(len(line.price)):
        line.price[at] = min(_DEAREST, max(1.0, line.price[at] * (_RISE if line.excess[at] else _FALL)))


@inlined
def _try_move(now: Totals, station: Station, jobs: Jobs, line: Placement, rng: Words) -> None:
    job = random_below(rng, len(line.position))
    old, source = line.position[job], line.station[job]
    low, high = _window(now, jobs, line, job)
    if low == high:
        return
    if random_below(rng, 2):
        low, high = max(low, old - 2), min(high, old + 2)
    new = low + random_below(rng, high - low)
    new += new >= old
    target = _station_at(now, line, new)
    line.position[job] = new
    if target == source:
        return
    # Two tries in three are swaps. The others draw a number beyond the station's last job, and only shift.
    other = _member(line, target, random_below(rng, 3 * line.size[target] // 2 + 1))
    its_old = its_new = -1
    if other >= 0:
        low, high = _window(now, jobs, line, other)
        its_old, its_new = line.position[other], old if low <= old <= high else now.positions - 1 - old
        if not low <= its_new <= high or _station_at(now, line, its_new) != source:
            line.position[job] = old
            return
    penalty = line.price[source] * line.excess[source] + line.price[target] * line.excess[target]
    before = _energy(now) + penalty
    _exchange(now, station, jobs, line, job, new, other, its_new)
    source_excess, target_excess = _excess(now, station, line, source), _excess(now, station, line, target)
    rise = _energy(now) + line.price[source] * source_excess + line.price[target] * target_excess - before
    if accepts(rng, rise, now.temperature):
        _settle(now, line, source, source_excess)
        _settle(now, line, target, target_excess)
        _record(now, line)
    else:
        _exchange(now, station, jobs, line, job, old, other, its_old)


@inlined
def _window(now: Totals, jobs: Jobs, line: Placement, job: int) -> tuple[int, int]:
    low, high = 0, now.positions - 1
    for link in range(jobs.before.starts[job], jobs.before.starts[job + 1]):
        low = max(low, line.position[jobs.before.targets[link]])
    for link in range(jobs.after.starts[job], jobs.after.starts[job + 1]):
        high = min(high, line.position[jobs.after.targets[link]])
    return low, high


@inlined
def _station_at(now: Totals, line: Placement, position: int) -> int:
    return position if position < len(line.load) else int(now.positions - 1 - position)


@inlined
def _member(line: Placement, at: int, number: int) -> int:
    """A station's job by its number in the list, or −1 beyond the last."""
    if number >= line.size[at]:
        return -1
    job = line.first[at]
    for _ in range(number):
        job = line.following[job]
    return int(job)


@inlined
def _exchange(
    now: Totals, station: Station, jobs: Jobs, line: Placement, job: int, new: int, other: int, its: int
) -> None:
    for turn in range(1 + (other >= 0)):
        moving = other if turn else job
        _lift(now, station, jobs, line, moving)
        _drop(now, station, jobs, line, moving, its if turn else new)


@inlined
def _lift(now: Totals, station: Station, jobs: Jobs, line: Placement, job: int) -> None:
    at, previous, following = line.station[job], line.previous[job], line.following[job]
    if previous >= 0:
        line.following[previous] = following
    else:
        line.first[at] = following
    if following >= 0:
        line.previous[following] = previous
    line.station[job] = -1
    _account(now, station, jobs, line, job, at, -1)


@inlined
def _drop(now: Totals, station: Station, jobs: Jobs, line: Placement, job: int, position: int) -> None:
    at = _station_at(now, line, position)
    line.previous[job], line.following[job] = -1, line.first[at]
    if line.first[at] >= 0:
        line.previous[line.first[at]] = job
    line.first[at], line.station[job], line.position[job] = job, at, position
    _account(now, station, jobs, line, job, at, 1)


@inlined
def _account(
    now: Totals, station: Station, jobs: Jobs, line: Placement, job: int, at: int, sign: int
) -> None:
    now.squares -= ((line.load[at] - now.mean_load) / now.unit) ** 2
    line.load[at] += sign * station.times[job]
    now.squares += ((line.load[at] - now.mean_load) / now.unit) ** 2
    line.size[at] += sign
    for link in range(jobs.todays.starts[job], jobs.todays.starts[job + 1]):
        now.moves += sign * (jobs.todays.targets[link] != line.today[at])
    for link in range(jobs.equipment.starts[job], jobs.equipment.starts[job + 1]):
        kind = jobs.equipment.targets[link]
        now.copies += (line.users[at, kind] + sign > 0) - (line.users[at, kind] > 0)
        line.users[at, kind] += sign
    if station.restricted:
        line.spread[at] += sign * station.spreads[job]
        for resource in range(len(station.room)):
            line.used[at, resource] += sign * station.needs[job, resource]
        for link in range(station.clashes.starts[job], station.clashes.starts[job + 1]):
            now.faults += sign * (line.station[station.clashes.targets[link]] == at)
        now.faults += sign * 4 * (not station.allowed[station.allowed_row[job], line.place[at]])


@inlined
def _excess(now: Totals, station: Station, line: Placement, at: int) -> float:
    """How far a station is from valid, in mean job times."""
    load = line.load[at]
    excess = (max(0, load - station.capacity) + max(0, station.floor - load) * (line.size[at] > 0)) / now.unit
    if station.restricted:
        if line.spread[at] > 1e-9:
            excess += max(0.0, load + math.sqrt(line.spread[at]) - station.spread_capacity) / now.unit
        for resource in range(len(station.room)):
            over = max(0, line.used[at, resource] - station.room[resource])
            excess += over / max(1, station.room[resource]) * station.capacity / now.unit
    return float(excess + _STEP_PRICE * (excess > 0))


@inlined
def _settle(now: Totals, line: Placement, at: int, excess: float) -> None:
    now.broken += (excess > 0) - (line.excess[at] > 0)
    line.excess[at] = excess


@inlined
def _cost(now: Totals) -> float:
    return float(now.for_squares * now.squares + now.for_moves * now.moves + now.for_copies * now.copies)


@inlined
def _beyond_limits(now: Totals) -> int:
    return int(now.faults + max(0, now.moves - now.most_moves) + max(0, now.copies - now.most_copies))


@inlined
def _energy(now: Totals) -> float:
    return float(_cost(now) + now.price * _FAULT_PRICE * _beyond_limits(now))


@inlined
def _is_valid(now: Totals) -> bool:
    return not now.broken and not _beyond_limits(now)


@inlined
def _record(now: Totals, line: Placement) -> None:
    if _is_valid(now) and _cost(now) < now.best_cost - 1e-9:
        now.best_cost = _cost(now)
        copy_into(line.best_position, line.position)
