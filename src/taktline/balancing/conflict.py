"""Why no balance exists, in general: a few restrictions that cannot all hold, and the least change that helps."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from taktline.balancing import reasons
from taktline.balancing.people import taking
from taktline.balancing.portfolio import NO_PLAN, BalanceSearch
from taktline.balancing.problem import Problem
from taktline.balancing.solution import Solution
from taktline.plant.errors import listed
from taktline.plant.values import shown
from taktline.plant.wording import timed, to_type
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Found

_MOST_NAMED = 8
"""A longer list of restrictions explains nothing to a planner."""
_FLAGS = {
    "stations": "--stations",
    "positions": "--positions",
    "moves": "--max-moves",
    "strain": "--max-strain",
}


class Restriction(NamedTuple):
    words: str
    kind: str
    """A field of Problem or of Task, or `limit`."""
    key: Any = None


class Explainer:
    """Every statement rests on a solve: a conflict on a proof that there is no plan, a remedy on a plan."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem = problem
        self.budget = budget

    @cached_property
    def all(self) -> list[Restriction]:
        return list(_restrictions(self.problem))

    def explain(self, evident: str | None = None) -> str:
        if evident:
            return " ".join([evident, *self._longer_cycle()])
        conflict = self._conflict([], self.all, self.budget.share(0.5))
        if not conflict or len(conflict) > _MOST_NAMED:
            return " ".join([NO_PLAN, *self._longer_cycle()])
        given = self.problem.cycle_time
        cycle = f" at a cycle time of {timed(given, self.problem.time_unit)}" if given else ""
        opening = f"With the order of work{cycle}, {'this cannot' if len(conflict) == 1 else 'these cannot all'} hold"
        causes = f"{opening}: {'; '.join(restriction.words for restriction in conflict)}."
        return " ".join([causes, *self._longer_cycle(), *self._remedies(conflict)])

    def _solve(
        self, problem: Problem, objective: str, budget: Budget, goal: int | None = None
    ) -> Found[Solution]:
        if reason := reasons.evident(problem):
            return Found(None, impossible=reason)
        return BalanceSearch(problem, goal=goal).minimise(objective, {}, None, budget)

    def _with_only(self, kept: Sequence[Restriction], budget: Budget) -> Found[Solution]:
        problem = _without(self.problem, set(self.all) - set(kept))
        any_plan = len(problem.tasks) * problem.parallel
        return self._solve(problem, "stations", budget.share(0.25), goal=any_plan)

    def _conflict(
        self, held: list[Restriction], open_: list[Restriction], budget: Budget
    ) -> list[Restriction]:
        """Junker's QuickXplain: the few of `open_` that, with `held`, still leave no plan."""
        if len(open_) <= 1 or budget.expired:
            return open_
        first, second = open_[: len(open_) // 2], open_[len(open_) // 2 :]
        if self._with_only(held + first, budget).impossible:
            return self._conflict(held, first, budget)
        second = self._conflict(held + first, second, budget)
        if self._with_only(held + second, budget).impossible:
            return second
        return self._conflict(held + second, first, budget) + second

    def _longer_cycle(self) -> Iterator[str]:
        problem, shortest = self.problem, "The shortest cycle time that would work is {}."
        if not problem.cycle_time or (problem.people and not all(problem.able)):
            return
        if not self.all and reasons.BY_SUMS.holds_for(problem.features):
            longest = max(task.time for task in problem.tasks)
            yield shortest.format(reasons.cycle_to_type(problem, longest / problem.parallel))
            return
        free = replace(problem, cycle_time=None, objectives=("cycle-time",))
        if plan := (found := self._solve(free, "cycle-time", self.budget.share(0.4))).plan:
            cycle, proven = reasons.cycle_to_type(problem, plan.cycle_time), plan.cycle_time == found.bound
            yield shortest.format(cycle) if proven else f"A cycle time of {cycle} would work."

    def _remedies(self, conflict: list[Restriction]) -> Iterator[str]:
        for restriction in (restriction for restriction in conflict if restriction.kind == "limit"):
            name = restriction.key
            if plan := self._solve(_without(self.problem, {restriction}), name, self.budget.share(0.4)).plan:
                yield f"{_FLAGS[name]} {to_type(plan.value(name))} would work."
                return
        for restriction in conflict:
            if self._with_only([other for other in self.all if other != restriction], self.budget).plan:
                yield f"There is a plan if you give up just this: {restriction.words}."
                return


def _restrictions(problem: Problem) -> Iterator[Restriction]:
    tasks = problem.tasks
    for name, most in problem.limits.items():
        yield Restriction(f"at most {shown(most)} {name}", "limit", name)
    if problem.people:
        yield Restriction(f"only {len(problem.people)} operators work, each at what they can do", "people")
    if problem.walks:
        yield Restriction("walking takes its time", "walks")
    if problem.max_load < 1:
        percent = shown(100 * problem.max_load)
        yield Restriction(f"no station works more than {percent}% of the cycle", "max_load")
    if problem.station_space is not None:
        yield Restriction(f"a station has {shown(problem.station_space)} of space", "station_space")
    if problem.model_time or problem.model_share:
        kind = "model_share" if problem.model_share else "model_time"
        yield Restriction("no product exceeds --model-limit", kind)
    if problem.safety_factor:
        percent = shown(100 * (problem.confidence or 0))
        yield Restriction(f"stations finish {percent}% of the time", "confidence")
    for name, members in problem.groups.items():
        yield Restriction(f"{listed([tasks[task].id for task in members])} share a station", "group", name)
    for index, task in enumerate(tasks):
        if task.allowed:
            where = _spans(problem, task.allowed)
            yield Restriction(f'"{task.id}" is only allowed at {where}', "allowed", index)
        for other in sorted(other for other in task.apart if other > index):
            yield Restriction(f'"{task.id}" is apart from "{tasks[other].id}"', "apart", (index, other))
    if problem.two_sided and (problem.limits or problem.groups or problem.has_allowed):
        yield Restriction("tasks keep to their sides", "side")


def _spans(problem: Problem, spans: Sequence[range]) -> str:
    def name(number: int) -> str:
        return problem.labels[number - 1] if problem.labels else str(number)

    spelled = (name(span[0]) + (f" to {name(span[-1])}" if span[1:] else "") for span in spans)
    return "station " + " or ".join(spelled)


def _without(problem: Problem, dropped: set[Restriction]) -> Problem:
    gone = {(restriction.kind, restriction.key) for restriction in dropped}
    tasks = tuple(
        replace(
            task,
            group=None if ("group", task.group) in gone else task.group,
            allowed=() if ("allowed", index) in gone else task.allowed,
            apart=frozenset(o for o in task.apart if ("apart", (min(index, o), max(index, o))) not in gone),
            side="E" if ("side", None) in gone else task.side,
        )
        for index, task in enumerate(problem.tasks)
    )
    lifted: dict[str, Any] = dict.fromkeys(
        ("station_space", "model_time", "model_share", "confidence", "walks")
    )
    lifted["max_load"] = Fraction(1)
    fields = {name: value for name, value in lifted.items() if (name, None) in gone}
    limits = {name: most for name, most in problem.limits.items() if ("limit", name) not in gone}
    if ("people", None) in gone:
        tasks = tuple(taking(task, fast.time) for task, fast in zip(tasks, problem.fastest, strict=True))
        fields["people"] = ()
    return replace(problem, tasks=tasks, limits=limits, **fields)
