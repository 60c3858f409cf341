"""A Line as the simulator's stages. Machines, buffers, failures and outages are read here, and from the Line alone."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from taktline.plant import moments, records
from taktline.plant.clock import Clock
from taktline.plant.errors import refuse
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.simulation.problem import Machine, Stage, Work
from taktline.simulation.sources.variation import work_at


def stages_of(line: Line, work: Iterable[Mapping[str, Work]], buffer: int | None) -> tuple[Stage, ...]:
    """Those that have machines. `work` is by stage and product, on the stage's first machine."""
    stages, outages = [], _outages(line)
    for row, bank, machines, times in zip(line.stages, line.banks(buffer), line.machines, work, strict=True):
        own = tuple(
            Machine(each.id, (machines[0].rate or Fraction(1)) / (each.rate or 1), tuple(outages[each.id]))
            for each in machines
        )
        stages.append(Stage(row.id, own, times, bank.places, bank.per_machine, row.mtbf, row.mttr))
    return tuple(stage for stage in stages if stage.machines)


def line_of(plant: Plant, rows: Sequence[records.Stage], machines: Iterable[Iterable[str]]) -> Line:
    """For stations and designs, whose times come from the tasks: machines of equal speed, by their names."""
    named = zip(rows, machines, strict=True)
    equal = tuple(tuple(records.Machine(id=name, stage=row.id) for name in names) for row, names in named)
    return Line(plant, tuple(rows), equal, (), plant.time_unit)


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
    return stages_of(line, work, buffer)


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


def _outages(line: Line) -> Mapping[str, list[tuple[Fraction, Fraction]]]:
    """By machine."""
    plant = line.plant
    clock = Clock.of(plant, plant.setting("begin", moments.date), line.time_unit, [])
    outages: dict[str, list[tuple[Fraction, Fraction]]] = defaultdict(list)
    for outage in line.shifts(clock).outages:
        if (start := max(Fraction(), clock.time(outage.start))) < (
            end := clock.time(outage.end, closing=True)
        ):
            outages[outage.machine].append((start, end))
    return outages
