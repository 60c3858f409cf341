"""`--method annealing`: its walks, and the Pareto archive from which the drivers choose."""

import threading
from collections.abc import Iterator

import numpy as np

from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.annealing import walk
from taktline.balancing.methods.annealing.decoder import Course
from taktline.balancing.methods.annealing.schedule import Schedule
from taktline.balancing.methods.two_sided.line import EITHER, Placed, Sides
from taktline.balancing.methods.two_sided.mated_station import BACK, FRONT, SidedState, new_mated_station
from taktline.balancing.methods.two_sided.tree import SLICE
from taktline.balancing.packing import Packing
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.solving.budget import Budget
from taktline.solving.kernels.rng import stream
from taktline.solving.race import race

_FIRST_SLICES = 10
"""The first line may take so many slices whatever the budget, so that there is a plan to give."""


class Archive:
    """The lines that no other beats in both stations and idle time, and in positions where those count."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sides = Sides(Packing.of(problem, problem.longest_cycle))
        self.plans: dict[tuple[int, ...], Solution] = {}
        self._points = np.zeros((0, 3), np.int64)
        self._lock = threading.Lock()

    def fill(self, schedule: Schedule, budget: Budget) -> bool:
        """Walk without sharing and, in a U, with it too. False where the budget ended first."""
        if self.sides.hopeless:
            return True
        ended: list[bool] = []
        sharings = (False, True) if self.problem.u_shaped else (False,)
        walks = [self._walk(schedule, sharing, budget.seed, ended) for sharing in sharings]
        for slices, _ in enumerate(walks[0]):
            if self.plans or (slices > _FIRST_SLICES and budget.expired):
                break
        race(walks, budget)
        return len(ended) == len(walks)

    def _walk(self, schedule: Schedule, sharing: bool, seed: int, ended: list[bool]) -> Iterator[None]:
        line = self.sides.line._replace(tasks=self.sides.tasks.copy())
        size, either = len(line.tasks), np.flatnonzero(line.tasks["sides"] == EITHER)
        state = walk.Walk(either, np.zeros((size, 3), np.int64), np.zeros(3, np.int64), stream(seed, sharing))
        now, mated, course = SidedState(), new_mated_station(line), self._course(schedule, len(either))
        now.lanes, pause = FRONT | BACK if sharing else FRONT, 1
        while (event := walk.go_on(now, course, line, mated, state, self._points, pause)) != walk.ENDED:
            if event == walk.NEW_POINT:
                self._add(tuple(state.point.tolist()), [Placed(*row) for row in state.plan.tolist()])
            if now.work >= pause:
                pause = int(now.work) + SLICE
                yield
        ended.append(True)

    def _course(self, schedule: Schedule, either: int) -> Course:
        """Where the annealing would make as many moves as there are choices, each choice is tried once."""
        problem, trials = self.problem, min(schedule.trials_for(len(self.problem.tasks)), 2**62)
        moves = min(trials * schedule.steps, 2**62)
        course = Course()
        course.moves, course.in_turn = min(moves, 2**either - 1), 2**either - 1 <= moves
        course.trials, course.flips = trials, min(schedule.flips, either)
        course.temperature, course.cooling = schedule.temperature, schedule.cooling
        course.unit = float(problem.scale.time(self.sides.packing.grain))
        course.places_count = "positions" in (*problem.objectives, *problem.limits)
        return course

    def _add(self, point: tuple[int, ...], placed: list[Placed]) -> None:
        """The decoder takes the way back from its end, so that part of the order of work is reversed."""
        order = [own for own in placed if own.lane < 2] + [own for own in reversed(placed) if own.lane >= 2]
        plan = self.sides.solution(order, way_out=False)
        with self._lock:
            if not any(_as_good(other, point) for other in self.plans):
                kept = {other: own for other, own in self.plans.items() if not _as_good(point, other)}
                self.plans = kept | {point: plan}
                self._points = np.array(list(self.plans), np.int64)

    def offer_all(self, best: Incumbent) -> None:
        for plan in self.plans.values():
            best.offer(plan)


def _as_good(one: tuple[int, ...], other: tuple[int, ...]) -> bool:
    return all(mine <= theirs for mine, theirs in zip(one, other, strict=True))
