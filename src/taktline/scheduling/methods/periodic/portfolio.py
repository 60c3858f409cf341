"""`auto` for the period: allocate machines exactly, search the orders, and let CP-SAT prove small runs."""

import functools
import math
import threading
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from taktline.scheduling.flow import Flow, Ints
from taktline.scheduling.incumbent import Incumbent
from taktline.scheduling.methods import ffll, machine_allocation
from taktline.scheduling.methods.branch_and_bound import orders as count_orders
from taktline.scheduling.methods.periodic import annealing, exhaustive
from taktline.scheduling.methods.periodic.evaluator import Cycle, timetable
from taktline.scheduling.methods.periodic.run import new_run, timing_of
from taktline.solving.budget import Budget
from taktline.solving.kernels.rng import stream
from taktline.solving.race import race

_MOST_TRIED = 5e7
"""Orders times operations, up to which every order is tried."""
_MOST_PROVEN = 80
"""Operations, up to which CP-SAT is given a thread."""


class Portfolio:
    """It is run again with smaller buffers to shorten the queues, and then goes on from its best run."""

    def __init__(self) -> None:
        self._plan: tuple[Ints, Ints] | None = None
        self._load_bound = 0
        self._lock = threading.Lock()

    def minimise(self, flow: Flow, best: Incumbent, budget: Budget) -> None:
        self._plan = self._plan or self._first_plan(flow, best, budget)
        best.prove(self._load_bound)
        keep = functools.partial(self._keep, flow, best)
        if timetable(self._run(flow, *self._plan)) is None:
            # Overtaking that needed more room: without it no run deadlocks.
            self._plan = np.tile(self._plan[0][0], (len(flow.machines) + 1, 1)), self._plan[1]
        keep(*self._plan)
        if flow.problem.routing == "free" and flow.machines.max() > 1 and not best.done():
            _offer_fixed(flow, best, budget.share(0.2))
        in_order = flow.problem.routing != "fixed" or (flow.machines == 1).all()
        searches: list[Iterator[None]] = []
        if in_order and count_orders(flow) / len(flow.kinds) * flow.problem.operations <= _MOST_TRIED:
            searches.append(exhaustive.search(flow, best, self._run(flow, *self._plan), keep))
        exact = flow.problem.operations <= _MOST_PROVEN and not (searches and flow.order_decides)
        for key in range(max(1, budget.threads - len(searches))):
            run, chance = self._run(flow, *self._plan), stream(budget.seed, key, budget.used)
            searches.append(annealing.anneal(flow, best, run, chance, keep))
        if exact:
            race(searches, budget.share(0.2, most_seconds=0.2), best.done)
            searches.insert(0, _prove(flow, best, budget))
        race(searches, budget, best.done)

    def _first_plan(self, flow: Flow, best: Incumbent, budget: Budget) -> tuple[Ints, Ints]:
        if flow.fixed:
            least = math.ceil(best.bound)
            assigned, self._load_bound = machine_allocation.least_load(flow, least, budget.share(0.4))
            order = ffll.dynamic_balancing(flow, assigned, budget.share(0.3))
        else:
            assigned = np.zeros((len(flow.kinds), len(flow.machines)), np.int64)
            order = flow.units_of(best.order)
        return np.tile(order, (len(flow.machines) + 1, 1)), assigned

    def _run(self, flow: Flow, orders: Ints, assigned: Ints) -> Cycle:
        run = new_run(flow, flow.problem.routing, assigned)
        run.orders[:] = orders
        return run

    def _keep(self, flow: Flow, best: Incumbent, orders: Ints, assigned: Ints) -> None:
        timing = timing_of(flow, self._run(flow, orders, assigned))
        with self._lock:
            if (period := Fraction(timing.period or 0, timing.parts)) < best.value:
                best.offer_timed(period, timing)
                if best.goal is None or period <= best.goal:
                    self._plan = orders, assigned


def _offer_fixed(flow: Flow, best: Incumbent, budget: Budget) -> None:
    """A long run does better on well chosen machines of its own than by taking them in turn."""
    run = new_run(flow, "fixed", machine_allocation.longest_first(flow))
    run.orders[:] = ffll.dynamic_balancing(flow, run.assigned, budget)
    timing = timing_of(flow, run)
    best.offer_timed(Fraction(timing.period or 0, timing.parts), timing)


def _prove(flow: Flow, best: Incumbent, budget: Budget) -> Iterator[None]:
    from taktline.scheduling.methods.cpsat.bisection import least_period

    least_period(flow, best, budget.share(0.7 if budget.threads == 1 else 1.0, threads=1))
    yield
