"""Lower bounds for a periodic run on a line with changeovers, or with other rules of a real day."""

from dataclasses import replace
from fractions import Fraction

from taktline.plant.values import Number
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.day_bounds import RELAXED
from taktline.scheduling.problem import Problem
from taktline.scheduling.relaxation.changeovers import least_total
from taktline.scheduling.relaxation.jobs import Jobs
from taktline.solving.method import Bound, best_bound


def jobs_of_a_run(problem: Problem) -> Jobs:
    """What a machine is set up for at time 0 does not repeat."""
    return Jobs(Day(problem.replace(changeovers=replace(problem.changeovers, initial={}))))


def run_bound(jobs: Jobs, objective: str) -> Number:
    """In the plant's units."""
    return best_bound(BOUNDS, objective, jobs.day.problem.features, jobs)


def _changeovers(jobs: Jobs) -> list[int]:
    """By stage. A lone machine changes to every product, but each of several may keep to one."""
    stages = zip(jobs.setups, jobs.entries, strict=True)
    totals = [least_total(entries, stage.machines * (stage.machines > 1)) for stage, entries in stages]
    return totals or [0] * len(jobs.stages)


def _least_changeovers(jobs: Jobs) -> Fraction:
    return jobs.day.problem.scale.time(sum(_changeovers(jobs)))


def _busiest_pool(jobs: Jobs) -> Fraction:
    """Without a clock, the number of machines at work never changes."""
    loads = [(pool, 0) for pool in jobs.pools] + list(zip(jobs.stages, _changeovers(jobs), strict=True))
    shared = (Fraction(int(pool.work.sum()) + more, int(pool.capacity.rates[0])) for pool, more in loads)
    return jobs.day.problem.scale.time(max(shared))


BOUNDS: tuple[Bound[[Jobs]], ...] = (
    Bound(objective="period", compute=_busiest_pool, keeps=RELAXED),
    Bound(objective="changeover", compute=_least_changeovers, keeps=RELAXED),
)
