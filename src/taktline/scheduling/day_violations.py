"""The rules of a real day, one function a rule: orders, working time, changeovers, waits and resources."""

import functools
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from taktline.plant.wording import apart, machine_name, timed
from taktline.plant.working_time import WorkingTime
from taktline.scheduling import occupancy
from taktline.scheduling.timetable import Change, Operation, Succession, Timetable
from taktline.scheduling.workload import Carrier

_NOISE = 1e-4
"""Of a file's slack: more than the error of a float, and far less than any time that is meant."""


def mistimed(schedule: Timetable, what: str, row: Operation | Change, takes: float) -> Iterator[str]:
    """Work starts in working time, pauses with its machine, and ends as soon as it has had its time."""
    working, give = schedule.working.get((row.stage, row.machine)), schedule.slack + schedule.rounded
    if working and working.covers(row.start, row.end):
        working = None
    given = working.within(row.start, row.end) if working else row.end - row.start
    # Where times are rounded, so may be both ends of each pause.
    if abs(given - takes) > give + (2 * schedule.rounded * len(working.spans) if working else 0):
        took, needs = _apart(schedule, given, takes)
        yield f'{what} gets {took}{" of working time" * bool(working)} at "{row.stage}", but takes {needs}.'
    if working is None:
        return
    if not any(working.covers(near, near) for near in (row.start + give, row.start + give * _NOISE)):
        yield f'{what} starts at "{row.stage}" at {schedule.at(row.start)}, when its machine does not work.'
    elif working.finish(row.start, max(0, given - give)) < row.end - 2 * give and not _works_until(
        working, row.end, give
    ):
        yield f'{what} ends at "{row.stage}" at {schedule.at(row.end)}, though its work was over before.'


def _apart(schedule: Timetable, one: float, other: float) -> tuple[str, str]:
    return apart(one * schedule.tick, other * schedule.tick, schedule.problem.time_unit)


def _works_until(working: WorkingTime, end: float, give: float) -> bool:
    return bool(give) and any(working.covers(near, near) for near in (end - give, end - give * _NOISE))


def _carriers(schedule: Timetable) -> Iterator[str]:
    """A schedule need not name its orders where nothing depends on them, as those of the first release do not."""
    problem = schedule.problem
    named = problem.has_order_rules or any(row.order for row in schedule.launches)
    loads, carrier = [], functools.cache(Carrier)
    for unit, route in schedule.routes.items():
        product, order, quantity = route[0].product, route[0].order, route[0].quantity
        for row in route:
            if row.order != order or row.quantity != quantity:
                yield f"Unit {unit} is listed for more than one order or quantity."
                break
        quantity = max(problem.sizes[product]) if quantity is None else quantity
        loads.append(carrier(product, quantity, order, len(problem.times[product]) - len(route)))
    unmade: Counter[Carrier] = Counter()
    for product in problem.counts:
        for wanted, count in Counter(problem.carriers_of(product)).items():
            unmade[wanted if named else wanted._replace(order=None)] += count
    if Counter(loads) == unmade:
        return
    for unit, load in zip(schedule.routes, loads, strict=True):
        unmade[load] -= 1
        if unmade[load] < 0:
            yield f"Unit {unit} is {_in_words(load)}, which is not wanted, or is made already."
    yield from (f"No unit is made for {_in_words(load)}." for load, count in unmade.items() if count > 0)


def _in_words(load: Carrier) -> str:
    return (
        f'{load.quantity} of "{load.product}"'
        + (f' for order "{load.order}"' if load.order else "")
        + (f" after {load.done} of its stages" if load.done else "")
    )


def _given_orders(schedule: Timetable) -> Iterator[str]:
    for row, carrier in zip(schedule.launches, schedule.problem.launched, strict=False):
        if row.order != carrier.order:
            yield f'Unit {row.unit} is for order "{row.order}", where the given sequence has "{carrier.order}".'


def _releases(schedule: Timetable) -> Iterator[str]:
    finishes, slack = {row.order.id: row.finish for row in schedule.outcomes}, schedule.slack * schedule.tick
    for order, start, _, _ in schedule.outcomes:
        awaited = ((finishes.get(name, 0), f'order "{name}" is finished') for name in order.after)
        for time, cause in ((order.release, "its release"), *awaited):
            if start < time - slack if slack else start < time:
                launch, earliest = schedule.apart(schedule.ticks(start), schedule.ticks(time))
                yield f'Order "{order.id}" is launched at {launch}, before {cause} at {earliest}.'


def _order_runs(schedule: Timetable) -> Iterator[str]:
    """A launch order that is given, or that repeats, may spread an order."""
    problem = schedule.problem
    if problem.mode != "free" or len(problem.orders) in (0, len(schedule.routes)):
        return
    spread = _interrupted(schedule.launches) if problem.sequence else {}
    for (stage, machine), rows in schedule.turns.items():
        for order, other in _interrupted(rows).items():
            if order not in spread:
                yield f'Order "{other}" comes between the units of order "{order}" on machine {machine} of "{stage}".'


