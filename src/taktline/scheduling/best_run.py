"""The best periodic run so far on a line with the rules of a real day, shared by the methods for one objective."""

from collections.abc import Sequence

from taktline.plant.values import Number
from taktline.scheduling.problem import Problem
from taktline.scheduling.solution import Schedule
from taktline.solving.budget import Budget
from taktline.solving.incumbent import Incumbent
from taktline.solving.lexicographic import Limits


class BestRun(Incumbent[Schedule]):
    """Values are in the plant's units."""

    def __init__(
        self,
        problem: Problem,
        ranking: Sequence[str],
        limits: Limits,
        budget: Budget,
        goal: Number | None = None,
        bound: Number = 0,
    ) -> None:
        """`ranking` is the objective, and then the one that decides between two runs of the same value."""
        super().__init__(ranking[0], problem.features, budget, bound=bound, limits=limits, goal=goal)
        self.problem = problem
        self.ranking = ranking
        self.start: Schedule | None = None
        """A run for searches to begin with, which need not keep the limits."""
        self.settled = False
        """Whether it is proven that no run keeps the limit on the objective itself."""

    def offer(self, schedule: Schedule) -> None:
        if any(schedule.value(name) > most for name, most in self.limits.items()):
            return
        values = [schedule.value(name) for name in self.ranking]
        with self._lock:
            if schedule.slack:
                # A file's times may be a hair shorter than any in ticks.
                self.bound = min(self.bound, values[0])
            if self.plan is None or values < [self.plan.value(name) for name in self.ranking]:
                self.keep(schedule, values[0])
                self.plan = self.start = schedule

    def done(self) -> bool:
        return self.settled or super().done()
