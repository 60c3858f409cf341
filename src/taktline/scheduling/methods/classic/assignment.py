"""The cheapest way to give each city a successor, by shortest augmenting paths (the Hungarian method).

Every tour is such an assignment, so this bounds the tour. Its prices turn distances into *reduced costs*: none is
negative, and a tour's length is the bound plus their sum.
"""

from typing import NamedTuple

import numpy as np

from taktline.solving.kernels.compiling import Ints, kernel

_NONE, _FAR = -1, 2**62


class Assignment(NamedTuple):
    leaving: Ints  # by city: its price
    entering: Ints
    before: Ints  # by city: the one that it is assigned to follow; last, the one that is being assigned
    distance: Ints
    via: Ints
    reached: Ints


def new_assignment(cities: int) -> Assignment:
    assignment = Assignment(*np.zeros((len(Assignment._fields), cities + 1), np.int64))
    assignment.before[:] = _NONE
    return assignment


@kernel
def assign(distances: Ints, own: Assignment, city: int, work: int) -> int:
    """Give successors to the cities from this one on, and say at which city the work ran out."""
    cities = len(distances)
    while city < cities and work > 0:
        for other in range(cities + 1):
            own.distance[other], own.reached[other] = _FAR, 0
        own.before[cities], at = city, cities
        while own.before[at] != _NONE:
            own.reached[at] = 1
            start, nearest, least = own.before[at], _NONE, _FAR
            for other in range(cities):
                if own.reached[other]:
                    continue
                reduced = distances[start, other] - own.leaving[start] - own.entering[other]
                if other != start and reduced < own.distance[other]:
                    own.distance[other], own.via[other] = reduced, at
                if own.distance[other] < least:
                    nearest, least = other, own.distance[other]
            for other in range(cities + 1):
                if own.reached[other]:
                    own.leaving[own.before[other]] += least
                    own.entering[other] -= least
                else:
                    own.distance[other] -= least
            at, work = nearest, work - cities
        while at != cities:
            own.before[at], at = own.before[own.via[at]], own.via[at]
        city += 1
    return city
