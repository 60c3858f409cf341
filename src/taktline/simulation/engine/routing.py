"""Which machine of a stage a unit goes to."""

import numpy as np

from taktline.simulation.engine.state import BUSY, NEVER, NONE, STARVED, Machine, Stage, State, Unit
from taktline.solving.kernels.compiling import inlined


@inlined
def machines_of(stage: Stage) -> range:
    return range(np.int64(stage.first), np.int64(stage.last))


@inlined
def is_free(machine: Machine) -> bool:
    return bool((machine.state == STARVED) & (machine.stops == 0))


@inlined
def any_works(stage: Stage) -> bool:
    return bool(stage.first + stage.down < stage.last)


@inlined
def route(line: State, unit: Unit) -> int:
    """NONE where the unit must wait for whichever machine comes free, or for a place."""
    stage = line.stages[unit.stage]
    if line.clock[0].static:
        planned: int = line.planned[unit.slot, unit.stage].machine
        if planned != NONE and not (line.machines[planned].stops and any_works(stage)):
            return planned
    return _free_soonest(line, stage) if stage.private else _longest_idle(line, stage)


@inlined
def _longest_idle(line: State, stage: Stage) -> int:
    if stage.first + 1 == stage.last:
        return int(stage.first) if is_free(line.machines[stage.first]) else NONE
    best, earliest = NONE, NEVER
    for index in machines_of(stage):
        machine = line.machines[index]
        if is_free(machine) and machine.since < earliest:
            best, earliest = index, machine.since
    return best


@inlined
def _free_soonest(line: State, stage: Stage) -> int:
    """Among working machines with room. It goes by mean times, since nobody knows the real ones beforehand."""
    best, earliest, now = _longest_idle(line, stage), NEVER, line.clock[0].now
    if best != NONE:
        return best
    for index in machines_of(stage):
        machine = line.machines[index]
        if line.queues[index].length < stage.places and not (machine.stops and any_works(stage)):
            free = (max(now, machine.expected) if machine.state == BUSY else now) + machine.backlog
            if free < earliest:
                best, earliest = index, free
    return best
