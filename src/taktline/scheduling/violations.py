"""Every rule that a schedule must keep, one function a rule. It shares no code with any method.

A new rule is a function that yields a sentence for each breach, and an entry in one of the lists at the end.
The rules about orders, changeovers, the clock and resources are in `day_violations`.
"""

import functools
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from taktline.plant.errors import listed
from taktline.plant.line import Bank
from taktline.plant.wording import machine_name
from taktline.scheduling import day_violations, occupancy, pins, replan_violations
from taktline.scheduling.features import Feature
from taktline.scheduling.timetable import Operation, Timetable


def violations(schedule: Timetable) -> Iterator[str]:
    if faults := malformed(schedule):
        yield from faults
        return
    for rule in _LINE_RULES:
        yield from rule(schedule)
    for bank, stage_rule in itertools.product(schedule.problem.banks, _STAGE_RULES):
        yield from stage_rule(schedule, bank)


def malformed(schedule: Timetable) -> list[str]:
    return [fault for rule in _FORM for fault in rule(schedule)]


def _routes(schedule: Timetable) -> Iterator[str]:
    stages = {product: list(route) for product, route in schedule.problem.times.items()}
    has_progress = Feature.PROGRESS in schedule.problem.features
    for unit, route in schedule.routes.items():
        product = route[0].product
        if len({operation.product for operation in route}) > 1:
            yield f"Unit {unit} is listed as more than one product."
        elif product not in stages:
            yield f'Unit {unit} is "{product}", which is not a product with a demand.'
        elif (visited := [operation.stage for operation in route]) != (
            stages[product][-len(visited) :] if has_progress else stages[product]
        ):
            yield f'Unit {unit} visits {listed(visited)}, but "{product}" needs {listed(stages[product])}.'


def _demand(schedule: Timetable) -> Iterator[str]:
    problem = schedule.problem
    made = Counter(route[0].product for route in schedule.routes.values())
    for product, units in problem.counts.items():
        if made[product] != units * problem.repeats:
            yield f'There are {made[product]} units of "{product}", where {units * problem.repeats} belong.'


def _period(schedule: Timetable) -> Iterator[str]:
    if schedule.problem.periodic and schedule.period is None:
        yield "A periodic schedule needs a period."
    elif schedule.period == 0 and any(row.leave > row.start for row in schedule.operations):
        yield "The period is 0, but the work takes time."


def _machine_numbers(schedule: Timetable) -> Iterator[str]:
    problem = schedule.problem
    named = not problem.periodic or problem.routing == "fixed"
    for bank in problem.banks:
        for row in schedule.visits[bank.name]:
            if row.machine is None:
                if named:
                    yield f'Unit {row.unit} has no machine at "{bank.name}".'
            elif not 1 <= row.machine <= len(bank.machines):
                yield f'Unit {row.unit} is on machine {row.machine} of "{bank.name}", which has no such machine.'


def _arrivals(schedule: Timetable) -> Iterator[str]:
    transfers = {bank.name: schedule.ticks(bank.transfer) for bank in schedule.problem.banks}
    for route in schedule.routes.values():
        leave = None
        for row in route:
            ready = 0 if leave is None else leave + transfers[row.stage]
            if row.start < ready - schedule.slack:
                start, earliest = schedule.apart(row.start, ready)
                yield f'Unit {row.unit} starts at "{row.stage}" at {start}, but cannot be there before {earliest}.'
            leave = row.leave


def _durations(schedule: Timetable) -> Iterator[str]:
    problem = schedule.problem
    banks = {bank.name: bank for bank in problem.banks}

    @functools.cache
    def needed(product: str, quantity: int | None, stage: str, machine: int | None) -> float:
        times = problem.times_of(product, quantity or max(problem.sizes[product]), banks[stage])
        return schedule.ticks(times[(machine or 1) - 1])

    has_breaks, leeway = bool(schedule.working), schedule.slack + schedule.rounded
    for row in schedule.operations:
        takes = needed(row.product, row.quantity, row.stage, row.machine)
        if has_breaks or abs(row.end - row.start - takes) > leeway:
            yield from day_violations.mistimed(schedule, f"Unit {row.unit}", row, takes)


def _departures(schedule: Timetable) -> Iterator[str]:
    for row in schedule.operations:
        if row.leave < row.end - schedule.slack:
            yield f'Unit {row.unit} leaves "{row.stage}" at {schedule.at(row.leave)}, before its work there ends.'


def _numbering(schedule: Timetable) -> Iterator[str]:
    """Where a rule speaks of the launch order, the units' numbers are that order."""
    problem = schedule.problem
    if problem.sequence or problem.mode.startswith("cyclic") or problem.routing == "round-robin":
        for before, after in _overtakers(schedule, schedule.launches):
            yield f"Unit {after.unit} is launched before unit {before.unit}, but units are numbered in launch order."


def _launch_order(schedule: Timetable) -> Iterator[str]:
    source = "the given sequence" if schedule.problem.sequence else "the order of the first run"
    for row, product in zip(schedule.launches, itertools.cycle(_first_run(schedule))):
        if row.product != product:
            yield f'Unit {row.unit} is "{row.product}", where {source} has "{product}".'


def _batches(schedule: Timetable) -> Iterator[str]:
    if schedule.problem.mode == "cyclic-batch":
        batches = Counter(product for product, _ in itertools.groupby(_first_run(schedule)))
        yield from (f'The units of "{name}" are not together.' for name in batches if batches[name] > 1)


