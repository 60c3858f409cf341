"""Which of our own searches suit an objective on a two-sided line, and what they prove."""

import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.bisection import Asking, Bisection
from taktline.balancing.methods.two_sided.line import LEFT, RIGHT, Placed, Sides, unfolded
from taktline.balancing.methods.two_sided.merging import merged
from taktline.balancing.methods.two_sided.timeline import Followers, Timeline, timeline
from taktline.balancing.methods.two_sided.tree import SLICE, Caps, Ends, Tree
from taktline.balancing.packing import Packing

_MODELLED = {"stations", "positions", "cycle-time", "idle", "tasks"}
_ENUMERATED = 60
"""Beyond so many tasks, the enumeration gets only a few slices."""
_FOR_THE_MODEL = 120
"""Up to so many tasks, CP-SAT gets its turn once the searches stall."""


def searches(best: Incumbent) -> tuple[list[Iterator[None]], bool]:
    """The searches, and whether they can settle the question by themselves."""
    problem, limits = best.problem, best.limits
    # A floor on the loads stands for a limit on idle time only at a known cycle time.
    most_idle = limits.get("idle") if best.cycle_is_settled or best.objective == "cycle-time" else None
    packing = Packing(problem, unfolded(problem), best.cycle_time, most_idle, limits.get("tasks"))
    sides = Sides(packing)
    if sides.hopeless and sides.proves:
        best.prove_none()
    if sides.hopeless or best.objective not in _MODELLED:
        return [], False
    questions = _Questions(best, sides)
    return questions.searches(), questions.are_complete


class _Question(NamedTuple):
    sides: Sides
    timeline: Timeline
    caps: Caps


class _Questions:
    """Each asks for a plan with the objective at one value or below."""

    def __init__(self, best: Incumbent, sides: Sides) -> None:
        self.best = best
        self.sides = sides
        self.problem = problem = best.problem
        self.followers = Followers(sides.packing.network)
        # Beyond the start of the last allowed range, an empty place can be closed up.
        starts = [span.start for task in problem.tasks for span in task.allowed]
        self.empty_places = max(starts) - 1 if problem.has_fixed_places else 0
        self.are_complete = (
            sides.proves
            and problem.scale.exact
            and not (problem.has_allowed and problem.labels)
            and best.limits.keys() <= _MODELLED
            and (best.cycle_is_settled or "idle" not in (best.objective, *best.limits))
        )
        """Whether a question is just what the incumbent asks, no looser and no stricter."""
        self.bisection = self._bisection()
        self._question = functools.lru_cache(16)(self._new_question)

    def _bisection(self) -> Bisection:
        best, problem, zero = self.best, self.problem, Fraction(0)
        grain = problem.scale.time(self.sides.packing.grain)
        if best.objective == "idle":
            return Bisection(best, best.cycle_time, grain, best.cycle_time)
        if best.objective == "cycle-time":
            plain = problem.max_load == 1 and not (problem.model_share or problem.safety_factor)
            return Bisection(best, zero, grain if plain else problem.scale.tick, best.cycle_time)
        return Bisection(best, zero, Fraction(1), len(problem.tasks) * problem.parallel + self.empty_places)

    def searches(self) -> list[Iterator[None]]:
        """A plain two-sided line is a U too, with nothing on the way back. Allowed places count from the front."""
        ends: list[Ends] = ["front", "front" if self.problem.has_fixed_places else "back"]
        if self.problem.u_shaped:
            ends = ["both", "both"] if self._places_matter else ["both", ends[0], "both", ends[1]]
        drawn = [self._rounds(end, number, exact=False) for number, end in enumerate(ends, 1)]
        return [drawn[0], self._rounds(ends[0], 0, exact=True), *drawn[1:]]

    @property
    def _places_matter(self) -> bool:
        return "positions" in (self.best.objective, *self.best.limits)

    def _rounds(self, ends: Ends, number: int, *, exact: bool) -> Iterator[None]:
        best, size = self.best, len(self.problem.tasks)
        rounds = self.bisection.rounds(functools.partial(self._ask, ends, number, exact), SLICE)
        for slices, _ in enumerate(rounds):
            if exact and size > _ENUMERATED and slices >= 4:
                return
            if (size <= _FOR_THE_MODEL or best.plan is None) and best.budget.spent - best.improved_at > 0.4:
                return
            yield

    def _new_question(self, rung: int) -> _Question:
        objective, value = self.best.objective, self.bisection.value(rung)
        sides, limits, size = self.sides, {**self.best.limits, objective: value}, len(self.problem.tasks)
        if changed := {"cycle-time": "cycle_time", "idle": "most_idle", "tasks": "most_tasks"}.get(objective):
            sides = Sides(replace(sides.packing, **{changed: value}))  # type: ignore[arg-type]
        extra = sides.packing.extra_operators
        stations = min(size, int(limits.get("stations", size + extra)) - extra)
        places = min(stations + self.empty_places, int(limits.get("positions", 2**40)))
        fewest = int(self.best.known.get("stations", 0)) if self.are_complete else 0
        caps = Caps(places, stations, fewest, "stations" in limits or "positions" not in limits)
        return _Question(sides, timeline(sides, self.followers), caps)

    def _ask(self, ends: Ends, number: int, exact: bool, rung: int, turn: int, work: int) -> Asking:
        best, question = self.best, self._question(rung)
        if best.budget.overdue:
            return False, 0
        sides, size = question.sides, len(self.problem.tasks)
        if sides.hopeless or not _could_fit(question, self.problem.u_shaped):
            self._refute(rung, sides)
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
                    self._refute(rung, sides)
                return tree.exhausted, tree.now.work % SLICE
            yield
        return True, 0

    def _offer(self, sides: Sides, placed: list[Placed], ends: Ends) -> bool:
        problem = self.problem
        if not (
            self._places_matter
            or problem.has_allowed
            or problem.parallel > 1
            or "slackness" in problem.objectives
        ):
            placed = merged(sides, placed)
        return self.best.offer(sides.solution(placed, way_out=ends != "both"), verify=not sides.is_faithful)

    def _refute(self, rung: int, sides: Sides) -> None:
        best = self.best
        # Idle time is counted from the cycle, so a floor on the loads stands for it only at a settled cycle.
        settled = best.cycle_is_settled and best.objective != "cycle-time"
        if sides.proves and (sides.packing.most_idle is None or settled):
            self.bisection.rule_out(rung)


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
