"""Simple arguments that a day has no plan, each naming the orders in conflict. They take no search."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from taktline.plant.errors import listed
from taktline.plant.wording import apart
from taktline.scheduling.day_bounds import RELAXED
from taktline.scheduling.features import Feature
from taktline.scheduling.flow import Ints
from taktline.scheduling.relaxation.changeovers import StageSetups
from taktline.scheduling.relaxation.jobs import Jobs, Pool
from taktline.solving.method import Rule

NO_PLAN = "No schedule keeps all the rules"
_ARGUMENTS = Rule(keeps=RELAXED)


def plain_conflict(jobs: Jobs) -> str | None:
    """Why there is no plan, where one of the arguments shows it."""
    if not _ARGUMENTS.holds_for(jobs.day.problem.features):
        return None
    causes = itertools.chain(_forbidden_sequence(jobs), _forbidden_changes(jobs), _shifts_end(jobs))
    return next((f"{NO_PLAN}: {cause}" for cause in causes), None)


def named(jobs: Jobs, numbers: Iterable[int]) -> str:
    names = [jobs.names[number] for number in sorted(set(numbers))]
    return f"{'order' if jobs.day.problem.orders else 'product'}{'s' * (len(names) > 1)} {listed(names)}"


def _making(jobs: Jobs, products: Iterable[int]) -> str:
    """All the jobs of these products."""
    return named(jobs, np.flatnonzero(np.isin(jobs.products, list(products))).tolist())


def _forbidden_sequence(jobs: Jobs) -> Iterator[str]:
    """Where all units begin on one machine, they follow one another there as they are launched."""
    day, problem = jobs.day, jobs.day.problem
    if not problem.sequence or Feature.ZERO_TIMES in problem.features:
        return
    bank, rules = problem.banks[0], problem.changeovers
    if Feature.FORBIDDEN_CHANGES not in problem.features or len(bank.machines) > 1:
        return
    there = [at for at, unit in enumerate(day.units) if bank.name in problem.times[unit.product]]
    for one, other in itertools.pairwise(there):
        before, after = day.units[one].product, day.units[other].product
        if rules.time(bank.name, bank.machines[0], rules.setup(before), rules.setup(after)) is None:
            whose = f", for {named(jobs, jobs.of_unit[[one, other]].tolist())}" if problem.launched else ""
            yield f'--sequence has "{after}" right after "{before}"{whose}, which "{bank.name}" may never change to.'


def _forbidden_changes(jobs: Jobs) -> Iterator[str]:
    for stage in jobs.setups if Feature.FORBIDDEN_CHANGES in jobs.day.problem.features else ():
        name = jobs.day.problem.banks[stage.stage].name
        if len(stage.initial) == stage.machines:
            reached = stage.may_follow(np.array(stage.initial), stage.products).any(axis=0)
            if not reached.all():
                yield (
                    f'what "{name}" is set up for may never be changed, even by way of other products, to what is '
                    f"needed for {_making(jobs, stage.products[~reached].tolist())}."
                )
        if len(apart := _strangers(stage)) > stage.machines:
            back = " and back" * jobs.day.problem.periodic
            machines = "one machine" if stage.machines == 1 else f"{stage.machines} machines"
            yield (
                f'{_making(jobs, apart[: stage.machines + 1])} are in conflict at "{name}", which has {machines}. '
                f"It may never change from one of their products to another{back}, even by way of other products."
            )


def _strangers(stage: StageSetups) -> list[int]:
    """Products of which no two can be on one machine, in either order."""
    _, firsts = np.unique(stage.day.shop.setups.classes[stage.products], return_index=True)
    products = stage.products[firsts]
    follows = stage.may_follow(products, products)
    related, chosen = follows & follows.T if stage.day.problem.periodic else follows | follows.T, list[int]()
    for candidate in np.argsort(related.sum(axis=1), kind="stable").tolist():
        if not related[candidate, chosen].any():
            chosen.append(candidate)
    return list(products[chosen].tolist())


def _shifts_end(jobs: Jobs) -> Iterator[str]:
    """Shifts that name only dates come to an end."""
    scale = jobs.day.problem.scale
    last = np.array([scale.up(jobs.last_shift)])
    for pool, changing in zip(jobs.stages, jobs.changeovers, strict=True):
        if _ends(jobs, pool) and len(pool.jobs):
            needed, there = int(pool.work.sum()) + changing, int(pool.capacity.by(last)[0])
            if needed > there:
                needs, gives = apart(scale.time(needed), scale.time(there), jobs.day.problem.time_unit)
                yield (
                    f'"{pool.name}" needs at least {needs} for {named(jobs, pool.jobs.tolist())}, but all the working '
                    f"time that the shifts give there is {gives}. Add shifts."
                )
    for pool in (pool for pool in jobs.pools if _ends(jobs, pool)):
        if len(stuck := _past(pool, int(last[0]))):
            yield f'the shifts end before "{pool.name}" can have done {named(jobs, stuck.tolist())}. Add shifts.'


def _ends(jobs: Jobs, pool: Pool) -> bool:
    return all(jobs.calendars[machine].total < np.inf for machine in pool.machines)


def _past(pool: Pool, last: int) -> Ints:
    """The fewest jobs, from the last to arrive on, whose work cannot all be done by then."""
    latest_first = np.argsort(-pool.heads, kind="stable")
    ends = pool.capacity.finish(pool.heads[latest_first], np.cumsum(pool.work[latest_first]))
    beyond = np.flatnonzero(ends > last)
    return np.asarray(pool.jobs[latest_first[: beyond[0] + 1 if len(beyond) else 0]])
