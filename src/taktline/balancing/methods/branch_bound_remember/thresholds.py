"""The shortest cycle, the least idle time or the fewest tasks to a station, by asking whether a value can be met."""

from collections.abc import Iterator
from functools import partial

from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.bisection import Asking, Bisection
from taktline.balancing.methods.branch_bound_remember import hoffmann, weights
from taktline.balancing.methods.branch_bound_remember.tree import (
    EFFORT,
    KEEP,
    SLICE,
    Bounds,
    Ends,
    Tree,
    ends_of,
)

_BRIEF_KEEP, _BRIEF_EFFORT = 4, EFFORT // 8
"""For a question with under a quarter of a slice, so that it still reaches the end of the line."""


def searches(best: Incumbent) -> list[Iterator[None]]:
    """A bisection from each end of the line. They share the incumbent."""
    bisection, ends = Bisection(best), ends_of(best.problem)
    return [bisection.rounds(partial(_ask, bisection, end, number), SLICE) for number, end in enumerate(ends)]


def _ask(bisection: Bisection, ends: Ends, number: int, rung: int, turn: int, work: int) -> Asking:
    best, priorities = bisection.best, hoffmann.priorities_for(bisection.best.problem)
    priority, seed = priorities[(turn + number // 2) % len(priorities)], 100 * turn + number
    packing = best.packing.at(best.objective, bisection.value(rung))
    if packing.hopeless:
        bisection.refute(rung, packing)
        return True, 0
    tree = Tree(packing, ends, Bounds(weights.first_weights(packing)), best.budget.seed + seed)
    tree.now.target = packing.most_stations(best.limits)
    tree.now.fewest = int(best.known.get("stations", 0)) - packing.extra_operators
    if not (refuted := tree.root_bound > tree.now.target):
        if best.objective == "cycle-time" and tree.is_tight and (turn + number) % 2:
            priority = hoffmann.THRIFTY_PRIORITIES[turn // 2 % len(hoffmann.THRIFTY_PRIORITIES)]
        if best.budget.overdue:
            return False, 0
        tree.restart(priority, *((KEEP, EFFORT) if work > SLICE // 4 else (_BRIEF_KEEP, _BRIEF_EFFORT)))
        work = max(work, (3 * _BRIEF_EFFORT + 5 * packing.network.size) * tree.now.target)
        for places in tree.explore(to_the_end=True, most_work=work):
            if places is not None:
                best.offer(packing.solution(places), verify=not packing.is_faithful)
                return True, tree.now.work % SLICE
            yield
            if rung not in bisection.open_rungs():
                return True, 0
    if (refuted := refuted or tree.exhausted) and tree.sees_every_plan:
        bisection.refute(rung, packing)
    return refuted, tree.now.work % SLICE
