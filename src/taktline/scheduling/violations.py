"""Every rule that a schedule must keep."""

import functools
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from taktline.plant.errors import listed
from taktline.plant.values import shown
from taktline.scheduling import occupancy
from taktline.scheduling.problem import Bank

if TYPE_CHECKING:
    from taktline.scheduling.solution import Operation, Schedule


def violations(schedule: "Schedule") -> Iterator[str]:
    if malformed := [*_units(schedule), *_period(schedule), *_machine_numbers(schedule)]:
        yield from malformed
        return
    yield from _timing(schedule)
    yield from _launch_order(schedule)
    for bank in schedule.problem.banks:
        visits = schedule.visits.get(bank.name, ())
        yield from _machines(schedule, bank, visits)
        yield from _buffers(schedule, bank)
        if schedule.problem.routing == "round-robin":
            yield from _round_robin(schedule, bank, visits)
        elif schedule.problem.routing == "fixed":
            yield from _fixed(schedule, visits)


def _at(schedule: "Schedule", ticks: float) -> str:
    return shown(ticks * schedule.tick, 8)


def _units(schedule: "Schedule") -> Iterator[str]:
    problem = schedule.problem
    stages = {product: list(route) for product, route in problem.times.items()}
    for unit, route in schedule.routes.items():
        product = route[0].product
        if any(operation.product != product for operation in route):
            yield f"Unit {unit} is listed as more than one product."
        elif product not in stages:
            yield f'Unit {unit} is "{product}", which is not a product with a demand.'
        elif (visited := [operation.stage for operation in route]) != stages[product]:
            yield f'Unit {unit} visits {listed(visited)}, but "{product}" needs {listed(stages[product])}.'
    made = Counter(route[0].product for route in schedule.routes.values())
    for product, units in problem.counts.items():
        if made[product] != units * problem.repeats:
            yield f'There are {made[product]} units of "{product}", where {units * problem.repeats} belong.'


def _period(schedule: "Schedule") -> Iterator[str]:
    if schedule.problem.periodic and schedule.period is None:
        yield "A periodic schedule needs a period."
    elif schedule.period == 0 and any(row.leave > row.start for row in schedule.operations):
        yield "The period is 0, but the work takes time."


def _machine_numbers(schedule: "Schedule") -> Iterator[str]:
    problem = schedule.problem
    named = not problem.periodic or problem.routing == "fixed"
    for bank in problem.banks:
        for row in schedule.visits.get(bank.name, ()):
            if row.machine is None:
                if named:
                    yield f'Unit {row.unit} has no machine at "{bank.name}".'
            elif not 1 <= row.machine <= len(bank.machines):
                yield f'Unit {row.unit} is on machine {row.machine} of "{bank.name}", which has no such machine.'


def _timing(schedule: "Schedule") -> Iterator[str]:
    slack = schedule.slack

    @functools.cache
    def needed(product: str, stage: str, machine: int | None) -> float:
        ticks = schedule.problem.times[product][stage][(machine or 1) - 1] / schedule.tick
        return int(ticks) if ticks.denominator == 1 else float(ticks)

    for route in schedule.routes.values():
        ready: float = 0
        for unit, product, stage, machine, start, end, leave in route:
            if start < ready - slack:
                yield (
                    f'Unit {unit} starts at "{stage}" at {_at(schedule, start)}, '
                    f"but cannot be there before {_at(schedule, ready)}."
                )
            if abs(end - start - needed(product, stage, machine)) > slack + schedule.rounded:
                yield (
                    f'Unit {unit} gets {_at(schedule, end - start)} at "{stage}", '
                    f"but takes {_at(schedule, needed(product, stage, machine))}."
                )
            if leave < end - slack:
                yield f'Unit {unit} leaves "{stage}" at {_at(schedule, leave)}, before its work there ends.'
            ready = leave


