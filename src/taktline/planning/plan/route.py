"""Which steps a plant's tables allow."""

from typing import NamedTuple, Self

from taktline.planning.borrowed import given
from taktline.planning.plan import order_book
from taktline.planning.plan.handover import MOST_ORDERS
from taktline.planning.plan.options import Options
from taktline.planning.plan.steps import Gap
from taktline.plant import values
from taktline.plant.contents import CONTENTS
from taktline.plant.plant import Plant
from taktline.verbs.catalogue import VERBS

_TASKS = 'a "tasks" table'
_DAYS = 'a "calendar" table or --days'
_DEMAND = 'a "demand" in the "products" table or an "orders" table'
_TIMES = 'the times of the work, in a "tasks" table or as a "stages" table with a time for each product'
_FROM_THE_BEGINNING = "It cannot go on from now or from a progress table, or promise or pin an order."


class Route(NamedTuple):
    """The verbs that will run, in order, and for each of the others the table that it lacks."""

    verbs: tuple[str, ...]
    skipped: tuple[Gap, ...]
    on_the_clock: bool = False
    """Whether the work runs on from day to day, as `order_chain` plans it."""
    goes_on: bool = False
    """Whether it starts from what is done, or from a moment, which only `schedule` can."""

    @classmethod
    def of(cls, plant: Plant, options: Options) -> Self:
        flags = given(options)
        demand = any(plant.demands().values()) or any(not order.built for order in plant.orders)
        flow_line = VERBS["schedule"].allowed(plant)
        times = flow_line or bool(plant.tasks)
        settings = (plant.setting(name, values.count) for name in ("days", "allocate.days"))
        days = bool(plant.calendar or flags.get("days") or any(settings))
        goes_on = bool(plant.progress) or any(name in flags for name in ("now", "promise", "pin"))
        on_the_clock = times and demand and (goes_on or order_book.is_on_the_clock(plant))
        on_the_clock &= flags.get("mode") != "periodic" and "runs" not in flags
        coloured = any(row.colour for row in plant.products) or any(row.colour for row in plant.orders)
        # Due dates give days even without a calendar. Sequences and a schedule in parts rest on those.
        by_days = bool(plant.rules) or coloured or len(plant.orders) > MOST_ORDERS
        days |= on_the_clock and by_days and bool(CONTENTS["due dates"](plant))
        staged = plant.stages or any(task.stage for task in plant.tasks)
        needs = {
            "design" if plant.tasks and staged else "balance": {_TASKS: bool(plant.tasks)},
            "allocate": {_DAYS: days, _DEMAND: demand, _TIMES: times},
            "sequence": {_DEMAND: demand},
            "schedule": {_TIMES: times, _DEMAND: demand or (flow_line and not plant.tasks)},
            "simulate": {_TIMES: times},
        }
        reasons = {
            verb: f"It needs {'; and '.join(lacking)}."
            for verb, own in needs.items()
            if (lacking := [table for table, there in own.items() if not there])
        }
        if "sequence" in flags and "schedule" not in reasons:
            reasons["sequence"] = "--sequence gives the launch order."
        elif on_the_clock and not plant.rules and not coloured:
            reasons["sequence"] = (
                "There are no spacing rules or colours, so the schedule chooses the launch order."
            )
        if goes_on and on_the_clock:
            reasons |= dict.fromkeys(("allocate", "sequence", "simulate"), _FROM_THE_BEGINNING)
        skipped = tuple(Gap(verb, None, reasons[verb]) for verb in needs if verb in reasons)
        return cls(tuple(verb for verb in needs if verb not in reasons), skipped, on_the_clock, goes_on)
