"""Rounds of annealing, each on a frame with a fixed number of stations."""

import itertools
import math
import random
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from taktline.balancing import bounds
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.shifting.frames import Frame
from taktline.balancing.methods.shifting.kernel import REPRICE_EVERY, Jobs, Line, anneal
from taktline.balancing.network import links
from taktline.balancing.packing import Packing
from taktline.solving.kernels.compiling import scalars
from taktline.solving.kernels.rng import stream

_SLICE = 400_000
_NO_LIMIT = 2**40
_TEMPERATURES = {"smoothness": (0.1, 0.0003), "moves": (0.3, 0.17), "equipment": (0.3, 0.17)}
_REPAIR_TEMPERATURES = (0.08, 0.01)


def search(best: Incumbent, packing: Packing, seed: int) -> Iterator[None]:
    chance, jobs = random.Random(seed), jobs_of(packing)
    for turn in itertools.count():
        tighter = _tightened(best, packing)
        if (frame := _frame(best, tighter, turn, chance)) is None or tighter.hopeless:
            return
        tries = min(20_000, 500 * 2 ** (turn // 8)) * packing.network.size
        yield from _round(best, tighter, jobs, frame, tries, stream(seed, turn))


def jobs_of(packing: Packing) -> Jobs:
    network, tasks = packing.network, packing.problem.tasks
    kinds = {name: at for at, name in enumerate(sorted({name for task in tasks for name in task.equipment}))}
    return Jobs(
        network.backward.links,
        network.forward.links,
        links([[today for task in own if (today := tasks[task].today)] for own in network.members]),
        links(
            [
                sorted({kinds[name] for task in own for name in tasks[task].equipment})
                for own in network.members
            ]
        ),
    )


def _tightened(best: Incumbent, packing: Packing) -> Packing:
    """For an objective that is a largest value, any valid plan of this packing is an improvement."""
    if best.value is None:
        return packing
    tick = packing.problem.scale.tick
    match best.objective:
        case "cycle-time":
            return replace(packing, cycle_time=best.value - tick)
        case "idle":
            return replace(packing, most_idle=best.value - tick)
        case "tasks":
            return replace(packing, most_tasks=best.value - 1)
    return packing


def _frame(best: Incumbent, packing: Packing, turn: int, chance: random.Random) -> Frame | None:
    problem, plan = best.problem, best.plan
    most = packing.most_stations(best.limits)
    least = int(bounds.least(problem, "stations", best.limits, best.known)) - packing.extra_operators
    if plan is None:
        wanted = least + chance.randint(0, turn + least // 12)
        if problem.has_fixed_places:
            wanted = max(wanted, int(bounds.least(problem, "positions", best.limits)))
            most = int(best.limits.get("positions", wanted))
        wanted = max(wanted, len(problem.labels) * ("moves" in (best.objective, *best.limits)))
    elif best.objective in ("stations", "positions"):
        wanted = int(plan.value("positions")) - 1
    else:
        wanted = int(plan.value("positions")) + (
            best.objective in ("moves", "equipment") and chance.random() < 0.4
        )
        most = max(most, int(plan.value("positions")))
    if (wanted := min(wanted, most)) < max(1, least):
        return None
    near_today = "moves" in (best.objective, *best.limits)
    if plan and not (near_today and turn % 4 < 2):
        frame = Frame.of_plan(packing, plan)
        if near_today and turn % 4 == 2:
            frame = Frame.of_today(packing, frame.with_new_station_moved(chance))
    elif problem.labels:
        frame = Frame.of_today(packing, list(range(1, len(problem.labels) + 1)))
    else:
        frame = Frame.evenly(packing, wanted)
    frame.resize(packing, wanted, chance)
    return frame


def _round(
    best: Incumbent, packing: Packing, jobs: Jobs, frame: Frame, tries: int, chance: Any
) -> Iterator[None]:
    line = line_of(packing, jobs, frame)
    now = counters(best, packing, len(frame.todays), tries)
    offered = math.inf
    while now.tries < tries and now.best_cost != 0:
        anneal(now, packing.station, jobs, line, chance, min(_SLICE, tries - int(now.tries)))
        if now.best_cost < offered:
            offered, last = now.best_cost, now.positions - 1
            places = np.where(
                line.best_position < len(line.load), line.best_position, last - line.best_position
            )
            best.offer(packing.solution((places + 1).tolist()), verify=not packing.is_faithful)
        yield


def line_of(packing: Packing, jobs: Jobs, frame: Frame) -> Line:
    stations, size, station = len(frame.todays), packing.network.size, packing.station
    todays = np.array(frame.todays, np.int64)
    places = todays if packing.problem.labels else np.arange(1, stations + 1)
    kinds = int(jobs.equipment.targets.max(initial=-1)) + 1
    return Line(
        today=todays,
        place=np.minimum(places, station.allowed.shape[1] - 1),
        position=np.array(frame.positions(packing), np.int64),
        station=np.full(size, -1, np.int64),
        first=np.full(stations, -1, np.int64),
        following=np.zeros(size, np.int64),
        previous=np.zeros(size, np.int64),
        size=np.zeros(stations, np.int64),
        load=np.zeros(stations, np.int64),
        spread=np.zeros(stations),
        used=np.zeros((stations, len(station.room)), np.int64),
        users=np.zeros((stations, kinds), np.int64),
        excess=np.zeros(stations),
        price=np.ones(stations),
        best_position=np.zeros(size, np.int64),
    )


def counters(best: Incumbent, packing: Packing, stations: int, tries: int) -> Any:
    times, objective = packing.station.times, best.objective
    hot, cold = _TEMPERATURES.get(objective, _REPAIR_TEMPERATURES)
    unit, mean_load = max(1.0, float(times.mean())), float(times.sum()) / stations
    return scalars(
        positions=stations * (2 if packing.problem.u_shaped else 1),
        unit=unit,
        mean_load=mean_load,
        squares=stations * (mean_load / unit) ** 2,
        moves=0,
        copies=0,
        faults=0,
        broken=0,
        most_moves=int(best.limits.get("moves", _NO_LIMIT)),
        most_copies=int(best.limits.get("equipment", _NO_LIMIT)),
        for_squares=float(objective == "smoothness"),
        for_moves=float(objective == "moves"),
        for_copies=float(objective == "equipment"),
        best_cost=math.inf,
        price=1.0,
        temperature=hot,
        cooling=float((cold / hot) ** (REPRICE_EVERY / tries)),
        tries=0,
    )
