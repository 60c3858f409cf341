"""What `schedule` offers the drivers of objectives for a real day, or for any objective about orders."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from taktline.plant.values import Number
from taktline.scheduling.best_day import BestDay
from taktline.scheduling.builder.lots import priorities
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.placing import Plan
from taktline.scheduling.builder.lots.state import OVERLONG
from taktline.scheduling.builder.lots.timing import Built
from taktline.scheduling.conflicts import NO_PLAN, plain_conflict
from taktline.scheduling.day_bounds import DayBounds
from taktline.scheduling.features import Feature
from taktline.scheduling.methods import classic, for_a_day
from taktline.scheduling.objectives import ANY_VALUE, OBJECTIVES
from taktline.scheduling.problem import Problem
from taktline.scheduling.search import shortest_queue
from taktline.scheduling.solution import Schedule
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Found, Limits
from taktline.solving.portfolio import Portfolio, Round, run_alone

_USUAL_SHARE, _CLASSIC_SHARE = 0.75, 0.96
"""In a classic flow shop, few orders tie with the best on an unproven objective: the next has little to gain."""
_HEAD_START, _HEAD_START_SECONDS = 0.2, 0.2
"""The annealing runs alone at first: it often meets the bound, and else gives CP-SAT less to look through."""
_CONFLICT_SHARE = 0.3
"""For finding orders in conflict, where there is still no plan by then."""


_WAITS_SHARE = 0.25
"""A plan that keeps the waits is found at once where there is any, or nearly always."""


def _rounds(best: BestDay) -> Iterator[Round[BestDay]]:
    searches = [for_a_day.best_search(best)]
    if best.plan is None or AUTO.admits(for_a_day.CPSAT, best):
        yield Round(searches, best.budget.share(_HEAD_START, most_seconds=_HEAD_START_SECONDS))
    yield Round([for_a_day.CONFLICTS], best.budget.share(_CONFLICT_SHARE), afresh=[for_a_day.CONFLICTS])
    yield Round([for_a_day.CPSAT, *searches], best.budget)


AUTO = Portfolio(for_a_day.METHODS, _rounds)


class DaySearch:
    def __init__(self, problem: Problem, objectives: Sequence[str], method: str) -> None:
        self.day = Day(problem)
        self._method = method
        # No bound names pins, and each holds all the more with them.
        self._bounds = DayBounds(Day(problem.replace(pins={})) if problem.pins else self.day)
        self._objectives = [name for name in objectives if name != "queue"]
        self._lists: dict[Schedule, Plan] = {}
        """What each schedule that was handed out was built from."""
        self._others: list[Plan] = []
        self._old_list: Plan | None = None

    def spreadsheet_way(self) -> Mapping[str, Number] | None:
        """The values of earliest due date first. None where that breaks a rule."""
        built = priorities.due_first(self.day)
        self._others.append(built.plan)
        return built.values() if built.is_valid else None

    def go_on_from(self, old: Schedule, budget: Budget) -> None:
        """Start from the old plan's list. As many units under way keep their max waits as a short search finds."""
        self._old_list = priorities.as_in(self.day, old)
        self._others.insert(0, self._old_list)
        if self.day.problem.features >= {Feature.PAST, Feature.MAX_WAIT}:
            self._keep_the_waits(budget.share(_WAITS_SHARE))

    def _keep_the_waits(self, budget: Budget) -> None:
        rules, allowed = self.day.shop.rules, len(self.day.units)
        fewest = allowed
        while allowed >= 0:
            rules.waits_waived = allowed
            found = self._search("makespan", {}, ANY_VALUE, None, budget).plan
            if found is None or found not in self._lists:
                break
            self._others.append(self._lists[found])
            fewest = min(allowed, int(Built.of(self.day, self._others[-1]).floor.scores[OVERLONG]))
            allowed = fewest - 1
        rules.waits_waived = fewest

    @property
    def share(self) -> float:
        """Of the time, for an objective that others follow. One that meets its bound passes on the rest."""
        is_classic = self._objectives and classic.method_for(self.day, self._objectives[0])
        return _CLASSIC_SHARE if is_classic else _USUAL_SHARE

    def value(self, plan: Schedule, objective: str) -> Number:
        return plan.value(objective)

    def below(self, objective: str, value: Number) -> Number:
        if not OBJECTIVES[objective].time_power:
            return value - 1
        step = self.day.problem.scale.tick * (self.day.weight_unit if objective == "tardiness" else 1)
        return (math.ceil(value / step) - 1) * step

    def minimise(
        self, objective: str, limits: Limits, start: Schedule | None, budget: Budget
    ) -> Found[Schedule]:
        if start is None and (conflict := plain_conflict(self._bounds.jobs)):
            return Found(None, impossible=conflict)
        if objective != "queue":
            return self._search(objective, limits, None, start, budget)
        held = [name for name in limits if name != "queue"]
        aim = held[-1] if held else "makespan"
        others = {name: limits[name] for name in held[:-1]}

        def attempt(size: int, plan: Schedule | None, share: Budget) -> Found[Schedule]:
            return self._search(aim, {**others, "queue": size}, goal, plan, share)

        # Any plan can do without buffers on an ideal line, but not on this one.
        goal = limits.get(aim, ANY_VALUE)
        if start is None and (first := self._search(aim, others, goal, None, budget)).plan is None:
            return Found(None, 0, first.impossible)
        return shortest_queue(attempt, goal, start or first.plan, budget)

    def _search(
        self, objective: str, limits: Limits, goal: Number | None, start: Schedule | None, budget: Budget
    ) -> Found[Schedule]:
        """A limit on the queue is a smaller buffer. With a `goal`, any schedule that meets it will do."""
        problem, queue = self.day.problem, limits.get("queue")
        day = self.day if queue is None else Day(problem.with_queues_up_to(int(queue)))
        day.shop.rules.waits_waived = self.day.shop.rules.waits_waived
        held = {name: most for name, most in limits.items() if name != "queue"}
        best = BestDay(
            day, list(dict.fromkeys([objective, *self._objectives])), held, budget, goal, self._bounds
        )
        self._begin(best, start, fits=start is not None and (queue is None or start.queue <= queue))
        if self._method == for_a_day.MIP.name:
            run_alone(for_a_day.MIP, best)
        else:
            AUTO.run(best)
        if best.impossible and best.plan is None:
            return self._none(best, budget) if not limits else Found(None, impossible=f"{NO_PLAN}.")
        if best.plan is None or best.value is None or (goal is not None and best.value > goal):
            return Found(None, best.bound)
        plan = best.plan() if queue is None else replace(best.plan(), problem=problem)
        if best.lists:
            self._lists[plan] = best.lists[0]
        return Found(
            plan, best.bound, earlier=lambda: (replace(made(), problem=problem) for made in best.earlier())
        )

    def _none(self, best: BestDay, budget: Budget) -> Found[Schedule]:
        from taktline.scheduling.methods.day_model.parts import explain

        return Found(None, impossible=best.conflict or explain(self._bounds.jobs, budget))

    def _begin(self, best: BestDay, start: Schedule | None, *, fits: bool) -> None:
        """Offer what is known, and what simple rules give. This happens even when no time is left."""
        best.old_list = self._old_list
        if start is not None:
            best.has_a_start = True
            best.lists.append(self._lists.get(start) or priorities.as_in(best.day, start))
            if fits:
                best.offer_schedule(start)
        if not AUTO.admits(for_a_day.FIRST_LISTS, best) or best.done():
            return
        for plan in (*best.lists, *self._others):
            best.offer_list(plan)
        if start is None or not fits:
            for_a_day.FIRST_LISTS.search(best, best.budget)
