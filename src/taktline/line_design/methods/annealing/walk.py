"""The annealing's kernel.

The period is a maximum, so most moves leave it as it is. The walk therefore fixes a target period, keeps a
timetable for it, and minimises the work that does not fit its windows. That changes with nearly every move,
and costs a few additions. The exact period is computed only when the overload is at a new low.
"""

import math
from typing import NamedTuple

from taktline.line_design.methods.annealing import screen, tasks, waves
from taktline.line_design.methods.annealing.state import FIXED, Rules, State
from taktline.line_design.pattern import Clock, Pattern, deadlocks, least_period
from taktline.scheduling.flow import UNLIMITED
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Ints, Scalars, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below, random_share

ROUND = 256
"""Moves between changes of the temperature and the prices."""
_SCREENS, _TRIES = 24, 16
"""So many of 64 moves are the first likely one of so many tries."""
_TWINS = _JUNCTIONS = 8
"""One in so many task moves takes all products along, and one in so many pattern moves changes the launch order."""
_PRICE_STEP, _CHEAPEST, _DEAREST = 0.02, 0.02, 1e4
"""A price changes slowly beside the walk. Its limits, in usual prices, let it return when a rule is kept or broken."""
NEVER = 2**62


class Figures(Scalars):
    period: float = math.inf  # the best of this cooling
    length: int = 0  # the same as an exact fraction, where the last slice improved it
    height: int = 0
    lowest: int = 0  # the least overload that was timed since


class Record(NamedTuple):
    stages: Ints
    pattern: Pattern
    figures: Figures


class Cooling(NamedTuple):
    temperature: float
    factor: float  # by which it falls in each round
    price: float  # what a unit of space is worth, roughly
    task_time: float
    timing: int  # of 64 moves, those that change times alone
    patterns: int  # and those that change the pattern
    floor: int  # no period is below it
    aim: int  # the target, unless the record is as low


@kernel
def walk(rules: Rules, state: State, clock: Clock, record: Record, cooling: Cooling, rounds: int) -> None:
    """Cool for so many rounds. Only the stages, times and pattern of the state need be valid."""
    _count(rules, state)
    totals, best = state.totals, record.figures
    # Timing a long run costs as much as many rounds, and must not take over the slice.
    pause, timed_at, timings = state.times.size // 64, -NEVER, 1 + 4 * rounds * ROUND // state.times.size
    for done in range(rounds):
        temperature = cooling.temperature * cooling.factor**done
        left = ROUND
        while left:
            target = _target(state, record, cooling)
            if target != totals.period or (left == ROUND and not done):
                waves.retime(rules, state, clock.kinds, target)
            lowest = best.lowest if done >= timed_at + pause else min(best.lowest, 1)
            left = _wander(rules, state, clock.kinds, cooling, temperature, left, lowest)
            if not totals.excess and not totals.clashes and (totals.overload < lowest or not totals.overload):
                best.lowest, timed_at, timings = totals.overload, done, timings - 1
                _time(state, clock, record)
                if best.period <= cooling.floor or not timings:
                    return
        _reprice(rules, state, cooling)


@inlined
def _target(state: State, record: Record, cooling: Cooling) -> int:
    period = record.figures.period
    below = math.ceil(period - 1e-6) - 1 if period < math.inf else state.totals.period
    return int(max(min(below, cooling.aim), cooling.floor, 1))


@step
def _count(rules: Rules, state: State) -> None:
    totals = state.totals
    totals.excess = totals.clashes = 0
    state.loads[:], state.users[:], state.used[:] = 0, 0, 0
    for number in range(len(state.stages)):
        state.wanted[number, 0], state.stages[number] = state.stages[number], -1
    for number in range(len(state.stages)):
        state.stages[number] = state.wanted[number, 0]
        tasks.account(rules, state, number, state.stages[number], 1)
    for unit in range(len(state.units)):
        for boundary in range(state.units.shape[1]):
            state.units[state.pattern.waves[unit, boundary], boundary] = unit


@step
def _time(state: State, clock: Clock, record: Record) -> None:
    length, height = least_period(clock, state.pattern, state.loads, record.figures.period)
    if (
        height > 0
        and length / height < record.figures.period
        and not deadlocks(clock, state.pattern, state.loads)
    ):
        record.figures.period, record.figures.lowest = length / height, NEVER
        record.figures.length, record.figures.height = length, height
        copy_into(record.stages, state.stages)
        for unit in range(len(clock.kinds)):
            copy_into(record.pattern.waves[unit], state.pattern.waves[unit])
            copy_into(record.pattern.laps[unit], state.pattern.laps[unit])
    elif not state.totals.overload:
        record.figures.lowest = 0


@step
def _reprice(rules: Rules, state: State, cooling: Cooling) -> None:
    """A rule that is broken grows dearer, and one that is kept grows cheaper."""
    stages = len(rules.room)
    for at in range(stages + 1):
        broken = state.used[at] > rules.room[at] if at < stages else state.totals.clashes > 0
        usual = cooling.price if at < stages else cooling.task_time
        price = state.prices[at] * (1 + _PRICE_STEP if broken else 1 - _PRICE_STEP / stages)
        state.prices[at] = min(max(price, _CHEAPEST * usual), _DEAREST * usual)


