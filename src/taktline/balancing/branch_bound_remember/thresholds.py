"""The shortest cycle, the least idle time or the fewest tasks to a station, by asking whether a value can be met."""

import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from fractions import Fraction

from taktline.balancing.branch_bound_remember import hoffmann, weights
from taktline.balancing.branch_bound_remember.tree import (
    EFFORT,
    KEEP,
    SLICE,
    Bounds,
    Ends,
    Taste,
    Tree,
    ends_of,
)
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.packing import Packing

OBJECTIVES = ("cycle-time", "idle", "tasks")


class Thresholds:
    """Bisection in rounds. Each round gives each question more work, and one that is not answered counts as no."""

    def __init__(self, best: Incumbent, packing: Packing) -> None:
        self.best = best
        self.packing = packing
        problem = packing.problem
        self._origin = best.cycle_time if best.objective == "idle" else Fraction(0)
        self._step = problem.scale.time(packing.grain)
        if best.objective == "tasks":
            self._step = Fraction(1)
        elif best.objective == "cycle-time":
            plain = not (problem.model_share or problem.safety_factor or problem.parallel > 1)
            self._step = self._step / problem.max_load if plain else problem.scale.tick

    def searches(self) -> list[Iterator[None]]:
        ends = ends_of(self.packing.problem)
        return [self._bisect(end, number) for number, end in enumerate(ends)]

    def _value(self, rung: int) -> Fraction:
        return self._origin + rung * self._step

    def _open_rungs(self) -> range:
        """The values that are neither ruled out nor reached."""
        best, tasks = self.best, len(self.packing.problem.tasks)
        first = math.ceil((best.bound - self._origin) / self._step)
        if best.value is not None:
            return range(first, math.ceil((best.value - self._origin) / self._step))
        most = best.limits.get(best.objective, tasks if best.objective == "tasks" else best.cycle_time)
        return range(first, math.floor((most - self._origin) / self._step) + 1)

    def _bisect(self, ends: Ends, number: int) -> Iterator[None]:
        unpaid, tastes = 0, hoffmann.tastes_for(self.packing.problem)
        for turn in itertools.count():
            work = int(SLICE * 0.03 * 1.5 ** min(turn, 60))
            taste = tastes[(turn + number // 2) % len(tastes)]
            first, undecided = self._open_rungs().start, False
            while rungs := range(max(first, self._open_rungs().start), self._open_rungs().stop):
                # Once the questions are dear, only the one nearest to the best plan is worth asking first.
                rung = rungs.start + (rungs.stop - rungs.start) * (1 if turn < 2 else 3) // (
                    2 if turn < 2 else 4
                )
                decided, spent = yield from self._ask(rung, ends, taste, work, 100 * turn + number)
                first, undecided = (
                    (rung + 1 if rung in self._open_rungs() else first),
                    undecided or not decided,
                )
                if (unpaid := unpaid + spent + SLICE // 30) > SLICE:
                    unpaid = 0
                    yield
            if not undecided:
                return

    def _ask(
        self, rung: int, ends: Ends, taste: Taste, work: int, seed: int
    ) -> Generator[None, None, tuple[bool, int]]:
        """Whether the search came to an end, and its work."""
        best, value = self.best, self._value(rung)
        changed = {"cycle-time": "cycle_time", "idle": "most_idle", "tasks": "most_tasks"}[best.objective]
        packing = replace(self.packing, **{changed: value})  # type: ignore[arg-type]
        if packing.hopeless:
            return self._refute(rung, packing, "both"), 0
        tree = Tree(packing, ends, Bounds(weights.first_weights(packing)), best.budget.seed + seed)
        tree.now.target = packing.most_stations(best.limits)
        tree.now.fewest = int(best.known.get("stations", 0)) - packing.extra_operators
        if tree.root_bound > tree.now.target:
            return self._refute(rung, packing, ends), 0
        tree.restart(taste, KEEP if work > SLICE // 4 else 4, EFFORT if work > SLICE // 4 else EFFORT // 8)
        work = max(work, (3 * EFFORT // 8 + 5 * packing.network.size) * tree.now.target)
        for places in tree.explore(to_the_end=True, most_work=work):
            if places is not None:
                best.offer(packing.solution(places), verify=not packing.is_faithful)
                return True, tree.now.work % SLICE
            yield
            if rung not in self._open_rungs():
                return True, 0
        return tree.exhausted and self._refute(rung, packing, ends), tree.now.work % SLICE

    def _refute(self, rung: int, packing: Packing, ends: Ends) -> bool:
        best = self.best
        # Idle time is counted from the cycle, so a floor on the loads stands for it only at a settled cycle.
        sound = packing.proves and (
            packing.most_idle is None or (best.cycle_is_settled and best.objective != "cycle-time")
        )
        if sound and (ends == "both" or not packing.problem.u_shaped):
            if best.value is None and rung + 1 >= self._open_rungs().stop:
                best.prove_none()
            else:
                best.prove(self._value(rung + 1))
        return True
