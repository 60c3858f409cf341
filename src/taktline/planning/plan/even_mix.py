"""An allocation that gives every day the mix of the whole demand.

The search of `allocate` knows only loads. It is free to put all of one colour or option on one day, for which
no sequence may then keep the spacing rules or the batch limit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from taktline.allocation.check import check
from taktline.allocation.options import Options
from taktline.allocation.problem import Problem
from taktline.solving.job import Job
from taktline.solving.result import Result


def suits(options: Options) -> bool:
    """Whether nothing was asked for that needs the search."""
    asked = (options.objectives, options.max_types, options.reassign, options.start, options.method != "auto")
    return not any(asked)


def solve(job: Job[Options]) -> Result:
    problem = Problem.of(job.plant, job.options, [])
    days = [
        {"day": day.id, "quantities": {problem.products[at]: units for at, units in enumerate(made) if units}}
        for day, made in zip(problem.days, _spread(problem), strict=True)
    ]
    result = check(replace(job, saved=job.result("feasible", solution={"days": days})))
    if result.violations:
        raise AssertionError(f"the even mix fails its own check: {result.violations[0]}")
    return replace(result, violations=None, measures={**result.measures, "even_mix": True})


def _spread(problem: Problem) -> Iterator[list[int]]:
    """Each day takes its share of the lots that are left. A product's short lot is its last."""
    left, time = list(problem.demands), sum(day.share for day in problem.days)
    for day in problem.days:
        lots = _apportioned([-(-units // problem.lot) for units in left], day.share / (time or 1))
        made = [min(units, count * problem.lot) for units, count in zip(left, lots, strict=True)]
        yield made
        left, time = [units - taken for units, taken in zip(left, made, strict=True)], time - day.share


def _apportioned(lots: Sequence[int], share: Fraction) -> list[int]:
    """By largest remainders, so that the day's total is right as well as each product's part."""
    taken = [int(count * share) for count in lots]
    nearest = sorted(range(len(lots)), key=lambda product: -(lots[product] * share % 1))
    for product in nearest[: round(sum(lots) * share) - sum(taken)]:
        taken[product] += 1
    return taken
