"""Whether the moves that a schedule makes within one instant can be made one after another.

A design often leaves a product with no task at some stages. Counting heads would let such a unit cross them
in the instant in which another moves on, so that the two pass through each other.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from taktline.scheduling.solution import Schedule

Spot: TypeAlias = tuple[int, int | None]
"""The position along the line, with buffers at even numbers, and the machine where that matters."""

_MOST_TRIED = 200_000
"""Arrangements of the units within one instant. Beyond that, the moves count as possible."""


class Stay(NamedTuple):
    spot: Spot
    since: float
    until: float


class Move(NamedTuple):
    unit: int
    path: tuple[Spot, ...]
    """From where the unit was before the instant to where it is after it."""


def collisions(schedule: Schedule) -> Iterator[str]:
    """For a schedule that keeps all other rules."""
    period, slack = schedule.period, 2 * schedule.slack
    if not period or all(row.leave - row.start > slack for row in schedule.operations):
        return
    stays = {unit: _stays(schedule, unit) for unit in schedule.routes}
    for time, moves in _instants(stays, period, slack).items():
        # To overtake within an instant, a unit must cross both ends of another's move.
        for knot in _knots(moves) if any(len(move.path) > 3 for move in moves) else ():
            if not _can_be_made(knot, _room(schedule, stays, knot, time)):
                units = ", ".join(map(str, sorted({move.unit for move in knot})))
                yield f"Units {units} would pass through each other at {schedule.at(time)}."


def _stays(schedule: Schedule, unit: int) -> list[Stay]:
    """Before and after the line, a unit stays for ever."""
    stays, left = [], -float("inf")
    for position, (bank, row) in enumerate(zip(schedule.problem.banks, schedule.routes[unit], strict=True)):
        if not position or bank.places != 0:
            stays.append(Stay((2 * position, row.machine if bank.per_machine else None), left, row.start))
        stays.append(Stay((2 * position + 1, row.machine), row.start, left := row.leave))
    return [*stays, Stay((2 * len(schedule.problem.banks), None), left, float("inf"))]


def _instants(stays: Mapping[int, Sequence[Stay]], period: float, slack: float) -> dict[float, list[Move]]:
    timed = []
    for unit, own in stays.items():
        lasting = [at for at, stay in enumerate(own) if stay.until - stay.since > slack]
        for first, last in itertools.pairwise(lasting):
            path = tuple(stay.spot for stay in own[first : last + 1])
            timed.append(((own[first].until + slack) % period - slack, Move(unit, path)))
    instants, now = defaultdict(list), -float("inf")
    for time, move in sorted(timed, key=lambda pair: pair[0]):
        now = now if time - now <= slack else time
        instants[now].append(move)
    return instants


def _knots(moves: Sequence[Move]) -> Iterator[list[Move]]:
    """Sets of moves that share a stretch of the line, and in which one unit overtakes another."""
    knots: list[list[Move]] = []
    reach = -1
    for move in sorted(moves, key=lambda move: (move.path[0][0], move.path[-1][0])):
        if move.path[0][0] >= reach:
            knots.append([])
        knots[-1].append(move)
        reach = max(reach, move.path[-1][0])
    for knot in knots:
        if any(one.path[-1][0] > other.path[-1][0] for one, other in itertools.pairwise(knot)):
            yield knot


def _room(
    schedule: Schedule, stays: Mapping[int, Sequence[Stay]], knot: Sequence[Move], time: float
) -> dict[Spot, float]:
    """The places that the units at rest leave free."""
    banks, period, slack = schedule.problem.banks, schedule.period or 0, 2 * schedule.slack
    room: dict[Spot, float] = {}
    for position, machine in {spot for move in knot for spot in move.path}:
        size = None
        if 0 < position < 2 * len(banks):
            bank = banks[position // 2]
            size = (1 if machine else len(bank.machines)) if position % 2 else bank.places
        room[position, machine] = float("inf") if size is None else size
    for spot, since, until in itertools.chain.from_iterable(own[1:-1] for own in stays.values()):
        if spot in room and until - since > slack:
            room[spot] -= -((time + slack - until) // period) - 1 - (since + slack - time) // period
    return room


def _can_be_made(knot: Sequence[Move], room: Mapping[Spot, float]) -> bool:
    """Depth first, with the unit that has furthest to go tried first. A unit may pass by a full buffer."""
    paths = sorted((move.path for move in knot), key=lambda path: (path[-1][0], path[0][0]))
    waiting = [(0,) * len(paths)]
    seen = set(waiting)
    while waiting and len(seen) < _MOST_TRIED:
        state = waiting.pop()
        if all(at == len(path) - 1 for path, at in zip(paths, state, strict=True)):
            return True
        held = Counter(path[at] for path, at in zip(paths, state, strict=True))
        for number, (path, at) in enumerate(zip(paths, state, strict=True)):
            for to in range(at + 1, min(len(path), at + 2 + path[at][0] % 2)):
                following = (*state[:number], to, *state[number + 1 :])
                jumps = to > at + 1 and path[at + 1][0] % 2
                if not jumps and held[path[to]] < room[path[to]] and following not in seen:
                    seen.add(following)
                    waiting.append(following)
    return bool(waiting)
