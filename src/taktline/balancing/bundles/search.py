"""Which pairs of a task and an operator the model is given, in turn."""

import math
import random
from collections.abc import Collection, Iterable
from fractions import Fraction

from taktline.balancing.bundles.filling import filled
from taktline.balancing.bundles.model import Model
from taktline.balancing.bundles.plans import PRECISION, Pair, plan_of, shares_of
from taktline.balancing.incumbent import Incumbent
from taktline.plant.values import Number
from taktline.solving.budget import Budget

_CONTINUOUS = ("cycle-time", "strain")
_STRETCHES = (1, 1, 1, 1.01, 1.03, 1.1, 1.3, 2, 4, 16)
"""The cycle times that the greedy plan tries, as multiples of the bound."""
_CHEAPEST = (1.15, 1.5, 2.2)
"""The pairs that are tried, as multiples of the tasks plus operators that a vertex of the relaxation has."""
_SMALL, _LARGEST = 300, 20_000
"""Pairs at which the whole model is usually settled at once, and beyond which it is not even relaxed."""
_NEIGHBOURHOOD_SECONDS = 0.4
_PATIENCE, _PATIENT_SLICES = 0.3, 8
"""A later objective stops after this share of its budget, and so many solves, without a gain."""


def run(best: Incumbent) -> None:
    search = _Search(best)
    search.fill()
    if not search.over():
        search.improve()


