"""The best schedule so far and the best bound, shared by all the methods of one search."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from taktline.plant.values import Number
from taktline.scheduling.bounds import lower_bound
from taktline.scheduling.flow import ANY, Flow, Ints
from taktline.scheduling.solution import Schedule
from taktline.scheduling.timing import Timing, as_schedule, name_machines
from taktline.solving.budget import Budget
from taktline.solving.incumbent import Incumbent


@dataclass
class Hints:
    """What methods leave for one another, and for a later search of the same line with smaller buffers."""

    assigned: Ints | None = None
    """By unit and stage: well chosen machines, under fixed routing."""
    load_bound: int = 0
    """However the machines are chosen, one has this much work in each run."""
    periodic_run: tuple[Ints, Ints] | None = None
    """The orders and machines of the best periodic run."""


class BestSchedule(Incumbent[Callable[[], Schedule]]):
    """For the makespan or the period, in ticks. A plan is a function that makes the schedule: few are ever made."""

    def __init__(
        self, flow: Flow, budget: Budget, goal: Number | None = None, *, reports: bool = False
    ) -> None:
        super().__init__(flow.problem.pace, flow.problem.features, budget, bound=lower_bound(flow), goal=goal)
        self.reports = reports
        self.flow = flow
        self.order = flow.level_order()
        """The items in a good launch order, for searches to start from."""
        self.hints = Hints()
        self.warnings: list[str] = []
        self.settled = False
        """Whether only the rounding of times is left between the value and the bound."""
        self.most_provable: Number | float = math.inf
        """The value of a start that was not timed in these ticks, and so may lie a little below their optimum."""

    @property
    def ceiling(self) -> Number | float:
        """The value to beat."""
        return math.inf if self.value is None else self.value

    def offer(self, value: Number, timing: Callable[[], Timing], order: Ints | None = None) -> bool:
        """Whether it is the best so far. `order` is its launch order, as items."""
        with self._lock:
            if (kept := self.keep(lambda: as_schedule(self.flow, timing()), value)) and order is not None:
                self.order = order.copy()
            return kept

    def offer_starts(self, starts: Ints) -> None:
        """By unit and stage, on equal machines that each unit leaves as soon as it is done."""
        ends = starts + self.flow.fastest[self.flow.kinds]
        timing = Timing(self.flow.kinds, np.full_like(ends, ANY), starts, ends)
        order = np.argsort(starts[:, 0], kind="stable")
        self.offer(int(ends.max()), lambda: name_machines(self.flow, timing), order)

    def offer_schedule(self, schedule: Schedule) -> None:
        value = schedule.value(self.objective) / self.flow.problem.scale.tick
        if schedule.slack:
            self.start_at(value)
        self.keep(lambda: schedule, value)

    def start_at(self, value: Number) -> None:
        """Prepare for a plan from a file, or from another scale."""
        self.most_provable, self.bound = value, min(self.bound, value)

    def prove(self, bound: Number) -> None:
        super().prove(min(bound, self.most_provable))  # type: ignore[arg-type]

    def done(self) -> bool:
        return self.settled or super().done()

    def shown(self, value: Number) -> Number:
        return self.flow.problem.scale.time(value)