@step
def _wander(
    rules: Rules, state: State, kinds: Ints, cooling: Cooling, temperature: float, moves: int, lowest: int
) -> int:
    """Make so many moves, or stop at an overload below `lowest`; the number of moves that are left."""
    totals, rng = state.totals, state.rng
    for left in range(moves - 1, -1, -1):
        kept = totals.overload, totals.excess, totals.clashes
        totals.fines, totals.moved, totals.shifted = 0.0, 0, 0
        kind = random_below(rng, 64) - cooling.timing
        threshold = acceptable_rise(rng, temperature)
        if 0 <= kind < cooling.patterns:
            accepted = _try_pattern(rules, state, kinds, threshold)
        else:
            possible, wave, boundary, by = True, 0, 0, 0
            if kind < 0:
                wave, boundary, by = _any_shift(state, kinds, temperature)
            else:
                screened, totals.wanted = kind < cooling.patterns + _SCREENS, 0
                if screened:
                    screen.propose(rules, state, kind & 3 > 0, threshold, _TRIES)
                else:
                    tasks.propose(rules, state, kind & 1 == 1, not random_below(rng, _TWINS))
                if not totals.wanted:
                    continue
                possible = tasks.carry_out(rules, state)
                if possible and not screened and totals.overload > kept[0] and kind & 2 == 0:
                    wave, boundary, by = _making_room(rules, state, kinds)
            if by:
                possible = waves.shift(rules, state, kinds, wave, boundary, by, random_below(rng, 4))
            accepted = possible and totals.overload - kept[0] + totals.fines <= threshold
            if not accepted:
                waves.shift_back(rules, state)
                tasks.take_back(rules, state)
        if not accepted:
            totals.overload, totals.excess, totals.clashes = kept
        elif totals.overload < lowest and not totals.excess and not totals.clashes:
            return left
    return 0


@inlined
def _any_shift(state: State, kinds: Ints, temperature: float) -> tuple[int, int, int]:
    """One end of a window: to where the work just fits, or a little either way."""
    rng = state.rng
    unit, cell = random_below(rng, len(kinds)), random_below(rng, state.windows.shape[1])
    end = random_below(rng, 2)
    by = (state.loads[kinds[unit], cell] - state.windows[unit, cell]) * (2 * end - 1)
    if not by or random_below(rng, 2):
        by = (1 + int(2 * temperature * random_share(rng))) * (2 * random_below(rng, 2) - 1)
    return state.pattern.waves[unit, cell + end], cell + end, by


@inlined
def _making_room(rules: Rules, state: State, kinds: Ints) -> tuple[int, int, int]:
    """Widen a window that the move in hand has overfilled, towards the stage that the step has left."""
    index = random_below(state.rng, min(state.totals.moved, 2))
    moved, source = state.moved[index, 0], state.moved[index, 1]
    product, target = rules.products[moved], state.stages[moved]
    first = rules.first_unit[product]
    unit, cell = (
        first + random_below(state.rng, rules.first_unit[product + 1] - first),
        rules.cells[target],
    )
    end = int(source > target)
    by = max(0, state.loads[kinds[unit], cell] - state.windows[unit, cell]) * (2 * end - 1)
    return state.pattern.waves[unit, cell + end], cell + end, by


@step
def _try_pattern(rules: Rules, state: State, kinds: Ints, threshold: float) -> bool:
    """Let two units change routes, or two places change heirs. Fixed routing needs both, to keep its machines."""
    totals, rng, overload = state.totals, state.rng, state.totals.overload
    one, other = random_below(rng, len(kinds)), random_below(rng, len(kinds))
    if one == other:
        return False
    cell, laps, routes, heirs = -1, 0, True, False
    if len(rules.junctions) and random_below(rng, _JUNCTIONS):
        cell = rules.junctions[random_below(rng, len(rules.junctions))]
        lead = waves.crossing(state, one, cell + 1) - waves.crossing(state, other, cell + 1)
        laps = (2 * lead + totals.period) // (2 * totals.period)
        kind = 2 if rules.routing == FIXED else random_below(rng, 4)
        heirs = kind > 0 and rules.sizes[cell] != UNLIMITED
        routes = kind % 2 == 0 or not heirs
    first, second = state.pattern.waves[one, cell + 1], state.pattern.waves[other, cell + 1]
    turns = laps - state.pattern.laps[one, cell + 1] + state.pattern.laps[other, cell + 1]
    if routes:
        waves.swap_routes(rules, state, kinds, one, other, cell + 1, laps)
    if heirs:
        waves.swap_waves(state, first, second, cell, turns)
        for wave in (first, second):
            _close_gap(rules, state, kinds, wave, cell)
    if totals.overload - overload <= threshold:
        return True
    waves.shift_back(rules, state)
    if heirs:
        waves.swap_waves(state, first, second, cell, turns)
    if routes:
        waves.swap_routes(rules, state, kinds, one, other, cell + 1, laps)
    return False


@inlined
def _close_gap(rules: Rules, state: State, kinds: Ints, wave: int, cell: int) -> None:
    """Let the heir enter just as the place comes free, by moving either of the two."""
    gap, end = state.times[wave, cell] - state.times[wave, cell + 1], random_below(state.rng, 2)
    if gap:
        waves.shift(rules, state, kinds, wave, cell + end, gap * (2 * end - 1), 3)
