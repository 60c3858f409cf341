"""The first periodic schedule, and the run that the periodic searches start from and improve.

A run is the order of the units at each boundary between stages, and their machines. Under fixed routing the first is
Wittrock's, on the best allocation known. Otherwise it is the even mix, with nobody overtaking.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from taktline.scheduling.flow import Ints
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods.dynamic_balancing import dynamic_balancing
from taktline.scheduling.methods.machine_allocation import allocation_of
from taktline.scheduling.methods.periodic.evaluator import Cycle, can_be_kept, new_run, timing_of
from taktline.solving.budget import Budget

_BALANCING_SHARE, _TRIAL_SHARE = 0.3, 0.2
"""The most that dynamic balancing may take from the searches: for their start, and for a mere trial."""
_WORK = 400_000
"""Operations in one slice. Each takes several passes of the longest paths."""


def search(best: BestSchedule, budget: Budget) -> list[Iterator[None]]:
    flow = best.flow
    run = best_run(best, budget)
    offer_run(best, run.orders, run.assigned)
    if flow.problem.routing == "free" and flow.machines.max() > 1 and not best.done():
        # A long run does better on well chosen machines of its own than by taking them in turn.
        assigned = allocation_of(best)
        order = dynamic_balancing(flow, assigned, budget.share(_TRIAL_SHARE))
        _offer(best, new_run(flow, "fixed", order, assigned))
    return []


def best_run(best: BestSchedule, budget: Budget) -> Cycle:
    """A copy that a search may change."""
    flow, hints = best.flow, best.hints
    if hints.periodic_run is None and flow.fixed:
        assigned = allocation_of(best)
        hints.periodic_run = dynamic_balancing(flow, assigned, budget.share(_BALANCING_SHARE)), assigned
    elif hints.periodic_run is None:
        hints.periodic_run = flow.units_of(best.order), np.zeros_like(flow.fastest[flow.kinds])
    run = new_run(flow, flow.problem.routing, *hints.periodic_run)
    if not can_be_kept(run):
        run.orders[1:] = run.orders[0]  # Its overtaking needed larger buffers. Without any, no run deadlocks.
    return run


def offer_run(best: BestSchedule, orders: Ints, assigned: Ints) -> None:
    """A record is also where the next search starts, unless it misses the goal."""
    run = new_run(best.flow, best.flow.problem.routing, orders, assigned)
    if _offer(best, run) and (best.goal is None or best.ceiling <= best.goal):
        best.hints.periodic_run = run.orders, run.assigned


def runs_per_slice(run: Cycle) -> int:
    """Even the smallest run costs as much as ten operations."""
    return max(1, _WORK // (run.times.size + 10))


def _offer(best: BestSchedule, run: Cycle) -> bool:
    timing = timing_of(best.flow, run)
    return best.offer(Fraction(timing.period or 0, timing.parts), lambda: timing)
