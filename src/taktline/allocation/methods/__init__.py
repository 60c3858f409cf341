"""The methods of `allocate`. `auto` takes the paper's plan, improves it by annealing and a sieve, and
proves it with CP-SAT.

Numba and OR-Tools are imported only when a search is set up.
"""

import functools
from collections.abc import Iterator

from taktline.allocation.features import ANY_DAY
from taktline.allocation.incumbent import BestPlan
from taktline.allocation.methods import first_plans
from taktline.allocation.objectives import OF_A_DEMAND
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.method import Method
from taktline.solving.portfolio import Portfolio, Round

MOST_EXACT_CELLS = 1_500
"""Products × days. Beyond this the integer model finds and proves nothing in useful time."""
_OPENING_SHARE, _PATIENCE = 0.25, 4
"""Annealing has the machine to itself for this share at most, or until so many slices bring no better plan."""
_TURNS, _TURN_SHARE = [0.2 * 3**turn for turn in range(13)], 0.7
"""On one thread: CP-SAT's seconds, up to a day. It starts afresh each time, so each turn outlasts all before it.
Annealing then has twice as long, and always keeps some of the budget."""
_LEAST_GAP = 5e-4
"""To the bound, for the sieve: it spreads products over more days, which a smaller gain would not be worth."""


def _anneal(best: BestPlan, budget: Budget) -> list[Iterator[None]]:
    with clock.paused():
        from taktline.allocation.methods.annealing.annealer import Annealer
    return [Annealer(best, next(best.groundwork.streams)).slices() for _ in range(budget.threads)]


def _sieve(best: BestPlan, _: Budget) -> list[Iterator[None]]:
    with clock.paused():
        from taktline.allocation.methods.sieve.levelling import slices
    return [slices(best, next(best.groundwork.streams))]


def _worth_sieving(best: BestPlan) -> bool:
    is_open = best.value is not None and best.value > best.bound * (1 + _LEAST_GAP)
    return is_open and not _worth_proving(best)


def _prove(best: BestPlan, budget: Budget) -> list[Iterator[None]]:
    with clock.paused():
        from taktline.allocation.methods.cpsat import prove
    return [prove(best, budget.share(threads=max(best.budget.threads // 2, 1)))]


def _worth_proving(best: BestPlan) -> bool:
    arrays = best.groundwork.arrays
    return best.plan is None or len(arrays.demands.nonzero()[0]) * len(arrays.shares) <= MOST_EXACT_CELLS


_Method = functools.partial(Method[BestPlan], keeps=ANY_DAY, minimises=OF_A_DEMAND, proves=False)

FIRST_PLANS = _Method(name="lp", search=first_plans.offer_first)
LEADS = _Method(name="leads", search=first_plans.offer_leads)
ANNEALING = _Method(name="annealing", search=_anneal)
SIEVE = _Method(name="sieve", minimises={"makespan"}, search=_sieve, worthwhile=_worth_sieving)
CPSAT = _Method(name="cpsat", proves=True, search=_prove, worthwhile=_worth_proving)
METHODS = (FIRST_PLANS, LEADS, ANNEALING, SIEVE, CPSAT)


def _rounds(best: BestPlan) -> Iterator[Round[BestPlan]]:
    """Anneal while that pays; then try to prove as well, on half of the threads, or in turns on a single one.

    On a month that is too large to prove, the sieve joins in instead.
    """
    budget = best.budget
    yield Round([LEADS], budget)
    opening = budget.share(_OPENING_SHARE)

    def stalled() -> bool:
        return opening.used >= _PATIENCE and (best.plan is None or best.stalled(slices=_PATIENCE))

    if PORTFOLIO.admits(SIEVE, best):
        yield Round([ANNEALING], opening)
        yield Round([SIEVE, ANNEALING], budget)
    elif PORTFOLIO.admits(CPSAT, best):
        yield Round([ANNEALING], opening, stalled)
        if provers := budget.threads // 2:
            yield Round([CPSAT, ANNEALING], budget.share(threads=budget.threads - provers + 1))
        for seconds in () if provers else _TURNS:
            yield Round([CPSAT], budget.share(_TURN_SHARE, most_seconds=seconds), afresh=[CPSAT])
            yield Round([ANNEALING], budget.share(most_seconds=2 * seconds))
    yield Round([ANNEALING], budget)


PORTFOLIO = Portfolio(METHODS, _rounds)
