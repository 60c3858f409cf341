"""Setting up the annealing, and cooling it in ever longer rounds."""

import math
from collections.abc import Iterator

import numpy as np

from taktline.scheduling.best_day import BestDay
from taktline.scheduling.builder.lots import priorities, state
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.timing import empty_floor, settled_stages
from taktline.scheduling.features import Feature
from taktline.scheduling.methods.order_annealing.kernel import anneal
from taktline.scheduling.methods.order_annealing.prices import Gauge, Pricing
from taktline.scheduling.methods.order_annealing.state import Annealing, Copies, Course
from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import cooled
from taktline.solving.kernels.compiling import Floats, Words
from taktline.solving.kernels.rng import stream

_WORK = 150_000
"""Visits timed between two changes of the temperature and the prices: about 10 ms."""
_STEPS = 5
"""Of those, in a slice."""
_HOT, _COLD = (0.9, 0.5), 0.15
"""In typical moves. Only a hot search moves long orders far, and a cooler one does better on a tight day, so
threads and rounds take turns."""
_QUENCH, _FROZEN = 0.12, 0.02
"""Below `_COLD` the list hardly changes, so only this last share of a round goes to settling it."""
_FIRST_ROUND, _LONGER = 300, 4
"""Moves for each lot in the first round, and the factor from one round to the next. An objective that meets its
bound then does so early, and leaves its time to the next."""
_LOOKAHEAD, _REACH = 2, 3
"""In lots for each machine of the bottleneck, since so many neighbours in the list run side by side."""
_LEEWAY = 5
"""Typical moves. One that adds more lateness than that within its own lots is given up at once."""
_LEAST_VISITS = 12
"""Between two copies of the floor: a copy and its estimate cost as much as a few visits."""
_STATE_PER_VISIT = 48
"""The floor is copied no more often than once for so many entries in each visit timed."""
_MOST_COPIED = 4_000_000
"""Entries in all the copies of one side: 64 MB for each search."""


def first_plans(best: BestDay, _: Budget) -> tuple[()]:
    """Offer the lists that simple rules give."""
    for plan in priorities.starts(best.day):
        best.offer_list(plan)
    return ()


def search(best: BestDay, budget: Budget) -> list[Iterator[None]]:
    return [_slices(best, budget, thread) for thread in range(budget.threads)]


def _slices(best: BestDay, budget: Budget, thread: int) -> Iterator[None]:
    if not len(best.day.lots.first):
        return
    annealer, turn = Annealer(best, budget, thread), thread
    course, moves = annealer.search.course, float(_FIRST_ROUND * len(best.day.lots.first))
    while course.can_reorder or len(annealer.search.choices):
        begun, course.tried, hot = budget.spent, 0, _HOT[turn % len(_HOT)]
        while course.tried < moves:
            of_budget = (budget.spent - begun) / max(1 - begun, 1e-9)
            for _ in range(_STEPS):
                if course.tried < moves and not budget.overdue:
                    annealer.step(_heat(hot, max(of_budget, course.tried / moves)))
            annealer.offer()
            yield
        # A round that would leave too little for the one after it takes all that is left.
        is_last = (budget.spent - begun) * _LONGER**2 > 1 - budget.spent
        moves, turn = math.inf if is_last else moves * _LONGER, turn + budget.threads
        annealer.restart(turn)


def _heat(hot: float, progress: float) -> float:
    if progress < 1 - _QUENCH:
        return cooled(hot, _COLD, progress / (1 - _QUENCH))
    return cooled(_COLD, _FROZEN, 1 - max(0.0, 1 - progress) / _QUENCH)


class Annealer:
    """One thread's search."""

    def __init__(self, best: BestDay, budget: Budget, thread: int) -> None:
        self._best, self._gauge, self._floor = best, Gauge.of(best.day), empty_floor(best.day)
        self._pricing = Pricing(best, self._gauge)
        best.day.shop.rules.just_late = int(self._gauge.lot * 2)
        self.search = self._set_up(best.day, stream(budget.seed, thread, budget.used))
        self.restart(thread)

    @property
    def scores(self) -> Floats:
        """The current plan's."""
        copies = self.search.copies
        return np.asarray(copies.scores[copies.sides[-1], -1])

    def restart(self, turn: int) -> None:
        """From the best list that any search has found or, to keep changes few, at times from the old plan's."""
        best = self._best
        self._pricing.keeps_calm = turn == 0 and "changes" in best.ranking
        calm = best.old_list and (not best.lists or (best.objective == "changes" and turn % 3 != 2))
        lists = [best.old_list] if best.old_list and calm else best.lists
        for own, given in zip(
            self.search.trial, lists[0] if lists else next(priorities.starts(self._best.day)), strict=True
        ):
            own[:] = given

    def step(self, heat: float, work: int | None = None) -> None:
        """Anneal for a while at a temperature of so many typical moves."""
        work = self._work if work is None else work
        anneal(self._best.day.shop, self._floor, self.search, heat * self._gauge.move, work)
        self._pricing.follow(self.scores, heat)

    def offer(self) -> None:
        if self.search.course.improved and not self.search.best_scores[state.FAULTS]:
            self.search.course.improved = 0
            self._best.offer_list(self.search.best)

    def _set_up(self, day: Day, rng: Words) -> Annealing:
        problem, floor, lots = day.problem, self._floor, len(day.lots.first)
        positions, sizes = lots * problem.repeats, np.diff(day.first)
        side_by_side = int(sizes[self._gauge.bottleneck])
        stride = max(
            1,
            min(_LEAST_VISITS * positions // problem.operations, 1 + lots // 16),
            len(floor.state) // (_STATE_PER_VISIT * len(sizes)),
            math.ceil(positions * len(floor.state) / _MOST_COPIED),
        )
        count = math.ceil(positions / stride) + 1
        # Each step begins by timing the whole plan, and a small plan is searched through in far less.
        self._work = max(min(_WORK, 200 * positions**2 * len(sizes)), 4 * positions * len(sizes))
        copies = Copies(
            np.zeros(count, np.int64),
            np.tile(floor.state, (2, count, 1)),
            np.tile(floor.scores, (2, count, 1)),
        )
        calendar = int(day.shop.calendars.of_machine[day.first[self._gauge.bottleneck]])
        course = Course(
            runs=problem.repeats,
            stride=stride,
            lookahead=_LOOKAHEAD * (side_by_side + 1),
            reach=min(lots / 4, _REACH * side_by_side),
            calendar=calendar if problem.working else state.NONE,
            leeway=_LEEWAY * self._gauge.move,
            mean_weight=self._pricing.mean_weight,
            can_reorder=lots > 1 and not problem.sequence,
            can_spread=Feature.FIXED_ROUTING not in problem.features,
        )
        return Annealing(
            course,
            rng,
            day.lots,
            trial=day.plan(np.arange(lots)),
            current=day.plan(np.arange(lots)),
            best=day.plan(np.arange(lots)),
            best_scores=np.full(state.SCORES, np.inf),
            copies=copies,
            prices=self._pricing.prices,
            settled=settled_stages(day),
            choices=np.flatnonzero(sizes > 1 if problem.routing != "round-robin" else sizes < 0),
            families=priorities.families_of(day),
            lengths=priorities.lengths_of(day),
            moved=np.zeros(lots, np.int64),
        )
