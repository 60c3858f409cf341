"""The peer of the simulator: a serial line with exponential times and blocking after service, in SimPy."""

import random
from collections.abc import Generator, Sequence
from typing import Any


def throughput(machines: Sequence[int], means: Sequence[float], buffers: Sequence[int], units: int) -> float:
    """One process for each machine. A unit takes a token of the next stage before it gives back its own."""
    import simpy

    world, chance = simpy.Environment(), random.Random(0)
    waiting = [simpy.Store(world) for _ in machines]
    sizes = [count + places for count, places in zip(machines, [0, *buffers], strict=True)]
    tokens = [simpy.Container(world, size, size) for size in sizes]
    done, finished = world.event(), 0

    def machine(stage: int) -> Generator[Any, Any, None]:
        nonlocal finished
        while True:
            if stage:
                yield waiting[stage].get()
            yield world.timeout(chance.expovariate(1 / means[stage]))
            if stage + 1 < len(machines):
                yield tokens[stage + 1].get(1)
                waiting[stage + 1].put(None)
            elif (finished := finished + 1) == units:
                done.succeed()
            if stage:
                tokens[stage].put(1)

    for stage, count in enumerate(machines):
        for _ in range(count):
            world.process(machine(stage))
    world.run(done)
    return float(units / world.now)
