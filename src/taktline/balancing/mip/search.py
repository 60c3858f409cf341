"""Solving the model: whole, or a few neighbouring places at a time."""

import itertools
import math
import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from taktline.balancing import bounds
from taktline.balancing.arranging import Spot, arrange, earliest_starts
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.mip import choices, restrictions
from taktline.balancing.mip.model import Model, TooLarge
from taktline.balancing.mip.objectives import Objectives
from taktline.balancing.solution import Solution
from taktline.solving import cpsat
from taktline.solving.budget import Budget

MOST_CHOICES = 300_000
"""Beyond so many pairs of a task and a spot, CP-SAT needs gigabytes and overruns its time limit."""


def size(best: Incumbent) -> int:
    """The pairs of a task and a spot in the whole model, at most."""
    problem = best.problem
    return len(problem.tasks) * choices.places(best)[0] * (1 + problem.u_shaped) * (1 + problem.two_sided)


def solve(best: Incumbent, budget: Budget, done: Callable[[], bool] = lambda: False) -> bool:
    """Improve and prove. False where the model is too large to write."""
    if size(best) > MOST_CHOICES:
        return False
    places, complete = choices.places(best)
    length = 2 * places if best.problem.u_shaped else places
    try:
        spots = choices.anywhere(best.problem, length, _cycles(best)[1])
        question = _Question(best, spots, length, budget)
    except TooLarge:
        return budget.expired
    if not best.problem.has_fixed_places:
        question.model.leave_no_gaps()
    answer = question.ask(lambda: best.closed or done())
    if complete and answer.infeasible:
        best.prove_none()
    elif complete and answer.bound is not None:
        best.prove(answer.bound * question.objectives.unit(best.objective))
    return True


def neighbourhoods(best: Incumbent, budget: Budget, seed: int) -> Iterator[None]:
    """Free the tasks of a few places and solve for those alone. The window grows while that stays easy."""
    chance, width = random.Random(seed), 3.0
    current = best.plan
    while current is not None and best.plan is not None:
        if best.plan.value(best.objective) < current.value(best.objective):
            current = best.plan
        part = budget.share(most_seconds=0.4, threads=1)
        try:
            question = _Question(best, _around(current, round(width), chance), current.length, part, current)
        except TooLarge:
            return
        answer = question.ask(lambda: best.closed, random_seed=chance.randrange(2**30))
        current = question.latest or current
        width = min(width * 1.15, current.length) if answer.optimal else max(2.0, width / 1.3)
        # One turn of this lasts several of another search's.
        yield from itertools.repeat(None, 1 if answer.optimal else 6)


def _around(plan: Solution, width: int, chance: random.Random) -> list[list[Spot]]:
    problem, last = plan.problem, int(plan.value("positions"))
    firsts = (
        [chance.randint(2 - width, last)]
        if chance.random() < 0.6
        else chance.choices(range(1, last + 1), k=2)
    )
    freed = {first + step for first in firsts for step in range(max(1, width // len(firsts)))}
    positions = [at for at in range(1, plan.length + 1) if plan.place(at) in freed]
    return [
        choices.among(problem, problem.tasks[own.task], positions, plan.length)
        if plan.place(own.position) in freed
        else [Spot(own.position, own.side)]
        for own in plan.assignments
    ]


def _cycles(best: Incumbent) -> tuple[int, int]:
    problem, scale = best.problem, best.problem.scale
    longest = best.value if best.objective == "cycle-time" and best.value else best.cycle_time
    most = scale.up(longest) if problem.cycle_is_free and not problem.cycle_time else scale.down(longest)
    if not problem.cycle_is_free:
        return most, most
    return min(most, scale.up(bounds.least(problem, "cycle-time", best.limits, best.known))), most


class _Question:
    """The model with the incumbent's limits and objective, hinted with a plan."""

    def __init__(
        self,
        best: Incumbent,
        spots: list[list[Spot]],
        length: int,
        budget: Budget,
        hint: Solution | None = None,
    ) -> None:
        problem = best.problem
        self.best = best
        self.latest: Solution | None = None
        self.model = model = Model(problem, spots, length, _cycles(best), budget)
        restrictions.add(model)
        labelled = problem.labels and (problem.has_allowed or "moves" in (best.objective, *best.limits))
        self.labels = restrictions.Labels(model) if labelled and model.stations else None
        self.objectives = objectives = Objectives(model, self.labels)
        if not all(spots):
            return
        hint = hint or best.plan
        for name, most in (
            dict(best.limits) | ({best.objective: hint.value(best.objective)} if hint else {})
        ).items():
            model.cp.add(objectives[name] <= min(math.floor(most / objectives.unit(name)), 2**62))
        for name, least in (dict(best.known) | {best.objective: best.bound}).items():
            if name in ("stations", best.objective) and problem.scale.exact:
                model.cp.add(objectives[name] >= math.ceil(least / objectives.unit(name)))
        model.cp.minimize(objectives[best.objective])
        if hint:
            self._hint(hint)

    def _hint(self, plan: Solution) -> None:
        model = self.model
        for own, at in zip(plan.assignments, model.at, strict=True):
            back = plan.place(own.position) != own.position
            there = Spot(own.position + (model.length - plan.length) * back, own.side)
            for spot, literal in at.items():
                model.cp.add_hint(literal, spot == there)
            if model.starts:
                model.cp.add_hint(model.starts[own.task], plan.problem.scale.up(own.start))

    def ask(self, done: Callable[[], bool], **parameters: Any) -> cpsat.Answer:
        return cpsat.solve(self.model.cp, self.model.budget, on_solution=self._take, done=done, **parameters)

    def _take(self, values: Any) -> None:
        model, problem = self.model, self.best.problem
        spots = [
            next(spot for spot, literal in at.items() if values.boolean_value(literal)) for at in model.at
        ]
        starts: list[Fraction] | None = None
        if model.starts:
            ticks = [values.value(start) for start in model.starts]
            starts = list(map(model.time, ticks))
            if "slackness" not in problem.objectives:
                order = sorted(range(len(spots)), key=lambda task: (ticks[task], problem.ticks[task]))
                starts = earliest_starts(problem, spots, model.length, order)
        cycle = model.time(values.value(model.cycle)) if problem.cycle_is_free else problem.longest_cycle
        plan = arrange(problem, spots, model.length, cycle, starts, self._todays(values))
        if self.best.offer(plan):
            self.latest = plan

    def _todays(self, values: Any) -> list[int | None] | None:
        """On a one-sided line `arrange` finds the best labels itself."""
        if self.labels is None or not self.best.problem.two_sided:
            return None
        pairs = enumerate(zip(self.labels.where, self.labels.open, strict=True), 1)
        labels = {
            values.value(where): today for today, (where, is_open) in pairs if values.boolean_value(is_open)
        }
        return [labels.get(values.value(number)) for number in self.model.station_number]
