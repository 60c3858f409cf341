"""Hoffmann's heuristic with weighted loads: each station takes its best load, and nothing is undone."""

from collections.abc import Callable, Generator

from taktline.balancing.methods.branch_bound_remember.tree import Taste, Tree
from taktline.balancing.problem import Problem

_TASTES = (
    Taste(0.05, 0.01),
    Taste(0.3, 0.1),
    Taste(0.02, 0.2),
    Taste(0.15, 0.5),
    Taste(0.6, 0.02),
    Taste(0.15, 0.0),
    Taste(0.005, 0.002),
    Taste(0.3, 2.0),
)
_URGENT_TASTES = (
    Taste(0.1, 0.02, 1.0),
    Taste(0.3, 0.1, 0.3),
    Taste(0.1, 0.02, 4.0),
    Taste(0.3, 0.1, 2.0),
    Taste(0.1, 0.02, 0.1),
    Taste(0.3, 0.3, 10.0),
)
THRIFTY_TASTES = (Taste(0.1, 0.1, thrift=0.1), Taste(0.1, 0.0, thrift=0.1), Taste(0.05, 0.2, thrift=0.2))
_EFFORT = 6_000


def tastes_for(problem: Problem) -> tuple[Taste, ...]:
    return _URGENT_TASTES if problem.has_allowed else _TASTES


def dives(tree: Tree, offer: Callable[[list[int]], bool]) -> Generator[None, None, list[Taste]]:
    """Offer each taste's plan, until `offer` says that the search is over. Returns the tastes, the best first."""
    times, scores = tree.packing.station.times, dict.fromkeys(tastes_for(tree.packing.problem), float("inf"))
    for taste in scores:
        tree.now.target = len(times)
        tree.restart(taste, keep=1, effort=_EFFORT)
        for places in tree.explore(to_the_end=False):
            if places is None:
                yield
                continue
            last = 1 if tree.ends == "back" else max(places)
            spill = sum(int(time) for time, place in zip(times, places, strict=True) if place == last)
            scores[taste] = max(places) + spill / (tree.packing.station.capacity + 1)
            if offer(places):
                return [taste]
    return sorted(scores, key=scores.__getitem__)
