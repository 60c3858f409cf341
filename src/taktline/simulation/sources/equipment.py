"""The stages of a plant's flow line, with their buffers, failures and outages."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from taktline.plant import records
from taktline.plant.errors import did_you_mean, refuse
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.simulation.problem import Machine, Stage, Work
from taktline.simulation.sources.variation import work_at


def stage_from(
    row: records.Stage, machines: Sequence[Machine], work: Mapping[str, Work], buffer: int | None
) -> Stage:
    """`buffer` replaces the row's own, of either kind."""
    private = buffer is None and row.machine_buffer is not None
    places = buffer if buffer is not None else row.machine_buffer if private else row.buffer
    return Stage(row.id, tuple(machines), work, places, private, row.mtbf, row.mttr)


def flow_stages(
    plant: Plant, line: Line, made: Collection[str], buffer: int | None, warnings: list[str]
) -> tuple[Stage, ...]:
    """The stages that have machines, with the times of the products that are made."""
    products = [product for product in line.products if product.id in made]
    refuse(_dead_ends(plant, line, products, made))
    stages = []
    for index, (row, machines) in enumerate(zip(line.stages, line.machines, strict=True)):
        if not machines:
            continue
        times = {product.id: line.time(product, index, machines[0]) for product in products}
        work = {
            name: work_at(row, time * plant.carrier, warnings)
            for name, time in times.items()
            if time is not None
        }
        rates = [machine.rate or Fraction(1) for machine in machines]
        own = [Machine(machine.id, rates[0] / rate) for machine, rate in zip(machines, rates, strict=True)]
        stages.append(stage_from(row, own, work, buffer))
    return tuple(stages)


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


def with_outages(plant: Plant, stages: Sequence[Stage]) -> tuple[Stage, ...]:
    """An outage may name a stage that has one machine."""
    known = {stage.name: stage.machines[0].name for stage in stages if len(stage.machines) == 1}
    known |= {machine.name: machine.name for stage in stages for machine in stage.machines}
    names = list(dict.fromkeys(known.values()))
    refuse(
        outage.place.says(
            f'the outage is of "{outage.machine}", which is not a machine of this line.'
            + (did_you_mean(outage.machine, names) or f' They are named like "{names[0]}".')
        )
        for outage in plant.outages
        if outage.machine not in known
    )
    outages: dict[str, list[tuple[Fraction, Fraction]]] = {name: [] for name in names}
    for outage in (outage for outage in plant.outages if outage.end > outage.start):
        outages[known[outage.machine]].append((outage.start, outage.end))
    return tuple(
        replace(
            stage,
            machines=tuple(
                machine._replace(outages=tuple(outages[machine.name])) for machine in stage.machines
            ),
        )
        for stage in stages
    )
