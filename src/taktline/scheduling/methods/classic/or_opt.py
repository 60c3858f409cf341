"""Iterated Or-opt for the asymmetric travelling salesman, with stretches of any length.

The one move lets two neighbouring stretches of the tour change places: of all exchanges of three arcs, it alone
reverses nothing. As in Lin and Kernighan (1973), new arcs come from short lists, each must leave a gain so far, and
only cities whose arcs changed are looked at again. A few forced moves kick the tour out of each local optimum.
"""

from typing import NamedTuple

import numpy as np

from taktline.solving.kernels.annealing import accepts
from taktline.solving.kernels.compiling import Ints, Scalars, Words, copy_into, inlined, kernel, step
from taktline.solving.kernels.rng import random_below

_MOST_KICKS = 3
_LOOK_COST = 60
"""Of looking for a move from one city, in cities copied."""


class Course(Scalars):
    length: int
    best: int
    waiting: int = 0
    work: int = 0


class Tour(NamedTuple):
    course: Course
    costs: Ints
    nearest: Ints  # by city: its cheapest successors, in order
    cities: Ints
    places: Ints  # by city
    kept: Ints  # the cities before the last kick
    best: Ints
    spare: Ints
    stack: Ints  # the cities that wait to be looked at
    waits: Ints  # by city
    rng: Words


def new_tour(costs: Ints, nearest: Ints, cities: Ints, rng: Words) -> Tour:
    length, count = int(costs[cities, np.roll(cities, -1)].sum()), len(cities)
    course = Course(length=length, best=length, waiting=count)
    own, kept, best, spare, stack = np.tile(cities, (5, 1))
    return Tour(
        course, costs, nearest, own, np.argsort(own), kept, best, spare, stack, np.ones_like(own), rng
    )


@kernel
def improve(tour: Tour, temperature: float, work: int) -> None:
    course = tour.course
    course.work = work
    while course.work > 0:
        kept = course.length
        copy_into(tour.kept, tour.cities)
        for _ in range(0 if course.waiting else 1 + random_below(tour.rng, _MOST_KICKS)):
            _kick(tour)
        while course.waiting:
            course.waiting -= 1
            tour.waits[tour.stack[course.waiting]] = 0
            _improve_at(tour, tour.stack[course.waiting])
            course.work -= _LOOK_COST
        if course.length < course.best:
            course.best = course.length
            copy_into(tour.best, tour.cities)
        if not accepts(tour.rng, course.length - kept, temperature):
            course.length = kept
            for place, city in enumerate(tour.kept):
                tour.cities[place], tour.places[city] = city, place
        course.work -= len(tour.cities) + _LOOK_COST


@inlined
def _next(tour: Tour, city: int) -> int:
    place = tour.places[city] + 1
    return int(tour.cities[place if place < len(tour.cities) else 0])


@inlined
def _previous(tour: Tour, city: int) -> int:
    return int(tour.cities[tour.places[city] - 1])


@inlined
def _steps(tour: Tour, start: int, city: int) -> int:
    steps = tour.places[city] - tour.places[start]
    return int(steps if steps >= 0 else steps + len(tour.cities))


@inlined
def _improve_at(tour: Tour, one: int) -> None:
    """Make the first move found that gives this city a cheaper successor and shortens the tour."""
    costs, after_one = tour.costs, _next(tour, one)
    for after_two in tour.nearest[one]:
        first_gain = costs[one, after_one] - costs[one, after_two]
        if first_gain <= 0:
            return
        two = _previous(tour, after_two)
        for after_three in tour.nearest[two]:
            gain = first_gain + costs[two, after_two] - costs[two, after_three]
            if gain <= 0:
                break
            three = _previous(tour, after_three)
            in_order = _steps(tour, one, three) > _steps(tour, one, two)
            if in_order and gain + costs[three, after_three] > costs[three, after_one]:
                _exchange(tour, one, two, three)
                return


@inlined
def _kick(tour: Tour) -> None:
    """A move with two cheap arcs, whatever the third costs. It starts next to the last one, where there is one."""
    rng, choices, waiting = tour.rng, tour.nearest.shape[1], tour.course.waiting
    one = tour.stack[random_below(rng, waiting)] if waiting else random_below(rng, len(tour.cities))
    two = _previous(tour, tour.nearest[one, random_below(rng, choices)])
    three = _previous(tour, tour.nearest[two, random_below(rng, choices)])
    if _steps(tour, one, three) < _steps(tour, one, two):
        two, three = three, two
    if 0 < _steps(tour, one, two) < _steps(tour, one, three):
        _exchange(tour, one, two, three)


@step
def _exchange(tour: Tour, one: int, two: int, three: int) -> None:
    """Of three cities in the tour's order, each gets the successor of the next."""
    for city, other in ((one, two), (two, three), (three, one)):
        tour.course.length += tour.costs[city, _next(tour, other)] - tour.costs[city, _next(tour, city)]
        _look_again(tour, city)
        _look_again(tour, _next(tour, city))
    first, second, third = tour.places[one], tour.places[two], tour.places[three]
    low, high = min(first, second, third), max(first, second, third)
    cut = first + second + third - low - high
    for place in range(low + 1, high + 1):
        tour.spare[place] = tour.cities[place]
    for place in range(low + 1, high + 1):
        city, target = tour.spare[place], place + high - cut if place <= cut else place + low - cut
        tour.cities[target], tour.places[city] = city, target
    tour.course.work -= 2 * (high - low)


@inlined
def _look_again(tour: Tour, city: int) -> None:
    if not tour.waits[city]:
        tour.waits[city], tour.stack[tour.course.waiting] = 1, city
        tour.course.waiting += 1
