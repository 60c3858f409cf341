"""List scheduling for equal parallel machines with unlimited buffers.

Each round anneals a launch order, on the line or on its mirror image, and then lets units overtake by moves on the
critical path. Temperatures are shares of the mean time.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from taktline.scheduling.flow import ANY, Ints
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods.moves import progress
from taktline.scheduling.methods.parallel import critical_path, launch_annealing
from taktline.scheduling.methods.parallel.critical_path import BEST, Sweeps, new_sweeps
from taktline.scheduling.methods.parallel.list_decoder import UNIT, Banks, decode, new_banks
from taktline.scheduling.timing import Timing, name_machines
from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import cooled
from taktline.solving.kernels.compiling import kernel
from taktline.solving.kernels.rng import stream

_WORK, _SWEEP_COST = 6_000_000, 8
"""Operations decoded in one slice, and how many decodings a round of sweeps counts as."""
_SMALL = 200
"""Operations, up to which many fresh starts do better than one long search."""
_SHORT_ROUND, _LAUNCH_SHARE = 0.02, 0.35
"""The first round's share of the budget, and the launch order's share of each round."""
_LAUNCH_HEAT, _SWEEP_HEAT, _SINGLE_MACHINE_HEAT, _COOLING = 0.07, 0.045, 0.02, 0.15
"""Each phase starts from a better schedule than the last, and so cooler. All end at this share of their heat."""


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
        order = best.order[::-1] if side else best.order
        launches = launch_annealing.Launches(order.copy(), order.copy(), np.full(2, np.inf), rng)
        for done in progress(budget, began + _LAUNCH_SHARE * length):
            temperature = flow.mean_time * _LAUNCH_HEAT * cooled(1, _COOLING, done)
            launch_annealing.anneal(banks, launches, side, temperature, _WORK // banks.times[0].size + 1)
            yield
        sweeps = new_sweeps(banks, _lists(banks, launches.best, side), side, rng)
        yield from _sweep(best, banks, sweeps, progress(budget, began + length))


def overtake(best: BestSchedule, budget: Budget, key: int) -> Iterator[None]:
    """Spend the rest of the budget on letting units overtake, from the best launch order."""
    banks = new_banks(best.flow.fastest[best.flow.kinds], best.flow.machines)
    sweeps = new_sweeps(banks, _lists(banks, best.order, 0), 0, stream(budget.seed, key))
    return _sweep(best, banks, sweeps, progress(budget, 1.0))


def _sweep(best: BestSchedule, banks: Banks, sweeps: Sweeps, shares: Iterator[float]) -> Iterator[None]:
    hot = best.flow.mean_time * (_SWEEP_HEAT if best.flow.machines.max() > 1 else _SINGLE_MACHINE_HEAT)
    rounds = _WORK // (_SWEEP_COST * banks.times[0].size) + 1
    for done in shares:
        critical_path.improve(banks, sweeps, hot * cooled(1, _COOLING, done), rounds)
        if best.beats(int(sweeps.spans[BEST])):
            _offer(best, banks, new_sweeps(banks, sweeps.lists[BEST], sweeps.sides[BEST], sweeps.rng))
        yield


def _offer(best: BestSchedule, banks: Banks, record: Sweeps) -> None:
    critical_path.sweep_forwards(banks, record)
    ends = record.ends[0, 1:].T
    starts = ends - banks.times[0].T
    timing = Timing(best.flow.kinds, np.full_like(ends, ANY), starts, ends)
    order = np.argsort(starts[:, 0], kind="stable")
    best.offer(int(ends.max()), lambda: name_machines(best.flow, timing), order)


def _lists(banks: Banks, order: Ints, side: int) -> Ints:
    """Each stage's list when a launch order is decoded."""
    banks.lists[0] = order
    _decode(banks, side)
    lists: Ints = banks.lists[:-1] & UNIT
    return lists[::-1] if side else lists


@kernel
def _decode(banks: Banks, side: int) -> int:
    return decode(banks, side)
