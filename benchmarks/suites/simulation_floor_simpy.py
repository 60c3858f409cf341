"""The peer of the simulator on a floor: a serial line with changeovers, shifts, scrap and a crew, in SimPy.

It is written from the manual's rules, with a process for each machine, and keeps no statistics.
"""

import itertools
import random
from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

DAY = 1440
"""Minutes. All stages work from time 0 for so long each day as the line says."""


class Floor(NamedTuple):
    means: Sequence[float]
    """Exponential times, one machine a stage."""
    places: int
    changeover: float
    scrap: Sequence[float]
    setters: int
    batch: int
    """Two families are launched by turns, so many of each."""
    hours: int


def throughput(line: Floor, units: int, seed: int) -> float:
    """Good units a minute, from an empty line until all that were launched have left it."""
    import simpy

    world, chance, shift = simpy.Environment(), random.Random(seed), 60 * line.hours
    setters, last = simpy.Resource(world, line.setters), len(line.means) - 1
    announced = [simpy.Store(world) for _ in line.means]
    places = [simpy.Container(world, line.places, line.places) for _ in line.means]
    done, left, good = world.event(), units, 0

    def after(work: float) -> Any:
        days, time = divmod(world.now, DAY)
        more, rest = divmod(min(time, shift) + work, shift)
        return world.timeout(max(0, (days + more) * DAY + rest - world.now))

    def machine(stage: int) -> Generator[Any, Any, None]:
        nonlocal left, good
        setup = None
        for number in range(units) if stage == 0 else itertools.count():
            # A unit is known to all stages from its launch on, so that they can change over before it comes.
            unit = (yield announced[stage].get()) if stage else _Unit(world, number // line.batch % 2, last)
            for store in announced[1:] if stage == 0 else ():
                store.put(unit)
            if unit.lost:
                continue
            if setup not in (None, unit.family):
                with setters.request() as setter:
                    yield setter
                    yield after(line.changeover)
            setup = unit.family
            if stage:
                yield unit.arrived[stage]
                if unit.lost:
                    continue
                places[stage].put(1)
            yield after(chance.expovariate(1 / line.means[stage]))
            unit.lost = chance.random() < line.scrap[stage]
            if unit.lost or stage == last:
                for event in unit.arrived[stage + 1 :]:
                    event.succeed()
                good, left = good + (not unit.lost), left - 1
                if not left:
                    done.succeed()
            else:
                yield places[stage + 1].get(1)
                unit.arrived[stage + 1].succeed()

    for stage in range(last + 1):
        world.process(machine(stage))
    world.run(done)
    return float(good / world.now)


class _Unit:
    def __init__(self, world: Any, family: int, last: int) -> None:
        self.family, self.lost, self.arrived = family, False, [world.event() for _ in range(last + 1)]
