"""Cutting the question of `schedule` from a plant and its options."""

import dataclasses
import datetime
import itertools
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from taktline.plant import limits, moments
from taktline.plant.clock import Clock
from taktline.plant.errors import InputError, listed, refuse
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.plant.shifts import days_named
from taktline.plant.values import WHOLE_ORDER
from taktline.plant.wording import apart
from taktline.plant.working_time import ALWAYS
from taktline.scheduling import mix
from taktline.scheduling.options import Options
from taktline.scheduling.problem import Problem
from taktline.scheduling.workload import Carrier, Workload
from taktline.solving.job import Job

MOST_OPERATIONS = 3_000_000
"""Each is a row of the result, and all are held in memory."""


def posed(
    job: Job[Options], *, first_edition: bool = False, begun: Mapping[str, Sequence[int]] | None = None
) -> tuple[Job[Options], Problem]:
    """The problem, and the job with the begin that was taken, for its result to keep."""
    problem = problem_of(job.plant, job.options, job.warnings, first_edition=first_edition, begun=begun)
    begin: datetime.date | None = problem.clock.begin or job.options.begin
    return dataclasses.replace(job, options=dataclasses.replace(job.options, begin=begin)), problem


def problem_of(
    plant: Plant,
    options: Options,
    warnings: list[str],
    *,
    first_edition: bool = False,
    begun: Mapping[str, Sequence[int]] | None = None,
) -> Problem:
    """By the `first_edition` of the rules, outages did not count, and every carrier took as long as a full one."""
    line = Line.of(plant)
    clock = Clock.of(plant, options.begin, line.time_unit, [] if options.mode == "periodic" else warnings)
    size = options.carrier or 1
    workload = Workload.of(line, size, clock, options.sequence, warnings, begun)
    problem = _with_the_work(line, workload, options, warnings, in_full=first_edition)
    if problem.periodic or first_edition:
        warnings += _without_a_clock(
            plant, "A periodic schedule" if problem.periodic else "This stored schedule"
        )
    else:
        problem = _on_the_clock(problem.replace(now=_now(options, clock)), line, clock, warnings)
    return _with_implied_routing(problem, warnings)


def _with_the_work(
    line: Line, workload: Workload, options: Options, warnings: list[str], *, in_full: bool
) -> Problem:
    demand, size = workload.counts, options.carrier or 1
    if options.runs:
        demand = {name: units * options.runs for name, units in mix.minimal_set(demand).items()}
    by_orders = bool(options.sequence) and all(name in workload.orders for name in options.sequence)
    by_orders &= not all(name in demand for name in options.sequence) or workload.is_order_book
    problem = Problem(
        banks=line.banks(options.buffer), times={}, demand=demand, mode="free", routing=options.routing
    )
    repeats = options.now is None and problem.runs > 1 and _repeats_with_the_set(options.sequence, demand)
    problem = problem.replace(
        mode=options.mode or ("cyclic" if repeats and not workload.is_order_book else "free")
    )
    _refuse_too_many(line.plant, problem.repeats * sum(problem.counts.values()), limits.MOST_UNITS, "units")
    sequence = options.sequence
    if demand == workload.counts and not in_full and not (problem.periodic and problem.runs > 1):
        problem = problem.replace(
            carriers=workload.carriers(), orders={} if problem.periodic else workload.orders
        )
        if by_orders:
            problem = _launching(problem, workload.launched(sequence))
            sequence = tuple(carrier.product for carrier in problem.launched)
    elif size == WHOLE_ORDER or by_orders:
        raise InputError(
            "--runs and --mode periodic plan runs of a mix, and so cannot plan whole or single orders."
        )
    else:
        mix.in_full_carriers(workload.quantities, int(size), warnings)
        problem = problem.replace(carrier=size)
    if workload.is_order_book and not problem.orders:
        warnings.append("Runs of a mix are planned, so the orders' dates and links have no effect.")
    refuse(_faults(line, demand))
    problem = _with_the_rules(problem, line).replace(time_unit=line.time_unit)
    _refuse_too_many(line.plant, problem.operations, MOST_OPERATIONS, "operations")
    return _with_sequence(problem, sequence)


def _launching(problem: Problem, launched: tuple[Carrier, ...]) -> Problem:
    """Each product's carriers are then listed as they are launched."""
    carriers: dict[str, list[Carrier]] = {product: [] for product in problem.carriers}
    for carrier in launched:
        carriers[carrier.product].append(carrier)
    return problem.replace(carriers={name: tuple(own) for name, own in carriers.items()}, launched=launched)


