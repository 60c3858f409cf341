"""The kernel: draw a move, score it criterion by criterion, give up early, and make it if it passes."""

import math
from typing import NamedTuple

import numpy as np

from taktline.sequencing.methods.local_search import windows
from taktline.sequencing.methods.local_search.colours import MARGIN, Paint, colour_change, keeps_batch_limit
from taktline.sequencing.methods.local_search.lanes import Cells
from taktline.sequencing.methods.local_search.move import NOTHING, SWAP, Move, here, rearrange
from taktline.sequencing.methods.local_search.stations import Stations, overload_change
from taktline.sequencing.methods.local_search.tactics import AT_VIOLATION, Likeness, Spot, Tactic, draw
from taktline.sequencing.methods.local_search.usage import Usage, level_change
from taktline.sequencing.methods.local_search.windows import Windows, swap_change
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Floats, Ints, Words, copy_into, inlined, kernel
from taktline.solving.kernels.rng import random_below

RULES, COLOUR, LEVEL, OVERLOAD = range(4)
BURST = 48
"""Moves drawn in a row by one tactic at one threshold, which keeps the processor's branches predictable."""

# The columns of `Walk.criteria`, of `Walk.scores` and of `Walk.tactics`.
WHAT, FIRST_RULE, END_RULE, RANK = range(4)
VALUE, BEST, CHANGE, ENOUGH, CEILING, WEIGHT, PER_WEIGHT, NOISE = range(8)
SCORED, MADE, GAINED, WORK = range(3, 7)


class Walk(NamedTuple):
    order: Cells
    best_order: Cells
    kind_of: Ints
    """Units of one kind are the same to every criterion."""
    criteria: Ints
    """In the order of scoring. RANK lists the rows in the order of importance."""
    scores: Floats
    """By criterion. No value counts as less than ENOUGH, none may pass CEILING, and NOISE is no change."""
    tactics: Ints
    """Each tactic, and a tally of how it has fared."""
    windows: Windows
    paint: Paint
    usage: Usage
    stations: Stations
    alike: Likeness
    spare: Cells
    rng: Words


@inlined
def _change(walk: Walk, criterion: int, move: Move, room: float) -> float:
    what, move = walk.criteria[criterion, WHAT], here(move)
    if what == RULES:
        rules = (walk.criteria[criterion, FIRST_RULE], walk.criteria[criterion, END_RULE])
        if move.shape == SWAP:
            return swap_change(walk.windows, rules, move, walk.order[move.start], walk.order[move.end - 1])
        return windows.rules_change(walk.windows, rules, move, walk.spare, room)
    if what == COLOUR:
        return colour_change(walk.paint, move)
    if what == LEVEL:
        return level_change(walk.usage, walk.order, move, False)
    return overload_change(walk.stations, walk.order, move, False)


@inlined
def _rise(walk: Walk, move: Move, threshold: float, doubt: int) -> float:
    """The weighted change by a move, or infinity as soon as it is given up."""
    scores, rise = walk.scores, 0.0
    for criterion in range(len(scores)):
        value, enough, weight = scores[criterion, VALUE], scores[criterion, ENOUGH], scores[criterion, WEIGHT]
        counted = max(value, enough)
        room = (threshold - rise) * scores[criterion, PER_WEIGHT] + (counted - value + min(value, doubt))
        change = _change(walk, criterion, move, room)
        scores[criterion, CHANGE] = change
        if abs(change) > scores[criterion, NOISE]:
            rise += weight * (max(value + change, enough) - counted)
        if rise > threshold or value + change > scores[criterion, CEILING]:
            return math.inf
    return rise


@inlined
def _against_best(walk: Walk) -> int:
    """−1, 0 or 1 as the values, with their changes, are better than the best, equal or worse."""
    scores = walk.scores
    for rank in range(len(scores)):
        row = walk.criteria[rank, RANK]
        value = max(scores[row, VALUE] + scores[row, CHANGE], scores[row, ENOUGH])
        gap = value - max(scores[row, BEST], scores[row, ENOUGH])
        if abs(gap) > scores[row, NOISE]:
            return 1 if gap > 0 else -1
    return 0


