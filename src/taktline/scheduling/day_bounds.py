"""Lower bounds for a real day, in the plant's units."""

from taktline.plant.values import Number
from taktline.scheduling.builder.lots.day import Day
from taktline.solving.lexicographic import Limits
from taktline.solving.method import Bound, best_bound

BOUNDS: tuple[Bound[[Day, Limits]], ...] = ()


def lower_bound(day: Day, objective: str, limits: Limits) -> Number:
    """By the bounds that name all of the problem's features."""
    return best_bound(BOUNDS, objective, day.problem.features, day, limits)