def _launch_order(schedule: "Schedule") -> Iterator[str]:
    problem = schedule.problem
    if not (problem.sequence or problem.mode.startswith("cyclic") or problem.routing == "round-robin"):
        return
    launches = [route[0] for route in schedule.routes.values()]
    for before, after in _overtakers(schedule, launches):
        yield f"Unit {after.unit} is launched before unit {before.unit}, but units are numbered in launch order."
    size = sum(problem.counts.values())
    order = problem.sequence or [row.product for row in launches[:size]]
    for row, product in zip(launches, itertools.cycle(order)):
        if row.product != product:
            source = "the given sequence" if problem.sequence else "the order of the first run"
            yield f'Unit {row.unit} is "{row.product}", where {source} has "{product}".'
    if problem.mode == "cyclic-batch":
        batches = Counter(product for product, _ in itertools.groupby(order))
        yield from (f'The units of "{name}" are not together.' for name in batches if batches[name] > 1)


def _overtakers(
    schedule: "Schedule", rows: Sequence["Operation"]
) -> Iterator[tuple["Operation", "Operation"]]:
    """Neighbours whose starts are out of order. In a periodic schedule the first follows the last."""
    for before, after in itertools.pairwise(rows):
        if after.start < before.start - schedule.slack:
            yield before, after
    if rows and schedule.period and rows[0].start + schedule.period < rows[-1].start - schedule.slack:
        yield rows[-1], rows[0]


def _machines(schedule: "Schedule", bank: Bank, visits: Sequence["Operation"]) -> Iterator[str]:
    stays = defaultdict(list)
    for row in visits:
        stays[row.machine].append((row.start, row.leave))
    if None in stays:
        stays[None] = [(row.start, row.leave) for row in visits]
    for machine, own in stays.items():
        count, time = occupancy.peak(own, schedule.period, schedule.slack)
        if count > (1 if machine else len(bank.machines)):
            name = bank.machines[machine - 1] if machine else bank.name
            there = [row for row in visits if machine in (None, row.machine)]
            yield (
                f'"{name}" holds {count} units at once at {_at(schedule, time - schedule.slack)}: '
                f"{_present(schedule, there, time)}."
            )


def _present(schedule: "Schedule", rows: Sequence["Operation"], time: float) -> str:
    period = schedule.period or math.inf
    units = [
        str(row.unit)
        for row in rows
        if (time - row.start + schedule.slack) % period <= row.leave - row.start + schedule.slack
    ]
    return f"see unit{'s' * (len(units) > 1)} {', '.join(units[:12])}"


def _buffers(schedule: "Schedule", bank: Bank) -> Iterator[str]:
    for machine in range(1, len(bank.machines) + 1) if bank.per_machine else [None]:
        if (buffer := (bank.name, machine)) not in schedule.queues:
            continue
        name = bank.machines[machine - 1] if machine else bank.name
        count, time = schedule.queues[buffer]
        if bank.places is not None and count > bank.places:
            yield (
                f'The buffer of "{name}" holds {count} at {_at(schedule, time - schedule.slack)}, '
                f"but has room for {bank.places}."
            )
        if machine:
            for first, second in _queue_jumps(schedule, buffer):
                yield f'Unit {second} jumps the queue at "{name}": unit {first} was there before it.'


def _queue_jumps(schedule: "Schedule", buffer: tuple[str, int | None]) -> Iterator[tuple[int, int]]:
    turns = [(row.start, since, row.unit) for since, row in schedule.waits[buffer]]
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


def _round_robin(schedule: "Schedule", bank: Bank, visits: Sequence["Operation"]) -> Iterator[str]:
    machines = len(bank.machines)
    for before, after in _overtakers(schedule, visits):
        yield f'Unit {after.unit} overtakes unit {before.unit} at "{bank.name}".'
    for turn, row in enumerate(visits):
        if not schedule.problem.periodic and row.machine != turn % machines + 1:
            yield f'Unit {row.unit} is out of turn at "{bank.name}": machine {turn % machines + 1} is next.'
        runs, place = divmod(turn + machines, len(visits))
        if runs and schedule.period is None:
            continue
        if visits[place].start + runs * (schedule.period or 0) < row.leave - schedule.slack:
            yield f'Unit {visits[place].unit} starts at "{bank.name}" before unit {row.unit} frees its machine.'


def _fixed(schedule: "Schedule", visits: Sequence["Operation"]) -> Iterator[str]:
    for before, after in zip(visits, visits[len(visits) // schedule.problem.repeats :], strict=False):
        if before.machine != after.machine:
            yield (
                f'Unit {after.unit} changes machine at "{after.stage}": '
                f"unit {before.unit} used machine {before.machine} in the run before."
            )
