"""The weighted tardiness of sixteen moves at once, in a flow shop with releases.

Taillard's acceleration does not carry over to a sum over jobs, so the jobs behind a move must be timed again. One
job is tried at sixteen neighbouring positions, each in a lane of a vector. Behind the last of those, no job can gain
more than the machine that has gained most, which bounds the rest and mostly ends the timing early.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods.flow_shop import lanes
from taktline.scheduling.methods.flow_shop.lanes import (
    WIDTH,
    Lanes,
    Narrow,
    any_less,
    if_less,
    larger,
    load,
    minus,
    plus,
    product,
    spread,
    store,
)
from taktline.solving.kernels.compiling import Ints, inlined, step

REACH = 2**29
"""Of times and of tardiness, so that a lane holds the sum of a few."""
RELEASE, DUE, WEIGHT = -3, -2, -1
"""The last columns of a job's row, behind its times."""
_NUMBERS, COSTS = range(2)
_GROUP = 4
"""Jobs that are timed in one pass over the machines. One alone would leave the processor waiting for each sum."""


class Shop(NamedTuple):
    """Behind the `size` jobs stand a few empty ones, which fill up the last group."""

    size: int
    has_releases: bool
    jobs: Narrow  # by job: its times, RELEASE, DUE and WEIGHT
    order: Ints
    heads: Narrow  # by position: when each machine is free for it
    costs: Ints  # by position: the weighted tardiness of the jobs before it
    late: Ints  # by position: the weight of the late ones among them
    free: Narrow  # by machine, for each lane
    mixed: Narrow  # by job of a group: its row, for each lane
    found: Narrow  # `_NUMBERS` of the lanes, and their `COSTS`


def new_shop(jobs: Narrow, order: Ints) -> Shop:
    (count, columns), found = jobs.shape, lanes.rows(2)
    found[_NUMBERS] = np.arange(WIDTH)
    return Shop(
        count,
        bool(jobs[:, RELEASE].any()),
        jobs=np.pad(jobs, ((0, 1), (0, 0))),
        order=np.pad(order, (0, _GROUP), constant_values=count),
        heads=np.zeros((count + _GROUP, columns + RELEASE), np.int32),
        costs=np.zeros(count + _GROUP, np.int64),
        late=np.zeros(count + _GROUP, np.int64),
        free=lanes.rows(columns + RELEASE),
        mixed=lanes.rows(_GROUP * columns).reshape(_GROUP, columns, WIDTH),
        found=found,
    )


@step
def retime(shop: Shop, first: int) -> int:
    """The weighted tardiness, after a change from this position on. Jobs are timed in pairs."""
    for at in range(first, shop.size, 2):
        one, two = shop.jobs[shop.order[at]], shop.jobs[shop.order[at + 1]]
        before, between, after = shop.heads[at], shop.heads[at + 1], shop.heads[at + 2]
        end_one, end_two = one[RELEASE], two[RELEASE]
        for machine in range(len(before)):
            between[machine] = end_one = max(end_one, before[machine]) + one[machine]
            after[machine] = end_two = max(end_two, end_one) + two[machine]
        _count(shop, at, one, end_one)
        _count(shop, at + 1, two, end_two)
    return int(shop.costs[shop.size])


@inlined
def _count(shop: Shop, at: int, job: Narrow, end: int) -> None:
    shop.costs[at + 1] = shop.costs[at] + job[WEIGHT] * max(0, end - job[DUE])
    shop.late[at + 1] = shop.late[at] + job[WEIGHT] * (end > job[DUE])


@step
def price(shop: Shop, source: int, window: int, swaps: bool, most: int) -> int:
    """Move the job at `source` to each position from `window` on, or swap it with the job there.

    `COSTS` are exact up to `most`, and otherwise above it. A lane without a move is above it too. Gives the
    number of positions timed.
    """
    count, end = shop.size, min(shop.size, window + WIDTH)
    first, last = min(source, window), max(source, end - 1)
    targets, above = plus(load(shop.found, _NUMBERS), spread(window)), spread(most + 1)
    cost = if_less(targets, spread(count), spread(shop.costs[first]), above)
    cost = _choose(targets, source, cost, above, cost)
    for machine in range(len(shop.free)):
        store(shop.free, machine, spread(shop.heads[first, machine]))
    for at in range(first, count, _GROUP):
        if at > last and not any_less(plus(cost, _least_rest(shop, at)), above):
            store(shop.found, COSTS, above)
            return at - first
        if window - _GROUP < at < end or (swaps and source - _GROUP < at <= source):
            for member in range(_GROUP):
                _mix(shop, shop.mixed[member], at + member, source, window, swaps)
            cost = plus(cost, _time_mixed(shop))
        else:
            cost = plus(cost, _time_alike(shop, at, source, window, swaps))
    store(shop.found, COSTS, cost)
    return count - first


