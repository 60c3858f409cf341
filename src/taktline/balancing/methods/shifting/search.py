"""Rounds of annealing, each on a frame with a fixed number of stations."""

import itertools
import math
import random
from collections.abc import Iterator

import numpy as np

from taktline.balancing import bounds
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.shifting.frames import Frame
from taktline.balancing.methods.shifting.kernel import REPRICE_EVERY, Jobs, Placement, Totals, anneal
from taktline.balancing.network import links
from taktline.balancing.objectives import OBJECTIVES
from taktline.balancing.packing import NEVER, Packing
from taktline.solving.kernels.annealing import cooling_factor
from taktline.solving.kernels.compiling import Words
from taktline.solving.kernels.rng import stream

_SLICE = 400_000
"""Tries between two looks at the budget."""
_TEMPERATURES = {"smoothness": (0.1, 0.0003), "moves": (0.3, 0.17), "equipment": (0.3, 0.17)}
"""First and last, in units of the cost. A count changes by whole steps, so it freezes far sooner than a square."""
_REPAIR_TEMPERATURES = (0.08, 0.01)
"""Where any valid plan is a gain, and only the excess is to be lowered."""
_FIRST_TRIES, _MOST_TRIES = 500, 20_000
"""For each job in a round. They double every eight rounds, so that many frames get a short try first."""


def search(best: Incumbent, seed: int) -> Iterator[None]:
    rng, packing, jobs = random.Random(seed), best.packing, jobs_of(best.packing)
    for turn in itertools.count():
        # For an objective that is a largest value, any valid plan of this packing is an improvement.
        step = packing.problem.scale.tick if OBJECTIVES[best.objective].time_power else 1
        tighter = packing if best.value is None else packing.at(best.objective, best.value - step)
        if (frame := _frame(best, tighter, turn, rng)) is None or tighter.hopeless:
            return
        tries = min(_MOST_TRIES, _FIRST_TRIES * 2 ** (turn // 8)) * packing.network.size
        yield from _round(best, tighter, jobs, frame, tries, stream(seed, turn))


def jobs_of(packing: Packing) -> Jobs:
    network, tasks = packing.network, packing.problem.tasks
    kinds = {name: at for at, name in enumerate(sorted({name for task in tasks for name in task.equipment}))}
    todays = [[today for task in own if (today := tasks[task].today)] for own in network.members]
    needs = [
        sorted({kinds[name] for task in own for name in tasks[task].equipment}) for own in network.members
    ]
    return Jobs(network.backward.links, network.forward.links, links(todays), links(needs))


def _frame(best: Incumbent, packing: Packing, turn: int, rng: random.Random) -> Frame | None:
    problem, plan = best.problem, best.plan
    most = packing.most_stations(best.limits)
    least = int(bounds.least(problem, "stations", best.limits, best.known)) - packing.extra_operators
    if plan is None:
        wanted = least + rng.randint(0, turn + least // 12)
        if problem.has_fixed_places:
            wanted = max(wanted, int(bounds.least(problem, "positions", best.limits)))
            most = int(best.limits.get("positions", wanted))
        wanted = max(wanted, len(problem.labels) * best.counts("moves"))
    elif best.objective in ("stations", "positions"):
        wanted = plan.places - 1
    else:
        one_more = best.objective in ("moves", "equipment") and rng.random() < 0.4
        wanted, most = plan.places + one_more, max(most, plan.places)
    if (wanted := min(wanted, most)) < max(1, least):
        return None
    near_today = best.counts("moves")
    if plan and not (near_today and turn % 4 < 2):
        frame = Frame.of_plan(packing, plan)
        if near_today and turn % 4 == 2:
            frame = Frame.of_today(packing, frame.with_new_station_moved(rng))
    elif problem.labels:
        frame = Frame.of_today(packing, list(range(1, len(problem.labels) + 1)))
    else:
        frame = Frame.evenly(packing, wanted)
    frame.resize(packing, wanted, rng)
    return frame


def _round(
    best: Incumbent, packing: Packing, jobs: Jobs, frame: Frame, tries: int, rng: Words
) -> Iterator[None]:
    line = placement_of(packing, jobs, frame)
    now = totals_of(best, packing, len(frame.todays), tries)
    offered, u_shaped = math.inf, packing.problem.u_shaped
    while now.tries < tries and now.best_cost != 0:
        anneal(now, packing.station, jobs, line, rng, min(_SLICE, tries - int(now.tries)))
        if now.best_cost < offered:
            offered, last = now.best_cost, now.positions - 1
            places = (
                np.minimum(line.best_position, last - line.best_position) if u_shaped else line.best_position
            )
            best.offer(packing.solution((places + 1).tolist()), verify=not packing.is_faithful)
        yield


def placement_of(packing: Packing, jobs: Jobs, frame: Frame) -> Placement:
    stations, size, station = len(frame.todays), packing.network.size, packing.station
    todays = np.array(frame.todays, np.int64)
    places = todays if packing.problem.labels else np.arange(1, stations + 1)
    kinds = int(jobs.equipment.targets.max(initial=-1)) + 1
    return Placement(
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


def totals_of(best: Incumbent, packing: Packing, stations: int, tries: int) -> Totals:
    times, objective = packing.station.times, best.objective
    hot, cold = _TEMPERATURES.get(objective, _REPAIR_TEMPERATURES)
    unit, mean_load = max(1.0, float(times.mean())), float(times.sum()) / stations
    return Totals(
        positions=stations * (2 if packing.problem.u_shaped else 1),
        unit=unit,
        mean_load=mean_load,
        squares=stations * (mean_load / unit) ** 2,
        most_moves=int(best.limits.get("moves", NEVER)),
        most_copies=int(best.limits.get("equipment", NEVER)),
        for_squares=float(objective == "smoothness"),
        for_moves=float(objective == "moves"),
        for_copies=float(objective == "equipment"),
        temperature=hot,
        cooling=cooling_factor(hot, cold, tries / REPRICE_EVERY),
    )
