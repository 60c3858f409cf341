"""The least period on CP-SAT. A period multiplies variables, so each model tries one.

A run that repeats with some period also repeats, slowed down, with any longer one. So one failure rules out
all periods up to it.
"""

import math
from fractions import Fraction

from taktline.scheduling.flow import Flow
from taktline.scheduling.incumbent import Incumbent
from taktline.scheduling.methods.cpsat.model import Model
from taktline.scheduling.methods.periodic.candidates import Periods
from taktline.solving import cpsat
from taktline.solving.budget import Budget


def least_period(flow: Flow, best: Incumbent, budget: Budget) -> None:
    periods = Periods(flow)
    # The first try is just below the best period known, which is usually the least already.
    low: Fraction | None = None
    while not best.done() and not budget.expired:
        high = Fraction(periods.work) if best.value == math.inf else periods.below(Fraction(best.value))
        if best.goal is not None:
            target = high = min(high, periods.at_most(best.goal))
        else:
            low = low and max(low, Fraction(best.bound))
            target = high if low is None or low >= high else periods.at_most((low + high) / 2)
        if target < best.bound or not target:
            best.prove(periods.above(target))
            continue
        built = Model(flow, _horizon(flow, periods.work, target), target)
        if built.model.validate():
            return
        answer = cpsat.solve(
            built.model,
            budget.share(1.0 if target == high else 0.3),
            linearization_level=0,
            done=lambda: best.done() or best.value <= target,  # noqa: B023
        )
        if answer.found:
            best.offer_timed(target, built.timing(answer.solver))
        elif answer.infeasible:
            best.prove(periods.above(target))
        low = (low or Fraction(best.bound)) if best.value <= target else periods.above(target)


def _horizon(flow: Flow, work: int, period: Fraction) -> int:
    """A launch within the first period, then each machine held and each wait for as long as can help."""
    return work + math.ceil(period * (1 + int(flow.first[-1]) + 2 * len(flow.machines)))
