"""A machine's times, its working hours, its resources, and the account of its states."""

import numpy as np

from taktline.simulation.engine.state import (
    BLOCKED,
    BUSY,
    CHANGEOVER,
    DOWN,
    NEVER,
    NONE,
    OFF,
    STARVED,
    WAITING,
)
from taktline.simulation.floor.lists import is_ahead, leaf, set_timer
from taktline.simulation.floor.state import (
    CHANGING,
    FAILURE,
    IDLE,
    TASK,
    WORKING,
    Machine,
    Stage,
    State,
    Unit,
)
from taktline.solving.kernels.compiling import inlined, step


@step
def update(line: State, index: int) -> None:
    """After any change to a machine: book the time since the last, and run or pause its timers."""
    machine, now = line.machines[index], line.clock[0].now
    line.spent[index, machine.state] += now - machine.since
    machine.since, machine.state = now, _state(machine)
    runs = machine.state == BUSY or machine.state == CHANGEOVER
    task = leaf(line, TASK, index)
    if runs and not machine.running:
        machine.running = 1
        set_timer(line, task, now + machine.remaining)
    elif machine.running and not runs and is_ahead(line, line.due[task]):
        machine.running, machine.remaining = 0, line.due[task] - now
        set_timer(line, task, NEVER)
    if machine.fails and _ages(line, machine) != machine.ticking:
        failure = leaf(line, FAILURE, index)
        if machine.ticking:
            machine.life = line.due[failure] - now
        machine.ticking ^= 1
        set_timer(line, failure, now + machine.life if machine.ticking else NEVER)


@inlined
def _state(machine: Machine) -> int:
    if machine.off:
        return OFF
    if machine.broken:
        return DOWN if machine.repairing else WAITING
    if machine.phase == IDLE:
        return WAITING if machine.wants else STARVED
    return BUSY if machine.phase == WORKING else CHANGEOVER if machine.phase == CHANGING else BLOCKED


@inlined
def _ages(line: State, machine: Machine) -> int:
    """1 while the time to its failure, or to the end of its repair, runs."""
    if machine.off or machine.broken:
        return int(machine.state == DOWN)
    return int(machine.phase == WORKING or not line.stages[machine.stage].busy_failures)


@inlined
def machines_of(stage: Stage) -> range:
    return range(np.int64(stage.first), np.int64(stage.last))


@inlined
def is_stopped(machine: Machine) -> bool:
    return bool(machine.off | machine.broken)


@inlined
def passes(line: State, stage: int, quantity: int) -> int:
    holds: int = line.stages[stage].holds
    return quantity if holds == 1 else (quantity + holds - 1) // holds


@inlined
def mean_time(line: State, index: int, unit: Unit) -> float:
    return float(line.times[unit.product, index] * passes(line, line.machines[index].stage, unit.quantity))


@inlined
def change_time(line: State, index: int, before: int, after: int) -> float:
    if (before == after) | (before == NONE):
        return 0.0
    old, new = line.setups[before], line.setups[after]
    return float(line.changes[line.machines[index].table, old.kind, new.kind, int(old.family == new.family)])


@step
def edge_at(line: State, index: int, number: int) -> float:
    """When a machine opens (even numbers) or closes."""
    machine = line.machines[index]
    if number < machine.edges:
        return float(line.edges[machine.first_edge + number])
    if not machine.week:
        return NEVER
    weeks, within = divmod(number - machine.weekly_edge, machine.edges - machine.weekly_edge)
    return float(line.edges[machine.first_edge + machine.weekly_edge + within] + weeks * machine.week)


@step
def after_work(line: State, index: int, start: float, work: float) -> float:
    """When so much work is over, if it may begin at `start`. For no work, that is when it can begin."""
    number = line.machines[index].edge & ~1
    while start < NEVER:
        start, close = max(start, edge_at(line, index, number)), edge_at(line, index, number + 1)
        if start < close and start + work <= close * (1 + line.clock[0].noise):
            break
        work -= max(0.0, close - start) if close < NEVER else 0.0
        number += 2
    return start + work


@inlined
def closes_after(line: State, index: int, time: float) -> float:
    number = line.machines[index].edge | 1
    while edge_at(line, index, number) < time * (1 - line.clock[0].noise):
        number += 2
    return edge_at(line, index, number)


@inlined
def needs_any(line: State, use: int, stage: int, setup: int) -> bool:
    return bool(line.needs[use, stage, setup, 0] < line.needs[use, stage, setup, 1])


@inlined
def are_free(line: State, index: int, use: int, setup: int) -> bool:
    """Whether all the resources are there that this takes. If not, the machine waits for them, and holds none."""
    machine, clock = line.machines[index], line.clock[0]
    for at in range(line.needs[use, machine.stage, setup, 0], line.needs[use, machine.stage, setup, 1]):
        if not line.free[line.needed[at]]:
            machine.wants = 1
            if not machine.asking:
                machine.asking = 1
                line.asking[clock.asking] = index
                clock.asking += 1
            return False
    return True


@inlined
def hold(line: State, index: int, use: int, setup: int, count: int) -> None:
    """Take (1) or give back (-1) one of each."""
    stage = np.int64(line.machines[index].stage)
    for at in range(line.needs[use, stage, setup, 0], line.needs[use, stage, setup, 1]):
        line.free[line.needed[at]] -= count
        line.clock[0].freed |= count < 0
