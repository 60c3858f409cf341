"""Plans that are built in one pass, for each promising way to staff the stages: Wittrock's, and a greedy one."""

import math
from collections.abc import Iterator

import numpy as np

from taktline.allocation.arrays import Arrays, Staffing
from taktline.allocation.incumbent import BestPlan
from taktline.allocation.methods.lp.balanced_lp import fractional_mix
from taktline.allocation.methods.lp.rounding import rounded
from taktline.allocation.methods.lp.staffing import calmest_staffing, fastest_staffing
from taktline.allocation.solution import Solution
from taktline.solving.budget import Budget

_FIRST_SHARE, _STAFFING_SHARE, _STAFFING_SECONDS, _CALMER_SHARE = 0.6, 0.4, 2, 0.15
"""The most that these steps may take. They only give starts, and usually end long before."""
_MARGINS = (0, 0.002, 0.01)
"""Shares of the makespan that a staffing leaves spare, for the rounding to lots."""


def offer_first(best: BestPlan, budget: Budget) -> tuple[()]:
    """Offer the first plans, which are built for the first objective and kept for the others."""
    arrays, plans, share = best.groundwork.arrays, best.groundwork.first_plans, budget.share(_FIRST_SHARE)
    for staffing in () if plans else staffings(arrays, share):
        if staffing not in map(arrays.staffing, plans):
            plans += _plans_for(arrays, staffing, share)
    for plan in plans:
        best.offer(plan)
    return ()


def offer_leads(best: BestPlan, budget: Budget) -> tuple[()]:
    """Find other staffings that are worth annealing from, or any plan where there is none yet."""
    arrays, rival = best.groundwork.arrays, best.plan
    leads = [plan for plan in best.groundwork.first_plans if plan.moves <= best.limits.get("moves", math.inf)]
    if rival is None:
        best.leads = leads
    elif best.objective == "moves" and best.limits.get("makespan"):
        best.leads = list(_calmer_plans(arrays, rival, float(best.limits["makespan"]), budget))
    elif best.objective == "makespan":
        best.leads = [plan for plan in leads if plan.away != rival.away and _may_beat(arrays, plan, rival)]
    for plan in best.leads:
        best.offer(plan)
    return ()


def _plans_for(arrays: Arrays, staffing: Staffing, budget: Budget) -> Iterator[Solution]:
    if not budget.expired and (plan := wittrock(arrays, staffing, budget)):
        yield plan
    yield dealt(arrays, staffing, arrays.problem.max_types)


def _calmer_plans(arrays: Arrays, rival: Solution, makespan: float, budget: Budget) -> Iterator[Solution]:
    """Plans with fewer moves, with more and more hours to spare."""
    for margin in _MARGINS:
        staffing = calmest_staffing(arrays, makespan * (1 - margin), budget.share(_CALMER_SHARE))
        if staffing is None or sum(map(len, staffing)) >= rival.moves:
            return
        yield next(_plans_for(arrays, staffing, budget.share(_CALMER_SHARE)))


def _may_beat(arrays: Arrays, plan: Solution, rival: Solution) -> bool:
    """Whether each stage has the machine hours for it, with the machines where this plan has them."""
    capacities = arrays.capacities(arrays.staffing(plan)).sum(axis=0)
    return bool((arrays.totals <= capacities * float(rival.makespan)).all())


def staffings(arrays: Arrays, budget: Budget) -> Iterator[Staffing]:
    """The paper's choice of moves, the choice that also looks at each day's mix, and no moves at all."""
    for by_product in (False, True) if arrays.problem.fleets else ():
        share = budget.share(_STAFFING_SHARE, most_seconds=_STAFFING_SECONDS)
        if (staffing := fastest_staffing(arrays, share, by_product=by_product)) is not None:
            yield staffing
    yield arrays.at_home


def wittrock(arrays: Arrays, staffing: Staffing, budget: Budget) -> Solution | None:
    """The paper's method: an LP, rounded to lots. It knows no limit on the products of a day."""
    if (mix := fractional_mix(arrays, staffing, budget)) is None:
        return None
    return arrays.solution(rounded(arrays, mix, arrays.paces(staffing), budget), staffing)


def dealt(arrays: Arrays, staffing: Staffing, most_types: int | None) -> Solution:
    """Largest product first, in pieces of up to a day's work, each to the day that it leaves shortest.

    This keeps any limit on the products of a day that can be kept at all.
    """
    paces, lot = arrays.paces(staffing), arrays.problem.lot
    days, wanted = len(paces), np.count_nonzero(arrays.demands)
    sizes = (arrays.work * arrays.demands[:, None] / (1 / paces).sum(axis=0)).max(axis=1)
    a_day = (arrays.totals / (1 / paces).sum(axis=0)).max() / days or 1
    vacancies = np.full(days, min(most_types or wanted, wanted))
    spare = vacancies.sum() - wanted
    quantities, loads = np.zeros((days, len(sizes)), np.int64), np.zeros(paces.shape)
    for product in np.argsort(-sizes, kind="stable"):
        if not (left := int(arrays.demands[product])):
            continue
        pieces = max(1, min(int(np.ceil(sizes[product] / a_day)), spare + 1, days))
        spare -= pieces - 1
        for piece in range(pieces, 0, -1):
            if units := left if piece == 1 else left // lot // piece * lot:
                after = loads + units * arrays.work[product] * paces
                allowed = (vacancies > 0) | (quantities[:, product] > 0)
                day = np.where(allowed, after.max(axis=1), np.inf).argmin()
                vacancies[day] -= not quantities[day, product]
                quantities[day, product] += units
                loads[day], left = after[day], left - units
    return arrays.solution(quantities, staffing)
