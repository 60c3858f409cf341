"""The replications made so far of each layout, on common random numbers."""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeAlias

from taktline.investing.layout import Layout
from taktline.investing.simulator import Made, Runs, Simulator
from taktline.simulation.estimates import Estimate, estimate
from taktline.simulation.run import OutOfTimeError
from taktline.solving.budget import Budget

_SLICE = 1_000_000
"""Visits of a unit to a stage in one slice of work."""
_SET_UP = 1_000
"""Building a layout takes as long as about so many visits for each stage."""
_MOST_LANES = 64
"""Layouts that run side by side. More would save little, and outgrow the processor's cache."""
_HALF_A_UNIT = 0.5
"""Stands in where one long repair took a whole run, so that outputs can still be divided."""

_Wanted: TypeAlias = Mapping[Layout, Sequence[int]]
"""The numbers of the replications still to be made."""


class Trials:
    """A figure over `numbers` needs those replications to have been `run`. With nothing random there is one."""

    def __init__(self, simulator: Simulator, runs: Runs, budget: Budget) -> None:
        self.simulator, self.runs, self.budget = simulator, runs, budget
        self.replications: dict[Layout, dict[int, Made]] = {}
        self._unused = 0
        self._uncharged = 0

    def fresh(self, count: int) -> range:
        """Numbers that no layout has had yet."""
        self._unused += count
        return range(self._unused - count, self._unused)

    def run(self, layouts: Iterable[Layout], numbers: range, *, come_what_may: bool = False) -> None:
        """Raises OutOfTimeError where the budget ends first."""
        wanted = {own: self._missing(own, numbers) for own in layouts}
        in_lanes = {own: wanted.pop(own) for own in list(wanted) if self.simulator.has_a_lane(own)}
        budget = None if come_what_may else self.budget
        tasks = [*self._one_by_one(wanted, budget), *self._in_lanes(in_lanes, budget)]
        if self.budget.threads == 1:
            for task in tasks:
                task()
            return
        with ThreadPoolExecutor(self.budget.threads) as pool:
            list(pool.map(operator.call, tasks))

    def _missing(self, layout: Layout, numbers: range) -> list[int]:
        made = self.replications.setdefault(layout, {})
        return [number for number in self._distinct(numbers) if number not in made]

    def _one_by_one(self, wanted: _Wanted, budget: Budget | None) -> Iterator[Callable[[], None]]:
        """A layout is built once for each thread that it needs to keep all of them busy."""
        parts = -(-self.budget.threads // max(1, sum(map(bool, wanted.values()))))
        for layout, numbers in wanted.items():
            for at in range(min(parts, len(numbers))):
                yield partial(self._replicate, layout, numbers[at::parts], budget)

    def _in_lanes(self, wanted: _Wanted, budget: Budget | None) -> Iterator[Callable[[], None]]:
        by_number = defaultdict(list)
        for layout, numbers in wanted.items():
            for number in numbers:
                by_number[number].append(layout)
        for number, layouts in sorted(by_number.items()):
            for at in range(0, len(layouts), _MOST_LANES):
                yield partial(self._replicate_together, layouts[at : at + _MOST_LANES], number, budget)

    def _replicate(self, layout: Layout, numbers: Sequence[int], budget: Budget | None) -> None:
        blueprint = None
        for number in numbers:
            if budget and budget.expired:
                raise OutOfTimeError
            if blueprint is None:
                blueprint = self.simulator.blueprint(layout)
                self._uncharged += _SET_UP * len(layout.machines)
            self._keep(layout, number, self.simulator.replicate(blueprint, self.runs, number, budget))

    def _replicate_together(self, layouts: Sequence[Layout], number: int, budget: Budget | None) -> None:
        if budget and budget.expired:
            raise OutOfTimeError
        made = self.simulator.side_by_side(layouts, self.runs, number, budget)
        for layout, own in zip(layouts, made, strict=True):
            self._keep(layout, number, own)

    def _keep(self, layout: Layout, number: int, made: Made) -> None:
        self.replications[layout][number] = made
        slices, self._uncharged = divmod(self._uncharged + made.visits, _SLICE)
        self.budget.charge(slices)

    def _distinct(self, numbers: range) -> range:
        return numbers if self.simulator.random else range(1)

    def _scatter(self, layout: Layout, numbers: range) -> tuple[float, list[float]]:
        """All units over all time, which unlike a mean of ratios has no bias; and each run's share more than that."""
        runs = [self.replications[layout][number] for number in self._distinct(numbers)]
        good = max(_HALF_A_UNIT, math.fsum(run.good for run in runs))
        output = good / math.fsum(run.time for run in runs)
        return output, [(run.good - output * run.time) * len(runs) / good for run in runs]

    def made(self, *layouts: Layout) -> range:
        """The first numbers, as far as all these layouts have had them."""
        count = 0
        while all(count in self.replications.get(layout, ()) for layout in layouts):
            count += 1
        return range(count)

    def output(self, layout: Layout, numbers: range) -> Estimate:
        """Good units per time unit."""
        output, scatter = self._scatter(layout, numbers)
        return self._estimate(output, scatter)

    def gain(self, before: Layout, after: Layout, numbers: range) -> Estimate:
        """The rise in output as a share, from paired replications."""
        (old, one), (new, other) = self._scatter(before, numbers), self._scatter(after, numbers)
        ratio = self._estimate(new / old, [second - first for first, second in zip(one, other, strict=True)])
        return ratio._replace(mean=ratio.mean - 1)

    def _estimate(self, mean: float, scatter: Sequence[float]) -> Estimate:
        margin = estimate(scatter, random=self.simulator.random).margin
        return Estimate(mean, margin and margin * mean)
