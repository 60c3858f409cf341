"""Moves of the timing and of the pattern. A unit's window may be too short for its work, at a cost."""

from taktline.line_design.methods.annealing.state import Rules, State
from taktline.scheduling.flow import UNLIMITED
from taktline.solving.kernels.compiling import Ints, inlined, step


@inlined
def crossing(state: State, unit: int, boundary: int) -> int:
    wave, lap = state.pattern.waves[unit, boundary], state.pattern.laps[unit, boundary]
    return int(state.times[wave, boundary] + lap * state.totals.period)


@inlined
def resize(rules: Rules, state: State, kinds: Ints, unit: int, cell: int, by: int) -> None:
    window, load = state.windows[unit, cell], state.loads[kinds[unit], cell]
    state.windows[unit, cell] = window + by
    if rules.sizes[cell] != UNLIMITED:
        state.totals.overload += min(window, load) - min(window + by, load)


@inlined
def shift(rules: Rules, state: State, kinds: Ints, wave: int, boundary: int, by: int, sticky: int) -> bool:
    """Move one crossing of a wave, and push the wave's others as far as needed.

    The bits of `sticky` say whether those upstream and downstream that were simultaneous stay so.
    False where the waves lose an order that they must keep.
    """
    totals, times, first = state.totals, state.times[wave], state.totals.shifted
    _note(state, wave, boundary, by)
    for side in range(2):
        at, moved, onward = boundary, by, 2 * side - 1
        while moved and 0 <= at + onward < len(times) and rules.sizes[at + side - 1] != UNLIMITED:
            gap = times[at + onward] - times[at]
            if not (
                (gap - moved) * onward > 0 or rules.tight[at + side - 1] or (sticky >> side & 1 and not gap)
            ):
                break
            at, moved = at + onward, moved - gap
            _note(state, wave, at, moved)
    kept = True
    for index in range(first, totals.shifted):
        at, moved = state.shifted[index, 1], state.shifted[index, 2]
        times[at] += moved
        if at:
            resize(rules, state, kinds, state.units[wave, at], at - 1, moved)
        if at < len(rules.sizes):
            resize(rules, state, kinds, state.units[wave, at], at, -moved)
        if rules.ordered[at]:
            kept &= _in_order(state, wave, at)
    return kept


@inlined
def _note(state: State, wave: int, boundary: int, by: int) -> None:
    index = state.totals.shifted
    state.shifted[index, 0], state.shifted[index, 1], state.shifted[index, 2] = wave, boundary, by
    state.totals.shifted += 1


@inlined
def _in_order(state: State, wave: int, boundary: int) -> bool:
    times, last = state.times[:, boundary], len(state.times) - 1
    earlier = times[wave - 1] if wave else times[last] - state.totals.period
    later = times[wave + 1] if wave < last else times[0] + state.totals.period
    return bool(earlier <= times[wave] <= later)


@inlined
def shift_back(rules: Rules, state: State) -> None:
    """The overload is not put back."""
    for index in range(state.totals.shifted):
        wave, at, moved = state.shifted[index, 0], state.shifted[index, 1], state.shifted[index, 2]
        state.times[wave, at] -= moved
        if at:
            state.windows[state.units[wave, at], at - 1] -= moved
        if at < len(rules.sizes):
            state.windows[state.units[wave, at], at] += moved


@step
def swap_routes(rules: Rules, state: State, kinds: Ints, one: int, other: int, first: int, laps: int) -> None:
    """From a boundary on, a unit goes the way of another that is so many runs later. Twice undoes it."""
    waves, own = state.pattern.waves, state.pattern.laps
    for at in range(first, waves.shape[1]):
        waves[one, at], waves[other, at] = waves[other, at], waves[one, at]
        own[one, at], own[other, at] = own[other, at] + laps, own[one, at] - laps
        state.units[waves[one, at], at], state.units[waves[other, at], at] = one, other
    for cell in range(max(first - 1, 0), len(rules.sizes)):
        for unit in (one, other):
            window = crossing(state, unit, cell + 1) - crossing(state, unit, cell)
            resize(rules, state, kinds, unit, cell, window - state.windows[unit, cell])


@step
def swap_waves(state: State, one: int, other: int, cell: int, laps: int) -> None:
    """Two places that come free in a cell change heirs. No unit's times change, and twice undoes it."""
    times, units, lead = state.times, state.units, laps * state.totals.period
    for at in range(cell + 1):
        times[one, at], times[other, at] = times[other, at] + lead, times[one, at] - lead
        units[one, at], units[other, at] = units[other, at], units[one, at]
        state.pattern.waves[units[one, at], at], state.pattern.waves[units[other, at], at] = one, other
        state.pattern.laps[units[one, at], at] -= laps
        state.pattern.laps[units[other, at], at] += laps


@step
def retime(rules: Rules, state: State, kinds: Ints, period: int) -> None:
    """Stretch all times to another period, which keeps their order, and measure the windows afresh."""
    totals = state.totals
    for wave in range(len(state.times)):
        for at in range(state.times.shape[1]):
            laps, phase = divmod(state.times[wave, at], totals.period)
            state.times[wave, at] = laps * period + int(phase * (period / totals.period))
    totals.period, totals.overload = period, 0
    for unit in range(len(kinds)):
        for cell in range(len(rules.sizes)):
            window = state.windows[unit, cell] = crossing(state, unit, cell + 1) - crossing(state, unit, cell)
            if rules.sizes[cell] != UNLIMITED:
                totals.overload += max(0, state.loads[kinds[unit], cell] - window)
