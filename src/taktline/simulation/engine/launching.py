"""The source: it makes each unit, and holds it until its launch time."""

from taktline.simulation.engine.routing import machines_of
from taktline.simulation.engine.state import BUSY, NEVER, NONE, STARVED, State
from taktline.simulation.engine.timers import set_timer
from taktline.simulation.engine.working import call_on, offer
from taktline.solving.kernels.compiling import inlined


@inlined
def create(line: State) -> None:
    clock = line.clock[0]
    source = line.machines[clock.source]
    source.state = STARVED
    if clock.created == clock.limit:
        return
    if clock.spare != NONE:
        source.unit = clock.spare
        clock.spare = line.units[clock.spare].link
    elif clock.fresh < len(line.units):
        source.unit = clock.fresh
        clock.fresh += 1
    else:
        clock.crowded = 1
        return
    unit = line.units[source.unit]
    unit.number, unit.slot, unit.product = clock.created, clock.slot, line.order[clock.slot]
    unit.stage = line.visits[unit.product, clock.exit].onward
    clock.created += 1
    clock.slot = clock.slot + 1 if clock.slot + 1 < len(line.order) else 0
    if clock.period:
        source.state = BUSY
        unit.origin = unit.number // len(line.order) * clock.period
        await_launch(line)
    else:
        launch(line)


@inlined
def launch(line: State) -> None:
    source = line.clock[0].source
    offer(line, source)
    call_on(line, line.units[line.machines[source].unit].stage)


@inlined
def lag(line: State) -> float:
    """How far failures have put the launch clock behind."""
    clock = line.clock[0]
    return float(clock.lag + (clock.now - clock.lag_at) * (1.0 - clock.pace))


@inlined
def await_launch(line: State) -> None:
    clock = line.clock[0]
    unit = line.units[line.machines[clock.source].unit]
    time = max(clock.now, unit.origin + line.launches[unit.slot] + lag(line))
    if clock.pace < 1 and time > clock.now:
        time = clock.now + (time - clock.now) / clock.pace if clock.pace else NEVER
    line.rank[clock.source] = unit.number
    set_timer(line, clock.source, time)


@inlined
def wake_source(line: State) -> None:
    """Have an idle source try again, before any machine's timer of this instant."""
    clock = line.clock[0]
    if line.machines[clock.source].state == STARVED and clock.created < clock.limit:
        line.rank[clock.source] = -1
        set_timer(line, clock.source, clock.now)


@inlined
def adjust_pace(line: State) -> None:
    """Wittrock's rule: stretch the gaps between launches by the new period over the old."""
    clock = line.clock[0]
    pace = 1.0
    for stage in line.stages:
        if stage.down and stage.load:
            capacity = 0.0
            for index in machines_of(stage):
                capacity += 0.0 if line.machines[index].stops else 1.0 / line.machines[index].slowness
            pace = min(pace, clock.period * capacity / stage.load)
    clock.lag = lag(line)
    clock.lag_at, clock.pace = clock.now, pace
    if line.machines[clock.source].state == BUSY:
        await_launch(line)
