"""The annealing kernel: it moves lots to another day, or swaps them for lots of another product.

The energy is the load above an aim, summed over days and stages. A move never adds a product to a day beyond the
limit, and one that takes a product from a day that has too many is always made.
"""

import math
from typing import NamedTuple

import numpy as np

from taktline.solving.kernels.annealing import accepts
from taktline.solving.kernels.compiling import Floats, Ints, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below, random_share

MAKESPAN, LOADS, TYPES = range(3)
"""The indices of `Mix.records`."""

SLACK = 1e-12
"""Relative differences below this are rounding errors."""

_REFOCUS = 64
"""Moves between two looks for a day above its aim. A look reads every day, and a move only two."""


class Mix(NamedTuple):
    work: Floats
    """By product and stage."""
    paces: Floats
    """By day and stage, as are the next two: hours for each piece of work."""
    done: Floats
    aims: Floats
    weights: Floats
    """By stage: the energy of an hour above the aim."""
    quantities: Ints
    """By day and product."""
    running: Ints
    """By day: the products that are made, in the first `counts[day]` cells."""
    counts: Ints
    records: Floats
    """The most that a plan may have of each objective, to be kept in `best`."""
    best: Ints
    rng: Words


class Rules(NamedTuple):
    lot: int
    most_types: int
    objective: int
    bend: float
    """At so many hours above the aim, an hour costs double."""
    type_cost: float
    """The energy of one product on one day, in temperatures. It keeps days below the limit."""


def mix_of(
    work: Floats, paces: Floats, quantities: Ints, aims: Floats, weights: Floats, records: Floats, rng: Words
) -> Mix:
    running = np.ascontiguousarray(np.argsort(quantities == 0, axis=1, kind="stable"), np.int64)
    counts = np.count_nonzero(quantities, axis=1).astype(np.int64)
    done, best = quantities @ work, quantities.copy()
    return Mix(work, paces, done, aims, weights, quantities.copy(), running, counts, records, best, rng)


@kernel
def anneal(state: Mix, rules: Rules, moves: int, temperature: float, cooling: float) -> tuple[bool, float]:
    """Try so many moves. Returns whether `best` has changed, and the change in energy."""
    improved, change, days = _record(state, rules), 0.0, len(state.counts)
    sore = -1
    for tried in range(moves):
        temperature *= cooling
        if not tried % _REFOCUS:
            sore = _sore_day(state, rules)
        source = sore if tried % 2 and sore >= 0 else random_below(state.rng, days)
        target = (source + 1 + random_below(state.rng, days - 1)) % days
        if not state.counts[source]:
            continue
        out, sent, back, returned = _propose(state, rules, source, target)
        gained_here = _gain(state, source, out, sent, back, returned)
        gained_there = _gain(state, target, back, returned, out, sent)
        crowding = _crowding(state, rules, source, gained_here)
        crowding += _crowding(state, rules, target, gained_there)
        if crowding > 0:
            continue
        rise = _rise(state, rules, source, target, out, sent, back, returned)
        cost = rise / temperature + rules.type_cost * (gained_here + gained_there)
        if crowding < 0 or accepts(state.rng, cost, 1.0):
            _shift(state, source, target, out, sent)
            _shift(state, target, source, back, returned)
            change += rise
            if (rise < 0 or gained_here + gained_there < 0 or crowding < 0) and _record(state, rules):
                improved = True
    return improved, change


@step
def _sore_day(state: Mix, rules: Rules) -> int:
    """Some day that is above an aim or has too many products, or -1. Half of all moves start there."""
    days = len(state.counts)
    first = random_below(state.rng, days)
    for ahead in range(days):
        day = (first + ahead) % days
        if state.counts[day] > _most_types(state, rules):
            return day
        for stage in range(len(state.weights)):
            if state.done[day, stage] * state.paces[day, stage] > state.aims[day, stage] * (1 + SLACK):
                return day
    return -1


@inlined
def _propose(state: Mix, rules: Rules, source: int, target: int) -> tuple[int, int, int, int]:
    """A product and its units to send, and another product and its units (perhaps none) to get back."""
    out = state.running[source, random_below(state.rng, state.counts[source])]
    sent = _some(state, rules.lot, state.quantities[source, out])
    if not state.counts[target] or random_below(state.rng, 5) == 0:
        return out, sent, out, 0
    back = state.running[target, random_below(state.rng, state.counts[target])]
    if back == out:
        return out, sent, out, 0
    held = state.quantities[target, back]
    if random_below(state.rng, 3) == 0:
        return out, sent, back, _some(state, rules.lot, held)
    stage = _tightest(state, target, out, sent)
    if state.work[back, stage] == 0:
        return out, sent, back, held
    spare = state.aims[target, stage] / state.paces[target, stage] - state.done[target, stage]
    lots = (sent * state.work[out, stage] - spare) / (state.work[back, stage] * rules.lot)
    lots = min(max(lots + random_share(state.rng), 1.0), float(held))
    return out, sent, back, min(held, int(lots) * rules.lot)


