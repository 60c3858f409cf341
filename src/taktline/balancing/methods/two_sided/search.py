"""Minimising on a two-sided line, by asking for plans within so many places and stations."""

import functools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.bisection import Asking, Bisection
from taktline.balancing.methods.branch_bound_remember.tree import Ends
from taktline.balancing.methods.two_sided.line import LEFT, RIGHT, Placed, Sides
from taktline.balancing.methods.two_sided.merging import merged
from taktline.balancing.methods.two_sided.timeline import Timeline, timeline
from taktline.balancing.methods.two_sided.tree import SLICE, Caps, Tree

_ENUMERATED, _FEW_SLICES = 60, 4
"""Beyond so many tasks, the enumeration gets only a few slices."""
_FOR_THE_MODEL, _PATIENCE = 120, 0.4
"""Up to so many tasks, CP-SAT gets its turn once this share of the budget has brought no gain."""


class _Question(NamedTuple):
    sides: Sides
    timeline: Timeline
    caps: Caps


class Questions:
    """Each asks for a plan with the objective at one value or below."""

    def __init__(self, best: Incumbent, *, are_complete: bool) -> None:
        self.best = best
        self.problem = best.problem
        self.sides = Sides(best.packing)
        self.are_complete = are_complete
        """Whether a question is just what the incumbent asks, no looser and no stricter."""
        self.bisection = Bisection(best)
        self._question = functools.lru_cache(16)(self._new_question)

    def searches(self) -> list[Iterator[None]]:
        """A plain two-sided line is a U too, with nothing on the way back. Allowed places count from the front."""
        if self.sides.hopeless:
            if self.sides.packing.proves:
                self.best.prove_none()
            return []
        ends: list[Ends] = ["front", "front" if self.problem.has_fixed_places else "back"]
        if self.problem.u_shaped:
            ends = ["both", "both"] if self.best.counts("positions") else ["both", ends[0], "both", ends[1]]
        drawn = [self._rounds(end, number, exact=False) for number, end in enumerate(ends, 1)]
        return [drawn[0], self._rounds(ends[0], 0, exact=True), *drawn[1:]]

    def _rounds(self, ends: Ends, number: int, *, exact: bool) -> Iterator[None]:
        best, size = self.best, len(self.problem.tasks)
        rounds = self.bisection.rounds(functools.partial(self._ask, ends, number, exact), SLICE)
        for slices, _ in enumerate(rounds):
            if exact and size > _ENUMERATED and slices >= _FEW_SLICES:
                return
            in_vain = best.plan is None and best.budget.spent > _PATIENCE
            if in_vain or (size <= _FOR_THE_MODEL and best.stalled(share=_PATIENCE)):
                return
            yield

    def _new_question(self, rung: int) -> _Question:
        objective, value = self.best.objective, self.bisection.value(rung)
        sides, limits, size = self.sides, {**self.best.limits, objective: value}, len(self.problem.tasks)
        if (packing := sides.packing.at(objective, value)) is not sides.packing:
            sides = Sides(packing)
        extra = sides.packing.extra_operators
        stations = min(size, int(limits.get("stations", size + extra)) - extra)
        places = min(stations + self.problem.empty_places, int(limits.get("positions", 2**40)))
        fewest = int(self.best.known.get("stations", 0)) if self.are_complete else 0
        caps = Caps(places, stations, fewest, "stations" in limits or "positions" not in limits)
        return _Question(sides, timeline(sides), caps)

    def _ask(self, ends: Ends, number: int, exact: bool, rung: int, turn: int, work: int) -> Asking:
        best, question = self.best, self._question(rung)
        if best.budget.overdue:
            return False, 0
        sides, size = question.sides, len(self.problem.tasks)
        if sides.hopeless or not _could_fit(question, self.problem.u_shaped):
            self.bisection.refute(rung, sides.packing)
            return True, 0
        tree = Tree(*question, ends, (best.budget.seed, number, turn))
        if exact:
            tree.enumerate_loads()
            work *= 8 if size <= _ENUMERATED else 1
        else:
            work = max(work, 2_000 * size)
            tree.draw_loads(work)
        exploring = tree.explore(work)
        while rung in self.bisection.open_rungs():
            try:
                next(exploring)
            except StopIteration as end:
                if end.value:
                    kept = self._offer(sides, end.value, ends)
                    return kept or exact, tree.now.work % SLICE + 1_000 * size
                if tree.exhausted:
                    self.bisection.refute(rung, sides.packing)
                return tree.exhausted, tree.now.work % SLICE
            yield
        return True, 0

    def _offer(self, sides: Sides, placed: list[Placed], ends: Ends) -> bool:
        problem = self.problem
        keeps_places = self.best.counts("positions") or problem.has_allowed
        if not (keeps_places or problem.parallel > 1 or "slackness" in problem.objectives):
            placed = merged(sides, placed)
        plan = sides.solution(placed, way_out=ends != "both")
        return self.best.offer(plan, verify=not sides.packing.is_faithful)


def _could_fit(question: _Question, u_shaped: bool) -> bool:
    """The bounds on the whole line: its longest way through, and the work on each side and in all."""
    (places, stations, *_), line = question.caps, question.sides.line
    stations = min(stations, (2 + u_shaped) * places)
    if question.timeline.positions > (1 + u_shaped) * places or stations < 1:
        return False

    def bins(side: int | None) -> int:
        weights = line.weights if side is None else line.weights[line.tasks["sides"] == side]
        pairs = zip(weights.sum(axis=0).tolist(), line.capacities.tolist(), strict=True)
        return max(len(weights) > 0, *(math.ceil(Fraction(total, max(1, most))) for total, most in pairs))

    left, right = bins(LEFT), bins(RIGHT)
    return max(bins(None), left + right) <= stations and left <= (1 + u_shaped) * places and right <= places
