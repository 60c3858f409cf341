"""The methods of `schedule`, and what each keeps. Listing them loads neither Numba nor OR-Tools.

They minimise the makespan or the period. A shorter queue is the same problem with smaller buffers.
"""

import importlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from taktline.scheduling.dominance import best_order_is_optimal
from taktline.scheduling.features import FLEXIBLE_FLOW_LINE, Feature
from taktline.scheduling.incumbent import BestSchedule
from taktline.solving.budget import Budget
from taktline.solving.method import Method

_FEW_ORDERS = 3e7
"""Launch orders times operations, up to which trying all takes a few slices."""
_FEW_RINGS = 5e7
"""The same for a periodic run, whose first unit may stay where it is."""
_MOST_ORDERS = 1e12
"""Up to here branch and bound may finish, so it gets a thread where that would be a proof."""
_MOST_PROVEN = {"makespan": 400, "period": 80}
"""Operations, up to which CP-SAT gets a thread. A period takes a model for each value tried."""
MOST_IN_A_BEAM = 2**14
"""Units. A beam packs a node's number and a unit's into 31 bits."""
UNIT_BITS = 12
"""The list decoder keeps a unit's number in so many bits below its time."""

_ANY_ORDER = {Feature.FREE_ROUTING, Feature.ZERO_TIMES}


def search_in(module: str, name: str = "search") -> Callable[[Any, Budget], Iterable[Iterator[object]]]:
    """A method's function, which is loaded when it first runs."""
    return lambda best, budget: getattr(importlib.import_module(f"{__name__}.{module}"), name)(best, budget)


def has_few_orders(best: BestSchedule) -> bool:
    """Whether all launch orders can be tried before anything else."""
    return best.flow.launch_orders * best.flow.problem.operations <= _FEW_ORDERS


def _worth_branching(best: BestSchedule) -> bool:
    may_prove = best_order_is_optimal(best.features) and best.flow.launch_orders <= _MOST_ORDERS
    return may_prove or has_few_orders(best)


def _worth_enumerating(best: BestSchedule) -> bool:
    rings = best.flow.launch_orders / len(best.flow.kinds)
    return rings * best.flow.problem.operations <= _FEW_RINGS


ANNEALING = Method(
    name="annealing",
    keeps=FLEXIBLE_FLOW_LINE,
    minimises={"makespan"},
    proves=False,
    search=search_in("annealing"),
)
"""For any line of the papers. It works on single units, and lets them overtake."""
EVEN_MIX = replace(ANNEALING, name="even-mix", search=search_in("annealing", "time_first_order"))
"""Its first schedule, which is made even when no time is left."""
BRANCH_AND_BOUND = Method(
    name="branch-and-bound",
    keeps=FLEXIBLE_FLOW_LINE - {Feature.FIXED_ROUTING},
    minimises={"makespan"},
    proves=True,
    search=search_in("branch_and_bound"),
    worthwhile=_worth_branching,
)
ITERATED_GREEDY = Method(
    name="iterated-greedy",
    keeps={*_ANY_ORDER, Feature.ROUND_ROBIN},
    needs={Feature.UNLIMITED_BUFFERS},
    minimises={"makespan"},
    proves=False,
    search=search_in("flow_shop.search"),
    worthwhile=lambda best: 3 <= len(best.flow.kinds) <= MOST_IN_A_BEAM,
)
PROFILE_FITTING = replace(ITERATED_GREEDY, name="profile-fitting", needs={Feature.BLOCKING})
LIST_SCHEDULING = Method(
    name="list-scheduling",
    keeps={*_ANY_ORDER, Feature.PARALLEL_MACHINES, Feature.UNLIMITED_BUFFERS},
    minimises={"makespan"},
    proves=False,
    search=search_in("parallel.search"),
    worthwhile=lambda best: 2 <= len(best.flow.kinds) <= 2**UNIT_BITS,
)
MACHINE_ALLOCATION = Method(
    name="machine-allocation",
    keeps=FLEXIBLE_FLOW_LINE,
    needs={Feature.FIXED_ROUTING},
    minimises={"makespan", "period"},
    proves=True,
    search=search_in("machine_allocation"),
    # In one or two runs, the ends of the day count for more than even loads.
    worthwhile=lambda best: best.flow.problem.periodic or best.flow.problem.repeats > 2,
)
"""It makes no schedule: it gives a bound, and the machines that other methods start from."""
PERIODIC_ANNEALING = Method(
    name="periodic-annealing",
    keeps=FLEXIBLE_FLOW_LINE,
    minimises={"period"},
    proves=False,
    search=search_in("periodic.annealing"),
)
FIRST_RUN = replace(PERIODIC_ANNEALING, name="first-run", search=search_in("periodic.start"))
"""Its first schedule, which is made even when no time is left."""
PERIODIC_ENUMERATION = Method(
    name="periodic-enumeration",
    keeps=FLEXIBLE_FLOW_LINE - {Feature.FIXED_ROUTING},
    minimises={"period"},
    proves=True,
    search=search_in("periodic.enumeration"),
    worthwhile=_worth_enumerating,
)
CPSAT = Method(
    name="cpsat",
    keeps=FLEXIBLE_FLOW_LINE,
    minimises={"makespan", "period"},
    proves=True,
    search=search_in("cpsat.search", "beside_others"),
    worthwhile=lambda best: best.flow.problem.operations <= _MOST_PROVEN[best.objective],
)
MIP = replace(CPSAT, name="mip", search=search_in("cpsat.search", "alone"))
"""The same model, as `--method` asks for it: with all threads, and all of the time."""
FFLL = Method(
    name="ffll",
    keeps=FLEXIBLE_FLOW_LINE - {Feature.ROUND_ROBIN},
    minimises={"makespan", "period"},
    proves=False,
    search=search_in("ffll"),
)

METHODS = (
    *(EVEN_MIX, ANNEALING, BRANCH_AND_BOUND, ITERATED_GREEDY, PROFILE_FITTING, LIST_SCHEDULING),
    *(FIRST_RUN, PERIODIC_ANNEALING, PERIODIC_ENUMERATION, MACHINE_ALLOCATION, CPSAT, MIP, FFLL),
)
