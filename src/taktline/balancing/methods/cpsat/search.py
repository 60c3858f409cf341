"""Solving the model: whole, or a few neighbouring places at a time."""

import contextlib
import itertools
import math
import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from taktline.balancing import bounds
from taktline.balancing.arranging import Spot, arrange, earliest_starts, spots_of
from taktline.balancing.features import TIME_ALONE, Feature
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.cpsat import choices, cuts, restrictions
from taktline.balancing.methods.cpsat.model import Model, OutOfTime
from taktline.balancing.methods.cpsat.objectives import Objectives
from taktline.balancing.solution import Solution
from taktline.plant.values import Number
from taktline.solving import cpsat
from taktline.solving.budget import Budget

MOST_CHOICES = 300_000
"""Beyond so many pairs of a task and a spot, CP-SAT needs gigabytes and overruns its time limit."""
_WINDOW_SECONDS = 0.4
"""For one neighbourhood: many small solves gain more than one long one."""
_WIDER, _NARROWER = 1.15, 1.3
"""The window holds steady at a width where about two solves in three end in time."""
_MOST_CUTS = 12
"""Each cut costs a whole solve, and only settles a near tie. After so many, the bound stays as rounded."""


def size(best: Incumbent) -> int:
    """The pairs of a task and a spot in the whole model, at most."""
    problem = best.problem
    spots = choices.places(best)[0] * (1 + problem.u_shaped) * len(problem.seats)
    # Each task also picks an operator, and with walks the task that follows it, onward or back.
    others = len(problem.people) + (2 * len(problem.tasks) if problem.walks else 0)
    return len(problem.tasks) * (spots + others)


def solve(best: Incumbent, budget: Budget) -> bool:
    """Improve and prove. False where the model is too large to write."""
    if size(best) > MOST_CHOICES:
        return False
    places, complete = choices.places(best)
    length = 2 * places if best.problem.u_shaped else places
    spots = choices.anywhere(best.problem, length, _cycles(best)[1])
    with contextlib.suppress(OutOfTime):
        relaxed = _Question(best, spots, length, budget)
        if _narrow(relaxed, proves=complete) and not best.done():
            strict = _Question(best, spots, length, budget, relaxed=False).ask()
            best.exhausted = complete and (strict.optimal or strict.infeasible)
    return True


def _narrow(question: "_Question", *, proves: bool) -> bool:
    """Solve the relaxed model, and cut off what only rounding let in. True where rounding alone leaves a gap."""
    best, name = question.best, question.best.objective
    for cuts_made in range(_MOST_CUTS):
        answer = question.ask()
        bound: Number | None = None if answer.bound is None else answer.bound * question.objectives.unit(name)
        if cuts_made and best.value is not None and (answer.infeasible or (bound or 0) > best.value):
            bound = best.value  # The cuts have left out only plans that are no better.
        if proves and bound is not None:
            best.prove(bound)
        elif proves and answer.infeasible:
            best.prove_none()
        if best.done() or not answer.optimal or not proves or question.last is None:
            return False
        better = {} if best.value is None else {name: best.value - best.problem.step(name)}
        if not cuts.cut_off(question.model, question.last, {**best.limits, **better}):
            break
    return True


def neighbourhoods(best: Incumbent, budget: Budget, seed: int) -> Iterator[None]:
    """Free the tasks of a few places and solve for those alone. The window grows while that stays easy."""
    rng, width = random.Random(seed), 3.0
    current = best.plan
    while current is not None and best.plan is not None:
        if best.plan.value(best.objective) < current.value(best.objective):
            current = best.plan
        part = budget.share(most_seconds=_WINDOW_SECONDS, threads=1)
        try:
            question = _Question(best, _around(current, round(width), rng), current.length, part, current)
        except OutOfTime:
            return
        answer = question.ask(random_seed=rng.randrange(2**30))
        current = question.latest or current
        width = min(width * _WIDER, current.length) if answer.optimal else max(2.0, width / _NARROWER)
        # One turn of this lasts several of another search's.
        yield from itertools.repeat(None, 1 if answer.optimal else 6)


