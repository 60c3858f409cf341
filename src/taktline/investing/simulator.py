"""All that `invest` asks of the simulator: today's line, and the long run of the same line with another layout."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from taktline.investing.layout import Layout
from taktline.investing.options import Options
from taktline.investing.problem import Stage
from taktline.plant.errors import InputError
from taktline.plant.working_time import WorkingTime
from taktline.simulation import options, problem
from taktline.simulation.engine.state import STATES
from taktline.simulation.laboratory import AnyBlueprint, Laboratory, blueprint_of, run_of
from taktline.simulation.run import HaltError, Tally
from taktline.simulation.serial.run import SerialBlueprint
from taktline.simulation.serial.side_by_side import finished_between
from taktline.simulation.sources.choosing import subject_of
from taktline.simulation.warm_up import Span, choose_span, whole_passes
from taktline.solving.budget import Budget
from taktline.solving.job import Job

SEARCH, REPORT, CHECK, _PILOT = range(100, 104)
"""Each has random numbers of its own, apart from those of `simulate` too."""
_SEARCH_PARTS, _SHORTEST = 4, 2_500
"""The search's runs are this many times shorter than the report's, down to so many units: a glance rules out most."""
_FLOOR_SLOWER = 4
"""About so many times as long as a plain line's does a visit take with changeovers, scrap or resources."""
_LANES_FASTER, _LANES_SHARE = 30, 15
"""So many visits side by side take as long as one by events. What all lanes share takes as long as so many more."""
_LANE_PLACES = 255
"""In one buffer. Every lane remembers as many units as the largest buffer of any."""
_LANES_LONGER = 8
"""Their runs are so many times as long, or setting them up would take most of the time."""
_TELLING_PLACES = 2
"""In a run that looks for the bottleneck. With a large buffer, the stages before it would be busy filling it."""
_WORKING, _IDLE = ("busy", "changeover"), ("blocked", "starved", "waiting")


class Runs(NamedTuple):
    """Replications of one kind. The same number gives every layout the same times and failures."""

    purpose: int
    span: Span
    times: tuple[float, float] | None = None
    """When the measuring begins and ends, in ticks, where that does not go by the span's units."""


class Made(NamedTuple):
    """What one replication gave."""

    good: float
    time: float
    visits: int
    """Units times stages, the warm-up included: the work that it took."""


