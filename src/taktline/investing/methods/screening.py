"""A first look at many lines, all on the same few replications: output against outlay.

Machines are few and dear, and places many and cheap, so each set of machines gets its own climb, which buys the
places with the most gain for their price. The first sets come from adding a machine at the bottleneck again and
again, which also gets past two bottlenecks that tie. Later ones are the neighbours of the sets that did well. A
set is passed over if it could not beat the lines already seen even with all the places that it can afford.
"""

import math
from collections.abc import Iterable, Iterator

from taktline.investing.layout import Layout
from taktline.investing.methods.racing import hurdle
from taktline.investing.problem import Problem
from taktline.investing.trials import Trials
from taktline.simulation.run import OutOfTimeError

NOISE = 0.03
"""How far a screened output may be from the true one. Between lines the error is much less."""
_REPLICATIONS = 2
_GROWTH = 0.5
"""A step of a climb adds this share of a buffer's size, and at least one place."""
_NEARLY_AS_GOOD = 0.6
"""A step also buys the places whose gain for the price is this share of the best."""
_WORST_CLIMB = 1e-3
"""A set is climbed only if its ceiling is this much above the best line that costs no more than its machines."""


class Screening:
    def __init__(self, problem: Problem, trials: Trials) -> None:
        self.problem, self.trials = problem, trials
        self.outputs: dict[Layout, float] = {}
        self.outlays: dict[Layout, float] = {}
        """Both have every line seen that is within the limit."""
        self._numbers = trials.fresh(_REPLICATIONS)
        self._ceilings: dict[Layout, float] = {}
        self._climbed: set[Layout] = set()

    def explore(self, until: float) -> None:
        """Until so much of the budget is spent, or no set of machines is left that could do better."""
        try:
            self._admit([self.problem.least])
            for relieved in self._relieving_bottlenecks():
                self._admit([relieved])
            while self.trials.budget.spent < until or not self._climbed:
                if (machines := self._most_promising()) is None:
                    if not self._admit(self._neighbours(self._of_leaders())):
                        return
                    continue
                self._climbed.add(machines)
                self._climb(machines)
                if machines in self._of_leaders():
                    self._admit(self._neighbours([machines]))
        except OutOfTimeError:
            return

    def front(self) -> list[Layout]:
        """The lines that are worth their outlay over every cheaper one, the cheapest first."""
        scores = {own: output / (1 + hurdle(self.problem, own)) for own, output in self.outputs.items()}
        front: list[Layout] = []
        for layout in sorted(scores, key=lambda own: (self.outlays[own], -scores[own])):
            if not front or scores[layout] > scores[front[-1]]:
                front.append(layout)
        return front or [self.problem.least]

    def leaders(self) -> list[Layout]:
        """For each set of machines its best line for the question, the best of those first."""
        target = self.problem.target
        if target is None:
            ranked = sorted(
                self.outputs, key=lambda own: -self.outputs[own] / (1 + hurdle(self.problem, own))
            )
        else:
            ranked = sorted(
                self.outputs, key=lambda own: (max(0, target - self.outputs[own]), self.outlays[own])
            )
        firsts: dict[tuple[int, ...], Layout] = {}
        for layout in ranked:
            firsts.setdefault(layout.machines, layout)
        return list(firsts.values()) or [self.problem.least]

    def _look_at(self, layouts: Iterable[Layout]) -> None:
        outlays = {own: self.problem.outlay(own) for own in layouts}
        self.trials.run(outlays, self._numbers)
        for layout, outlay in outlays.items():
            if outlay <= self.problem.limit:
                self.outputs[layout], self.outlays[layout] = self._output(layout), outlay

    def _output(self, layout: Layout) -> float:
        return self.trials.output(layout, self._numbers).mean

    def _relieving_bottlenecks(self) -> Iterator[Layout]:
        problem, machines = self.problem, self.problem.least
        while problem.for_sale and self.outputs[machines] < (problem.target or math.inf) * (1 + NOISE):
            machines = machines.with_machines(self.trials.simulator.bottleneck(machines, self.trials.runs), 1)
            if not self._possible(machines):
                return
            yield machines

    def _possible(self, machines: Layout) -> bool:
        problem = self.problem
        counts = zip(problem.least.machines, machines.machines, problem.most.machines, strict=True)
        return (
            all(low <= own <= high for low, own, high in counts) and problem.outlay(machines) <= problem.limit
        )

    def _of_leaders(self) -> list[Layout]:
        best = self.front() if self.problem.pareto else self.leaders()[:2]
        return list(dict.fromkeys(own._replace(places=self.problem.least.places) for own in best))

    def _neighbours(self, sets: Iterable[Layout]) -> Iterator[Layout]:
        """One machine more, one fewer, or one elsewhere."""
        stages = self.problem.for_sale
        for machines in sets:
            for fewer in (machines, *(machines.with_machines(stage, -1) for stage in stages)):
                if self._possible(fewer):
                    yield from filter(self._possible, (fewer, *(fewer.with_machines(at, 1) for at in stages)))

    def _admit(self, sets: Iterable[Layout]) -> bool:
        """Measure new sets of machines with no more places, and with the most. False if none was new."""
        new = [own for own in dict.fromkeys(sets) if own not in self._ceilings]
        new = [own for own in new if self._wanted(self.problem.outlay(own), math.inf)]
        self._look_at(new)
        roomy = {own: self._with_most_places(own) for own in new}
        self.trials.run(roomy.values(), self._numbers)
        self._ceilings |= {own: self._output(layout) for own, layout in roomy.items()}
        return bool(new)

    def _with_most_places(self, machines: Layout) -> Layout:
        """As if each buffer alone got all that is left."""
        problem, layout = self.problem, machines
        spare = problem.limit - problem.outlay(machines)
        for stage in problem.buffers:
            layout = layout.with_places(stage, self._affordable(machines, stage, spare))
        return layout

    def _affordable(self, layout: Layout, stage: int, spare: float) -> int:
        price, room = (
            self.problem.place_outlay(layout, stage),
            self.problem.most.size(stage) - layout.size(stage),
        )
        return int(min(room, spare / price + 1e-9)) if price else room

    def _wanted(self, outlay: float, output: float) -> bool:
        """Whether a line of at least this outlay and at most this output could be better than those seen."""
        if target := self.problem.target:
            sure = (self.outlays[own] for own, seen in self.outputs.items() if seen >= target * (1 + NOISE))
            reaches = self.problem.pareto or output >= target * (1 - NOISE)
            return reaches and outlay < min(sure, default=math.inf)
        return output > self._best_within(outlay) * (1 + _WORST_CLIMB)

    def _best_within(self, outlay: float) -> float:
        most = outlay if self.problem.pareto else math.inf
        return max((output for own, output in self.outputs.items() if self.outlays[own] <= most), default=0.0)

    def _most_promising(self) -> Layout | None:
        def promise(machines: Layout) -> float:
            if self.problem.target:
                return -self.outlays[machines]
            halfway = (self.outputs[machines] + self._ceilings[machines]) / 2
            return halfway - self._best_within(self.outlays[machines])

        waiting = (own for own in self._ceilings if own not in self._climbed)
        wanted = (own for own in waiting if self._wanted(self.outlays[own], self._ceilings[own]))
        return max(wanted, key=promise, default=None)

    def _climb(self, machines: Layout) -> None:
        layout, ceiling = machines, self._ceilings[machines]
        while self._wanted(self.outlays[layout], ceiling):
            higher = self._step(layout) or self._leap(layout)
            if higher is None:
                return
            self._look_at([higher])
            layout = higher

    def _strides(self, layout: Layout) -> dict[int, int]:
        spare = self.problem.limit - self.outlays[layout]
        wanted = {stage: max(1, int(_GROWTH * layout.size(stage))) for stage in self.problem.buffers}
        return {at: more for at in wanted if (more := min(wanted[at], self._affordable(layout, at, spare)))}

    def _step(self, layout: Layout) -> Layout | None:
        """With more places at the buffers where they pay best, if they pay anywhere."""
        strides = self._strides(layout)
        tried = {stage: layout.with_places(stage, more) for stage, more in strides.items()}
        self._look_at(tried.values())
        returns = {
            stage: gain / max(1e-9, self.outlays[own] - self.outlays[layout])
            for stage, own in tried.items()
            if own in self.outlays and (gain := self._net_gain(layout, own)) > 0
        }
        best = sorted(returns, key=lambda stage: -returns[stage])
        good = {
            stage: strides[stage] for stage in best if returns[stage] >= _NEARLY_AS_GOOD * returns[best[0]]
        }
        return self._with_all(layout, good) if good else None

    def _leap(self, layout: Layout) -> Layout | None:
        """With more places at every buffer, for where none pays without another."""
        higher = self._with_all(layout, self._strides(layout))
        self._look_at([higher])
        return higher if self._net_gain(layout, higher) > 0 else None

    def _with_all(self, layout: Layout, strides: dict[int, int]) -> Layout:
        for stage, more in strides.items():
            if self.problem.outlay(larger := layout.with_places(stage, more)) <= self.problem.limit:
                layout = larger
        return layout

    def _net_gain(self, before: Layout, after: Layout) -> float:
        gain = self.outputs[after] / self.outputs[before] - 1
        return gain - hurdle(self.problem, after) + hurdle(self.problem, before)
