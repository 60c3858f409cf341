"""Moves of steps between stages. A step takes along whatever precedence and ties require."""

import numpy as np

from taktline.line_design.arrays import BARRED
from taktline.line_design.methods.annealing.state import AFTER, APART, BEFORE, Rules, State
from taktline.solving.kernels.compiling import inlined
from taktline.solving.kernels.rng import random_below


@inlined
def propose(rules: Rules, state: State, swapping: bool, with_twins: bool) -> None:
    """Want one step elsewhere, and perhaps another in return; perhaps for all products that do them there."""
    rng = state.rng
    step = random_below(rng, len(rules.tasks))
    source = state.stages[step]
    low, high = reach(rules, state, step)
    if not random_below(rng, 3 if with_twins else 8):
        low, high = max(low - 1, 0), min(high + 1, len(rules.room) - 1)
    state.totals.wanted = 0
    if low == high:
        return
    target = low + random_below(rng, high - low)
    target += target >= source
    for turn in range(1 + swapping):
        if turn:
            step, source, target = _partner(rules, state, step, target), target, source
        twin = step
        while twin >= 0:
            if state.stages[twin] == source:
                want(state, twin, target)
            twin = rules.twin[twin] if with_twins and rules.twin[twin] != step else -1


@inlined
def reach(rules: Rules, state: State, step: int | np.int64) -> tuple[int, int]:
    """The stages between its last predecessor and its first successor."""
    low, high = 0, len(rules.room) - 1
    for at in range(rules.spans[step, BEFORE], rules.spans[step, AFTER]):
        low = max(low, state.stages[rules.neighbours[at]])
    for at in range(rules.spans[step, AFTER], rules.spans[step, APART]):
        high = min(high, state.stages[rules.neighbours[at]])
    return low, high


@inlined
def _partner(rules: Rules, state: State, step: int, stage: int) -> int:
    """A step of the same product at that stage, which is free to come to this one's; or -1."""
    first, beyond = rules.first_step[rules.products[step]], rules.first_step[rules.products[step] + 1]
    for _ in range(min(beyond - first, 4 * len(rules.room))):
        other = first + random_below(state.rng, beyond - first)
        if state.stages[other] == stage:
            low, high = reach(rules, state, other)
            if low <= state.stages[step] <= high:
                return int(other)
    return -1


@inlined
def want(state: State, step: int | np.int64, stage: int | np.int64) -> None:
    state.wanted[state.totals.wanted, 0], state.wanted[state.totals.wanted, 1] = step, stage
    state.totals.wanted += 1


@inlined
def carry_out(rules: Rules, state: State) -> bool:
    """Make the wanted moves and those that they force; false where that cannot be finished."""
    totals = state.totals
    while totals.wanted:
        totals.wanted -= 1
        step, target = state.wanted[totals.wanted, 0], state.wanted[totals.wanted, 1]
        source = state.stages[step]
        if source == target:
            continue
        if rules.times[step, target] == BARRED or totals.moved == rules.most_moved:
            return False
        for earlier in range(totals.moved):
            if state.moved[earlier, 0] == step:
                return False
        state.moved[totals.moved, 0], state.moved[totals.moved, 1] = step, source
        totals.moved += 1
        _relocate(rules, state, step, target)
        if rules.tied[step] != step:
            want(state, rules.tied[step], target)
        side = AFTER if target > source else BEFORE
        for at in range(rules.spans[step, side], rules.spans[step, side + 1]):
            if (target - state.stages[rules.neighbours[at]]) * (target - source) > 0:
                want(state, rules.neighbours[at], target)
    return bool(totals.moved)


@inlined
def take_back(rules: Rules, state: State) -> None:
    """Of the totals, only loads and space are put back."""
    for index in range(state.totals.moved - 1, -1, -1):
        step, target = state.moved[index, 0], state.moved[index, 1]
        source, state.stages[step] = state.stages[step], target
        for stage, sign in ((source, -1), (target, 1)):
            state.loads[rules.products[step], rules.cells[stage]] += sign * rules.times[step, stage]
            state.used[stage] += sign * _own_space(rules, state, step, stage, sign)


@inlined
def _relocate(rules: Rules, state: State, step: int, target: int) -> None:
    source, state.stages[step] = state.stages[step], target
    for stage, sign in ((source, -1), (target, 1)):
        account(rules, state, step, stage, sign)


@inlined
def account(rules: Rules, state: State, step: int, stage: int, sign: int) -> None:
    """Count a step in at a stage, or out of it."""
    totals, product, cell = state.totals, rules.products[step], rules.cells[stage]
    before = state.loads[product, cell]
    after = state.loads[product, cell] = before + sign * rules.times[step, stage]
    totals.fines += sign * state.costs[step, stage]
    for unit in range(rules.first_unit[product], rules.first_unit[product + 1]):
        window = state.windows[unit, cell]
        totals.overload += max(after, window) - max(before, window)
    before = state.used[stage]
    after = state.used[stage] = before + sign * _own_space(rules, state, step, stage, sign)
    excess = max(after, rules.room[stage]) - max(before, rules.room[stage])
    totals.excess += excess
    totals.fines += excess * state.prices[stage]
    for at in range(rules.spans[step, APART], rules.spans[step, APART + 1]):
        if state.stages[rules.neighbours[at]] == stage:
            totals.clashes += sign
            totals.fines += sign * state.prices[-1]


@inlined
def _own_space(rules: Rules, state: State, step: int, stage: int, sign: int) -> int:
    """Count a user in or out, and give the space that it takes beyond what the other products do."""
    others = state.users[rules.tasks[step], stage] - (sign < 0)
    state.users[rules.tasks[step], stage] += sign
    if not rules.uneven:
        return int(rules.spaces[step, stage] * (others == 0))
    shared, twin = 0, rules.twin[step]
    while twin != step:
        if state.stages[twin] == stage:
            shared = max(shared, rules.spaces[twin, stage])
        twin = rules.twin[twin]
    return int(max(0, rules.spaces[step, stage] - shared))
