"""That the schedules of a plan on the clock make each order once and whole, on the line as the plant has it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from taktline.planning.plan import days, order_book
from taktline.planning.plan.handover import Handover
from taktline.planning.plan.line import line_plant
from taktline.planning.plan.order_chain import fitted
from taktline.planning.plan.steps import Step, solved, step_name
from taktline.plant.errors import listed
from taktline.plant.plant import Plant
from taktline.solving.result import Result

_OF_THE_LINE = (
    *("products", "stages", "machines", "orders", "shifts", "calendar", "outages"),
    *("changeovers", "routings", "resources"),
)


def _is_as_wanted(schedule: Result, wanted: Plant, table: str) -> bool:
    """A changed plan finishes the units that were launched, whatever became of their order and its product."""
    own, given = getattr(schedule.plant, table), getattr(wanted, table)
    begun = {row["order"] for row in schedule.solution.get("baseline", ()) if row["begun"]}
    if begun and table == "orders":
        own, given = ([row for row in rows if row.id not in begun] for rows in (own, given))
    elif begun and table in ("products", "routings"):
        own = own[: len(given)]
    return bool(own == given)


def violations(plant: Plant, steps: Sequence[Step], *, complete: bool) -> Iterator[str]:
    """A plan that is not `complete` says itself which schedules it lacks."""
    if layout := solved(steps, "balance", "design").get(None):
        if layout.plant.tasks != plant.tasks:
            yield f"{layout.kind}: it is for other tasks than the plant has."
            return
        plant = line_plant(plant, layout)
    allocation = solved(steps, "allocate").get(None)
    if allocation and allocation.plant.orders not in (plant.orders, order_book.less_stock(plant, []).orders):
        yield "allocate: it is for other orders than the plant has."
    plant, schedules = order_book.to_schedule(plant, []), solved(steps, "schedule")
    times = Counter(order.id for own in schedules.values() for order in order_book.open_orders(own.plant))
    if twice := [name for name, count in times.items() if count > 1]:
        yield f"more than one schedule makes {listed(twice)}."
    if complete and (missing := [row.id for row in order_book.open_orders(plant) if row.id not in times]):
        yield f"no schedule makes {listed(missing)}."
    line = Handover(plant)
    launches = [name for own in solved(steps, "sequence").values() for name in own.solution["sequence"]]
    for day, schedule in schedules.items():
        name, own = step_name("schedule", day), schedule.plant
        wanted = plant if day is None else line.plant([order.id for order in own.orders])
        if others := [table for table in _OF_THE_LINE if not _is_as_wanted(schedule, wanted, table)]:
            whose = "the plant has" if day is None else "the plant and the days before it give"
            yield f"{name}: it has other {' and '.join(others)} than {whose}."
            return
        if order_book.clock_of(own) != order_book.clock_of(plant):
            yield f"{name}: it begins at another time than the plan."
        kept = list(schedule.options.get("sequence") or ()) if launches else []
        if kept[: len(given := fitted(launches, Counter(kept), ()))] != given:
            yield f"{name}: its launch order is not the sequence."
        if day is not None:
            line.add(schedule)
    if allocation:
        calendar = days.Days(allocation)
        for day, sequence in solved(steps, "sequence").items():
            if day not in calendar.open or days.quantities(sequence.plant) != days.quantities(
                calendar.plant(day)
            ):
                yield f"{step_name('sequence', day)}: it has other quantities than the allocation."
