"""The methods of `design`, and what each keeps. Listing them loads neither Numba nor OR-Tools."""

import importlib
import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from taktline.line_design.features import ANY_ROUTING, IN_ORDER, Feature
from taktline.line_design.objectives import OBJECTIVES
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.method import Method

if TYPE_CHECKING:
    from taktline.line_design.incumbent import BestPlan

MOST_RESCHEDULED = 2_000
"""Operations, beyond which handing a balance to `schedule` takes too long."""
_MOST_MODELLED, _MODELLED_PER_SECOND = 40_000, 2_000
"""Steps times stages: the most for which a model is built, and how many the budget must have a second for."""
_MOST_PROVEN, _MOST_UNITS, _MOST_ORDERS, _MOST_VISITS = 300, 12, 1_000, 36
"""Steps times stages, units, cyclic orders, and units times cells. A proof's work grows exponentially with each."""
_MOST_ENUMERATED = 60, 5, 9, 32
"""Tasks, stages, units and machines. The enumeration tries every set of stages, and every pattern."""
FEW_TASKS = 15
"""For trying every way to fill the space, each stage has a table of all sets of tasks."""
SHORT_LINE = 4
"""Stages. On a longer line in single file, launching units one by one is slower than a model for each order."""
_FEW_UNITS, _WORTH_COMPILING = 4, 15
"""With so few, CP-SAT's model of all patterns has a fair chance. Enumerating them then takes a limit of so many
seconds, since its kernels take about half of that to compile."""

DesignMethod: TypeAlias = Method["BestPlan"]


def _method(name: str, function: str, *, proves: bool = False, **terms: Any) -> DesignMethod:
    """`function` is imported on first use, and takes its own share of the budget.

    One that does all its work at once returns nothing.
    """

    def search(best: "BestPlan", budget: Budget) -> Iterable[Iterator[object]]:
        module, _, attribute = function.rpartition(".")
        with clock.paused():
            loaded = importlib.import_module(f"{__name__}.{module}")
        return getattr(loaded, attribute)(best) or ()

    return Method(name=name, minimises=OBJECTIVES, proves=proves, search=search, **terms)


def _can_be_modelled(best: "BestPlan") -> bool:
    size = best.work.times.size
    return size <= _MOST_MODELLED and best.budget.affords(size / _MODELLED_PER_SECOND)


def _can_be_enumerated(best: "BestPlan") -> bool:
    (tasks, stages), units, budget = best.work.largest_spaces.shape, len(best.work.kinds), best.budget
    if best.plan is None or stages < 2:
        return False
    overtaking = Feature.OVERTAKING in best.features
    if overtaking and units <= _FEW_UNITS and not budget.affords(_WORTH_COMPILING * (1 - budget.spent)):
        return False
    sizes = tasks, stages, units, best.layout.machines.sum()
    return all(size <= most for size, most in zip(sizes, _MOST_ENUMERATED, strict=True))


def _can_be_proven(best: "BestPlan") -> bool:
    units = len(best.work.kinds)
    if best.work.times.size > _MOST_PROVEN or units > _MOST_UNITS:
        return False
    if Feature.OVERTAKING in best.features:
        return units * len(best.layout.sizes) <= _MOST_VISITS
    orders = math.factorial(units - 1) // math.prod(map(math.factorial, best.work.counts.tolist()))
    return orders <= _MOST_ORDERS


ANNEALING = _method("annealing", "annealing.search.search", keeps=frozenset(Feature))
"""The general method: a new feature goes here first."""
LINEAR = _method("linear-relaxation", "linear.relaxation.raise_bound", proves=True, keeps=ANY_ROUTING)
USUAL_WAY = _method("usual-way", "alternatives.usual_way", keeps=ANY_ROUTING)
SHORTER_RUN = _method("shorter-run", "alternatives.shorter_run", keeps=ANY_ROUTING)
SEPARATE_LINES = _method(
    "separate-lines",
    "alternatives.separate_lines",
    needs={Feature.PARALLEL},
    keeps=ANY_ROUTING - {Feature.MACHINE_BUFFERS},
)
ROUND_ROBIN = _method(
    "round-robin",
    "alternatives.round_robin",
    needs={Feature.OVERTAKING},
    keeps=ANY_ROUTING - {Feature.FIXED_ROUTING},
)
ENUMERATION = _method(
    "enumeration",
    "enumeration.search.search",
    proves=True,
    keeps={Feature.SPACE, Feature.GROUPS, Feature.APART},
    worthwhile=_can_be_enumerated,
)
WAVES = _method(
    "enumeration-of-waves",
    "enumeration.search.search",
    proves=True,
    needs={Feature.PARALLEL, Feature.OVERTAKING},
    keeps={Feature.SPACE, Feature.GROUPS, Feature.APART, Feature.PARALLEL, Feature.OVERTAKING},
    worthwhile=_can_be_enumerated,
)
RELAXATION = _method(
    "cpsat-relaxation", "cpsat.relaxation.search", proves=True, keeps=ANY_ROUTING, worthwhile=_can_be_modelled
)
ORDERS = _method(
    "cpsat-orders", "cpsat.orders.search", proves=True, keeps=IN_ORDER, worthwhile=_can_be_proven
)
PATTERNS = _method(
    "cpsat-patterns",
    "cpsat.overtaking.search",
    proves=True,
    needs={Feature.OVERTAKING},
    keeps=ANY_ROUTING,
    worthwhile=_can_be_proven,
)
NEIGHBOURHOODS = _method("cpsat-neighbourhoods", "cpsat.neighbourhoods.search", keeps=ANY_ROUTING)
MIP = _method("mip", "cpsat.lopes.minimise", proves=True, keeps=ANY_ROUTING)

OPENING = (LINEAR, USUAL_WAY, SHORTER_RUN, SEPARATE_LINES, ROUND_ROBIN)
"""Each runs once, in this order and in one piece."""
METHODS = (*OPENING, ANNEALING, ENUMERATION, WAVES, RELAXATION, ORDERS, PATTERNS, NEIGHBOURHOODS, MIP)
