"""Getting a node ready for its loads: its bounds, and the candidates for the next station."""

import numpy as np

from taktline.balancing.methods.branch_bound_remember.state import (
    MOST_SUM_WORDS,
    Candidates,
    Guide,
    Load,
    TreeState,
    Way,
    Weights,
)
from taktline.balancing.packing import Station
from taktline.solving.kernels.bits import bit, flip, has, next_member
from taktline.solving.kernels.compiling import Ints, Words, inlined, step

_FEW_CANDIDATES = 400
"""While only a few children are kept, a longer list is cut short, and the node is postponed."""
_HORIZON = 10.0
"""A deadline so many places ahead counts half as much as one that is due now."""


@step
def survey(now: TreeState, way: Way, weights: Weights, guide: Guide, placed: Words, load: Load) -> bool:
    """Sum up what is left to place. False where it cannot fit the stations that are left."""
    stations_left, columns = now.target - now.stations, len(weights.capacities)
    load.weight_left[:columns] = 0
    if not _meets_deadlines(now, way, weights, guide, placed):
        return False
    now.worth_left, now.jobs_left, now.leaders_left = 0.0, 0, 0
    for job in range(way.jobs):
        if not has(placed, job):
            if way.stations_from[job] > stations_left:
                return False
            for column in range(columns):
                load.weight_left[column] += weights.of_job[job, column]
            now.worth_left += guide.worth[job]
            now.jobs_left += 1
            now.leaders_left += way.unlocks.starts[job + 1] > way.unlocks.starts[job]
    now.work += way.jobs // 4 + now.jobs_left * columns // 16
    return weights_fit(weights, load.weight_left, stations_left)


@inlined
def _meets_deadlines(now: TreeState, way: Way, weights: Weights, guide: Guide, placed: Words) -> bool:
    """Whether the work that is due by each place can still be done by then. Also makes near deadlines count."""
    due = 0
    for job in way.by_deadline:
        if not has(placed, job):
            due += weights.of_job[job, 0]
            places = min(way.deadlines[job] - now.place, way.jobs)
            if places <= 0 or due > places * weights.capacities[0]:
                return False
            guide.worth[job] = guide.plain_worth[job] * (1 + guide.urgency * _HORIZON / (_HORIZON + places))
    now.work += len(way.by_deadline) // 2
    return True


@inlined
def weights_fit(weights: Weights, left: Ints, stations: int) -> bool:
    over = False
    for column in range(len(weights.capacities)):
        over |= left[column] > stations * weights.capacities[column]
    return not over


@inlined
def job_of(way: Way, item: int) -> int:
    return item - way.jobs if item >= way.jobs else item


@inlined
def is_forced(now: TreeState, way: Way, job: int) -> bool:
    return bool(way.stations_from[job] >= now.target - now.stations or way.deadlines[job] <= now.place)


@step
def count_waiting(now: TreeState, way: Way, placed: Words, found: Candidates) -> None:
    items = len(way.unlocks.starts) - 1
    found.waiting[:items] = 0
    for item in range(items):
        if not has(placed, job_of(way, item)):
            for link in range(way.unlocks.starts[item], way.unlocks.starts[item + 1]):
                found.waiting[way.unlocks.targets[link]] += 1
    now.work += (items + len(way.unlocks.targets)) // 4


@step
def list_candidates(
    now: TreeState, station: Station, way: Way, guide: Guide, placed: Words, found: Candidates
) -> None:
    """In the guide's order as far as precedence allows. An item is out when a chain up to it overfills a station."""
    items, place = len(way.unlocks.starts) - 1, min(now.place, station.allowed.shape[1] - 1)
    _queue_ready_items(now, way, guide, placed, found)
    count, rank = 0, next_member(found.queue, 0, items)
    while rank < items:
        flip(found.queue, rank)
        item = guide.item_at[rank]
        job = job_of(way, item)
        chain = found.chain[item] + station.times[job]
        if chain <= now.most and station.allowed[station.allowed_row[job], place]:
            if now.keep and count >= _FEW_CANDIDATES and not is_forced(now, way, job):
                now.cut = 1
            else:
                found.item[count], found.job[count], found.time[count] = item, job, station.times[job]
                found.index_of[item] = count
                count += 1
                rank = min(rank, _reach_past(way, guide, placed, found, item, chain))
        rank = next_member(found.queue, rank, items)
    now.candidates = count
    now.work += items // 4 + 2 * count