@inlined
def _some(state: Mix, lot: int, held: int) -> int:
    """All of a day's units of a product, or some lots, small numbers most often; at times with the short lot."""
    kind, lots = random_below(state.rng, 8), held // lot
    if kind < 3 or not lots:
        return held
    share = random_share(state.rng)
    count = 1 if kind == 3 else 1 + int(lots * share * share * (share if kind < 6 else 1.0))
    if kind == 7 and held % lot:
        return held % lot + (count - 1) * lot
    return count * lot


@inlined
def _tightest(state: Mix, day: int, product: int, units: int) -> int:
    """The stage that would be furthest above its aim, if the day got these units too."""
    tightest = 0
    most = -math.inf
    for stage in range(len(state.weights)):
        load = (state.done[day, stage] + units * state.work[product, stage]) * state.paces[day, stage]
        over = (load - state.aims[day, stage]) * state.weights[stage]
        if over > most:
            tightest, most = stage, over
    return tightest


@inlined
def _gain(state: Mix, day: int, leaving: int, left: int, arriving: int, arrived: int) -> int:
    """The change in a day's count of products."""
    gone = left > 0 and left == state.quantities[day, leaving]
    new = arrived > 0 and state.quantities[day, arriving] == 0
    return int(new) - int(gone)


@inlined
def _most_types(state: Mix, rules: Rules) -> int:
    """Where `types` is the objective, each record lowers the limit."""
    return int(min(float(rules.most_types), state.records[TYPES]))


@inlined
def _crowding(state: Mix, rules: Rules, day: int, gained: int) -> int:
    """The change in the count of products beyond the limit."""
    over: int = state.counts[day] - _most_types(state, rules)
    return max(0, over + gained) - max(0, over)


@inlined
def _rise(
    state: Mix, rules: Rules, source: int, target: int, out: int, sent: int, back: int, returned: int
) -> float:
    rise = 0.0
    for stage in range(len(state.weights)):
        net = sent * state.work[out, stage] - returned * state.work[back, stage]
        both = _rise_at(state, rules, source, stage, -net) + _rise_at(state, rules, target, stage, net)
        rise += state.weights[stage] * both
    return rise


@inlined
def _rise_at(state: Mix, rules: Rules, day: int, stage: int, added: float) -> float:
    done, pace, aim = state.done[day, stage], state.paces[day, stage], state.aims[day, stage]
    before: float = max(done * pace - aim, 0.0)
    after: float = max((done + added) * pace - aim, 0.0)
    return (after - before) * (1 + (after + before) * (1 / rules.bend))


@step
def _shift(state: Mix, source: int, target: int, product: int, units: int) -> None:
    if not units:
        return
    if not state.quantities[target, product]:
        state.running[target, state.counts[target]] = product
        state.counts[target] += 1
    state.quantities[target, product] += units
    state.quantities[source, product] -= units
    if not state.quantities[source, product]:
        state.counts[source] -= 1
        cell = 0
        while state.running[source, cell] != product:
            cell += 1
        state.running[source, cell] = state.running[source, state.counts[source]]
    for stage in range(len(state.weights)):
        state.done[source, stage] -= units * state.work[product, stage]
        state.done[target, stage] += units * state.work[product, stage]


@step
def _record(state: Mix, rules: Rules) -> bool:
    """Keep the plan if it is within all the records, and then tighten the objective's."""
    types = 0.0
    for count in state.counts:
        types = max(types, float(count))
    if types > state.records[TYPES]:
        return False
    makespan, loads = 0.0, 0.0
    for stage in range(len(state.weights)):
        peak = 0.0
        for day in range(len(state.counts)):
            peak = max(peak, state.done[day, stage] * state.paces[day, stage])
            if peak > state.records[MAKESPAN]:
                return False
        makespan = max(makespan, peak)
        loads += peak * peak
    if loads > state.records[LOADS]:
        return False
    value = makespan if rules.objective == MAKESPAN else loads if rules.objective == LOADS else types
    state.records[rules.objective] = value * (1 - SLACK) - 1e-300
    for day in range(len(state.counts)):
        copy_into(state.best[day], state.quantities[day])
    return True
