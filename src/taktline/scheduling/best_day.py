"""The best plan so far for a real day, shared by all the methods that work on one objective."""

from collections.abc import Callable, Mapping, Sequence

from taktline.plant.values import Number
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.placing import Plan
from taktline.scheduling.builder.lots.timing import Built
from taktline.scheduling.day_bounds import DayBounds
from taktline.scheduling.solution import Schedule
from taktline.solving.budget import Budget
from taktline.solving.incumbent import Incumbent
from taktline.solving.lexicographic import Limits


class BestDay(Incumbent[Callable[[], Schedule]]):
    """Values are in the plant's units. A plan is a function that makes the schedule: few are ever made."""

    def __init__(
        self,
        day: Day,
        ranking: Sequence[str],
        limits: Limits,
        budget: Budget,
        goal: Number | None = None,
        bounds: DayBounds | None = None,
    ) -> None:
        """`ranking` is the objective, and then those that decide between two plans of the same value."""
        self.bounds = bounds or DayBounds(day)
        bound = self.bounds.on(ranking[0])
        super().__init__(ranking[0], day.problem.features, budget, bound=bound, limits=limits, goal=goal)
        self.day = day
        self.ranking = ranking
        self.values: Mapping[str, Number] = {}
        """The best plan's, for every objective."""
        self.old_list: Plan | None = None
        """The one that follows the plan which is being changed."""
        self.lists: list[Plan] = []
        """Lists of lots for searches to start from. The first is the best plan's, where that came from one."""
        self.conflict: str | None = None
        """Why there is no plan, in words that name the orders."""
        self.has_a_start = False
        """Whether the day is known to have a plan, if only with larger buffers."""
        self.settled = False
        """Whether only the rounding of times is left between the value and the bound."""

    def done(self) -> bool:
        return self.settled or super().done()

    def offer_list(self, plan: Plan) -> bool:
        """Have the builder time a list, and say whether it is the best so far."""
        built = Built.of(self.day, plan)
        if not built.is_valid:
            return False
        own = built.plan
        with self._lock:
            if kept := self._offer(built.values(), lambda: Built.of(self.day, own).schedule()):
                self.lists[:1] = [own]
            return kept

    def offer_schedule(self, schedule: Schedule) -> bool:
        """For a valid schedule that need not be any list's."""
        values = {name: schedule.value(name) for name in {*self.ranking, *self.limits}}
        with self._lock:
            if schedule.slack and self.plan is None:
                # A file's times may be a hair shorter than any in ticks.
                self.bound = min(self.bound, values[self.objective])
            return self._offer(values, lambda: schedule)

    def _offer(self, values: Mapping[str, Number], make: Callable[[], Schedule]) -> bool:
        if any(values[name] > most for name, most in self.limits.items()):
            return False
        if self.values and [values[name] for name in self.ranking] >= [
            self.values[name] for name in self.ranking
        ]:
            return False
        self.values = values
        if not self.keep(make, values[self.objective]):
            self.plan = make
        return True
