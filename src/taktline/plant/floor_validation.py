"""What must hold within and between the tables of a real day. A name is checked only where its table is there."""

import datetime as dt
from collections.abc import Collection, Iterator

from taktline.plant import moments, precedence, rota
from taktline.plant.changeovers import NONE
from taktline.plant.columns import Record
from taktline.plant.moments import Moment
from taktline.plant.records import Records, Stage
from taktline.plant.values import shown

Reference = tuple[Record, str, str, str, Collection[str]]
"""A row, how it names something, that name, what it should be, and the names that there are."""
_ROUNDED = 0.005
"""An availability may be given to the whole percent."""


def references(plant: Records) -> Iterator[Reference]:
    """Every name of a stage, product, family or order, whether or not it is known."""
    stages = {stage.id for stage in plant.stages}
    products = {row.id for row in plant.products} | {row.product for row in plant.routings}
    products |= {order.id for order in plant.orders if order.times}
    kinds = products | {row.family for row in plant.products if row.family}
    kinds |= {order.family for order in plant.orders if order.family}
    orders = {order.id for order in plant.orders}
    for noun, rows in (
        ("shift", plant.shifts),
        ("changeover", plant.changeovers),
        ("routing", plant.routings),
    ):
        yield from ((row, f"the {noun} is at", row.stage, "a stage", stages) for row in rows if row.stage)
    setups = kinds | {NONE} if products else kinds
    for change in plant.changeovers if products else ():
        for way, name in (("from", change.before), ("to", change.after)):
            if name and name not in setups:
                yield change, f"the changeover is {way}", name, "a product or a family", kinds
    for machine in plant.machines if products else ():
        if machine.set_up_for and machine.set_up_for not in setups:
            who = f'machine "{machine.id}" is set up for'
            yield machine, who, machine.set_up_for, "a product or a family", kinds
    for resource in plant.resources:
        who = f'resource "{resource.id}" is for'
        yield from ((resource, who, name, "a stage", stages) for name in resource.stages)
        yield from ((resource, who, name, "a family", kinds) for name in resource.families if products)
    for order in plant.orders:
        yield from (
            (order, f'order "{order.id}" comes after', name, "an order", orders) for name in order.after
        )
        yield from (
            (order, f'order "{order.id}" has a time at', name, "a stage", stages) for name in order.times
        )
    for row in plant.progress:
        yield row, "the progress is of", row.order, "an order", orders
        yield row, "the progress is at", row.stage, "a stage", stages


def contradictions(plant: Records) -> Iterator[str]:
    yield from rota.faults(plant.shifts)
    yield from _loops(plant)
    for stage in plant.stages:
        yield from _losses(stage)
        if stage.max_wait is not None and stage.max_wait < (stage.transfer or 0):
            yield stage.place.says(
                f'stage "{stage.id}" has a max wait below its transfer, so no unit can get there in time.',
                "max wait",
            )
    for outage in plant.outages:
        if runs_backwards(outage.start, outage.end):
            yield outage.place.says(f'the outage of "{outage.machine}" ends before it starts.')


def _losses(stage: Stage) -> Iterator[str]:
    def says(words: str, column: str) -> str:
        return stage.place.says(f'stage "{stage.id}" has {words}', column)

    shares = {"scrap": stage.scrap or 0, "rework": stage.rework or 0}
    if sum(shares.values()) >= 1:
        named = " and ".join(f"{shown(100 * share)}% {name}" for name, share in shares.items() if share)
        yield says(
            f"{named}, so no unit ever passes it. Write 5% as 5% or as 0.05.",
            max(shares, key=shares.__getitem__),
        )
    if stage.availability is None:
        return
    given = f"an availability of {shown(100 * stage.availability)}%"
    if not 0 < stage.availability <= 1:
        yield says(
            f"{given}. It must be above 0 and at most 100%: write 90% as 90% or as 0.9.", "availability"
        )
    elif stage.mtbf and not stage.mttr and (stage.availability < 1 or stage.mttr is None):
        yield says(f"{given} but no mttr. Say under mttr how long a stop lasts on average.", "availability")
    elif (
        stage.mtbf
        and abs((own := stage.mtbf / (stage.mtbf + (stage.mttr or 0))) - stage.availability) > _ROUNDED
    ):
        yield says(
            f"{given}, but its mtbf and mttr make {shown(100 * own, 4)}%. Keep one of the two.",
            "availability",
        )


def runs_backwards(start: Moment | None, end: Moment | None) -> bool:
    """Whether the end comes first, as far as can be told without a clock. A date alone lasts all day."""
    if isinstance(start, dt.date) and isinstance(end, dt.date):
        first = start if isinstance(start, dt.datetime) else moments.midnight(start)
        return end < first if isinstance(end, dt.datetime) else end < first.date()
    if start is None or end is None or isinstance(start, dt.date) or isinstance(end, dt.date):
        return False
    return end < start


def _loops(plant: Records) -> Iterator[str]:
    waiting = {order.id: order for order in plant.orders if order.after}
    for loop in precedence.loops({name: order.after for name, order in waiting.items()}):
        chain = " → ".join(f'"{name}"' for name in [*loop, loop[0]])
        yield waiting[loop[0]].place.says(
            f"the orders wait for each other: {chain}. Remove one link.", "after"
        )
