"""The shortest cycle, the least idle time or the fewest tasks to a station, by asking whether a value can be met."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.bisection import Asking, Bisection
from taktline.balancing.methods.branch_bound_remember import hoffmann, weights
from taktline.balancing.methods.branch_bound_remember.tree import (
    EFFORT,
    KEEP,
    SLICE,
    Bounds,
    Ends,
    Tree,
    ends_of,
)
from taktline.balancing.packing import Packing

OBJECTIVES = ("cycle-time", "idle", "tasks")


class Thresholds:
    """A bisection from each end of the line. They share the incumbent."""

    def __init__(self, best: Incumbent, packing: Packing) -> None:
        self.best = best
        self.packing = packing
        problem = packing.problem
        origin = best.cycle_time if best.objective == "idle" else Fraction(0)
        step, most = problem.scale.time(packing.grain), best.cycle_time
        if best.objective == "tasks":
            step, most = Fraction(1), Fraction(len(problem.tasks))
        elif best.objective == "cycle-time":
            plain = not (problem.model_share or problem.safety_factor or problem.parallel > 1)
            step = step / problem.max_load if plain else problem.scale.tick
        self.bisection = Bisection(best, origin, step, most)

    def searches(self) -> list[Iterator[None]]:
        ends = ends_of(self.packing.problem)
        return [
            self.bisection.rounds(partial(self._ask, end, number), SLICE) for number, end in enumerate(ends)
        ]

    def _ask(self, ends: Ends, number: int, rung: int, turn: int, work: int) -> Asking:
        best, value, tastes = self.best, self.bisection.value(rung), hoffmann.tastes_for(self.packing.problem)
        taste, seed = tastes[(turn + number // 2) % len(tastes)], 100 * turn + number
        changed = {"cycle-time": "cycle_time", "idle": "most_idle", "tasks": "most_tasks"}[best.objective]
        packing = replace(self.packing, **{changed: value})  # type: ignore[arg-type]
        if packing.hopeless:
            return self._refute(rung, packing, "both"), 0
        tree = Tree(packing, ends, Bounds(weights.first_weights(packing)), best.budget.seed + seed)
        tree.now.target = packing.most_stations(best.limits)
        tree.now.fewest = int(best.known.get("stations", 0)) - packing.extra_operators
        if tree.root_bound > tree.now.target:
            return self._refute(rung, packing, ends), 0
        if best.objective == "cycle-time" and tree.is_tight and (turn + number) % 2:
            taste = hoffmann.THRIFTY_TASTES[turn // 2 % len(hoffmann.THRIFTY_TASTES)]
        if best.budget.overdue:
            return False, 0
        tree.restart(taste, KEEP if work > SLICE // 4 else 4, EFFORT if work > SLICE // 4 else EFFORT // 8)
        work = max(work, (3 * EFFORT // 8 + 5 * packing.network.size) * tree.now.target)
        for places in tree.explore(to_the_end=True, most_work=work):
            if places is not None:
                best.offer(packing.solution(places), verify=not packing.is_faithful)
                return True, tree.now.work % SLICE
            yield
            if rung not in self.bisection.open_rungs():
                return True, 0
        return tree.exhausted and self._refute(rung, packing, ends), tree.now.work % SLICE

    def _refute(self, rung: int, packing: Packing, ends: Ends) -> bool:
        best = self.best
        # Idle time is counted from the cycle, so a floor on the loads stands for it only at a settled cycle.
        sound = packing.proves and (
            packing.most_idle is None or (best.cycle_is_settled and best.objective != "cycle-time")
        )
        if sound and (ends == "both" or not packing.problem.u_shaped):
            self.bisection.rule_out(rung)
        return True
