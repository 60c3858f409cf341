"""Wittrock's (1985) linear programmes: the mix that loads each stage alike on every day."""

import math

import numpy as np
from numpy.typing import NDArray

from taktline.allocation.arrays import Arrays, Staffing
from taktline.allocation.linear import Answer, Programme
from taktline.solving.budget import Budget

MOST_COEFFICIENTS = 5_000_000
"""Products × stages × days. A larger LP is not built, and the greedy plan serves instead."""


def fractional_mix(arrays: Arrays, staffing: Staffing, budget: Budget) -> NDArray[np.float64] | None:
    """Units by day and product, before rounding. None where time runs out, or no day can make some product."""
    capacities = arrays.capacities(staffing)
    unstaffed = arrays.totals[~capacities.any(axis=0)].any()
    if unstaffed or arrays.work.size * len(capacities) > MOST_COEFFICIENTS:
        return None
    answer = _solve(arrays, capacities, budget, balanced=True)
    if answer.infeasible:
        answer = _solve(arrays, capacities, budget, balanced=False)
    return answer.values


def rotating_costs(days: int, products: int) -> NDArray[np.int64]:
    """Each product is free on one day, in turn, and costs 1 more on each day after that (section 7)."""
    return (np.arange(days)[:, None] - np.arange(products)) % days


def _solve(arrays: Arrays, capacities: NDArray[np.float64], budget: Budget, *, balanced: bool) -> Answer:
    """The paper's (8) where `balanced`, and else its (6) with each stage's least load as that stage's cost.

    So that the solver sees numbers near 1, a variable is a share of a product's demand or of a least load.
    """
    days, products = len(capacities), len(arrays.demands)
    programme = Programme()
    made = programme.variables(days, products)
    busy = np.flatnonzero(arrays.totals)
    peaks = programme.variables(len(busy))
    for stage, peak in zip(busy, peaks, strict=True):
        parts = arrays.work[:, stage] * arrays.demands / arrays.totals[stage]
        for day, capacity in enumerate(capacities[:, stage] / capacities[:, stage].sum()):
            programme.require(0 if balanced else -math.inf, 0, (made[day], parts), (peak, -capacity))
    for product in range(products):
        programme.require(1, 1, (made[:, product], 1))
    if balanced:
        costs = rotating_costs(days, products) * arrays.demands / arrays.demands.max()
        answer = programme.minimise(budget, (made, costs))
    else:
        least = arrays.totals[busy] / capacities[:, busy].sum(axis=0)
        answer = programme.minimise(budget, (peaks, (least / least.max()) ** 2))
    if answer.values is None:
        return answer
    return Answer(answer.values[made] / answer.values[made].sum(axis=0) * arrays.demands)
