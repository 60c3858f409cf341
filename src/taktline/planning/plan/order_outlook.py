"""What the steps of a plan on the clock say together: which orders are late, and when all is done."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from taktline.planning.plan import order_book, outlook
from taktline.planning.plan.steps import Step, solved
from taktline.plant import working_days
from taktline.plant.plant import Plant
from taktline.plant.values import to_json


def orders(plant: Plant, steps: Sequence[Step]) -> list[dict[str, Any]]:
    """A row for each order that is to be made, as the plant lists them. One that no schedule has is never finished."""
    timed = {
        row["order"]: row for own in solved(steps, "schedule").values() for row in own.solution["orders"]
    }
    risks = {
        row["order"]: row["on_time"]
        for own in solved(steps, "simulate").values()
        for row in own.solution.get("orders") or ()
    }
    clock, rows = order_book.clock_of(plant), []
    for order in order_book.open_orders(order_book.less_stock(plant, [])):
        due = None if order.due is None else to_json(clock.time(order.due, closing=True))
        row = {"order": order.id, "product": order.product, "quantity": order.units, "due": due}
        row |= {key: timed.get(order.id, {}).get(key) for key in ("start", "finish", "late")}
        rows.append(row | {"on_time": risks.get(order.id)})
    return rows


def measures(plant: Plant, steps: Sequence[Step]) -> dict[str, Any]:
    """Those of any plan, with the orders' own. There are no figures by day, since the work runs on overnight."""
    figures = outlook.of_the_line(plant, steps)
    schedules, rows = list(solved(steps, "schedule").values()), orders(plant, steps)
    scheduled = {order.id for own in schedules for order in own.plant.orders}
    left_out = sum(row["order"] not in scheduled for row in rows)
    complete = bool(schedules) and not left_out
    dated = any(row["due"] is not None for row in rows)
    late = sum(bool(row["late"]) for row in rows)
    finish = max(own.measures["makespan"] for own in schedules) if complete else None
    end = _end_of_the_calendar(plant)
    in_time = not late if dated else None if end is None or finish is None else finish <= end
    sequences = list(solved(steps, "sequence").values())

    def total(key: str, results: Sequence[Any]) -> Any:
        found = [own.measures[key] for own in results if own.measures.get(key) is not None]
        return sum(found) if found else None

    return figures | {
        "makes_demand": in_time if complete else None,
        **dict.fromkeys(("needed", "available", "overtime")),
        "rules": total("rules", sequences) if plant.rules else None,
        "colour": total("colour", sequences),
        "days": [],
        "orders": len(rows),
        "unscheduled": left_out,
        "late": late if dated and complete else None,
        "tardiness": total("tardiness", schedules) if complete else None,
        "changeover": total("changeover", schedules) if complete else None,
        "makespan": finish,
        "horizon": end,
    }


def _end_of_the_calendar(plant: Plant) -> Fraction | None:
    clock = order_book.clock_of(plant)
    if clock.begin is None or not working_days.lists_the_days(plant):
        return None
    return clock.time(working_days.dates_of(plant, plant.calendar, clock.begin.date())[-1], closing=True)
