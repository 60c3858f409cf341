"""A quick look at plain moves and swaps. Nearly all fail, so none is made until one is likely to pass.

The look changes nothing and hardly branches. It sees neither ties nor `apart`: making the move settles those.
"""

import numpy as np

from taktline.line_design.methods.annealing.state import Rules, State
from taktline.line_design.methods.annealing.tasks import reach, want
from taktline.solving.kernels.compiling import inlined
from taktline.solving.kernels.rng import random_word


@inlined
def propose(rules: Rules, state: State, swapping: bool, threshold: float, tries: int) -> None:
    """Want the first that keeps precedence and costs no more than the threshold, if any."""
    for _ in range(tries):
        word = random_word(state.rng)
        step = _below(word, len(rules.tasks))
        product, source = np.uint64(rules.products[step]), np.uint64(state.stages[step])
        if swapping:
            first, beyond = rules.first_step[product], rules.first_step[product + np.uint64(1)]
            other = np.uint64(first) + _below(word << np.uint64(32), beyond - first)
            target = np.uint64(state.stages[other])
            cost = state.costs[other, source] - state.costs[other, target]
            gain, loss = rules.times[other, source], rules.times[other, target]
            taken, freed = _space(rules, state, other, source, 0), _space(rules, state, other, target, 1)
        else:
            other, target = step, _below(word << np.uint64(32), len(rules.room))
            cost, gain, loss, taken, freed = 0.0, 0, 0, 0, 0
        cost += state.costs[step, target] - state.costs[step, source] + (np.inf if source == target else 0.0)
        taken -= _space(rules, state, step, source, 1)
        cost += _harm(rules, state, product, source, gain - rules.times[step, source], taken)
        freed -= _space(rules, state, step, target, 0)
        cost += _harm(rules, state, product, target, rules.times[step, target] - loss, -freed)
        if not (cost <= threshold and _is_free(rules, state, step, target)):
            continue
        if not swapping or _is_free(rules, state, other, source):
            want(state, np.int64(step), np.int64(target))
            if swapping:
                want(state, np.int64(other), np.int64(source))
            return


@inlined
def _below(word: np.uint64, count: int) -> np.uint64:
    """From the upper half of a word. An index without a sign spares a test at each use."""
    return (word >> np.uint64(32)) * np.uint64(count) >> np.uint64(32)


@inlined
def _space(rules: Rules, state: State, step: np.uint64, stage: np.uint64, users: int) -> int:
    """The step's space at a stage where its task has so many users, and otherwise none."""
    return int(rules.spaces[step, stage] * (state.users[np.uint64(rules.tasks[step]), stage] == users))


@inlined
def _harm(rules: Rules, state: State, product: np.uint64, stage: np.uint64, time: int, space: int) -> float:
    """What it costs to add to a product's time and to the space at a stage."""
    cell, overload = np.uint64(rules.cells[stage]), 0
    load = state.loads[product, cell]
    unit, beyond = np.uint64(rules.first_unit[product]), np.uint64(rules.first_unit[product + np.uint64(1)])
    while True:
        overload += max(load + time, state.windows[unit, cell]) - max(load, state.windows[unit, cell])
        unit += np.uint64(1)
        if unit >= beyond:
            break
    used, room = state.used[stage], rules.room[stage]
    return float(overload + state.prices[stage] * (max(used + space, room) - max(used, room)))


@inlined
def _is_free(rules: Rules, state: State, step: np.uint64, stage: np.uint64) -> bool:
    low, high = reach(rules, state, np.int64(step))
    return bool(low <= np.int64(stage) <= high)
