"""What a method finds, and how that becomes a Design."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from taktline.line_design.arrays import Layout, Work
from taktline.line_design.pattern import Pattern, machines_of, new_clock, timetable
from taktline.line_design.solution import Design
from taktline.scheduling.flow import UNLIMITED
from taktline.scheduling.solution import Schedule
from taktline.scheduling.timetable import Operation
from taktline.solving.kernels.compiling import Ints


class Plan(NamedTuple):
    period: Fraction
    """In ticks."""
    stages: Ints
    pattern: Pattern


def timed(work: Work, layout: Layout, stages: Ints, pattern: Pattern) -> Plan | None:
    """None for a deadlock."""
    table = timetable(new_clock(layout, work.kinds), pattern, layout.spread(work.loads(stages)))
    return None if table is None else Plan(table.period, stages, pattern)


def as_design(work: Work, layout: Layout, plan: Plan) -> Design:
    problem, loads, balance = work.problem, work.loads(plan.stages), work.balance(plan.stages)
    table = timetable(new_clock(layout, work.kinds), plan.pattern, layout.spread(loads))
    assert table is not None
    period, parts = table.period.as_integer_ratio()
    crossings, tick = _tidied(layout, table.crossings(plan.pattern), period), work.scale.tick / parts
    order = np.argsort(plan.pattern.waves[:, 0] if layout.in_order else crossings[:, 0], kind="stable")
    machines = (machines_of(layout, plan.pattern) + 1).tolist() if problem.routing == "fixed" else None
    products, times = list(problem.counts), (loads * parts).tolist()
    if not work.scale.exact:
        times = [[float(time / tick) for time in balance.loads[name].values()] for name in products]
    operations = []
    for number, unit in enumerate(order.tolist(), 1):
        kind, own = int(work.kinds[unit]), crossings[unit].tolist()
        for stage, (name, cell) in enumerate(zip(problem.stages, layout.cells.tolist(), strict=True)):
            machine, end = machines[unit][stage] if machines else None, own[cell] + times[kind][stage]
            operations.append(Operation(number, products[kind], name, machine, own[cell], end, own[cell + 1]))
    rounded = int(not work.scale.exact)
    return Design(balance, Schedule(balance.scheduling, operations, period, tick, rounded=rounded))


def _tidied(layout: Layout, crossings: Ints, period: int) -> Ints:
    """Launches within the first period, and no wait in an unlimited buffer that is whole periods too long."""
    for cell in np.flatnonzero(layout.sizes == UNLIMITED) if period else ():
        waits = (crossings[:, cell + 1] - crossings[:, cell])[:, None]
        least = waits.min()
        crossings[:, cell + 1 :] -= least if layout.in_order else least + (waits - least) // period * period
    crossings -= crossings[:, 0].min()
    if period and not layout.in_order:
        crossings -= crossings[:, :1] // period * period
    return crossings
