"""Simulated annealing over the launch order, with the objectives in their ranks.

A move exchanges two blocks, shifts one, or reverses a stretch. A block is a single unit, or a run of one order,
product or colour. The costs are looked at in their order: none of those held may rise above its ceiling, and the
first one that is above its ceiling is the one being annealed. So the walk first mends the hard rules.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.sequencing.methods.dated import costs
from taktline.sequencing.methods.dated.costs import LEVEL, OVERLOAD, TARDINESS, DatedLine, Day
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Floats, Ints, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below, random_share

_NEIGHBOURHOOD = 40
"""Most moves reach at most so many places: they are quick to price, and disturb the least."""
_OVERHEAD = 30
"""What making a move costs, in places priced."""
_NOISE = 1e-9
"""As a share of a total: what adding up changes in floats may be off by."""


class Walk(NamedTuple):
    """By criterion, the most important first. The last has a ceiling below 0, so it is never reached."""

    kinds: Ints
    rules: NDArray[np.bool_]
    ceilings: Floats
    steps: Floats
    """The usual size of a rise, which the temperature is a share of."""
    totals: Floats
    rises: Floats
    best: Ints
    """The line with the least last total, of those within all ceilings."""
    least: Floats
    rng: Words


@kernel
def start(day: Day, line: DatedLine, walk: Walk) -> None:
    for at in range(len(walk.kinds)):
        walk.totals[at] = costs.cost(
            day, line, walk.kinds[at], walk.rules[at], line.units, day.built, len(line.units)
        )


@kernel
def anneal(day: Day, line: DatedLine, walk: Walk, fixed: int, work: int, heat: float) -> None:
    """The first `fixed` places stay as they are."""
    last, unsaved = len(walk.kinds) - 1, False
    whole_day = len(line.units) * len(day.work)
    while work > 0:
        first, end, width = _move(day, line, walk.rng, fixed)
        work -= _OVERHEAD + end - first + whole_day
        if not _passes(day, line, walk, first, end, width, heat):
            for place in range(first, end):
                line.units[place] = line.before[place]
            continue
        if unsaved and walk.rises[last] > 0:
            copy_into(walk.best, line.before)
            work, unsaved = work - len(line.units) // _OVERHEAD, False
        costs.accept(day, line, first, end)
        for at in range(last + 1):
            walk.totals[at] += walk.rises[at]
        if walk.totals[last] < walk.least[0] and _annealed(walk) == last:
            walk.least[0], unsaved = walk.totals[last], True
    if unsaved:
        copy_into(walk.best, line.units)


@inlined
def _annealed(walk: Walk) -> int:
    at = 0
    while walk.totals[at] <= walk.ceilings[at] * (1 + _NOISE) + walk.steps[at] * _NOISE:
        at += 1
    return at


@step
def _passes(day: Day, line: DatedLine, walk: Walk, first: int, end: int, width: int, heat: float) -> bool:
    """`width` is that of two blocks which were exchanged, with nothing moved between them; else 0."""
    annealed, reach = _annealed(walk), day.batch_limit
    for span in day.out_of:
        reach = max(reach, span)
    by_ends = width > 0 and end - first > 2 * (width + reach + 1)
    for at in range(len(walk.kinds)):
        kind = walk.kinds[at]
        if by_ends and kind not in (TARDINESS, LEVEL, OVERLOAD):
            rise = _rise(day, line, walk, at, first, first + width) + _rise(
                day, line, walk, at, end - width, end
            )
        else:
            rise = _rise(day, line, walk, at, first, end)
        walk.rises[at] = rise
        room = walk.ceilings[at] * (1 + _NOISE) + walk.steps[at] * _NOISE - walk.totals[at]
        if at < annealed and rise > room:
            return False
        if at == annealed and rise > 0 and rise > acceptable_rise(walk.rng, heat * walk.steps[at]):
            return False
    return True


@inlined
def _rise(day: Day, line: DatedLine, walk: Walk, at: int, first: int, end: int) -> float:
    kind, rules = walk.kinds[at], walk.rules[at]
    after = costs.cost(day, line, kind, rules, line.units, first, end)
    return after - costs.cost(day, line, kind, rules, line.before, first, end)


@step
def _move(day: Day, line: DatedLine, rng: Words, fixed: int) -> tuple[int, int, int]:
    """Rearrange `line.units`. Returns the stretch, and the width of blocks that were exchanged in place."""
    size, units = len(line.units), line.units
    one = fixed + random_below(rng, size - fixed)
    if random_below(rng, 4):
        two = min(max(one + int((2 * random_share(rng) - 1) ** 3 * _NEIGHBOURHOOD) + 1, fixed), size - 1)
    else:
        two = fixed + random_below(rng, size - fixed)
    first, last = min(one, two), max(one, two)
    head, tail = first + 1, last
    choice = random_below(rng, 6)
    if choice < 3:
        labels = day.order if choice == 0 else day.product if choice == 1 else day.colour
        while first > fixed and labels[units[first - 1]] == labels[units[first]]:
            first -= 1
        while head < last and labels[units[head]] == labels[units[first]]:
            head += 1
        while tail > head and labels[units[tail - 1]] == labels[units[last]]:
            tail -= 1
        while last + 1 < size and labels[units[last + 1]] == labels[units[last]]:
            last += 1
    end, kind = last + 1, random_below(rng, 5)
    if head > tail:
        return first, first, 0
    if kind == 0:
        for place in range(first, end):
            units[place] = line.before[first + last - place]
    elif kind == 1:
        _put(line, _put(line, first, head, end), first, head)
    elif kind == 2:
        _put(line, _put(line, first, tail, end), first, tail)
    else:
        _put(line, _put(line, _put(line, first, tail, end), head, tail), first, head)
        if head - first == end - tail:
            return first, end, head - first
    return first, end, 0


@inlined
def _put(line: DatedLine, place: int, first: int, end: int) -> int:
    """Copy a stretch of the line before the move to this place. Returns the place after it."""
    for source in range(first, end):
        line.units[place + source - first] = line.before[source]
    return place + end - first
