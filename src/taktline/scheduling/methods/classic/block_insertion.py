"""The best place for a block of neighbouring jobs, in a flow shop with sequence-dependent changeovers.

Taillard's acceleration (1990) prices all places at once: a *head* is when a job ends on a machine, a *tail* is the
time from its start there to the makespan, and a block between two jobs needs only the head of one and the tail of
the other. Most places are ruled out before that, by the paths that stay on one machine throughout the block.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.flow_shop import lanes
from taktline.scheduling.methods.flow_shop.lanes import WIDTH, Narrow, any_less, load, plus, spread
from taktline.solving.kernels.compiling import Ints, inlined, step

NOWHERE = -1
_INNER, _ENDS = range(2)


class Shop(NamedTuple):
    """Rows are by machine, and filled up with zeros to whole vectors. The last job is the day's start and end."""

    machines: int
    times: Narrow  # by job
    changeovers: Narrow  # by job before and job after
    order: Ints  # jobs are at positions from 1, with the day's start before them and its end behind
    heads: Narrow  # by position
    tails: Narrow
    without: Narrow  # by position, with the block taken out: tails before it, and heads behind it
    block: Narrow  # `_INNER`: its work and changeovers; `_ENDS`: its heads at the place that is being priced
    spare: Ints


def by_machine(count: int, machines: int) -> Narrow:
    """So many rows of zeros."""
    vectors = -(-machines // WIDTH)
    return lanes.rows(count * vectors).reshape(count, vectors * WIDTH)


def new_shop(machines: int, times: Narrow, changeovers: Narrow, order: Ints) -> Shop:
    jobs = len(order)
    padded = np.concatenate([[jobs], order, [jobs]])
    heads, tails, without, block = (by_machine(jobs + 2, machines) for _ in range(4))
    return Shop(machines, times, changeovers, padded, heads, tails, without, block, padded.copy())


@inlined
def _head(shop: Shop, before: int, job: int, earlier: Narrow, heads: Narrow) -> None:
    changes, times, end = shop.changeovers[before, job], shop.times[job], 0
    for machine in range(shop.machines):
        heads[machine] = end = max(end, earlier[machine] + changes[machine]) + times[machine]


@inlined
def _tail(shop: Shop, job: int, after: int, later: Narrow, tails: Narrow) -> None:
    changes, times, rest = shop.changeovers[job, after], shop.times[job], 0
    for back in range(shop.machines):
        machine = np.uint64(
            shop.machines - 1 - back
        )  # Unsigned, so that it is not tested for being negative.
        tails[machine] = rest = max(rest, later[machine] + changes[machine]) + times[machine]


@step
def retime(shop: Shop, count: int, first: int, last: int) -> int:
    """The makespan of the first `count` jobs, after a change to the positions from `first` to `last`."""
    order = shop.order
    for at in range(first, count + 1):
        _head(shop, order[at - 1], order[at], shop.heads[at - 1], shop.heads[at])
    for machine in range(shop.machines):
        shop.tails[count + 1, machine] = 0
    for at in range(last, 0, -1):
        _tail(shop, order[at], _job(shop, count, at + 1), shop.tails[at + 1], shop.tails[at])
    return int(shop.heads[count, shop.machines - 1])


@inlined
def _job(shop: Shop, count: int, at: int) -> int:
    return int(shop.order[at if at <= count else 0])


@step
def best_place(shop: Shop, count: int, first: int, last: int, most: int) -> int:
    """The position behind which a block gives the least makespan, other than its own, if that is at most `most`."""
    _take_out(shop, count, first, last)
    best = NOWHERE
    for at in range(count + 1):
        if first - 1 <= at <= last:
            continue
        heads = shop.heads[at] if at < first else shop.without[at]
        tails = shop.without[at + 1] if at < first else shop.tails[at + 1]
        into = shop.changeovers[shop.order[at], shop.order[first]]
        out = shop.changeovers[shop.order[last], _job(shop, count, at + 1)]
        if _is_ruled_out(shop, heads, into, out, tails, most):
            continue
        ends, span = shop.block[_ENDS], 0
        _head(shop, shop.order[at], shop.order[first], heads, ends)
        for inner in range(first, last):
            _head(shop, shop.order[inner], shop.order[inner + 1], ends, ends)
        for machine in range(shop.machines):
            span = max(span, ends[machine] + out[machine] + tails[machine])
        if span <= most:
            best, most = at, span - 1
    return best


@inlined
def _take_out(shop: Shop, count: int, first: int, last: int) -> None:
    order, without, inner = shop.order, shop.without, shop.block[_INNER]
    for at in range(last + 1, count + 1):
        before = at - 1 if at > last + 1 else first - 1
        _head(
            shop,
            order[before],
            order[at],
            without[before] if before > last else shop.heads[before],
            without[at],
        )
    for at in range(first - 1, 0, -1):
        after = at + 1 if at < first - 1 else last + 1
        later = without[after] if after < first else shop.tails[after]
        _tail(shop, order[at], _job(shop, count, after), later, without[at])
    for vector in range(len(inner) // WIDTH):
        work = load(shop.times[order[first]], vector)
        for at in range(first, last):
            change = load(shop.changeovers[order[at], order[at + 1]], vector)
            work = plus(work, plus(change, load(shop.times[order[at + 1]], vector)))
        lanes.store(inner, vector, work)


@inlined
def _is_ruled_out(shop: Shop, heads: Narrow, into: Narrow, out: Narrow, tails: Narrow, most: int) -> bool:
    too_long = False
    for vector in range(len(heads) // WIDTH):
        around = plus(
            plus(load(heads, vector), load(into, vector)), plus(load(out, vector), load(tails, vector))
        )
        too_long |= any_less(spread(most), plus(around, load(shop.block[_INNER], vector)))
    return too_long


@step
def move_block(shop: Shop, count: int, first: int, last: int, behind: int) -> int:
    """Put a block behind another position, and give the makespan."""
    low, cut, high = (behind + 1, first, last) if behind < first else (first, last + 1, behind)
    for at in range(low, high + 1):
        shop.spare[at] = shop.order[at]
    for at in range(low, high + 1):
        shop.order[at + high + 1 - cut if at < cut else at + low - cut] = shop.spare[at]
    return retime(shop, count, low, high)
