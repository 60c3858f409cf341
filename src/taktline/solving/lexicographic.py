"""Minimising objectives in order, each held at its value while the next is improved."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeAlias, TypeVar

from taktline.plant.values import Number, to_json
from taktline.solving.budget import Budget
from taktline.solving.contradiction import contradict
from taktline.solving.patience import Patience, wait_for
from taktline.solving.result import Objective, Status

Plan = TypeVar("Plan")
Limits: TypeAlias = Mapping[str, Number]
"""The largest value allowed, by objective."""


@dataclass(frozen=True)
class Found(Generic[Plan]):
    """The best plan found for one objective within the limits, and what was proven on the way."""

    plan: Plan | None
    bound: Number | None = None
    impossible: str | None = None
    """Why no plan keeps the limits, where that is proven."""
    earlier: Callable[[], Iterable[Plan]] = tuple
    """Gives plans that this one replaced, the best first, in case it fails its check."""


class Search(Protocol[Plan]):
    """What a problem offers to the lexicographic and Pareto drivers."""

    def value(self, plan: Plan, objective: str) -> Number:
        """The objective's exact value, as the plan itself computes it."""

    def below(self, objective: str, value: Number) -> Number:
        """A limit that excludes this value, and no smaller one that a plan could have."""

    def minimise(self, objective: str, limits: Limits, start: Plan | None, budget: Budget) -> Found[Plan]:
        """`start`, where given, keeps the limits. An expired budget still gets a first plan if one is cheap."""


@dataclass(frozen=True)
class Outcome(Generic[Plan]):
    plan: Plan | None
    values: Mapping[str, Number]
    bounds: Mapping[str, Number | None]
    """For every objective, in order."""
    impossible: str | None = None
    fallbacks: Callable[[], Iterable["Outcome[Plan]"]] = tuple
    """Gives the plans found on the way, the best first and with no bounds."""

    def proven(self, objective: str) -> bool:
        return objective in self.values and self.values[objective] == self.bounds[objective]

    @property
    def status(self) -> Status:
        if self.plan is None:
            return "unknown" if self.impossible is None else "infeasible"
        return "optimal" if all(map(self.proven, self.bounds)) else "feasible"

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return tuple(
            Objective(name, _json(self.values.get(name)), _json(bound)) for name, bound in self.bounds.items()
        )


def _json(value: Number | None) -> float | None:
    return None if value is None else to_json(value)


def lexicographic(
    search: Search[Plan],
    objectives: Sequence[str],
    budget: Budget,
    start: Plan | None = None,
    limits: Limits | None = None,
    *,
    share: float = 0.75,
    size: float = math.inf,
) -> Outcome[Plan]:
    """Each objective but the last gets `share` of what is left of the budget, and passes on what it saves.

    `size` is the number of things to place. The fewer they are, the sooner a search counts as stalled.
    """
    held = dict(limits or {})
    bounds: dict[str, Number | None] = dict.fromkeys(objectives)
    plan = start
    steps: list[Found[Plan]] = [Found(start)]

    def fallbacks() -> Iterable[Outcome[Plan]]:
        for earlier in (each for step in reversed(steps) for each in (step.plan, *step.earlier())):
            if earlier is not None:
                scores = {name: search.value(earlier, name) for name in objectives}
                yield Outcome(earlier, scores, dict.fromkeys(objectives))

    for name in objectives:
        budget.progress.objective = name
        budget.report(None if plan is None else search.value(plan, name), None)
        own = budget.share(1.0 if name == objectives[-1] else share)
        provable = all(bounds[earlier] == held[earlier] for earlier in objectives[: objectives.index(name)])
        wait = wait_for(size, provable=provable) if budget.may_end_early else math.inf
        if wait < own.seconds_left:
            found = _until_stalled(search, name, held, plan, own, wait)
        else:
            found = search.minimise(name, held, plan, own)
        if plan is None and found.plan is None and found.impossible is None and not budget.expired:
            found = search.minimise(name, held, None, budget.share())
        steps.append(found)
        if plan is not None and found.impossible is not None:
            contradict(budget, f"a search for {name} claims that there is no plan, and there is one")
        if found.plan is not None and (
            plan is None or search.value(found.plan, name) <= search.value(plan, name)
        ):
            plan = found.plan
        bounds[name] = found.bound
        if plan is None:
            return Outcome(None, {}, bounds, found.impossible)
        held[name] = search.value(plan, name)
    assert plan is not None
    values = {name: search.value(plan, name) for name in {*held, *objectives}}
    _verify(values, held, bounds, budget)
    return Outcome(plan, values, bounds, None, fallbacks)


def _until_stalled(
    search: Search[Plan], objective: str, limits: Limits, start: Plan | None, budget: Budget, wait: float
) -> Found[Plan]:
    """Hurry once the search has stalled. If it gains even so, it goes on with the time that was skipped."""
    patience = Patience(wait, has_plan=start is not None)
    found = search.minimise(objective, limits, start, budget.hurried(patience))
    plan = found.plan or start
    if plan is None or not patience.skipped or budget.expired or search.value(plan, objective) == found.bound:
        return found
    if not patience.was_hasty:
        budget.cut_short.add(objective)
        return found
    later = search.minimise(objective, limits, plan, budget)
    bound = max((each.bound for each in (found, later) if each.bound is not None), default=None)
    gained = later.plan is not None and search.value(later.plan, objective) < search.value(plan, objective)
    return replace(later if gained else found, bound=bound, impossible=later.impossible)


def _verify(values: Limits, limits: Limits, bounds: Mapping[str, Number | None], budget: Budget) -> None:
    for name, value in values.items():
        if value > limits[name]:
            contradict(budget, f"{name} is {value}, beyond the {limits[name]} that it was held to")
        if (bound := bounds.get(name)) is not None and value < bound:
            contradict(budget, f"{name} is {value}, below the {bound} that was claimed as its bound")
