"""What each step hands to the next."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from taktline.planning.borrowed import given
from taktline.planning.plan import days, even_mix
from taktline.planning.plan.line import line_plant
from taktline.planning.plan.options import Options
from taktline.planning.plan.runner import DAILY, Runner
from taktline.planning.plan.steps import Gap
from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.plant.records import Order
from taktline.scheduling.posing import problem_of
from taktline.solving.job import Job
from taktline.solving.result import Result

Day: TypeAlias = str | None


class Chain:
    """Balance or design the line, spread the demand over days, then sequence, schedule and simulate each."""

    def __init__(self, job: Job[Options], verbs: Sequence[str]) -> None:
        self.runner = Runner(job, verbs)
        self._job, self._verbs, self._flags = job, list(verbs), given(job.options)
        self._layout: Result | None = None
        """The balance or the design."""
        self._by_mix: dict[frozenset[tuple[str, int]], Result] = {}
        """The latest sequence for each day's quantities."""

    def run(self) -> None:
        """Run the steps. What each gave, or why it gave nothing, is then in `runner`."""
        for verb in self._verbs:  # A bad setting is told at once, and not when its step comes.
            self.runner.options(verb, self._job.plant)
        plant = self._line(self._job.plant)
        if plant is None:
            return
        if "allocate" not in self._verbs:
            if "day" in self._flags:
                self._job.warnings.append("--day has no effect, since there are no days.")
            self._daily([None], lambda *_: plant, None)
        elif allocation := self._allocate(plant):
            self._days(allocation)
        else:
            self._give_up(DAILY, None, "There is no allocation.")

    def _give_up(self, verbs: Sequence[str], day: str | None, reason: str) -> None:
        """Record these steps as skipped, since one that they need gave no plan."""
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
        if self._layout.options.get("layout", "straight") != "straight" and "schedule" in self._verbs:
            self._job.warnings.append(
                "After the balance, a unit passes the stations one after another, whatever the layout."
            )
        try:
            return line_plant(plant, self._layout)
        except InputError as error:
            self.runner.failed.append(Gap(self._verbs[1], None, str(error)))
            self._give_up(self._verbs[2:], None, f"The {verb} makes no line.")
            return None

    def _allocate(self, plant: Plant) -> Result | None:
        """Few products a day, the usual aim, would undo the mix that a balance or the rules count on."""
        own = self.runner.options("allocate", plant)
        sequencing = self.runner.options("sequence", plant)
        if (plant.rules or sequencing.batch_limit) and even_mix.suits(own):
            return self.runner.run("allocate", plant, solve=even_mix.solve)
        level = ("makespan", "loads") if self._layout and not own.objectives else None
        return self.runner.run("allocate", plant, objectives=level)

    def _days(self, allocation: Result) -> None:
        calendar = days.Days(allocation)
        names = calendar.open
        self.runner.expect_days(names)
        only = calendar.named(self._flags["day"]) if "day" in self._flags else None
        if allocation.plant.outages and len(names) > 1:
            self._job.warnings.append("Each day is simulated from time 0, so the outages befall every day.")
        self._daily(names, calendar.plant, only or calendar.busiest(), alone=only is not None)

    def _daily(
        self,
        names: Sequence[Day],
        plant_of: Callable[[Any, Sequence[Order] | None], Plant],
        busiest: Day,
        *,
        alone: bool = False,
    ) -> None:
        """The most needed first, in case time runs out: all sequences, the busiest day in full, then the rest."""
        sequenced: dict[Day, tuple[Plant, Result | None]] = {}
        built = None
        for day in names:
            if self.runner.too_late and self.runner.steps:
                self._give_up(DAILY, day, "")
            elif "sequence" not in self._verbs:
                sequenced[day] = plant_of(day, built), None
            elif sequence := self._sequence(plant := plant_of(day, built), day):
                sequenced[day], built = (plant, sequence), days.tail(sequence, day)
            else:
                built = []
                self._give_up(DAILY[1:], day, "There is no sequence.")
        if busiest in sequenced:
            self._simulate(self._schedule(busiest, *sequenced.pop(busiest)), busiest, what_ifs=None)
        sources = {day: self._schedule(day, *own) for day, own in sequenced.items()}
        for day, source in sources.items():
            if alone and source:
                self._give_up(["simulate"], day, "--day names another.")
            else:
                self._simulate(source, day, what_ifs=0)

    def _sequence(self, plant: Plant, day: Day) -> Result | None:
        """A day starts from the last one with the same units, so that their searches add up."""
        pace = self._layout.solution.get("cycle_time") if self._layout else None
        mix = frozenset(days.quantities(plant).items())
        sequence = self.runner.run("sequence", plant, day, cycle_time=pace, start=self._by_mix.get(mix))
        if sequence and sequence.options["method"] != "edd":
            self._by_mix[mix] = sequence
        return sequence

    def _simulate(self, source: Result | None, day: Day, what_ifs: int | None) -> None:
        if source is None:
            self._give_up(["simulate"], day, "There is no schedule.")
        elif "simulate" in self._verbs:
            order = None if "schedule" in self._verbs else self._flags.get("sequence")
            self.runner.run("simulate", source, day, sequence=order, what_ifs=what_ifs)

    def _schedule(self, day: Day, plant: Plant, sequence: Result | None) -> Result | None:
        """What there is to simulate: the day's schedule or, without a demand, the balance itself."""
        if "schedule" not in self._verbs:
            return self._layout
        order = self._flags.get("sequence")
        if sequence and not self.runner.too_late:
            order = self._order(plant, sequence)
            # A product's units serve its orders as the plant lists them, so list them as they are launched.
            positions = {unit.id: position for position, unit in enumerate(days.launched(sequence))}
            plant = plant.replace(
                orders=tuple(sorted(plant.orders, key=lambda row: positions.get(row.id, -1)))
            )
        return self.runner.run("schedule", plant, day, sequence=order)

    def _order(self, plant: Plant, sequence: Result) -> list[str] | None:
        """The sequence's products, unless the schedule's mode or units cannot keep them."""
        order = [unit.product or "" for unit in days.launched(sequence)]
        options = self.runner.options("schedule", plant)
        try:
            free = problem_of(plant, options, [])
        except InputError:
            return order  # The step itself will say what is wrong.
        try:
            problem_of(plant, replace(options, sequence=tuple(order)), [])
        except InputError:
            cause = f"mode {free.mode}" if Counter(order) == free.demand else "other units than the sequence"
            self._job.warnings.append(f"The schedule has {cause}, so it chose a launch order of its own.")
            return None
        return order
