"""Trying every launch order of a run in which nobody overtakes, each with the exact evaluator.

A run is a ring, so a unit of the rarest product stays first. The best order is a proof where the rules of
`dominance.py` hold.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from taktline.scheduling.dominance import best_order_is_optimal
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods.moves import reverse, swap
from taktline.scheduling.methods.periodic.evaluator import Cycle, period_from
from taktline.scheduling.methods.periodic.start import best_run, offer_run, runs_per_slice
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints, copy_into, inlined, kernel

_MARGIN = 1 + 1e-12
"""Keeps the ceiling, a float, from cutting off a period that is just better."""


def search(best: BestSchedule, budget: Budget) -> list[Iterator[None]]:
    return [_enumerate(best, best_run(best, budget))]


def _enumerate(best: BestSchedule, run: Cycle) -> Iterator[None]:
    flow = best.flow
    leader = int(np.flatnonzero(flow.kinds == flow.counts.argmin())[0])
    order = np.concatenate([[leader], np.delete(np.arange(len(flow.kinds)), leader)])
    if given := bool(flow.problem.sequence):
        order.sort()
    found, record, more = order.copy(), np.array([1, 0]), True
    while more:
        before, floor = record.copy(), Fraction(best.bound)
        orders = 1 if given else runs_per_slice(run)
        more = _try(run, flow.kinds, order, found, record, *floor.as_integer_ratio(), orders) and not given
        if (record != before).any():
            offer_run(best, found, run.assigned)
        yield
    if best_order_is_optimal(best.features):
        best.prove(Fraction(*record.tolist()))


@kernel
def _try(
    run: Cycle, kinds: Ints, order: Ints, found: Ints, record: Ints, length: int, height: int, orders: int
) -> bool:
    """Time so many orders, and note the best period in `record`; whether there are more."""
    for _ in range(orders):
        for boundary in range(len(run.orders)):
            copy_into(run.orders[boundary], order)
        ceiling = record[0] / record[1] * _MARGIN if record[1] else np.inf
        period, parts = period_from(run, length, height, ceiling)
        if period * record[1] < record[0] * parts:
            record[0], record[1] = period, parts
            copy_into(found, order)
        if record[0] * height <= length * record[1] or not _advance(kinds, order[1:]):
            return False
    return True


@inlined
def _advance(kinds: Ints, order: Ints) -> bool:
    """The next order of products, as a dictionary would list them; false after the last."""
    position = len(order) - 2
    while position >= 0 and kinds[order[position]] >= kinds[order[position + 1]]:
        position -= 1
    if position < 0:
        return False
    other = len(order) - 1
    while kinds[order[other]] <= kinds[order[position]]:
        other -= 1
    swap(order, position, other)
    reverse(order, position + 1, len(order))
    return True
