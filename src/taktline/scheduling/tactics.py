"""What `auto` runs, in which order and for how long. Whether a method may run at all, it says itself."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from taktline.scheduling import methods, mix
from taktline.scheduling.builder.in_order import offer_order
from taktline.scheduling.dominance import best_order_is_optimal
from taktline.scheduling.flow import Flow
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.problem import Problem
from taktline.solving.budget import Budget
from taktline.solving.method import Method
from taktline.solving.portfolio import Portfolio, Round

_LONG_DAY, _FEW_RUNS = 150, 4
"""From so many units, in so many runs of some set, a free order starts from that set's best order."""
_SET_SHARE, _SET_SECONDS = 0.15, 1.0
"""What that may cost. It is only a start."""
_ALLOCATION_SHARE = {"makespan": 0.2, "period": 0.4}
"""A period is often the largest load itself, so there the allocation gets more."""
_HEAD_START, _HEAD_START_SECONDS = 0.2, {"makespan": 0.4, "period": 0.2}
"""The searches run alone at first: they often meet the bound, and else give the prover less to look through."""
_SOON_PROVEN = 100
"""Operations, up to which CP-SAT may be done before a search is compiled."""
_TUNED = (methods.ITERATED_GREEDY, methods.PROFILE_FITTING, methods.LIST_SCHEDULING)
"""The most special first."""


def _rounds(best: BestSchedule) -> Iterator[Round[BestSchedule]]:
    return _for_the_period(best) if best.flow.problem.periodic else _for_the_makespan(best)


def _for_the_makespan(best: BestSchedule) -> Iterator[Round[BestSchedule]]:
    problem = best.flow.problem
    if best.value is None and problem.mode == "free" and not problem.sequence:
        _start_from_a_set(best)
    _at_once(methods.EVEN_MIX, best, best.budget)
    if methods.has_few_orders(best):
        yield Round([methods.BRANCH_AND_BOUND], best.budget)
    _at_once(methods.MACHINE_ALLOCATION, best, best.budget.share(_ALLOCATION_SHARE[best.objective]))
    search = next((method for method in _TUNED if AUTO.admits(method, best)), methods.ANNEALING)
    prover = methods.BRANCH_AND_BOUND if best_order_is_optimal(best.features) else methods.CPSAT
    yield from _search_and_prove(best, [search], prover)


def _for_the_period(best: BestSchedule) -> Iterator[Round[BestSchedule]]:
    if best.hints.periodic_run is None:
        _at_once(methods.MACHINE_ALLOCATION, best, best.budget.share(_ALLOCATION_SHARE[best.objective]))
    best.prove(best.hints.load_bound)
    _at_once(methods.FIRST_RUN, best, best.budget)
    searches = [methods.PERIODIC_ENUMERATION, methods.PERIODIC_ANNEALING]
    if best_order_is_optimal(best.features) and AUTO.admits(methods.PERIODIC_ENUMERATION, best):
        yield Round(searches, best.budget)
    else:
        yield from _search_and_prove(best, searches, methods.CPSAT)


def _search_and_prove(
    best: BestSchedule, searches: Sequence[Method[BestSchedule]], prover: Method[BestSchedule]
) -> Iterator[Round[BestSchedule]]:
    if AUTO.admits(prover, best):
        seconds = _HEAD_START_SECONDS[best.objective]
        yield Round(searches, best.budget.share(_HEAD_START, most_seconds=seconds))
    yield Round([prover, *searches], best.budget)


def _at_once(method: Method[BestSchedule], best: BestSchedule, budget: Budget) -> None:
    """Run a method that works in one piece. Unlike a round, this happens even when no time is left."""
    if AUTO.admits(method, best) and not best.done():
        method.search(best, budget)


def _stand_in(best: BestSchedule, budget: Budget) -> None:
    if best.flow.problem.operations <= _SOON_PROVEN and AUTO.admits(methods.CPSAT, best):
        methods.MIP.search(best, budget)


AUTO = Portfolio(methods.METHODS, _rounds, _stand_in)
_WITHOUT_CPSAT = Portfolio([method for method in methods.METHODS if method is not methods.CPSAT], _rounds)


def _searched(problem: Problem, budget: Budget) -> BestSchedule:
    """A good schedule for a side problem, which needs no proof."""
    _WITHOUT_CPSAT.run(best := BestSchedule(Flow(problem), budget))
    return best


def _start_from_a_set(best: BestSchedule) -> None:
    """Few products in large numbers: find the best order of a set that repeats, and follow it."""
    flow, problem = best.flow, best.flow.problem
    if len(flow.kinds) < _LONG_DAY or not AUTO.admits(methods.EVEN_MIX, best):
        return
    exact = mix.minimal_set(problem.demand), problem.runs
    counts, runs = exact if problem.runs > 1 else mix.nearest_repeating(problem.demand) or exact
    if runs < _FEW_RUNS:
        return
    demand = {product: units * runs for product, units in counts.items()}
    routing = "round-robin" if flow.round_robin else "free"
    budget = best.budget.share(_SET_SHARE, most_seconds=_SET_SECONDS)
    found = _searched(problem.replace(demand=demand, mode="cyclic", routing=routing), budget)
    pattern = np.tile(found.flow.kinds[found.flow.units_of(found.order)], found.flow.problem.repeats)
    due = []
    for product, count in enumerate(flow.counts.tolist()):
        positions = np.flatnonzero(pattern == product)[:count]
        extra = count - len(positions)
        spread_over_the_day = (np.arange(extra) + 0.5) * len(pattern) / max(extra, 1)
        due.append(np.sort(np.concatenate([positions, spread_over_the_day])))
    offer_order(best, best.order)
    offer_order(best, np.argsort(np.concatenate(due), kind="stable"))


def single_run_measures(problem: Problem, budget: Budget) -> dict[str, Fraction]:
    """What it would cost to plan one run alone, and repeat that."""
    single = _searched(problem.replace(demand=mix.minimal_set(problem.demand)), budget)
    repeated = BestSchedule(Flow(problem), budget)
    repeated.order = single.order
    _at_once(methods.EVEN_MIX, repeated, budget)
    makespan = single.flow.problem.scale.time(single.value or 0)
    return {
        "single_run": makespan,
        "single_runs_in_turn": makespan * problem.runs,
        "single_run_order_repeated": problem.scale.time(repeated.value or 0),
    }
