"""Orders that a new plan must leave where an old one has them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from taktline.plant.errors import InputError, did_you_mean
from taktline.scheduling.problem import Pin, Problem
from taktline.scheduling.timetable import Timetable


def goes_order_by_order(problem: Problem) -> bool:
    """Whether each order's place and machines are a choice, so that it can be moved or pinned."""
    is_free = problem.mode == "free" and not problem.sequence and problem.routing != "round-robin"
    return is_free and bool(problem.orders)


def with_pins(problem: Problem, orders: Sequence[str], plan: Timetable) -> Problem:
    """The problem with these orders held to their machines and times in the plan."""
    if not goes_order_by_order(problem):
        raise InputError("--pin holds single orders: it needs an orders table, and --mode free.")
    outcomes = {row.order.id: row for row in plan.outcomes}
    machines = defaultdict(set)
    for row in plan.operations:
        machines[row.order].add((row.stage, row.machine or 1))
    pins = {}
    for name in orders:
        if name not in outcomes or name not in problem.orders:
            hint = did_you_mean(name, outcomes.keys() & problem.orders.keys())
            raise InputError(f'--pin names "{name}", which is not an order of both plans.{hint}')
        pins[name] = Pin(frozenset(machines[name]), outcomes[name].start, outcomes[name].finish)
    return problem.replace(pins=pins)


def broken_pins(schedule: Timetable) -> Iterator[str]:
    """The checker's rule."""
    pins, slack = schedule.problem.pins, schedule.slack * schedule.tick
    for row in schedule.operations if pins else ():
        if (pin := pins.get(row.order or "")) and (row.stage, row.machine) not in pin.machines:
            yield f'Order "{row.order}" is pinned, but has moved to machine {row.machine} of "{row.stage}".'
    for order, start, finish, _ in schedule.outcomes if pins else ():
        if (pin := pins.get(order.id)) and (pin.start - start > slack or finish - pin.finish > slack):
            first, last = (schedule.at(schedule.ticks(time)) for time in (pin.start, pin.finish))
            yield f'Order "{order.id}" is pinned from {first} to {last}, but runs outside that time.'
