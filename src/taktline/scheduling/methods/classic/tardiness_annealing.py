"""Annealing for the weighted tardiness of a flow shop.

Each step tries one job at sixteen neighbouring positions, by insertion or by swap, and makes the best of those
moves if Metropolis's rule accepts it.
"""

from typing import NamedTuple

from taktline.scheduling.methods.classic.tardiness_moves import COSTS, REACH, Shop, price, retime
from taktline.scheduling.methods.flow_shop.lanes import WIDTH
from taktline.scheduling.methods.moves import shift, swap
from taktline.solving.kernels.annealing import acceptable_rise
from taktline.solving.kernels.compiling import Ints, Scalars, Words, copy_into, kernel
from taktline.solving.kernels.rng import random_below, random_share

_ROW_COST = 12
"""What a position costs beside its machines, in vector steps."""
_SWAPS = 0.5
"""Their share of the moves."""
_FARTHEST = 60
"""Positions between a job and its window. A move's cost grows with this, and most good ones are short."""


class Course(Scalars):
    best: int = REACH


class Annealing(NamedTuple):
    course: Course
    best: Ints
    rng: Words


@kernel
def improve(shop: Shop, search: Annealing, temperature: float, work: int) -> None:
    course, rng, count = search.course, search.rng, shop.size
    value = retime(shop, 0)
    while True:
        if value < course.best:
            course.best = value
            copy_into(search.best, shop.order[:count])
        if work <= 0 or not value:
            return
        source, swaps = random_below(rng, count), random_share(rng) < _SWAPS
        reach = 1 + random_below(rng, _FARTHEST)
        low, high = max(0, source - reach), min(count - 1, source + reach)
        window = max(0, min(low + random_below(rng, high - low + 1) - WIDTH // 2, count - WIDTH))
        most = min(REACH, value + int(acceptable_rise(rng, temperature)))
        work -= price(shop, source, window, swaps, most) * (len(shop.free) + _ROW_COST)
        target, turn = source, random_below(rng, WIDTH)
        for lane in range(turn, turn + WIDTH):
            if shop.found[COSTS, lane % WIDTH] <= most:
                target, most = window + lane % WIDTH, shop.found[COSTS, lane % WIDTH] - 1
        if target != source:
            if swaps:
                swap(shop.order, source, target)
            else:
                shift(shop.order, source, target)
            value = retime(shop, min(source, target))
            work -= (count - min(source, target)) * len(shop.free) // 2
