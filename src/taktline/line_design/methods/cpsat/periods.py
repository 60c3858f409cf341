"""Which period a model must reach to beat the record, and what is proven if it cannot."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from taktline.line_design.arrays import Work
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.cpsat.choices import model_tick
from taktline.solving.budget import Budget


class Target(NamedTuple):
    tick: int
    """The work's ticks in one of the model's."""
    period: Fraction
    """In the model's ticks. Any design that repeats with it beats the record."""
    bound: Fraction
    """In the work's ticks: what holds if none does. Only a model that rounds nothing reaches the record."""


def target_below(work: Work, record: Fraction, nearest: Fraction, multiple: int) -> Target:
    """`nearest` is the period to ask for, where a model of this multiple of it can do so without rounding."""
    if model_tick(work, multiple * nearest.denominator) == 1:
        return Target(1, nearest, record)
    tick = model_tick(work, multiple)
    period = Fraction(math.ceil(record / tick) - 1 - work.visits)
    return Target(tick, period, period * tick)


def refute(
    best: BestPlan, multiple: int, is_infeasible: Callable[[Target], bool], budget: Budget
) -> Fraction | None:
    """Ask a model to beat the record, again and again. Once it cannot, this gives the bound on all that it covers.

    A design that repeats with one period also does with any longer one, so one failure is enough.
    """
    while not best.done() and not budget.expired:
        record = Fraction(best.period)
        target = target_below(best.work, record, best.layout.period_below(record), multiple)
        if target.period * target.tick < best.bound or is_infeasible(target):
            return target.bound
    return None