def _around(plan: Solution, width: int, rng: random.Random) -> list[list[Spot]]:
    problem, last = plan.problem, plan.places
    adjacent = rng.random() < 0.6
    firsts = [rng.randint(2 - width, last)] if adjacent else rng.choices(range(1, last + 1), k=2)
    freed = {first + step for first in firsts for step in range(max(1, width // len(firsts)))}
    positions = [at for at in range(1, plan.length + 1) if plan.place(at) in freed]
    return [
        choices.among(problem, problem.tasks[own.task], positions, plan.length)
        if plan.place(own.position) in freed
        else [spot]
        for own, spot in zip(plan.assignments, spots_of(plan), strict=True)
    ]


def _cycles(best: Incumbent) -> tuple[Fraction, Fraction]:
    longest = Fraction(best.value) if best.objective == "cycle-time" and best.value else best.cycle_time
    if not best.problem.cycle_is_free:
        return longest, longest
    return min(longest, Fraction(bounds.least(best.problem, "cycle-time", best.limits, best.known))), longest


class _Question:
    """The model with the incumbent's limits and objective, hinted with a plan."""

    def __init__(
        self,
        best: Incumbent,
        spots: list[list[Spot]],
        length: int,
        budget: Budget,
        hint: Solution | None = None,
        *,
        relaxed: bool = True,
    ) -> None:
        problem = best.problem
        self.best = best
        self.last: Solution | None = None
        """The model's last solution, valid or not."""
        self.latest: Solution | None = None
        """The last one that was valid and within the limits."""
        self.model = model = Model(problem, spots, length, _cycles(best), budget, relaxed=relaxed)
        restrictions.add(model)
        labelled = problem.labels and (problem.has_allowed or best.counts("moves") or best.counts("swaps"))
        self.labels = restrictions.Labels(model) if labelled and model.stations else None
        if hint is None and not problem.has_fixed_places:
            model.leave_no_gaps()
        hint = hint or best.plan
        limits = dict(best.limits) | ({best.objective: hint.value(best.objective)} if hint else {})
        self.objectives = objectives = Objectives(model, self.labels, limits)
        if not all(spots):
            return
        for name, most in limits.items():
            model.cp.add(objectives[name] <= min(math.floor(most / objectives.unit(name)), 2**62))
        for name, least in (dict(best.known) | {best.objective: best.bound}).items():
            if name in ("stations", best.objective) and objectives.unit(name) == problem.step(name):
                model.cp.add(objectives[name] >= math.ceil(least / objectives.unit(name)))
        model.cp.minimize(objectives[best.objective])
        if hint:
            self._hint(hint)

    def _hint(self, plan: Solution) -> None:
        model = self.model
        for own, at, (_, seat) in zip(plan.assignments, model.at, spots_of(plan), strict=True):
            back = plan.place(own.position) != own.position
            there = Spot(own.position + (model.length - plan.length) * back, seat)
            for spot, literal in at.items():
                model.cp.add_hint(literal, spot == there)
            if model.starts:
                model.cp.add_hint(model.starts[own.task], model.rounding.need(own.start))
            for operator in model.problem.able[own.task]:
                model.cp.add_hint(model.workers[operator].holds[own.task], operator == own.operator)
        if model.tours:
            model.tours.hint(plan)

    def ask(self, **parameters: Any) -> cpsat.Answer:
        model, best = self.model, self.best
        return cpsat.solve(model.cp, model.budget, on_solution=self._take, done=best.done, **parameters)

    def _take(self, values: Any) -> None:
        model, problem = self.model, self.best.problem
        spots = [
            next(spot for spot, literal in at.items() if values.boolean_value(literal)) for at in model.at
        ]
        starts: list[Fraction] | None = None
        order = None
        who = [
            next((at for at in able if values.boolean_value(model.workers[at].holds[task])), None)
            for task, able in enumerate(problem.able)
        ]
        if model.starts:
            ticks = [values.value(start) for start in model.starts]
            starts = list(map(model.scale.time, ticks))
            turns = [values.value(turn) for turn in model.tours.turns] if model.tours else [0] * len(spots)
            times = [values.value(time) for time in model.durations]
            order = sorted(range(len(spots)), key=lambda task: (ticks[task], times[task], turns[task]))
            if "slackness" not in problem.objectives or model.rounding.error:
                starts = earliest_starts(problem, spots, model.length, order, who)
        cycle = problem.longest_cycle
        if problem.cycle_is_free:
            # It only decides each station's operators, so it must cover all that rounding has taken off a load.
            lost = model.rounding.error * len(spots) / problem.max_load
            cycle = min(model.scale.time(values.value(model.cycle) + lost), model.cycles[1])
        plan = arrange(
            problem, spots, model.length, cycle, starts, self._todays(values), operators=who, order=order
        )
        self._offer(plan)
        if problem.parallel > 1 and problem.cycle_is_free and not model.scale.exact:
            # A task that is a hair longer than the cycle time earns an operator, which the rounded cycle hides.
            self._offer(self._staffed(plan, spots, values))

    def _staffed(self, plan: Solution, spots: list[Spot], values: Any) -> Solution:
        """The plan with the operators that the model gave each station, at the cycle time that they need."""
        assignments = []
        for own in plan.assignments:
            station = self.model.stations[self.model.station_of(spots[own.task])]
            count = next(count for count, staffed in station.staffed.items() if values.boolean_value(staffed))
            assignments.append(own._replace(operators=count))
        staffed = replace(plan, assignments=tuple(assignments))
        return replace(staffed, cycle_time=staffed.shortest_cycle())

    def _offer(self, plan: Solution) -> None:
        model, problem = self.model, self.best.problem
        self.last = plan
        rounded = not model.scale.exact or not problem.features <= TIME_ALONE - {Feature.MAX_LOAD}
        if plan.shortest_cycle() <= plan.cycle_time and self.best.offer(plan, verify=rounded):
            self.latest = plan

    def _todays(self, values: Any) -> list[int | None] | None:
        """On a one-sided line `arrange` finds the best labels itself, unless moves and swaps compete for them."""
        compete = self.best.counts("moves") and self.best.counts("swaps")
        if self.labels is None or not (self.best.problem.side_by_side or compete):
            return None
        pairs = enumerate(zip(self.labels.where, self.labels.open, strict=True), 1)
        labels = {
            values.value(where): today for today, (where, is_open) in pairs if values.boolean_value(is_open)
        }
        return [labels.get(values.value(number)) for number in self.model.station_number]
