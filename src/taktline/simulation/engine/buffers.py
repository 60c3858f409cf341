"""Units that wait in front of a stage."""

from taktline.simulation.engine.state import NONE, SAME_INSTANT, Queue, Stage, State, Unit
from taktline.solving.kernels.compiling import inlined


@inlined
def has_room(line: State, stage: Stage, machine: int) -> bool:
    if stage.private and machine == NONE:
        return False
    return bool(line.queues[machine if stage.private else stage.queue].length < stage.places)


@inlined
def count_in(line: State, unit: Unit, change: int) -> None:
    """The unit takes (1) or gives up (-1) a place. A length that lasted no time is no peak."""
    stage, now = line.stages[unit.stage], line.clock[0].now
    queue = line.queues[unit.machine if stage.private else stage.queue]
    queue.area += queue.length * (now - queue.since)
    queue.peak = max(queue.peak, queue.length * (now - queue.since > SAME_INSTANT * now))
    queue.since = now
    queue.length += change
    if stage.private:
        machine = line.machines[unit.machine]
        work = line.visits[unit.product, unit.stage].mean * machine.slowness
        machine.backlog = machine.backlog + change * work if queue.length else 0.0


@inlined
def line_up(line: State, index: int, in_front: bool) -> None:
    """Put a unit that has a place in the list of its machine or, without one, of its stage."""
    unit = line.units[index]
    queue = line.queues[line.stages[unit.stage].queue if unit.machine == NONE else unit.machine]
    if queue.head == NONE:
        unit.link = NONE
        queue.head = queue.tail = index
    elif in_front:
        unit.link = queue.head
        queue.head = index
    else:
        unit.link = NONE
        line.units[queue.tail].link = index
        queue.tail = index


@inlined
def take_first(line: State, queue: Queue) -> int:
    index: int = queue.head
    queue.head = line.units[index].link
    count_in(line, line.units[index], -1)
    return index


@inlined
def take_next(line: State, machine: int) -> int:
    """The unit that a free machine takes from its buffer, if any."""
    own, shared = line.queues[machine], line.queues[line.stages[line.machines[machine].stage].queue]
    if own.head == NONE:
        return NONE if shared.head == NONE else take_first(line, shared)
    older = shared.head != NONE and line.units[shared.head].number < line.units[own.head].number
    return take_first(line, shared if older else own)
