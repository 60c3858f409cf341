"""Hoffmann's heuristic with weighted loads: each station takes its best load, and nothing is undone."""

from collections.abc import Callable, Generator

from taktline.balancing.methods.branch_bound_remember.tree import Priority, Tree
from taktline.balancing.problem import Problem

_PRIORITIES = (
    Priority(0.05, 0.01),
    Priority(0.3, 0.1),
    Priority(0.02, 0.2),
    Priority(0.15, 0.5),
    Priority(0.6, 0.02),
    Priority(0.15, 0.0),
    Priority(0.005, 0.002),
    Priority(0.3, 2.0),
)
"""Spread widely, since one often finds at once what another never does."""
_URGENT_PRIORITIES = (
    Priority(0.1, 0.02, 1.0),
    Priority(0.3, 0.1, 0.3),
    Priority(0.1, 0.02, 4.0),
    Priority(0.3, 0.1, 2.0),
    Priority(0.1, 0.02, 0.1),
    Priority(0.3, 0.3, 10.0),
)
"""For a line with allowed stations."""
THRIFTY_PRIORITIES = (
    Priority(0.1, 0.1, thrift=0.1),
    Priority(0.1, 0.0, thrift=0.1),
    Priority(0.05, 0.2, thrift=0.2),
)
"""For a tight line."""
_EFFORT = 6_000
"""Steps for one station's loads: under a third of the tree's, as there is a dive for each rule."""


def priorities_for(problem: Problem) -> tuple[Priority, ...]:
    return _URGENT_PRIORITIES if problem.has_allowed else _PRIORITIES


def dives(tree: Tree, offer: Callable[[list[int]], bool]) -> Generator[None, None, list[Priority]]:
    """Offer each rule's plan, until `offer` says that the search is over. Returns the rules, the best first."""
    times = tree.packing.station.times
    scores = dict.fromkeys(priorities_for(tree.packing.problem), float("inf"))
    for priority in scores:
        tree.now.target = len(times)
        tree.restart(priority, keep=1, effort=_EFFORT)
        for places in tree.explore(to_the_end=False):
            if places is None:
                yield
                continue
            last = 1 if tree.ends == "back" else max(places)
            spill = sum(int(time) for time, place in zip(times, places, strict=True) if place == last)
            scores[priority] = max(places) + spill / (tree.packing.station.capacity + 1)
            if offer(places):
                return [priority]
    return sorted(scores, key=scores.__getitem__)