@inlined
def _make(walk: Walk, move: Move) -> None:
    for criterion in range(len(walk.scores)):
        walk.scores[criterion, VALUE] += walk.scores[criterion, CHANGE]
        if walk.criteria[criterion, WHAT] == LEVEL:
            level_change(walk.usage, walk.order, here(move), True)
        elif walk.criteria[criterion, WHAT] == OVERLOAD:
            overload_change(walk.stations, walk.order, here(move), True)
    windows.recount(walk.windows, move, walk.spare)
    for cells, origin in ((walk.order, 0), (walk.paint.colours, MARGIN)):
        rearrange(cells, origin, walk.spare, here(move))
    position, stride = move.start, move.end - 1 - move.start if move.shape == SWAP else 1
    while position < move.end:
        walk.alike.positions[np.uint32(walk.order[np.uint64(position)])] = position
        position += stride


@inlined
def _spot(walk: Walk, broken: bool) -> Spot:
    size, rules = len(walk.order), len(walk.windows.rules)
    position, length = random_below(walk.rng, size), 1
    for _ in range(min(rules, 4)):
        row = windows.row_of(walk.windows, random_below(walk.rng, rules))
        length = row.out_of
        last = windows.next_broken(row, position, size) if broken else position
        if last >= 0:
            return Spot(last, length)
    return Spot(position, length)


@inlined
def _is_done(walk: Walk) -> bool:
    done = True
    for row in range(len(walk.scores)):
        done &= walk.scores[row, BEST] <= walk.scores[row, ENOUGH] + walk.scores[row, NOISE]
    return done


@kernel
def take_steps(walk: Walk, menu: Ints, work: int, temperature: float, doubt: int) -> None:
    """Try tactics from a menu until the work is spent or every criterion has enough.

    `best_order` is written only when the walk is about to leave a best order, and at the end.
    """
    unsaved = False
    slow = (walk.criteria[-1, WHAT] >= LEVEL) * (1 + len(walk.stations.scratch) // 8)
    while work > 0 and not _is_done(walk):
        tally = walk.tactics[menu[random_below(walk.rng, len(menu))]]
        tactic = Tactic(tally[0], tally[1], tally[2])
        spot = _spot(walk, tactic.first == AT_VIOLATION)
        threshold = acceptable_rise(walk.rng, temperature)
        spent = BURST * 4  # Work is counted roughly, in rules or positions visited. Drawing a move is four.
        for _ in range(BURST):
            move = draw(tactic, walk.rng, walk.order, walk.paint, walk.alike, spot)
            if move.shape == NOTHING:
                continue
            if (
                move.shape == SWAP
                and walk.kind_of[walk.order[move.start]] == walk.kind_of[walk.order[move.right]]
            ):
                continue
            tally[SCORED] += 1
            walk.scores[-1, CHANGE] = math.inf
            rise = _rise(walk, move, threshold, doubt)
            spent += 4 if move.shape == SWAP else 4 * move.shape
            if walk.scores[-1, CHANGE] < math.inf:
                spent += len(walk.windows.rules) + slow * (move.end - move.start)
            if rise > threshold or (walk.paint.batch_limit and not keeps_batch_limit(walk.paint, move)):
                continue
            standing = _against_best(walk)
            if unsaved and standing > 0:
                copy_into(walk.best_order, walk.order)
            _make(walk, move)
            unsaved = standing < 0 or (unsaved and standing == 0)
            if standing < 0:
                for row in range(len(walk.scores)):
                    walk.scores[row, BEST] = walk.scores[row, VALUE]
            tally[MADE] += 1
            tally[GAINED] += rise < 0
            spent += (4 + len(walk.windows.rules)) * (2 + (move.end - move.start) // 64)
            if rise > 0:
                threshold = acceptable_rise(walk.rng, temperature)
        tally[WORK] += spent
        work -= spent
    if unsaved:
        copy_into(walk.best_order, walk.order)