class Simulator:
    def __init__(self, job: Job[Options]) -> None:
        """The line is fed as fast as it takes units, with the plant's mix over and over."""
        line = _line_of(job)
        self.weekly_time = max(own.shifts.per_week for own in line.machines)
        """The longest that any machine's shifts last in a week. Throughput counts that time only."""
        self._line = line.endless()
        if len({own.shifts for own in line.machines}) > 1:
            self._line, self.weekly_time = _in_ordinary_weeks(line)
        stages = self._line.stages
        self._week = max(own.shifts.week for own in self._line.machines)
        """Its length where machines work different shifts, which are then simulated. Else 0."""
        self._seed = job.budget.seed
        self._whole_passes = bool(job.plant.orders or line.floor.lots)
        self.spreads = False
        """Whether only places move. They are then shared, also where each machine has its own today."""
        self.random, self.time_unit = self._line.random, line.time_unit
        self.today = Layout(
            tuple(len(stage.machines) for stage in stages), tuple(stage.places for stage in stages)
        )
        used = [not line.mix.keys().isdisjoint(stage.work) for stage in stages]
        self.stages = [
            Stage(stage.name, used[at], used[at] and at > line.entrance, stage.private)
            for at, stage in enumerate(stages)
        ]

    def blueprint(self, layout: Layout) -> AnyBlueprint:
        shared = self.spreads and layout != self.today
        stages = (
            replace(_with_machines(stage, machines), places=places, private=stage.private and not shared)
            for stage, machines, places in zip(self._line.stages, *layout, strict=True)
        )
        return blueprint_of(replace(self._line, stages=tuple(stages)))

    def runs(self, layout: Layout, purpose: int, budget: Budget) -> Runs:
        """With the warm-up and the length that `simulate` would choose for this layout."""
        try:
            span = choose_span(Laboratory(budget), self.blueprint(layout), units_given=False)
        except HaltError as halt:
            raise HaltError(
                f"invest makes the plant's mix over and over, which this line cannot. {halt}"
            ) from None
        if purpose == SEARCH:
            measured = max(span.measured // _SEARCH_PARTS, min(span.measured, _SHORTEST))
            span = Span(min(span.warm_up, measured // 4), whole_passes(measured, self._line))
        if purpose == SEARCH and self.spreads and self.has_a_lane(layout):
            span = span._replace(measured=span.measured * _LANES_LONGER)
        if self._whole_passes:  # Orders come one after another, so a part of them is another mix.
            span = span._replace(measured=max(span.measured, len(self._line.order)))
        runs = Runs(purpose, span)
        if self._week or (self.random and not self._whole_passes):
            return self.on_the_clock(layout, runs)
        return runs

    def on_the_clock(self, layout: Layout, runs: Runs) -> Runs:
        """The same stretch of time for every layout, and so the very same failures.

        Counted in units, a faster line would end a little sooner, and the failures that it missed would make
        its gain several times as noisy.
        """
        blueprint = self.blueprint(layout)
        _, window = self._window(blueprint, runs._replace(purpose=_PILOT), 0, None)
        if week := float(self._week * blueprint.ticks):
            return runs._replace(times=(week, week * (1 + math.ceil(window.time / week))))
        warm_up = window.time * runs.span.warm_up / runs.span.measured
        return runs._replace(times=(warm_up, warm_up + window.time))

    def replicate(self, blueprint: AnyBlueprint, runs: Runs, number: int, budget: Budget | None) -> Made:
        """Raises OutOfTimeError when a budget is overdue."""
        warm_up, window = self._window(blueprint, runs, number, budget)
        visits = (warm_up.finished + window.finished) * len(self.stages)
        visits *= 1 if self._line.is_plain else _FLOOR_SLOWER
        time = runs.times[1] - runs.times[0] if runs.times else window.time
        worked = float(self.weekly_time / self._week) if self._week else 1.0
        return Made(window.good * self._line.floor.counted, worked * time / blueprint.ticks, visits)

    def has_a_lane(self, layout: Layout) -> bool:
        """Whether it can run `side_by_side`: the line offers no choices, and only its buffers differ."""
        small = all(size is not None and size <= _LANE_PLACES for size in layout.places[1:])
        return small and set(layout.machines) == {1} and self._in_one_row is not None

    @cached_property
    def _in_one_row(self) -> AnyBlueprint | None:
        if self._whole_passes or not self._line.is_plain:
            return None
        blueprint = self.blueprint(Layout((1,) * len(self.stages), (0,) * len(self.stages)))
        return blueprint if isinstance(blueprint, SerialBlueprint) else None

    def side_by_side(
        self, layouts: Sequence[Layout], runs: Runs, number: int, budget: Budget | None
    ) -> list[Made]:
        """What `replicate` gives for each."""
        assert self._in_one_row
        assert runs.times
        blueprint, places = self._in_one_row, [[size or 0 for size in own.places] for own in layouts]
        empty = blueprint.fresh(self._seed, runs.purpose, number)
        counts = finished_between(empty, places, runs.times, lambda: budget is not None and budget.overdue)
        time = (runs.times[1] - runs.times[0]) / blueprint.ticks
        effort = len(self.stages) * (1 + _LANES_SHARE / len(layouts)) / _LANES_FASTER
        return [Made(count * self._line.floor.counted, time, round(count * effort)) for count in counts]

    def bottleneck(self, layout: Layout, runs: Runs) -> int:
        """The stage that works for the largest share of the time in which it could."""
        tight = layout._replace(places=(_TELLING_PLACES,) * len(layout.places))
        spent = self._window(self.blueprint(tight), runs, 0, None)[1].spent
        strains, first = [], 0
        for machines in layout.machines:
            times = dict(zip(STATES, spent[first : first + machines].sum(axis=0).tolist(), strict=False))
            working, idle = (sum(times.get(state, 0) for state in states) for states in (_WORKING, _IDLE))
            strains.append(working / (working + idle or 1))
            first += machines
        return strains.index(max(strains))

    def scarce_resources(self, layout: Layout, runs: Runs) -> list[str]:
        """The line's resources, if its machines wait for them longer than they work."""
        spent = self._window(self.blueprint(layout), runs, 0, None)[1].spent
        times = dict(zip(STATES, spent.sum(axis=0).tolist(), strict=False))
        waits = times.get("waiting", 0) > times["busy"]
        return [row.id for row in self._line.floor.resources if waits]

    def _window(
        self, blueprint: AnyBlueprint, runs: Runs, number: int, budget: Budget | None
    ) -> tuple[Tally, Tally]:
        """The warm-up, and what follows it."""
        run = run_of(
            blueprint, lambda: budget is not None and budget.overdue, self._seed, runs.purpose, number
        ).allow()
        if runs.times:
            warm_up, whole = (run.until(time=time).tally() for time in runs.times)
        else:
            counts = (runs.span.warm_up, runs.span.warm_up + runs.span.measured)
            warm_up, whole = (run.until(finished=count).tally() for count in counts)
        return warm_up, whole.since(warm_up)


def _line_of(job: Job[Options]) -> problem.Problem:
    """As `simulate` reads the plant, less its warnings about a horizon."""
    settings = options.Options.resolve("simulate", job.plant, {})
    asked = options.Options(begin=settings.begin, sequence=settings.sequence)
    warnings: list[str] = []
    line = subject_of(Job("simulate", job.plant, asked, job.budget, None, warnings))[1].problem
    job.warnings.extend(text for text in warnings if "--units" not in text and "--begin" not in text)
    return line


def _in_ordinary_weeks(line: problem.Problem) -> tuple[problem.Problem, Fraction]:
    """The endless line with each machine's usual shifts, and the longest of their weeks."""
    week = max(own.shifts.week for own in line.machines)
    start = max(own.shifts.repeats_from for own in line.machines)

    def usual(machine: problem.Machine) -> problem.Machine:
        spans = tuple(
            (opens - start, closes - start) for opens, closes in machine.shifts.between(start, start + week)
        )
        return machine._replace(outages=(), shifts=WorkingTime(spans, week))

    if not week or any(own.shifts.total < math.inf for own in line.machines):
        raise InputError(
            "invest needs shifts that repeat every week, and some machines work on given dates only."
        )
    stages = tuple(replace(stage, machines=tuple(map(usual, stage.machines))) for stage in line.stages)
    line = replace(line.endless(), stages=stages)
    return line, max(own.shifts.per_week for own in line.machines)


def _with_machines(stage: problem.Stage, count: int) -> problem.Stage:
    """A new machine is like the stage's first. Its name, and so its failures, are the same in every layout."""
    numbers = range(len(stage.machines) + 1, count + 1)
    failures = next((own.failures for own in stage.machines if own.failures), None)
    added = (
        stage.machines[0]._replace(failures=failures, name=f"{stage.name} {number} (added)")
        for number in numbers
    )
    return replace(stage, machines=(*stage.machines, *added)[:count])
