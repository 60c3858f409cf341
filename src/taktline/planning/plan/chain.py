"""What each step hands to the next."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from taktline.planning.borrowed import given
from taktline.planning.plan import days, flags
from taktline.planning.plan.line import line_plant
from taktline.planning.plan.options import Options
from taktline.planning.plan.runner import DAILY, Runner
from taktline.plant import values
from taktline.plant.errors import InputError, listed
from taktline.plant.plant import Plant
from taktline.plant.records import Order
from taktline.scheduling.options import Options as ScheduleOptions
from taktline.scheduling.problem import Problem as ScheduleProblem
from taktline.solving.job import Job
from taktline.solving.result import Result


class Chain:
    def __init__(self, job: Job[Options], verbs: Sequence[str]) -> None:
        self.runner = Runner(job, verbs)
        self._job, self._verbs, self._flags = job, list(verbs), given(job.options)
        self._layout: Result | None = None
        """The balance or the design."""

    def run(self) -> None:
        plant = self._line(self._job.plant)
        if plant is None:
            return
        if "allocate" not in self._verbs:
            if "day" in self._flags:
                self._job.warnings.append("--day has no effect, since there are no days.")
            self._day(plant, None, busiest=True)
        elif allocation := self.runner.run("allocate", plant, objectives=self._level_mix(plant)):
            self._days(allocation)
        else:
            self._give_up(DAILY, None, "There is no allocation.")

    def _give_up(self, verbs: Sequence[str], day: str | None, reason: str) -> None:
        for verb in (verb for verb in verbs if verb in self._verbs):
            self.runner.skip(verb, day, self.runner.too_late or reason)

    def _line(self, plant: Plant) -> Plant | None:
        """The plant with a time for each product at each stage, where the tasks decide those."""
        if (verb := self._verbs[0]) not in ("balance", "design"):
            return plant
        self._layout = self.runner.run(verb, plant)
        if self._layout is None:
            self._give_up(self._verbs[1:], None, f"There is no {verb}.")
            return None
        if any(product.times for product in plant.products):
            self._job.warnings.append("The design's times replace those of the products table.")
        if self._layout.options.get("layout", "straight") != "straight" and "schedule" in self._verbs:
            self._job.warnings.append(
                "After the balance, a unit passes the stations one after another, whatever the layout."
            )
        return line_plant(plant, self._layout)

    def _level_mix(self, plant: Plant) -> tuple[str, ...] | None:
        """Few products a day would undo the mix that a balance and the spacing rules count on."""
        if plant.setting("allocate.objectives", values.names) or not (self._layout or plant.rules):
            return None
        return "makespan", "loads"

    def _days(self, allocation: Result) -> None:
        names = days.open_days(allocation)
        self.runner.expect_days(len(names))
        only = self._asked_day(names)
        busiest = only or days.busiest_day(allocation)
        if allocation.plant.outages and len(names) > 1:
            self._job.warnings.append("Each day is simulated from time 0, so the outages befall every day.")
        built: Sequence[Order] = [order for order in allocation.plant.orders if order.built]
        for day in names:
            if reason := self.runner.too_late:
                self._give_up(DAILY, day, reason)
                continue
            plant = days.plant_of_day(allocation, day, built)
            sequence = self._day(plant, day, busiest=day == busiest, simulated=only in (None, day))
            built = days.tail(sequence, day) if sequence else ()

    def _asked_day(self, names: Sequence[str]) -> str | None:
        if (asked := self._flags.get("day")) is None:
            return None
        known = {str(number): name for number, name in enumerate(names, 1)}
        known |= {name.casefold(): name for name in names}
        if asked.casefold() not in known:
            raise InputError(
                f'--day "{asked}" is not a day on which anything is made: choose from {listed(names, "or")}.'
            )
        return known[asked.casefold()]

    def _day(self, plant: Plant, day: str | None, *, busiest: bool, simulated: bool = True) -> Result | None:
        """Sequence, schedule and simulate one day. Returns the sequence."""
        sequence, source = None, self._layout
        if "sequence" in self._verbs:
            pace = self._layout and self._layout.solution.get("cycle_time")
            if not (sequence := self.runner.run("sequence", plant, day, cycle_time=pace)):
                self._give_up(DAILY[1:], day, "There is no sequence.")
                return None
        if "schedule" in self._verbs:
            order = self._order(plant, sequence) if sequence else self._flags.get("sequence")
            source = self.runner.run("schedule", plant, day, sequence=order)
        if source is None or not simulated:
            self._give_up(["simulate"], day, "There is no schedule." if simulated else "--day names another.")
        elif "simulate" in self._verbs:
            order = None if "schedule" in self._verbs else self._flags.get("sequence")
            self.runner.run("simulate", source, day, sequence=order, what_ifs=None if busiest else 0)
        return sequence

    def _order(self, plant: Plant, sequence: Result) -> list[str] | None:
        """The sequence's products, unless the schedule's mode or units cannot keep them."""
        order = [unit.product or "" for unit in days.launched(sequence)]
        asked = flags.for_step("schedule", self._job.plant, self._job.options)
        try:
            options = ScheduleOptions.resolve("schedule", flags.without_shared_settings(plant), asked)
            free = ScheduleProblem.of(plant, options, [])
        except InputError:
            return order  # The step itself will say what is wrong.
        try:
            ScheduleProblem.of(plant, replace(options, sequence=tuple(order)), [])
        except InputError:
            cause = f"mode {free.mode}" if Counter(order) == free.demand else "other units than the sequence"
            self._job.warnings.append(f"The schedule has {cause}, so it chose a launch order of its own.")
            return None
        return order
