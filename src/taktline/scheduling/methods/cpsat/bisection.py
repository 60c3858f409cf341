"""The least period on CP-SAT. A period multiplies variables, so each model tries one.

A run that repeats with some period also repeats, slowed down, with any longer one. So one failure rules out
all periods up to it.
"""

import functools
import math
from fractions import Fraction

from taktline.scheduling.flow import Flow
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods.cpsat.model import Model
from taktline.scheduling.methods.periodic.candidates import Periods
from taktline.solving import cpsat
from taktline.solving.budget import Budget

_HALVING_SHARE = 0.3
"""For a period half way down to the bound, which may be much harder to decide than the one just below the best."""


def reach(best: BestSchedule) -> int:
    """The largest time in any model, in parts of a tick."""
    longest = Fraction(min(best.flow.most_work, best.ceiling))
    return horizon(best.flow, longest) * Periods(best.flow).heights[-1]


def minimise(best: BestSchedule, budget: Budget) -> None:
    flow, periods = best.flow, Periods(best.flow)
    # The first try is just below the best period known, which is usually the least already.
    low: Fraction | None = None
    while not best.done() and not budget.expired:
        high = Fraction(flow.most_work) if best.value is None else periods.below(best.value)
        if best.goal is not None:
            target = high = min(high, periods.at_most(best.goal))
        else:
            low = low and max(low, Fraction(best.bound))
            target = high if low is None or low >= high else periods.at_most((low + high) / 2)
        if target < best.bound or not target:
            best.prove(periods.above(target))
            continue
        built = Model(flow, horizon(flow, target), target)
        answer = cpsat.solve(
            built.model,
            budget.share(1.0 if target == high else _HALVING_SHARE),
            linearization_level=0,
            done=lambda: best.done() or best.ceiling <= target,  # noqa: B023
        )
        if answer.found:
            best.offer(target, functools.partial(built.timing, answer.solver))
        elif answer.infeasible:
            best.prove(periods.above(target))
        low = (low or Fraction(best.bound)) if best.ceiling <= target else periods.above(target)


def horizon(flow: Flow, period: Fraction) -> int:
    """A launch within the first period, then each machine held and each wait for as long as can help."""
    return flow.most_work + math.ceil(period * (1 + int(flow.first[-1]) + 2 * len(flow.machines)))
