"""What is random on a floor. A unit's luck at a stage, and a machine's failures, depend on nothing else."""

import numpy as np

from taktline.simulation.engine.draws import CONSTANT, exponential, time_of
from taktline.simulation.engine.state import Visit
from taktline.simulation.floor.machines import passes
from taktline.simulation.floor.state import WEIBULL, State, Unit
from taktline.solving.kernels.compiling import inlined, step
from taktline.solving.kernels.rng import random_share, random_word


@inlined
def work_of(line: State, index: int, unit: Unit) -> float:
    """A unit's time on a machine, with all its rework. It notes how many pieces will be lost."""
    stage, visit = line.stages[unit.stage], line.visits[unit.product, unit.stage]
    each: float = line.times[unit.product, index]
    unit.lost = 0
    if visit.distribution == CONSTANT and not stage.scrap + stage.rework:
        return each * passes(line, unit.stage, unit.quantity)
    # A large carrier takes any number of draws, so each unit's stream begins at a place of its own.
    line.rng[0] = stage.rng + np.uint64(unit.number)
    line.rng[0] = random_word(line.rng)
    work, pieces = 0.0, unit.quantity
    while pieces:
        work += each * passes(line, unit.stage, pieces) * _draw(line, visit)
        again = 0
        for _ in range(pieces if stage.scrap + stage.rework else 0):
            luck = random_share(line.rng)
            unit.lost += luck < stage.scrap
            again += luck >= 1.0 - stage.rework
        pieces = again
    return work


@step
def next_life(line: State, index: int) -> float:
    """The time to a machine's next failure or, if it is broken, that of its repair."""
    machine = line.machines[index]
    law = line.laws[index, machine.broken]
    line.rng[0] = machine.rng
    life = law.mode * exponential(line.rng) ** law.shape if law.distribution == WEIBULL else _draw(line, law)
    machine.rng = line.rng[0]
    return float(life)


@inlined
def _draw(line: State, law: Visit) -> float:
    return time_of(law, line.rng, line.rng[0], 0)
