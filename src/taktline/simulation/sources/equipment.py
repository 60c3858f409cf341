"""A Line as the simulator's stages. Machines, buffers, failures and outages are read here, and from the Line alone."""

import dataclasses
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from taktline.plant import moments, records
from taktline.plant.clock import Clock
from taktline.plant.errors import InputError, refuse
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.plant.working_time import WorkingTime
from taktline.simulation.problem import Machine, Stage, Work
from taktline.simulation.sources.variation import work_at


def stages_of(line: Line, work: Iterable[Mapping[str, Work]], buffer: int | None) -> tuple[Stage, ...]:
    """Those that have machines. `work` is by stage and product, on the stage's first machine."""
    stages, outages, hours = [], _outages(line), _hours(line)
    for row, bank, machines, times in zip(line.stages, line.banks(buffer), line.machines, work, strict=True):
        own = tuple(
            Machine(
                each.id,
                (machines[0].rate or Fraction(1)) / (each.rate or 1),
                tuple(outages[each.id]),
                *hours.get(each.id, ()),
            )
            for each in machines
        )
        stage = Stage(row.id, own, times, bank.places, bank.per_machine, *_failures(row))
        way = {"transfer": bank.transfer, "max_wait": bank.max_wait, "holds": bank.holds}
        losses = {"scrap": row.scrap or Fraction(), "rework": row.rework or Fraction()}
        stages.append(dataclasses.replace(stage, busy_failures=row.failures == "busy", **way, **losses))  # type: ignore[arg-type]
    return tuple(stage for stage in stages if stage.machines)


def _failures(row: records.Stage) -> tuple[Fraction | None, Fraction | None]:
    """The mean times between failures and to repair."""
    if row.availability and row.availability < 1 and not row.mttr:
        cause = f'stage "{row.id}" has an availability but no mttr. Say under mttr how long a stop lasts on average.'
        raise InputError(row.place.says(cause, "availability"))
    if row.mtbf or not row.availability or not row.mttr:
        return row.mtbf, row.mttr
    if row.availability == 1:
        return None, None
    return row.mttr * row.availability / (1 - row.availability), row.mttr


def line_of(plant: Plant, rows: Sequence[records.Stage], machines: Iterable[Iterable[str]]) -> Line:
    """For stations and designs, whose times come from the tasks: machines of equal speed, by their names."""
    named = zip(rows, machines, strict=True)
    setups = {row.id: row.set_up_for for row in plant.machines}
    equal = tuple(
        tuple(records.Machine(id=name, stage=row.id, set_up_for=setups.get(name)) for name in names)
        for row, names in named
    )
    return Line(plant, tuple(rows), equal, (), plant.time_unit)


def line_for(plant: Plant, stages: Sequence[Stage]) -> Line:
    """The same, from the stages that were made of it."""
    known = {row.id: row for row in plant.stages}
    rows = [known.get(stage.name) or records.Stage(id=stage.name) for stage in stages]
    return line_of(plant, rows, ([machine.name for machine in stage.machines] for stage in stages))


def flow_stages(
    plant: Plant, line: Line, made: Collection[str], buffer: int | None, warnings: list[str]
) -> tuple[Stage, ...]:
    """With the times of the products that are made."""
    products = [product for product in line.products if product.id in made]
    refuse(_dead_ends(plant, line, products, made))
    routes = {product.id: line.route(product, plant.carrier) for product in products}
    work = [
        {name: work_at(row, route[row.id][0], warnings) for name, route in routes.items() if row.id in route}
        for row in line.stages
    ]
    stages = stages_of(line, work, buffer)
    return tuple(_with_own_times(stage, line, routes) for stage in stages) if plant.routings else stages


def _with_own_times(
    stage: Stage, line: Line, routes: Mapping[str, Mapping[str, Sequence[Fraction]]]
) -> Stage:
    machines = []
    for at, machine in enumerate(stage.machines):
        times = {
            name: None if at in line.barred.get((name, stage.name), ()) else routes[name][stage.name][at]
            for name in stage.work
        }
        own = {name: time for name, time in times.items() if time != stage.work[name].mean * machine.slowness}
        machines.append(machine._replace(times=own or None))
    return dataclasses.replace(stage, machines=tuple(machines))


def _dead_ends(
    plant: Plant, line: Line, products: Sequence[records.Product], made: Collection[str]
) -> Iterator[str]:
    for name in sorted(set(made) - {product.id for product in products}):
        yield str(plant.error(f'product "{name}" is not in the products table, so it has no times.'))
    for product in products:
        if not product.times:
            yield product.place.says(
                f'product "{product.id}" visits no stage. Give it a time at one at least.'
            )
    for stage, machines in zip(line.stages, line.machines, strict=True):
        visitor = next((product for product in products if stage.id in product.times), None)
        if visitor and not machines:
            yield stage.place.says(
                f'stage "{stage.id}" has no machine, and product "{visitor.id}" needs it: the line can never finish.'
            )


def clock_of(line: Line) -> Clock:
    plant = line.plant
    return Clock.of(plant, plant.setting("begin", moments.date), line.time_unit, [])


def _hours(line: Line) -> Mapping[str, tuple[WorkingTime, WorkingTime]]:
    """By machine, where there are shifts: those, and what its outages leave of them."""
    if not line.plant.shifts:
        return {}
    shifts, machines = line.shifts(clock_of(line)), [own for stage in line.machines for own in stage]
    whole = dataclasses.replace(shifts, outages=()).working_times(machines)
    left = shifts.working_times(machines) if shifts.outages else whole
    return {machine.id: (whole[at], left[at]) for at, machine in enumerate(machines)}


def _outages(line: Line) -> Mapping[str, list[tuple[Fraction, Fraction]]]:
    """By machine."""
    clock = clock_of(line)
    outages: dict[str, list[tuple[Fraction, Fraction]]] = defaultdict(list)
    for outage in line.shifts(clock).outages:
        if (start := max(Fraction(), clock.time(outage.start))) < (
            end := clock.time(outage.end, closing=True)
        ):
            outages[outage.machine].append((start, end))
    return outages