@inlined
def _job_at(shop: Shop, at: int, source: int, target: int, swaps: bool) -> int:
    """After a move to a target other than this position. Not for the source of a swap."""
    shifted = 0 if swaps else int(source <= at < target) - int(target < at <= source)
    return int(shop.order[min(at + shifted, shop.size)])


@inlined
def _mix(shop: Shop, mixed: Narrow, at: int, source: int, window: int, swaps: bool) -> None:
    """Write down the job that each lane has at this position."""
    if swaps and at == source:
        for lane in range(WIDTH):
            job = shop.jobs[shop.order[min(window + lane, shop.size)]]
            for column in range(len(job)):
                mixed[column, lane] = job[column]
        return
    targets, moved = plus(load(shop.found, _NUMBERS), spread(window)), shop.jobs[shop.order[source]]
    before = shop.jobs[_job_at(shop, at, source, max(0, at - 1), swaps)]
    behind = shop.jobs[_job_at(shop, at, source, at + 1, swaps)]
    for column in range(len(moved)):
        cell = _choose(targets, at, spread(before[column]), spread(moved[column]), spread(behind[column]))
        store(mixed, column, cell)


@inlined
def _choose(targets: Lanes, at: int, before: Lanes, here: Lanes, behind: Lanes) -> Lanes:
    """By where each lane's target lies from this position."""
    return if_less(targets, spread(at), before, if_less(spread(at), targets, behind, here))


@inlined
def _time_alike(shop: Shop, at: int, source: int, window: int, swaps: bool) -> Lanes:
    """Add a group that is the same in all lanes, and give its weighted tardiness."""
    a = shop.jobs[_job_at(shop, at, source, window, swaps)]
    b = shop.jobs[_job_at(shop, at + 1, source, window, swaps)]
    c = shop.jobs[_job_at(shop, at + 2, source, window, swaps)]
    d = shop.jobs[_job_at(shop, at + 3, source, window, swaps)]
    end_a, end_b, end_c, end_d = (
        spread(a[RELEASE]),
        spread(b[RELEASE]),
        spread(c[RELEASE]),
        spread(d[RELEASE]),
    )
    for machine in range(len(shop.free)):
        end_a = plus(larger(end_a, load(shop.free, machine)), spread(a[machine]))
        end_b = plus(larger(end_b, end_a), spread(b[machine]))
        end_c = plus(larger(end_c, end_b), spread(c[machine]))
        end_d = plus(larger(end_d, end_c), spread(d[machine]))
        store(shop.free, machine, end_d)
    return plus(plus(_cost(a, end_a), _cost(b, end_b)), plus(_cost(c, end_c), _cost(d, end_d)))


@inlined
def _cost(job: Narrow, end: Lanes) -> Lanes:
    return product(spread(job[WEIGHT]), larger(spread(0), minus(end, spread(job[DUE]))))


@inlined
def _time_mixed(shop: Shop) -> Lanes:
    """The same for the group in `mixed`."""
    a, b, c, d = shop.mixed[0], shop.mixed[1], shop.mixed[2], shop.mixed[3]
    release = len(a) + RELEASE
    end_a, end_b, end_c, end_d = load(a, release), load(b, release), load(c, release), load(d, release)
    for machine in range(len(shop.free)):
        end_a = plus(larger(end_a, load(shop.free, machine)), load(a, machine))
        end_b = plus(larger(end_b, end_a), load(b, machine))
        end_c = plus(larger(end_c, end_b), load(c, machine))
        end_d = plus(larger(end_d, end_c), load(d, machine))
        store(shop.free, machine, end_d)
    return plus(plus(_costs(a, end_a), _costs(b, end_b)), plus(_costs(c, end_c), _costs(d, end_d)))


@inlined
def _costs(jobs: Narrow, end: Lanes) -> Lanes:
    return product(load(jobs, len(jobs) + WEIGHT), larger(spread(0), minus(end, load(jobs, len(jobs) + DUE))))


@inlined
def _least_rest(shop: Shop, at: int) -> Lanes:
    """A bound on the cost of the jobs from this position on. Where releases hold jobs back, a delay may be free."""
    heads, gain = shop.heads[at], spread(0 if shop.has_releases else -REACH)
    for machine in range(len(heads)):
        gain = larger(gain, minus(spread(heads[machine]), load(shop.free, machine)))
    cost, late = shop.costs[shop.size] - shop.costs[at], shop.late[shop.size] - shop.late[at]
    return minus(spread(cost), product(gain, spread(late)))
