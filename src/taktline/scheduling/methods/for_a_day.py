"""The methods for a real day, and for the objectives about orders. They share a `BestDay`."""

from dataclasses import replace
from typing import TYPE_CHECKING

from taktline.scheduling.features import FLEXIBLE_FLOW_LINE, Feature
from taktline.scheduling.methods import classic, search_in
from taktline.scheduling.objectives import ANY_VALUE
from taktline.solving.method import Method

if TYPE_CHECKING:
    from taktline.scheduling.best_day import BestDay

ORDER_ANNEALING = Method(
    name="order-annealing",
    keeps=frozenset(Feature),
    minimises={"makespan", "tardiness", "late", "changeover", "flow", "changes", "promise"},
    proves=False,
    search=search_in("order_annealing.search"),
)
"""The general method. It times its choices with `builder/lots`, which is where a new feature goes."""
FIRST_LISTS = replace(
    ORDER_ANNEALING, name="first-lists", search=search_in("order_annealing.search", "first_plans")
)
"""Its first schedules, which are made even when no time is left."""
_IN_THE_MODEL = FLEXIBLE_FLOW_LINE | {
    *(Feature.ORDER_RUNS, Feature.SMALLER_CARRIERS, Feature.RELEASES, Feature.AFTER, Feature.WORKING_TIME),
    *(Feature.CHANGEOVERS, Feature.FORBIDDEN_CHANGES, Feature.TRANSFERS, Feature.MAX_WAIT),
    *(Feature.BARRED_MACHINES, Feature.RESOURCES),
    *(Feature.LATE_START, Feature.DEADLINES, Feature.PROGRESS, Feature.PAST),
}
_MOST_PROVEN = 90
"""Operations, up to which CP-SAT gets a thread. With more it only does where nothing else has found a plan."""
_MOST_TRIED = 600
CPSAT = Method(
    name="day-cpsat",
    keeps=_IN_THE_MODEL,
    minimises={"makespan", "tardiness", "late", "changeover", "flow", "changes", "promise"},
    proves=True,
    search=search_in("day_model.search", "beside_others"),
    worthwhile=lambda best: best.day.problem.operations <= (_MOST_PROVEN if best.plan else _MOST_TRIED),
)
MIP = replace(CPSAT, name="mip", search=search_in("day_model.search", "alone"))
"""The same model, as `--method` asks for it: with all threads, and all of the time."""
CONFLICTS = replace(
    CPSAT,
    name="conflicts",
    keeps=_IN_THE_MODEL - {Feature.PAST},
    search=search_in("day_model.parts"),
    worthwhile=lambda best: (
        best.plan is None and not best.limits and best.goal in (None, ANY_VALUE) and not best.has_a_start
    ),
)
"""It makes no schedule: it looks for a few orders that have none."""

METHODS = (FIRST_LISTS, ORDER_ANNEALING, CPSAT, MIP, CONFLICTS, *classic.METHODS)


def best_search(best: "BestDay") -> Method["BestDay"]:
    """The search of a classic case where one fits, or else the general one. Only that keeps limits."""
    special = None if best.limits else classic.method_for(best.day, best.objective)
    return special or ORDER_ANNEALING