class _Search:
    def __init__(self, best: Incumbent) -> None:
        self.best, self.problem, self.budget = best, best.problem, best.budget
        self.rng = random.Random(best.budget.seed)
        self.current = best.plan

    def over(self) -> bool:
        best = self.best
        polishing = best.objective != self.problem.objectives[0]
        return (
            best.done()
            or self.budget.expired
            or (polishing and best.stalled(share=_PATIENCE, slices=_PATIENT_SLICES))
        )

    def _limits(self) -> dict[str, Number]:
        """Those of the incumbent, and no worse than its plan."""
        best = self.best
        limits = dict(best.limits) | ({} if best.value is None else {best.objective: best.value})
        if self.problem.people and limits["stations"] >= len(self.problem.people):
            del limits["stations"]
        return limits

    def _operators(self) -> int:
        """Enough for every plan that could be better."""
        problem, limits = self.problem, self._limits()
        if problem.people:
            return len(problem.people)
        if "stations" in limits:
            return int(limits["stations"])
        room, model_room = problem.max_load * self.best.cycle_time, problem.model_limit(self.best.cycle_time)
        needs = [
            [task.time / room, task.strain / (limits.get("strain") or task.strain or 1)]
            + [time / model_room for time in task.model_times if model_room]
            for task in problem.tasks
        ]
        # Each task may have operators of its own, and one more so that a share of it can stay where it is.
        return sum(
            max(1, math.ceil(max(own))) + bool(task.today)
            for own, task in zip(needs, problem.tasks, strict=True)
        )

    def _pairs(self, tasks: Iterable[int], operators: Collection[int]) -> set[Pair]:
        able = self.problem.able if self.problem.people else None
        return {(task, own) for task in tasks for own in operators if able is None or own in able[task]}

    def fill(self) -> None:
        """The first of these comes even when the budget is spent."""
        best, operators = self.best, min(self._operators(), int(self.best.limits.get("stations", 10**9)))
        seeking = best.objective == "cycle-time"
        for stretch in _STRETCHES:
            if best.done() or (self.budget.expired and best.plan is not None):
                return
            cycle = float(
                min(best.cycle_time, best.bound * stretch) if seeking and best.bound else best.cycle_time
            )
            heads = (
                min(operators, math.ceil(best.bound * stretch)) if best.objective == "stations" else operators
            )
            if shares := filled(self.problem, cycle, heads, self.rng):
                self._take(shares, None)
                if not self.over():
                    self._solve(shares.keys(), self.budget.share(0.1))
                if stretch > 1 and best.plan is not None:
                    return

    def improve(self) -> None:
        problem, budget = self.problem, self.budget
        everything = self._pairs(range(len(problem.tasks)), range(self._operators()))
        if _SMALL < len(everything) <= _LARGEST or problem.people:
            self._cheapest_first(everything)
        if len(everything) > _SMALL or not problem.people:
            self._neighbourhoods(
                budget.share(
                    0.4 if len(everything) > _SMALL else 0.05,
                    most_seconds=math.inf if len(everything) > _SMALL else 0.2,
                )
            )
        if not self.over() and len(everything) <= _LARGEST:
            everything = self._pairs(range(len(problem.tasks)), range(self._operators()))
            polishing = self.best.objective != problem.objectives[0] and len(everything) > _SMALL
            share = 1 if self.best.plan is None else _PATIENCE if polishing else 0.6
            self._prove(self._solve(everything, budget.share(share)))
        self._neighbourhoods(budget)

    def _cheapest_first(self, everything: set[Pair]) -> None:
        bound, costs = Model(self.problem, everything, self.best.objective, self._limits()).relax(self.budget)
        self._prove(bound)
        ranked, size = sorted(costs, key=costs.__getitem__), len(self.problem.tasks) + self._operators()
        for factor in _CHEAPEST if self.problem.people and self.best.objective == "cycle-time" else ():
            if self.over() or factor * size >= len(ranked):
                break
            self._solve(ranked[: round(factor * size)], self.budget.share(0.25))
            self._prove(bound)

    def _neighbourhoods(self, budget: Budget) -> None:
        """Free a few operators: some who share work with a busy one, and some others."""
        size = 5.0
        while self.current is not None and not self.over() and not budget.expired:
            shares, rng = shares_of(self.current), self.rng
            everyone = range(len(self.problem.people) or len(self.current.stations))
            if size > len(everyone):
                return
            busiest = max(self.current.stations, key=lambda own: (round(own.load, 6), rng.random()))
            freed = {busiest.number - 1 if not self.problem.people else busiest.assignments[0].operator or 0}
            while len(freed) < int(size):
                tasks = {task for task, own in shares if own in freed}
                near = sorted({own for task, own in shares if task in tasks} - freed)
                freed.add(rng.choice(near if near and rng.random() < 0.5 else everyone))
            tasks = {task for task, own in shares if own in freed}
            part = budget.share(most_seconds=_NEIGHBOURHOOD_SECONDS)
            kept = [pair for pair in shares if pair[1] not in freed and self.best.objective in _CONTINUOUS]
            self._solve(self._pairs(tasks, freed) | shares.keys(), part, kept)
            size = max(3.0, size / 1.2) if part.expired else size * 1.07

    def _solve(self, pairs: Iterable[Pair], budget: Budget, kept: Collection[Pair] = ()) -> float:
        """Returns the bound for these pairs."""
        model = Model(self.problem, pairs, self.best.objective, self._limits(), kept=set(kept))
        answer = model.solve(budget, shares_of(self.current) if self.current else {})
        if answer.shares:
            self._take(answer.shares, answer.posts)
        return answer.bound

    def _take(self, shares: dict[Pair, float], posts: dict[int, int] | None) -> None:
        best = self.best
        plan = plan_of(self.problem, shares, posts, self._limits().get("cycle-time", self.problem.cycle_time))
        if best.objective in _CONTINUOUS and plan.value(best.objective) < best.bound:
            # Only floating point can put a plan below its bound, and then by a hair.
            plan = plan_of(self.problem, shares, posts, best.bound)
        if best.offer(plan, verify=True) and plan.value(best.objective) == best.value:
            self.current = plan
            self._prove(float(best.bound))

    def _prove(self, bound: float) -> None:
        """HiGHS works in floating point. A plan within a millionth of its bound is taken to meet it."""
        best = self.best
        if bound == math.inf:
            if best.value is None:
                best.prove_none()
        elif best.objective not in _CONTINUOUS:
            best.prove(math.ceil(bound - PRECISION))
        elif best.value is not None and best.value <= bound * (1 + PRECISION) + PRECISION * (
            best.objective == "strain"
        ):
            best.prove(best.value)
        elif bound > best.bound * (1 + 2 * PRECISION):
            best.prove(
                Fraction(f"{bound * (1 - 2 * PRECISION):.7g}") - PRECISION * (best.objective == "strain")
            )
