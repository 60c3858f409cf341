"""Plans that are built in one pass."""

from collections.abc import Iterator

import numpy as np

from taktline.allocation.arrays import Arrays, Staffing
from taktline.allocation.balanced_lp import fractional_mix
from taktline.allocation.rounding import rounded
from taktline.allocation.solution import Solution
from taktline.allocation.staffing import fastest_staffing
from taktline.solving.budget import Budget

_STAFFING_SECONDS = 2


def staffings(arrays: Arrays, budget: Budget) -> Iterator[Staffing]:
    """The paper's choice of moves, the choice that also looks at each day's mix, and no moves at all."""
    for by_product in (False, True) if arrays.problem.fleets else ():
        share = budget.share(0.4, most_seconds=_STAFFING_SECONDS)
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
    places = np.full(days, min(most_types or wanted, wanted))
    spare = places.sum() - wanted
    quantities, loads = np.zeros((days, len(sizes)), np.int64), np.zeros(paces.shape)
    for product in np.argsort(-sizes, kind="stable"):
        if not (left := int(arrays.demands[product])):
            continue
        pieces = max(1, min(int(np.ceil(sizes[product] / a_day)), spare + 1, days))
        spare -= pieces - 1
        for piece in range(pieces, 0, -1):
            if units := left if piece == 1 else left // lot // piece * lot:
                after = loads + units * arrays.work[product] * paces
                allowed = (places > 0) | (quantities[:, product] > 0)
                day = np.where(allowed, after.max(axis=1), np.inf).argmin()
                places[day] -= not quantities[day, product]
                quantities[day, product] += units
                loads[day], left = after[day], left - units
    return arrays.solution(quantities, staffing)