def _first_run(schedule: Timetable) -> Sequence[str]:
    size = sum(schedule.problem.counts.values())
    return schedule.problem.sequence or [row.product for row in schedule.launches[:size]]


def _overtakers(schedule: Timetable, rows: Sequence[Operation]) -> Iterator[tuple[Operation, Operation]]:
    """Neighbours whose starts are out of order. In a periodic schedule the first follows the last."""
    for before, after in itertools.pairwise(rows):
        if after.start < before.start - schedule.slack:
            yield before, after
    if rows and schedule.period and rows[0].start + schedule.period < rows[-1].start - schedule.slack:
        yield rows[-1], rows[0]


def _names(bank: Bank) -> list[str]:
    return [machine_name(name, bank.name, len(bank.machines)) for name in bank.machines]


def _machines(schedule: Timetable, bank: Bank) -> Iterator[str]:
    visits, stays = schedule.visits[bank.name], defaultdict(list)
    for row in visits:
        stays[row.machine].append((row.start, row.leave))
    if None in stays:
        stays[None] = [(row.start, row.leave) for row in visits]
    for machine, own in stays.items():
        count, time = occupancy.peak(own, schedule.period, schedule.slack)
        if count > (1 if machine else len(bank.machines)):
            name = _names(bank)[machine - 1] if machine else bank.name
            there = [row for row in visits if machine in (None, row.machine)]
            yield (
                f'"{name}" holds {count} units at once at {schedule.at(time - schedule.slack)}: '
                f"{_present(schedule, there, time)}."
            )


def _present(schedule: Timetable, rows: Sequence[Operation], time: float) -> str:
    period = schedule.period or math.inf
    units = [
        str(row.unit)
        for row in rows
        if (time - row.start + schedule.slack) % period <= row.leave - row.start + schedule.slack
    ]
    return f"see unit{'s' * (len(units) > 1)} {', '.join(units[:12])}"


def _buffer_places(schedule: Timetable, bank: Bank) -> Iterator[str]:
    for machine, name in enumerate(_names(bank), 1) if bank.per_machine else [(None, bank.name)]:
        count, time = schedule.queues.get((bank.name, machine), (0, 0))
        if bank.places is not None and count > bank.places and schedule.problem.now:
            count, time = replan_violations.queue_joined_from_now(schedule, bank, machine)
        if bank.places is not None and count > bank.places:
            yield (
                f'The buffer of "{name}" holds {count} at {schedule.at(time - schedule.slack)}, '
                f"but has room for {bank.places}."
            )


def _first_in_first_out(schedule: Timetable, bank: Bank) -> Iterator[str]:
    for machine, name in enumerate(_names(bank) if bank.per_machine else (), 1):
        for first, second in _queue_jumps(schedule, (bank.name, machine)):
            yield f'Unit {second} jumps the queue at "{name}": unit {first} was there before it.'


def _queue_jumps(schedule: Timetable, buffer: tuple[str, int | None]) -> Iterator[tuple[int, int]]:
    turns = [(row.start, since, row.unit) for since, row in schedule.waits.get(buffer, ())]
    if period := schedule.period:
        turns = [
            (start % period + shift, since - start + start % period + shift, unit)
            for start, since, unit in turns
            for shift in (0, period)
        ]
    turns.sort()
    served, latest, told = 0, (-math.inf, 0), set()
    for start, since, unit in turns:
        while turns[served][0] < start - schedule.slack:
            latest = max(latest, turns[served][1:])
            served += 1
        if since < latest[0] - schedule.slack and unit not in told:
            told.add(unit)
            yield unit, latest[1]


def _round_robin(schedule: Timetable, bank: Bank) -> Iterator[str]:
    visits = schedule.visits[bank.name] if schedule.problem.routing == "round-robin" else ()
    machines = len(bank.machines)
    for before, after in _overtakers(schedule, visits):
        yield f'Unit {after.unit} overtakes unit {before.unit} at "{bank.name}".'
    for turn, row in enumerate(visits):
        if not schedule.problem.periodic and row.machine != turn % machines + 1:
            yield f'Unit {row.unit} is out of turn at "{bank.name}": machine {turn % machines + 1} is next.'
        runs, follower = divmod(turn + machines, len(visits))
        if runs and schedule.period is None:
            continue
        if visits[follower].start + runs * (schedule.period or 0) < row.leave - schedule.slack:
            yield f'Unit {visits[follower].unit} starts at "{bank.name}" before unit {row.unit} frees its machine.'


def _fixed(schedule: Timetable, bank: Bank) -> Iterator[str]:
    visits = schedule.visits[bank.name] if schedule.problem.routing == "fixed" else ()
    for before, after in zip(visits, visits[len(visits) // schedule.problem.repeats :], strict=False):
        if before.machine != after.machine:
            yield (
                f'Unit {after.unit} changes machine at "{after.stage}": '
                f"unit {before.unit} used machine {before.machine} in the run before."
            )


_FORM = (_routes, _demand, _period, _machine_numbers)
"""The other rules take these for granted."""
_LINE_RULES = (
    *day_violations.RULES,
    *replan_violations.RULES,
    pins.broken_pins,
    _arrivals,
    _durations,
    _departures,
    _numbering,
    _launch_order,
    _batches,
)
_STAGE_RULES = (_machines, _buffer_places, _first_in_first_out, _round_robin, _fixed)
