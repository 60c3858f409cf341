"""List scheduling for equal parallel machines with unlimited buffers.

A short round anneals a launch order, on the line or on its mirror image. In the long round of a large line, the units
negotiate for the machines instead. Each round ends with moves on the critical path. Temperatures and lengths of time
are shares of the mean time.
"""

import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from taktline.scheduling.flow import Flow, Ints
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods.moves import progress
from taktline.scheduling.methods.parallel import critical_path, launch_annealing, negotiation, routing
from taktline.scheduling.methods.parallel.critical_path import BEST, Sweeps, new_sweeps
from taktline.scheduling.methods.parallel.list_decoder import UNIT, Banks, decode, new_banks
from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import cooled
from taktline.solving.kernels.compiling import Words, kernel
from taktline.solving.kernels.rng import stream

_WORK, _SWEEP_COST = 6_000_000, 8
"""Operations decoded in one slice, and how many decodings a round of sweeps counts as."""
_SMALL = 200
"""Operations, up to which many fresh starts do better than one long search."""
_SHORT_ROUND, _LAUNCH_SHARE = 0.02, 0.35
"""The first round's share of the budget, and the launch order's share of each round."""
_NEGOTIATION_SHARE = 0.8
"""Of a long round. The sweeps then close the last small gaps."""
_LAUNCH_HEAT, _SWEEP_HEAT, _FINISHING_HEAT, _COOLING = 0.07, 0.045, 0.02, 0.15
"""Each phase starts from a better schedule than the last, and so cooler. All end at this share of their heat."""
_STEPS = 50
"""Into which negotiation cuts the mean time. With a third as many it is faster, but fits units less tightly."""
_MOST_STEPS = 2**17
"""Of all stages together. On a longer day, too few passes fit the usual limit for prices to settle."""
_PRICED = 150_000_000
"""Steps, in one slice."""
_CUT = (0.22, 0.055)
"""How much shorter than the best schedule the day is made, from first to last."""
_RISE, _FALL = (1.8, 0.7), 0.5
"""In fines, from first to last; and as a share of that. If prices fall much faster, the units swing to and fro."""
_PRICE_SHARE = (0.92, 0.5)
"""What a free machine costs. At first prices lead the units, and in the end the units avoid each other."""
_REACH, _RADIUS, _BLEND = 0.9, 0.2, 0.2
"""See `negotiation.Pace`. Wider smoothing would blur the high prices at the very ends of the day."""


def search(best: BestSchedule, budget: Budget) -> list[Iterator[None]]:
    return [_rounds(best, budget, key) for key in range(budget.threads)]


def _rounds(best: BestSchedule, budget: Budget, key: int) -> Iterator[None]:
    """Short rounds, which are all that an easy line needs; then, on a large line, one long round."""
    flow = best.flow
    banks = new_banks(flow.fastest[flow.kinds], flow.machines)
    for turn in itertools.count():
        side, rng, began = (key + turn) % 2, stream(budget.seed, key, turn), budget.spent
        long = turn > 1 and flow.problem.operations > _SMALL
        length = min(1.0 if long else _SHORT_ROUND * (1 + turn), 1 - began)
        if long and best.ceiling / _grain(flow) * len(flow.machines) <= _MOST_STEPS:
            sweeps = new_sweeps(banks, _lists(banks, best.order, 0), 0, rng)
            yield from _negotiate(best, banks, sweeps, progress(budget, began + _NEGOTIATION_SHARE * length))
            sweeps, heat = _from_the_record(banks, sweeps), _FINISHING_HEAT
        else:
            shares = progress(budget, began + _LAUNCH_SHARE * length)
            order = yield from _anneal(best, banks, side, rng, shares)
            sweeps, heat = new_sweeps(banks, _lists(banks, order, side), side, rng), _SWEEP_HEAT
        yield from _sweep(best, banks, sweeps, heat, progress(budget, began + length))


def _sweep(
    best: BestSchedule, banks: Banks, sweeps: Sweeps, heat: float, shares: Iterator[float]
) -> Iterator[None]:
    rounds = _WORK // (_SWEEP_COST * banks.times[0].size) + 1
    for done in shares:
        critical_path.improve(banks, sweeps, best.flow.mean_time * heat * cooled(1, _COOLING, done), rounds)
        _offer(best, banks, sweeps)
        yield


def _anneal(
    best: BestSchedule, banks: Banks, side: int, rng: Words, shares: Iterator[float]
) -> Generator[None, None, Ints]:
    """A good launch order for that side, from the best so far."""
    order = best.order[::-1] if side else best.order
    launches = launch_annealing.Launches(order.copy(), order.copy(), np.full(2, np.inf), rng)
    for done in shares:
        temperature = best.flow.mean_time * _LAUNCH_HEAT * cooled(1, _COOLING, done)
        launch_annealing.anneal(banks, launches, side, temperature, _WORK // banks.times[0].size + 1)
        yield
    return launches.best


def _grain(flow: Flow) -> int:
    """Ticks in a step."""
    return max(1, round(flow.mean_time / _STEPS))


def _negotiate(best: BestSchedule, banks: Banks, sweeps: Sweeps, shares: Iterator[float]) -> Iterator[None]:
    """Leave the best schedule that comes of it in `sweeps`."""
    flow, grain = best.flow, _grain(best.flow)
    # Sums are rounded, not times, so that each stage keeps its load.
    steps = np.diff((np.cumsum(banks.times[0].T, axis=0) + grain // 2) // grain, axis=0, prepend=0)
    market = routing.new_market(steps, banks.machines[0], int(best.ceiling // grain))
    shortest = max(int(market.earliest.max()), int(best.bound // grain))
    search, mean = negotiation.new_negotiation(market, sweeps.rng), flow.mean_time / grain
    pace = search.pace
    pace.reach, pace.radius, pace.blend = math.ceil(_REACH * mean), math.ceil(_RADIUS * mean), _BLEND
    for done in shares:
        market.terms.horizon = max(shortest, int(best.ceiling / grain - mean * cooled(*_CUT, done)))
        market.terms.share = round(2**routing.SHARE_BITS * np.interp(done, (0, 1), _PRICE_SHARE))
        pace.rise = round(routing.FINE * cooled(*_RISE, done))
        pace.fall = round(_FALL * pace.rise)
        negotiation.negotiate(market, search, banks, sweeps, _PRICED)
        _offer(best, banks, sweeps)
        yield


def _from_the_record(banks: Banks, sweeps: Sweeps) -> Sweeps:
    return new_sweeps(banks, sweeps.lists[BEST], sweeps.sides[BEST], sweeps.rng)


def _offer(best: BestSchedule, banks: Banks, sweeps: Sweeps) -> None:
    if best.beats(int(sweeps.spans[BEST])):
        critical_path.sweep_forwards(banks, record := _from_the_record(banks, sweeps))
        best.offer_starts((record.ends[0, 1:] - banks.times[0]).T)


def _lists(banks: Banks, order: Ints, side: int) -> Ints:
    """Each stage's list when a launch order is decoded."""
    banks.lists[0] = order
    _decode(banks, side)
    lists: Ints = banks.lists[:-1] & UNIT
    return lists[::-1] if side else lists


@kernel
def _decode(banks: Banks, side: int) -> int:
    return decode(banks, side)