def _with_the_rules(problem: Problem, line: Line) -> Problem:
    """Only those that touch a product which is made."""
    largest = {name: max(each.quantity for each in own) for name, own in problem.carriers.items()}
    made = [product for product in line.products if product.id in problem.demand]
    times = {product.id: line.route(product, largest.get(product.id, problem.carrier)) for product in made}
    changeovers = line.changeovers
    visits = {(stage, changeovers.families[product]) for product, route in times.items() for stage in route}
    uses = ("work", "changeover") if changeovers else ("work",)
    resources = [
        row
        for row in line.plant.resources
        if any(row.serves(use, *visit) for use in uses for visit in visits)
    ]
    refuse(
        row.place.says(f'resource "{row.id}" is needed, but its count is 0.')
        for row in resources
        if not row.count
    )
    barred = {key: machines for key, machines in line.barred.items() if key[0] in times}
    return problem.replace(times=times, changeovers=changeovers, resources=tuple(resources), barred=barred)


def _on_the_clock(problem: Problem, line: Line, clock: Clock, warnings: list[str]) -> Problem:
    plant, machines = line.plant, [machine for stage in line.machines for machine in stage]
    if not plant.shifts and not plant.outages and not plant.calendar:
        return problem.replace(clock=clock)
    if idle := [
        day.id for day in plant.calendar if day.hours == 0 and not (plant.shifts and days_named(day.id))
    ]:
        cause = "they are neither dates nor weekdays" if plant.shifts else "there are no shifts to close"
        warnings.append(f"The calendar's closed days {listed(idle)} have no effect here: {cause}.")
    times = zip(machines, line.shifts(clock).working_times(machines), strict=True)
    problem = problem.replace(clock=clock, working={row.id: time for row, time in times if not time.always})
    refuse(_too_little_time(line, problem))
    return problem


def _now(options: Options, clock: Clock) -> Fraction:
    if isinstance(options.now, datetime.date) and clock.begin is None:
        raise InputError(
            '--now is a date, but the plant has no clock. Give --begin, and the setting "time unit".'
        )
    if (now := clock.time(options.now or Fraction())) < 0:
        begin = f", at {moments.written(clock.begin)}" if clock.begin else ""
        raise InputError(f"--now lies before the plan begins{begin}.")
    return now


def _without_a_clock(plant: Plant, what: str) -> list[str]:
    ignored = [name for name in ("shifts", "outages") if getattr(plant, name)]
    return (
        [f"{what} has no clock, and takes no account of the {' or the '.join(ignored)}."] if ignored else []
    )


def _refuse_too_many(plant: Plant, size: int, most: int, noun: str) -> None:
    if size > most:
        raise plant.error(
            f"the schedule would have {size:,} {noun}, and the limit is {most:,}. "
            "Give fewer --runs, or --mode periodic."
        )


def _with_sequence(problem: Problem, sequence: tuple[str, ...]) -> Problem:
    if not sequence:
        return problem
    order = mix.tiled(
        sequence, problem.counts, "the demand" if problem.mode == "free" else "the minimal part set"
    )
    if problem.mode == "cyclic-batch" and len(list(itertools.groupby(order))) > len(problem.counts):
        raise InputError("--sequence splits a product's units, which --mode cyclic-batch keeps together.")
    return problem.replace(sequence=order)


def _with_implied_routing(problem: Problem, warnings: list[str]) -> Problem:
    """A periodic schedule names its machines only where it matters which unit is on which."""
    if not problem.periodic:
        return problem
    causes = {
        "machine buffers": any(bank.per_machine for bank in problem.banks),
        "unequal machines": problem.unequal or problem.barred,
        "changeovers": problem.changeovers,
    }
    if not (cause := next((words for words, holds in causes.items() if holds), None)):
        return problem
    if problem.routing == "round-robin":
        warnings.append(f"With {cause} a periodic schedule has fixed routing, not round-robin.")
    return problem.replace(routing="fixed")


def _faults(line: Line, demand: Mapping[str, int]) -> Iterator[str]:
    for stage, machines in zip(line.stages, line.machines, strict=True):
        if not machines:
            yield stage.place.says(f'stage "{stage.id}" has no machines. Give it one, or remove the stage.')
    for product in line.products:
        if product.id in demand and not product.times:
            yield product.place.says(f'product "{product.id}" visits no stage. Give it a time at one.')


def _too_little_time(line: Line, problem: Problem) -> Iterator[str]:
    """Shifts that name only dates, or whose days are all closed, come to an end."""
    for bank in problem.banks:
        totals = [problem.working.get(name, ALWAYS).total for name in bank.machines]
        for product in (
            product for product in line.products if bank.name in problem.times.get(product.id, ())
        ):
            barred, times = (
                problem.barred.get((product.id, bank.name), ()),
                problem.times[product.id][bank.name],
            )
            able = [(time, totals[at]) for at, time in enumerate(times) if at not in barred]
            if all(time > total or not total for time, total in able):
                takes, there = apart(min(able)[0], max(total for _, total in able), line.time_unit)
                yield product.place.says(
                    f'"{product.id}" takes {takes} at "{bank.name}", but all the working time that '
                    f"the shifts give there is {there}. Add shifts."
                )


def _repeats_with_the_set(sequence: tuple[str, ...], demand: Mapping[str, int]) -> bool:
    size = sum(mix.minimal_set(demand).values())
    return sequence[size:] == sequence[:-size]
