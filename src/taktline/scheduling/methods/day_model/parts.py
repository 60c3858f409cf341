"""Looking for a few orders that have no plan even by themselves.

Leaving orders out only makes room, but for one thing: a product that is left out may be the way round a changeover
that is never allowed. So in a part, a change is forbidden only where there is no way round, and else takes no time.
"""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from taktline.scheduling.best_day import BestDay
from taktline.scheduling.conflicts import NO_PLAN, named
from taktline.scheduling.features import Feature
from taktline.scheduling.methods.day_model.grid import Grid, fits
from taktline.scheduling.methods.day_model.model import DayModel
from taktline.scheduling.problem import Problem
from taktline.scheduling.relaxation.jobs import Jobs
from taktline.solving import cpsat
from taktline.solving.budget import Budget

_MOST_JOBS = 12
"""In a part."""
_UNITS_EACH = 3
"""Of a job, where one of each has not shown the conflict. That is rare."""
_SECONDS_EACH = 0.5
_WEEKS = 60
"""Of shifts, that a part's model lists at most: enough for a few steps, each of which may wait for a week."""


def search(best: BestDay, budget: Budget) -> list[Iterator[None]]:
    jobs = best.bounds.jobs
    for part in itertools.takewhile(lambda _: not budget.expired, _suspects(jobs)):
        if _has_no_plan(jobs, part, 1, budget):
            best.conflict = _in_words(jobs, _fewest(jobs, part, 1, budget))
            best.prove_none()
            break
    return []


def explain(jobs: Jobs, budget: Budget) -> str:
    """For a day that is proven to have no plan."""
    if (problem := jobs.day.problem).past and Feature.PAST in problem.features:
        return (
            f"{NO_PLAN}: what has begun or is frozen cannot be finished, given {_rules(problem, many=True)}."
        )
    return _in_words(jobs, _fewest(jobs, range(len(jobs.names)), _UNITS_EACH, budget))


def _suspects(jobs: Jobs) -> Iterator[Sequence[int]]:
    """One job of each product, alone and together; everything, if that is little; and pairs that are linked."""
    problem, everything = jobs.day.problem, range(len(jobs.names))
    by_release = np.argsort(jobs.releases, kind="stable").tolist()
    samples = list({int(jobs.products[job]): job for job in by_release}.values())
    if problem.working:
        yield from ([job] for job in samples)
    if len(everything) <= _MOST_JOBS:
        yield everything
    elif len(samples) <= _MOST_JOBS:
        yield samples
    if Feature.FORBIDDEN_CHANGES not in problem.features:
        return
    numbers = {name: number for number, name in enumerate(jobs.names)}
    yield from (
        [numbers[name], numbers[order.id]] for order in problem.orders.values() for name in order.after
    )
    classes = jobs.day.shop.setups.classes[jobs.products]
    samples = list({int(classes[job]): job for job in samples}.values())
    products = jobs.products[samples]
    one_way = np.zeros((len(samples), len(samples)), bool)
    for stage in jobs.setups:
        visits = np.isin(products, stage.products)
        one_way |= ~stage.may_follow(products, products) & visits & visits[:, None]
    yield from ([samples[one], samples[other]] for one, other in np.argwhere(np.triu(one_way & one_way.T)))
    if 2 < len(bound := np.flatnonzero((one_way | one_way.T).any(axis=0))) <= _MOST_JOBS:
        yield [samples[at] for at in bound]


def _fewest(jobs: Jobs, part: Sequence[int], each: int, budget: Budget) -> Sequence[int]:
    for job in list(part):
        rest = [other for other in part if other != job]
        if rest and not budget.expired and _has_no_plan(jobs, rest, each, budget):
            part = rest
    return part


def _has_no_plan(jobs: Jobs, part: Sequence[int], each: int, budget: Budget) -> bool:
    """With at most so many units of each job."""
    day, problem = jobs.day, jobs.day.problem
    units = [day.units[at] for job in part for at in np.flatnonzero(jobs.of_unit == job)[:each]]
    listed = _WEEKS * max((working.week for working in problem.working.values()), default=Fraction())
    while listed and not fits(problem, len(units), listed):
        listed //= 2

    def may_follow(stage: int, before: str, after: str) -> bool:
        numbers = (np.array([day.setups[name]]) for name in (before, after))
        return bool(jobs.setups[stage].may_follow(*numbers)[0, 0])

    built = DayModel(problem, units, Grid.of(problem, len(units), listed), may_follow)
    share = budget.share(most_seconds=_SECONDS_EACH, threads=1)
    return cpsat.solve(built.model, share, linearization_level=0).infeasible


def _in_words(jobs: Jobs, part: Sequence[int]) -> str:
    trouble = "are in conflict" if len(part) > 1 else "cannot be made"
    return f"{NO_PLAN}: {named(jobs, part)} {trouble}, given {_rules(jobs.day.problem, many=len(part) > 1)}."


def _rules(problem: Problem, *, many: bool) -> str:
    causes = {
        "the changeovers that are never allowed": Feature.FORBIDDEN_CHANGES in problem.features,
        "the max wait": Feature.MAX_WAIT in problem.features,
        "the working time": bool(problem.working),
        'what comes "after" what': any(order.after for order in problem.orders.values()) and many,
        "the launch order": bool(problem.sequence) or problem.repeats > 1,
        "round-robin routing": problem.routing == "round-robin",
        Feature.DEADLINES.value: Feature.DEADLINES in problem.features,
    }
    return " and ".join(words for words, holds in causes.items() if holds) or "the buffers"
