"""Whom it would pay most to train on what.

A lesson brings one operator to their usual pace at one task. The likeliest few are each solved for a moment, so a
gain that is named comes with a checked plan that uses the lesson.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from taktline.balancing.incumbent import Incumbent
from taktline.balancing.portfolio import BalanceSearch
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.solving.budget import Budget

_TRIED, _NAMED = 6, 3
_MOST_SECONDS = 0.3
"""For one lesson."""


class _Lesson(NamedTuple):
    operator: int
    task: int
    time: Fraction


def could_help(problem: Problem) -> bool:
    """Whether the first objective is one that skills can lower, and someone has something to learn."""
    return problem.objectives[0] in ("cycle-time", "stations") and any(_lessons(problem))


def _lessons(problem: Problem) -> Iterator[_Lesson]:
    for task, (own, able) in enumerate(zip(problem.tasks, problem.able, strict=True)):
        # A task without a time of its own is learnt as well as the middling operator does it.
        standard = own.time or sorted(able.values() or [own.time])[len(able) // 2]
        for operator, person in enumerate(problem.people):
            time = standard / person.efficiency
            if operator not in able or time < able[operator]:
                yield _Lesson(operator, task, time)


def advice(plan: Solution, run: Callable[[Incumbent], None], budget: Budget) -> list[dict[str, Any]]:
    """The best first. Each has the value that the first objective would then reach."""
    problem, name, found = plan.problem, plan.problem.objectives[0], []
    lessons = _likeliest(plan)
    for tried, lesson in enumerate(lessons):
        if budget.expired:
            break
        person = problem.people[lesson.operator]
        times = (*person.times[: lesson.task], lesson.time, *person.times[lesson.task + 1 :])
        people = tuple(replace(own, times=times) if own is person else own for own in problem.people)
        trained = replace(problem, people=people)
        start = replace(plan, problem=trained)
        part = budget.share(1 / (len(lessons) - tried), most_seconds=_MOST_SECONDS)
        better = BalanceSearch(trained, run, reports=False).minimise(name, {}, start, part).plan
        if better is None or better.value(name) >= plan.value(name) or better.violations():
            continue
        if any((own.operator, own.task) == lesson[:2] for own in better.assignments):
            names = {"operator": person.id, "task": problem.tasks[lesson.task].id}
            found.append(names | {"objective": name, "value": better.value(name)})
    return sorted(found, key=lambda row: row["value"])[:_NAMED]


def _likeliest(plan: Solution) -> list[_Lesson]:
    """Lessons that take work off the busiest stations, and could be used without breaking the order of work."""
    problem = plan.problem
    station_of = {own.assignments[0].operator: own for own in plan.stations}
    positions = {own.task: own.position for own in plan.assignments}
    slowest = {
        own.task: station
        for station in sorted(plan.stations, key=lambda s: s.load)
        for own in station.assignments
    }
    busiest = max(own.load for own in plan.stations) or Fraction(1)

    def promise(lesson: _Lesson) -> tuple[float, ...]:
        giver, taker = slowest[lesson.task], station_of.get(lesson.operator)
        saved = problem.time_of(lesson.task, giver.assignments[0].operator) - lesson.time
        load = taker.load if taker else 0
        if problem.bundled:
            return -round(float(giver.load / busiest), 3), round(float(load / busiest), 3), -float(saved)
        first = max((positions[task] for task in problem.tasks[lesson.task].predecessors), default=0)
        last = min((positions[task] for task in problem.successors[lesson.task]), default=plan.length)
        in_order = taker is None or first <= taker.positions[0] <= last
        after = giver.load - saved if taker is giver else load + lesson.time
        return -float(giver.load), not in_order, float(after)

    chosen: list[_Lesson] = []
    for lesson in sorted(_lessons(problem), key=promise):
        if sum(other.task == lesson.task for other in chosen) < _TRIED // 2:
            chosen.append(lesson)
        if len(chosen) == _TRIED:
            break
    return chosen
