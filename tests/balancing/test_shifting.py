"""The annealer's running totals against plain recomputation."""

import random

import pytest

import taktline
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.shifting import search
from taktline.balancing.methods.shifting.frames import Frame
from taktline.balancing.network import Network
from taktline.balancing.options import Options
from taktline.balancing.packing import Packing
from taktline.balancing.problem import Problem
from taktline.solving.budget import Budget
from taktline.solving.kernels.rng import stream
from tests.balancing.lines import random_line
from tests.balancing.test_restrictions import restrict


@pytest.mark.parametrize("seed", range(10))
def test_totals_stay_true(seed):
    chance, tasks = random_line(seed, (15, 25))
    flags, _ = restrict(chance, tasks, ["today", "equipment", "apart", "space"])
    plant = taktline.read(tasks=tasks)
    options = Options.resolve(
        "balance", plant, flags | {"cycle_time": 20, "layout": ["straight", "u"][seed % 2]}
    )
    problem = Problem.of(plant, options, [])
    packing = Packing(problem, Network.of(problem), problem.cycle_time)
    frame, jobs = Frame.of_today(packing, [1, 2, 3]), search.jobs_of(packing)
    frame.resize(packing, 7, random.Random(seed))
    line = search.placement_of(packing, jobs, frame)
    now = search.totals_of(Incumbent(problem, "smoothness", {}, {}, Budget()), packing, 7, 20_000)
    search.anneal(now, packing.station, jobs, line, stream(seed), 20_000)

    placed = list(zip(problem.tasks, line.station, line.position, strict=True))
    loads = [sum(packing.station.times[line.station == at]) for at in range(7)]
    spaces = [sum(task.space for task, at, _ in placed if at == own) for own in range(7)]
    assert list(line.load) == loads
    assert now.squares == pytest.approx(
        sum(((load - now.mean_load) / now.unit) ** 2 for load in loads), abs=1e-6
    )
    assert now.moves == sum(task.today != frame.todays[at] for task, at, _ in placed)
    assert now.copies == len({(at, name) for task, at, _ in placed for name in task.equipment})
    assert now.faults == sum(line.station[other] == at for task, at, _ in placed for other in task.apart) // 2
    room = packing.station.capacity
    assert now.broken == sum(
        a > room or b > problem.station_space for a, b in zip(loads, spaces, strict=True)
    )
    assert all(
        line.position[before] <= position for task, _, position in placed for before in task.predecessors
    )
