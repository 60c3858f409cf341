"""The source. A unit waits outside the line, and is launched when its first operation starts."""

from taktline.simulation.engine.state import NONE
from taktline.simulation.floor.lists import call_on, waits_until
from taktline.simulation.floor.moving import seek_machine
from taktline.simulation.floor.state import OUTSIDE, State
from taktline.solving.kernels.compiling import inlined, step


@step
def offer_units(line: State) -> None:
    """All whose time has come or, without launch times, the next once the last has a machine."""
    clock, size = line.clock[0], len(line.slots)
    while clock.created < clock.limit and (clock.timed or not clock.outside):
        if clock.spare == NONE and clock.fresh == len(line.units):
            clock.crowded = 1
            return
        origin = clock.created // size * clock.period if clock.period else 0.0
        if clock.timed:
            if waits_until(line, clock.exit, origin + line.slots[clock.slot].offered):
                return
        elif len(line.orders) and not _is_in_lot(line) and not _take_lot(line):
            return
        _create(line, origin)
        clock.slot = clock.slot + 1 if clock.slot + 1 < size else 0


@inlined
def _is_in_lot(line: State) -> bool:
    slot = line.clock[0].slot
    return bool(slot > 0 and line.slots[slot - 1].lot_end > slot)


@inlined
def _take_lot(line: State) -> bool:
    """The first in the launch order that is released and waits for no other."""
    clock, size = line.clock[0], len(line.slots)
    while clock.first_lot < size and line.begun[clock.first_lot]:
        clock.first_lot = line.slots[clock.first_lot].lot_end
    slot = clock.first_lot
    while slot < size:
        order = line.orders[line.slots[slot].order]
        if not (line.begun[slot] or order.awaits or waits_until(line, clock.exit, order.release)):
            line.begun[slot], clock.slot = True, slot
            return True
        slot = line.slots[slot].lot_end
    return False


@inlined
def _create(line: State, origin: float) -> None:
    clock = line.clock[0]
    if clock.spare == NONE:
        taken = clock.fresh
        clock.fresh += 1
    else:
        taken, clock.spare = clock.spare, line.units[clock.spare].link
    unit, slot = line.units[taken], line.slots[clock.slot]
    unit.number = clock.slot if len(line.orders) else clock.created
    unit.slot, unit.product, unit.order, unit.quantity = clock.slot, slot.product, slot.order, slot.quantity
    unit.stage, unit.where = line.visits[unit.product, clock.exit].onward, OUTSIDE
    unit.origin, unit.cleared, unit.delays = origin, NONE, 0
    for at in range(len(line.stages)):
        line.assigned[taken, at] = NONE
    if clock.keeps_turns:
        line.records[unit.number % len(line.records)] = taken
    clock.created += 1
    clock.outside += 1
    seek_machine(line, taken)
    call_on(line, unit.stage)
