"""Shortening a line whose length is no objective, so that its operators do not stand alone for nothing."""

import itertools
from collections.abc import Sequence

from taktline.balancing.methods.two_sided.line import Placed, Sides

_OPERATOR = (0, 1, 2, 1)


def merged(sides: Sides, placed: Sequence[Placed]) -> list[Placed]:
    """Join neighbouring places that have different operators, where their work still fits the cycle."""
    places: list[list[Placed]] = []
    for _, own in itertools.groupby(sorted(placed, key=lambda own: own.place), key=lambda own: own.place):
        tasks = list(own)
        if places and (joined := _joined(sides, places[-1], tasks)):
            places[-1] = joined
        else:
            places.append(tasks)
    return [own._replace(place=number) for number, tasks in enumerate(places, 1) for own in tasks]


def _joined(sides: Sides, nearer: list[Placed], further: list[Placed]) -> list[Placed]:
    """Empty where they cannot be joined. On the way back, a unit passes the further place first."""
    if {_OPERATOR[own.lane] for own in nearer} & {_OPERATOR[own.lane] for own in further}:
        return []
    order = [own for own in nearer if own.lane < 2] + further + [own for own in nearer if own.lane >= 2]
    free, ends, times = [0, 0, 0], dict[tuple[int, int], int](), sides.packing.times.needs
    for task, _, lane in order:
        waits = (ends.get((before, lane // 2), 0) for before in sides.problem.tasks[task].predecessors)
        ends[task, lane // 2] = free[_OPERATOR[lane]] = max([free[_OPERATOR[lane]], *waits]) + times[task]
    return order if max(free) <= sides.window else []