@inlined
def _queue_ready_items(now: TreeState, way: Way, guide: Guide, placed: Words, found: Candidates) -> None:
    now.forced_left = 0
    for item in range(len(way.unlocks.starts) - 1):
        found.unreached[item], found.chain[item], found.index_of[item] = found.waiting[item], 0, -1
        job = job_of(way, item)
        if not has(placed, job):
            now.forced_left += item == job and is_forced(now, way, job)
            # A job that is ready from both ends of a U is offered once.
            if not found.waiting[item] and (item == job or found.waiting[job]):
                flip(found.queue, guide.rank_of[item])


@inlined
def _reach_past(way: Way, guide: Guide, placed: Words, found: Candidates, item: int, chain: int) -> int:
    """Queue the items that waited only for candidates. Returns the first rank among them."""
    first = len(guide.rank_of)
    for link in range(way.unlocks.starts[item], way.unlocks.starts[item + 1]):
        other = way.unlocks.targets[link]
        found.chain[other] = max(found.chain[other], chain)
        found.unreached[other] -= 1
        if not found.unreached[other] and not has(placed, job_of(way, other)):
            flip(found.queue, guide.rank_of[other])
            first = min(first, guide.rank_of[other])
    return first


@inlined
def twin_of(way: Way, found: Candidates, index: int) -> int:
    """The candidate that is the same job from the other end of a U, or −1."""
    if len(way.unlocks.starts) - 1 == way.jobs:
        return -1
    item = found.item[index]
    return int(found.index_of[item - way.jobs if item >= way.jobs else item + way.jobs])


@step
def look_ahead(now: TreeState, way: Way, found: Candidates) -> None:
    """For each candidate, what those from there on can still add, and which of them is forced."""
    count, words = now.candidates, now.most // 64 + 1
    found.time_from[count], found.next_forced[count] = 0, count
    for index in range(count - 1, -1, -1):
        found.time_from[index] = found.time_from[index + 1] + found.time[index]
        forced = is_forced(now, way, found.job[index]) and twin_of(way, found, index) < 0
        found.next_forced[index] = index if forced else found.next_forced[index + 1]
    now.sum_words = words if words <= MOST_SUM_WORDS // (count + 1) else 0
    if now.sum_words:
        found.sums_from[count * words : (count + 1) * words] = 0
        found.sums_from[count * words] = bit(0)
        for index in range(count - 1, -1, -1):
            row = found.sums_from[index * words : (index + 1) * words]
            _add_to_sums(row, found.sums_from[(index + 1) * words : (index + 2) * words], found.time[index])
        now.work += count * (words + 8) // 12


@inlined
def _add_to_sums(row: Words, sums: Words, time: int) -> None:
    whole, part = time >> 6, np.uint64(time & 63)
    for word in range(whole):
        row[word] = sums[word]
    row[whole] = sums[whole] | sums[0] << part
    upper, same, lower = row[whole + 1 :], sums[whole + 1 :], sums[1:]
    for word in range(len(upper)):
        carried = (sums[word] >> np.uint64(1)) >> (np.uint64(63) - part)
        upper[word] = same[word] | lower[word] << part | carried


@inlined
def can_add(now: TreeState, found: Candidates, index: int, least: int, most: int) -> bool:
    """Whether the candidates from `index` on can add a time within these limits."""
    if least > most or least > found.time_from[index]:
        return False
    if least <= 0 or not now.sum_words:
        return True
    offset = index * now.sum_words * 64
    return bool(next_member(found.sums_from, offset + least, offset + most + 1) <= offset + most)
