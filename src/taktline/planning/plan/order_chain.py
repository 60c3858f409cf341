"""The chain for a plant on the clock: one schedule for the whole horizon, or one a day where that is too large."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from taktline.planning.plan import days, handover, order_book
from taktline.planning.plan.chain import Chain, Day
from taktline.planning.plan.route import Route
from taktline.planning.plan.runner import DAILY
from taktline.plant.contents import CONTENTS
from taktline.plant.errors import InputError, listed
from taktline.plant.plant import Plant
from taktline.scheduling.posing import problem_of
from taktline.solving.result import Result
from taktline.verbs.catalogue import VERBS

_SCHEDULE_WEIGHT = 8
"""The schedule decides which orders are late, so it gets most of the time."""


class OrderChain(Chain):
    """The allocation shows the load of the days, and feeds their sequences where rules or colours ask for any."""

    def run(self) -> None:
        for verb in self._verbs:
            self.runner.options(verb, self._job.plant)
        self.runner.weights["schedule"] = _SCHEDULE_WEIGHT
        if "day" in self._flags:
            self._job.warnings.append("--day has no effect: this plan runs on from one day to the next.")
        plant = self._line(order_book.beginning(self._job.plant, self._flags.get("begin")))
        if plant is None:
            return
        to_make = order_book.to_schedule(plant, self._job.warnings)
        if not any(to_make.demands().values()):
            raise plant.error("there is nothing to make: the stock serves all of the demand.")
        allocation = self._allocation(plant)
        launches = self._launches(to_make, allocation) if "sequence" in self._verbs else []
        parts = handover.parts(to_make, _starting_days(allocation))
        if Route.of(self._job.plant, self._job.options).goes_on:
            parts = {None: [name for own in parts.values() for name in own]}
        schedules = self._schedules(to_make, parts, launches)
        for day, schedule in schedules.items() if "simulate" in self._verbs else ():
            if lacking := _lacks("simulate", schedule.plant):
                self.runner.skip("simulate", day, lacking)
            else:
                self._simulate(schedule, day, what_ifs=None if day is None else 0)

    def _allocation(self, plant: Plant) -> Result | None:
        if "allocate" not in self._verbs:
            return None
        if not CONTENTS["due dates"](plant):
            return self._allocate(order_book.less_stock(plant, []))
        return self.runner.run("allocate", plant)

    def _launches(self, plant: Plant, allocation: Result | None) -> list[str]:
        """The names of the units that the sequences launch, day after day."""
        if allocation is None:
            sequence = self._sequence(plant, None)
            return list(sequence.solution["sequence"]) if sequence else []
        calendar, launches, built = days.Days(allocation), list[str](), None
        self.runner.expect("sequence", calendar.open)
        for day in calendar.open:
            sequence = self._sequence(calendar.plant(day, built), day)
            launches += sequence.solution["sequence"] if sequence else []
            built = days.tail(sequence, day) if sequence else []
        return launches

    def _schedules(
        self, plant: Plant, parts: Mapping[Day, Sequence[str]], launches: Sequence[str]
    ) -> dict[Day, Result]:
        if None in parts:
            schedule = self.runner.run("schedule", plant, sequence=self._launch_order(plant, launches))
            if schedule is None:
                self._give_up(["simulate"], None, "There is no schedule.")
            return {None: schedule} if schedule else {}
        self._job.warnings.append(
            f"There are more than {handover.MOST_ORDERS:,} orders, so they are scheduled in {len(parts)} parts, "
            "each after the work and with the setups that the parts before it leave."
        )
        for verb in DAILY[1:]:
            self.runner.expect(verb, [str(day) for day in parts])
        line, schedules = handover.Handover(plant), dict[Day, Result]()
        for number, (day, names) in enumerate(parts.items()):
            if len(schedules) < number:
                self._give_up(DAILY[1:], day, "The days before it have no schedule.")
                continue
            own = line.plant(names)
            if schedule := self.runner.run("schedule", own, day, sequence=self._launch_order(own, launches)):
                line.add(schedule)
                schedules[day] = schedule
            else:
                self._give_up(["simulate"], day, "There is no schedule.")
        return schedules

    def _launch_order(self, plant: Plant, launches: Sequence[str]) -> Sequence[str] | None:
        """The sequences' order, with each carrier once. What they leave out follows, the most urgent first."""
        if not launches:
            return self._flags.get("sequence")
        if any(row.after for row in plant.orders):
            self._job.warnings.append(
                'The sequence knows no "after", so the schedule chose an order of its own.'
            )
            return None
        options = self.runner.options("schedule", plant)
        try:
            carriers = problem_of(plant, options, []).carriers
            ranks = {order.id: rank for rank, order in enumerate(order_book.by_urgency(plant))}
            wanted = Counter(each.order or each.product for own in carriers.values() for each in own)
            order = fitted(launches, wanted, sorted(wanted, key=lambda name: ranks.get(name, 0)))
            problem_of(plant, self.runner.options("schedule", plant, sequence=order), [])
        except InputError:
            order = []
        if not order:
            self._job.warnings.append(
                "The schedule cannot keep the sequence, so it chose an order of its own."
            )
        return order or None


def fitted(launches: Iterable[str], wanted: Mapping[str, int], rest: Collection[str]) -> list[str]:
    """The launches, with each name as often as it is wanted."""
    left, order = Counter(wanted), []
    for name in launches:
        if left[name] > 0:
            left[name] -= 1
            order.append(name)
    return order + [name for name in rest for _ in range(left[name])]


def _starting_days(allocation: Result | None) -> dict[str, tuple[int, str]]:
    if allocation is None:
        return {}
    ranks = {day["day"]: rank for rank, day in enumerate(allocation.solution["days"])}
    rows = allocation.solution.get("orders", ())
    return {row["order"]: (ranks[row["first_day"]], row["first_day"]) for row in rows if row["first_day"]}


def _lacks(verb: str, plant: Plant) -> str | None:
    """Why a step would mislead: it leaves out something that the schedule keeps."""
    kept = VERBS["schedule"].keeps
    names = [name for name in kept if name not in VERBS[verb].keeps and CONTENTS[name](plant)]
    return f"It cannot keep {listed(names, 'or')}, as the schedule does." if names else None