def _interrupted(rows: Sequence[Operation]) -> dict[str | None, str | None]:
    """The orders whose units do not follow one another, each with an order that comes between."""
    seen, found = set(), {}
    for before, after in itertools.pairwise(rows):
        seen.add(before.order)
        if after.order != before.order and after.order in seen:
            found[after.order] = before.order
    return found


def _barred_machines(schedule: Timetable) -> Iterator[str]:
    barred = schedule.problem.barred
    for row in schedule.operations if barred else ():
        if (row.machine or 0) - 1 in barred.get((row.product, row.stage), ()):
            yield f'Unit {row.unit} is on machine {row.machine} of "{row.stage}", which cannot make "{row.product}".'


def _max_waits(schedule: Timetable) -> Iterator[str]:
    """A breakdown may leave no way to keep the limit for a unit that is already under way."""
    return (words for before, words in overlong_waits(schedule) if not schedule.is_past(before.start))


def overlong_waits(schedule: Timetable) -> Iterator[tuple[Operation, str]]:
    """Each with the operation before it."""
    banks = schedule.problem.banks
    limits = {bank.name: schedule.ticks(bank.max_wait) for bank in banks if bank.max_wait is not None}
    for route in schedule.routes.values() if limits else ():
        for before, row in itertools.pairwise(route):
            wait = row.start - before.end
            if wait > limits.get(row.stage, math.inf) + schedule.slack + schedule.rounded:
                waited, most = _apart(schedule, wait, limits[row.stage])
                yield (
                    before,
                    f'Unit {row.unit} waits {waited} for "{row.stage}", where the max wait is {most}.',
                )


def _changeovers(schedule: Timetable) -> Iterator[str]:
    listed: dict[tuple[int, str], list[Change]] = defaultdict(list)
    for change in schedule.changeovers:
        listed[change.unit, change.stage].append(change)
    for succession in schedule.changes:
        after, time = succession.after, succession.time
        own = listed[after.unit, after.stage]
        if time is None:
            own.clear()
            yield f"{_change_of(schedule, succession)}, which is never allowed."
        elif own:
            yield from _one_changeover(schedule, succession, own.pop())
        elif time:
            takes = timed(time, schedule.problem.time_unit)
            yield f"{_change_of(schedule, succession)}, but the changeover of {takes} is not listed."
    for change in (change for own in listed.values() for change in own if change.end != change.start):
        yield f'A changeover is listed before unit {change.unit} at "{change.stage}", where none is due.'


def _machine_of(schedule: Timetable, succession: Succession) -> str:
    bank = next(bank for bank in schedule.problem.banks if bank.name == succession.after.stage)
    return machine_name(succession.machine, bank.name, len(bank.machines))


def _change_of(schedule: Timetable, succession: Succession) -> str:
    machine, after = _machine_of(schedule, succession), succession.after
    return f'"{machine}" changes from "{succession.setup}" to "{after.product}" for unit {after.unit}'


def _one_changeover(schedule: Timetable, succession: Succession, change: Change) -> Iterator[str]:
    before, after, slack = succession.before, succession.after, schedule.slack
    what = f"The changeover before unit {after.unit}"
    if change.machine != after.machine:
        yield f'{what} is on machine {change.machine} of "{after.stage}", but the unit is on machine {after.machine}.'
        return
    yield from mistimed(schedule, what, change, schedule.ticks(succession.time or 0))
    free = before.leave if before else 0
    if before and schedule.period:
        # The unit before it may be that of another run.
        free += (after.start + slack - before.leave) // schedule.period * schedule.period
    if change.start < free - slack:
        start, earliest = schedule.apart(change.start, free)
        yield f'{what} starts at {start}, but "{_machine_of(schedule, succession)}" is not free before {earliest}.'
    if change.end > after.start + slack:
        machine = _machine_of(schedule, succession)
        yield f'{what} on "{machine}" ends at {schedule.at(change.end)}, after that unit has started.'


def _resources(schedule: Timetable) -> Iterator[str]:
    """Work of no length holds nothing."""
    if not (resources := schedule.problem.resources):
        return
    families = schedule.problem.changeovers.families
    products = {unit: route[0].product for unit, route in schedule.routes.items()}

    @functools.cache
    def held(use: str, stage: str, product: str) -> list[str]:
        return [row.id for row in resources if row.serves(use, stage, families.get(product, product))]

    stays = defaultdict(list)
    for use, rows in (("work", schedule.operations), ("changeover", schedule.changeovers)):
        for row in rows:
            for name in held(use, row.stage, products.get(row.unit, "")):
                if row.end - row.start > 2 * schedule.slack:
                    stays[name].append((row.start, row.end))
    for resource in resources:
        count, time = occupancy.peak(stays[resource.id], schedule.period, schedule.slack)
        if count > resource.count:
            yield (
                f'{count} of "{resource.id}" are needed at {schedule.at(time - schedule.slack)}, '
                f"but there {'is' if resource.count == 1 else 'are'} only {resource.count}."
            )


RULES = (
    _carriers,
    _given_orders,
    _releases,
    _order_runs,
    _barred_machines,
    _max_waits,
    _changeovers,
    _resources,
)
