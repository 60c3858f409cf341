"""Trying every launch order of a run in which nobody overtakes."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from taktline.scheduling.flow import Flow
from taktline.scheduling.incumbent import Incumbent
from taktline.scheduling.methods.moves import reverse, swap
from taktline.scheduling.methods.periodic.evaluator import Cycle, period_from
from taktline.solving.kernels.compiling import Ints, copy_into, inlined, kernel


def search(flow: Flow, best: Incumbent, run: Cycle, keep: Callable[[Ints, Ints], None]) -> Iterator[None]:
    """It proves where `Flow.order_decides`. A run is a ring, so a unit of the rarest product stays first."""
    leader = int(np.flatnonzero(flow.kinds == flow.counts.argmin())[0])
    order = np.concatenate([[leader], np.delete(np.arange(len(flow.kinds)), leader)])
    if given := bool(flow.problem.sequence):
        order.sort()
    found, record, more = order.copy(), np.array([1, 0]), True
    while more:
        before, floor = record.copy(), Fraction(best.bound)
        orders = 1 if given else max(1, 400_000 // (run.times.size + 10))
        more = _try(run, flow.kinds, order, found, record, *floor.as_integer_ratio(), orders) and not given
        if (record != before).any():
            keep(np.tile(found, (len(run.orders), 1)), run.assigned)
        yield
    if flow.order_decides:
        best.prove(Fraction(*record.tolist()))


@kernel
def _try(
    run: Cycle, kinds: Ints, order: Ints, found: Ints, record: Ints, length: int, height: int, orders: int
) -> bool:
    """Time so many orders, and note the best period in `record`; whether there are more."""
    for _ in range(orders):
        for boundary in range(len(run.orders)):
            copy_into(run.orders[boundary], order)
        # The margin keeps the ceiling, a float, from cutting off a period that is just better.
        ceiling = record[0] / record[1] * (1 + 1e-12) if record[1] else np.inf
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
    place = len(order) - 2
    while place >= 0 and kinds[order[place]] >= kinds[order[place + 1]]:
        place -= 1
    if place < 0:
        return False
    other = len(order) - 1
    while kinds[order[other]] <= kinds[order[place]]:
        other -= 1
    swap(order, place, other)
    reverse(order, place + 1, len(order))
    return True
