"""The pattern that a cooling starts from. Once the loads fit it, the launch order hardly changes any more."""

import numpy as np

from taktline.line_design.arrays import BARRED, Layout, Work
from taktline.line_design.pattern import Pattern, in_turn, on_machines
from taktline.solving.kernels.compiling import Floats, Ints

_CANDIDATES, _MOST_ROUNDS = 32, 100
"""Swaps that are priced at once, and how often: milliseconds, beside a whole cooling."""
_MOST_UNITS = 200
"""Beyond this, so few swaps would leave most of the order untouched."""
_STIFFNESS = 4.0
"""How much more it hurts to misfit a unit's whole work than to share it out unevenly among the stages."""


def new_pattern(work: Work, layout: Layout, rng: np.random.Generator, smooth: bool) -> Pattern:
    """Round-robin or fixed machines, in a launch order that spreads each product's units."""
    order = np.argsort(np.concatenate([(np.arange(count) + rng.random()) / count for count in work.counts]))
    if layout.routing != "fixed":
        smooth &= 3 < len(work.counts) == len(order) <= _MOST_UNITS and layout.sizes.min() > 0
        return in_turn(layout, _smoothed(work, layout, order, rng) if smooth else order)
    turns = np.argsort(order)[:, None] + np.zeros_like(layout.machines)
    if rng.random() < 0.5:
        turns = rng.permuted(turns, axis=0) if rng.random() < 0.5 else rng.permutation(turns)
    return on_machines(layout, order, turns % layout.machines)


def _smoothed(work: Work, layout: Layout, order: Ints, rng: np.random.Generator) -> Ints:
    """An order in which each unit's time on the line can match its work, found by swapping pairs."""
    quickest = np.where(work.times == BARRED, np.inf, work.times).min(axis=1)
    totals, misfits = np.bincount(work.products, quickest, len(order)), _misfits(layout, len(order))
    rows = np.arange(_CANDIDATES)
    for _ in range(min(len(order) ** 2 // 8, _MOST_ROUNDS)):
        orders = np.tile(order, (_CANDIDATES + 1, 1))
        one, other = rng.integers(len(order), size=(2, _CANDIDATES))
        orders[rows, one], orders[rows, other] = order[other], order[one]
        order = orders[np.argmin(np.round(np.abs(np.fft.rfft(totals[orders])) ** 2 @ misfits, 6))]
    return order


def _misfits(layout: Layout, units: int) -> Floats:
    """By frequency: the share of such a ripple in the units' work that uneven launches cannot take up.

    Where nobody waits, a unit stays in a cell for as many gaps between launches as the cell has places. So its
    time on the line is a moving sum of the gaps, and least squares fits that to the work frequency by frequency.
    """

    def gain(places: int) -> Floats:
        return np.abs(np.fft.rfft(np.arange(units) < places % units)) ** 2

    uneven = sum(gain(size) for size in layout.machines.tolist()) + 1e-9
    return np.asarray(uneven / (uneven + _STIFFNESS * gain(int(layout.sizes.sum()))))
