"""The methods for a real day, and for the objectives about orders. They share a `BestDay`."""

from dataclasses import replace
from typing import TYPE_CHECKING

from taktline.scheduling.features import Feature
from taktline.scheduling.methods import classic, search_in
from taktline.solving.method import Method

if TYPE_CHECKING:
    from taktline.scheduling.best_day import BestDay

ORDER_ANNEALING = Method(
    name="order-annealing",
    keeps=frozenset(Feature),
    minimises={"makespan", "tardiness", "late", "changeover", "flow"},
    proves=False,
    search=search_in("order_annealing.search"),
)
"""The general method. It times its choices with `builder/lots`, which is where a new feature goes."""
FIRST_LISTS = replace(
    ORDER_ANNEALING, name="first-lists", search=search_in("order_annealing.search", "first_plans")
)
"""Its first schedules, which are made even when no time is left."""

METHODS = (FIRST_LISTS, ORDER_ANNEALING, *classic.METHODS)


def best_search(best: "BestDay") -> Method["BestDay"]:
    """The search of a classic case where one fits, or else the general one. Only that keeps limits."""
    special = None if best.limits else classic.method_for(best.day, best.objective)
    return special or ORDER_ANNEALING
