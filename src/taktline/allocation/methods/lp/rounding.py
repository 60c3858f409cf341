"""Wittrock's (1985, section 8) max-min rounding of a fractional mix to whole lots."""

import numpy as np
from numpy.typing import NDArray

from taktline.allocation.arrays import Arrays
from taktline.solving.budget import Budget

_NOISE = 1e-7
"""HiGHS's tolerance: a smaller fraction of a lot is none."""


def rounded(
    arrays: Arrays, mix: NDArray[np.float64], paces: NDArray[np.float64], budget: Budget
) -> NDArray[np.int64]:
    """Units by day and product. Once the budget ends, what is left goes to the largest fractions."""
    lot = arrays.problem.lot
    short, lots = _without_short_lots(arrays, mix)
    whole = np.floor(lots + _NOISE).astype(np.int64)
    parts = np.where(lots - whole > _NOISE, lots - whole, 0.0)
    owed = arrays.demands // lot - whole.sum(axis=0)
    while (owed > 0).any() and not budget.expired:
        loads = (short + lot * (whole + parts)) @ arrays.work * paces
        days, products = np.nonzero(parts * (owed > 0))
        if not len(days):
            break
        after = _rounded_up(parts[:, products].T, days, owed[products])
        lots_work = (lot * arrays.work[products])[:, None, :]
        shifts = (after - parts[:, products].T)[:, :, None] * lots_work * paces
        after[np.arange(len(days)), days] = 0
        chosen = _max_min(products, ((loads + shifts).max(axis=1) ** 2).sum(axis=1))
        whole[days[chosen], products[chosen]] += 1
        parts[:, products[chosen]] = after[chosen]
        owed[products[chosen]] -= 1
    for product in np.flatnonzero(owed > 0):
        largest_first = np.argsort(-parts[:, product], kind="stable")
        np.add.at(whole[:, product], np.resize(largest_first, owed[product]), 1)
    quantities: NDArray[np.int64] = short + lot * whole
    return quantities


def _without_short_lots(
    arrays: Arrays, mix: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """A short lot goes to its product's largest day. The rest of the mix, in lots, then adds up to whole ones."""
    full, rest = np.divmod(arrays.demands, arrays.problem.lot)
    short = np.zeros(mix.shape, np.int64)
    short[mix.argmax(axis=0), np.arange(len(rest))] = rest
    left = np.maximum(mix - short, 0)
    return short, left * full / np.where(full > 0, left.sum(axis=0), 1)


def _rounded_up(
    parts: NDArray[np.float64], days: NDArray[np.intp], owed: NDArray[np.int64]
) -> NDArray[np.float64]:
    """For each candidate: its fractions by day, with one raised to 1 and the others cut in proportion."""
    rows = np.arange(len(days))
    others = np.maximum(parts.sum(axis=1) - parts[rows, days], _NOISE)
    after: NDArray[np.float64] = parts * ((owed - 1) / others)[:, None]
    after[rows, days] = 1
    return after


def _max_min(products: NDArray[np.intp], scores: NDArray[np.float64]) -> int:
    """The best candidate of the product whose best is worst: the others can still make up for it."""
    order = np.lexsort((scores, products))
    best = order[np.unique(products[order], return_index=True)[1]]
    return int(best[scores[best].argmax()])
