"""A problem as the arrays of whole ticks that every method works on."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np

from taktline.line_design.balance import Assignment, Balance
from taktline.line_design.problem import Problem
from taktline.line_design.reasons import earliest_stages
from taktline.plant.line import Bank
from taktline.plant.scale import Scale
from taktline.plant.values import Number
from taktline.scheduling.flow import UNLIMITED
from taktline.solving.kernels.compiling import Ints

BARRED = -1
BUFFER = -1
_MOST_TICKS = 2**36
"""In a run. That leaves 27 bits for the parts of a tick, and for the runs that a cycle of events spans."""
_MOST_PARTS = 60
"""Of a tick: enough for any stages of one to six machines."""
_MOST_GRAINS = 2**61
"""Of space. It is only ever added up, so it can fill a word."""


@dataclass(frozen=True)
class Work:
    """What a balance must keep. A balance is an array of each step's stage."""

    problem: Problem
    scale: Scale
    times: Ints
    """By step and stage, or BARRED."""
    spaces: Ints
    room: Ints
    exact_space: bool
    products: Ints
    """By step. Those of one product are together."""
    tasks: Ints
    counts: Ints
    """By product: its units in a run."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        steps, positions = problem.steps, {stage: at for at, stage in enumerate(problem.stages)}
        distinct = {id(need): need for step in steps for need in step.needs.values()}.values()
        longest = [max(need.time for need in step.needs.values()) for step in steps]
        reach = sum(problem.counts[step.product] * time for step, time in zip(steps, longest, strict=True))
        scale = Scale.of((need.time for need in distinct), reach=reach, most=_MOST_TICKS)
        sizes = {need.space for need in distinct}
        grain = Scale.of(sizes, reach=len(steps) * max(sizes, default=0), most=_MOST_GRAINS)
        ticks, grains = functools.cache(scale.up), functools.cache(grain.up)
        times = np.full((len(steps), len(positions)), BARRED, np.int64)
        spaces = np.zeros_like(times)
        for number, step in enumerate(steps):
            own = [positions[stage] for stage in step.needs]
            times[number, own] = [ticks(need.time) for need in step.needs.values()]
            spaces[number, own] = [grains(need.space) for need in step.needs.values()]
        ample = int(spaces.sum(axis=0).max())
        room = [min(ample, grain.down(problem.room[at])) if at in problem.room else ample for at in positions]
        products = {product: number for number, product in enumerate(problem.counts)}
        tasks = {task: number for number, task in enumerate(dict.fromkeys(step.task for step in steps))}
        return cls(
            problem,
            scale,
            times,
            spaces,
            np.array(room, np.int64),
            grain.exact,
            np.array([products[step.product] for step in steps], np.int64),
            np.array([tasks[step.task] for step in steps], np.int64),
            np.array(list(problem.counts.values()), np.int64),
        )

    def averaged(self) -> Self:
        """A whole run as if it were one unit: all that a balance on average times sees."""
        times = np.where(self.times == BARRED, BARRED, self.times * self.counts[self.products, None])
        return replace(self, times=times, products=np.zeros_like(self.products), counts=np.ones(1, np.int64))

    @functools.cached_property
    def kinds(self) -> Ints:
        """The product of each unit of a run."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @functools.cached_property
    def earliest(self) -> Ints:
        """A balance that keeps every rule but space and `apart`."""
        return np.array(earliest_stages(self.problem), np.int64)

    @functools.cached_property
    def largest_spaces(self) -> Ints:
        """By task and stage: the most that any product needs."""
        spaces = np.zeros((self.tasks.max() + 1, len(self.room)), np.int64)
        np.maximum.at(spaces, self.tasks, self.spaces)
        return spaces

    @functools.cached_property
    def most(self) -> int:
        """No run holds more work."""
        return int(self.counts[self.products] @ self.times.max(axis=1))

    @property
    def visits(self) -> int:
        """The steps of all a run's units. Rounding each time by a tick changes a period by so many at most."""
        return int(self.counts[self.products].sum())

    def level_order(self) -> Ints:
        """A launch order that spreads each product's units evenly."""
        return np.argsort(np.concatenate([(np.arange(count) + 0.5) / count for count in self.counts]))

    def loads(self, stages: Ints) -> Ints:
        """By product and stage."""
        loads = np.zeros((len(self.counts), len(self.room)), np.int64)
        np.add.at(loads, (self.products, stages), self.times[np.arange(len(stages)), stages])
        return loads

    def balance(self, stages: Ints) -> Balance:
        names = self.problem.stages
        pairs = zip(self.problem.steps, stages.tolist(), strict=True)
        return Balance(self.problem, [Assignment(step.product, step.task, names[at]) for step, at in pairs])

    def stages_of(self, balance: Balance) -> Ints:
        positions = {stage: at for at, stage in enumerate(self.problem.stages)}
        return np.array([positions[stage] for _, stage in balance.placed], np.int64)

    def proven(self, ticks: Number) -> Fraction:
        """A bound in the plant's unit. Times that were rounded up each cost it a tick."""
        lost = 0 if self.scale.exact else self.visits
        return self.scale.time(max(Fraction(), ticks - lost)) if self.exact_space else Fraction()


@dataclass(frozen=True)
class Layout:
    """The line as a row of *cells*, each a stage or a buffer. Boundary b lies in front of cell b."""

    stages: Ints
    """By cell: its stage, or BUFFER."""
    sizes: Ints
    """By cell: the units that it holds, or UNLIMITED."""
    routing: str

    @classmethod
    def of(cls, banks: Sequence[Bank], routing: str, units: int) -> Self:
        """Machine buffers are pooled, which can only help: bounds hold for them, but schedules may not."""
        cells = []
        # A longer wait could be cut by a period.
        ample = units * (sum(len(bank.machines) for bank in banks) + 3)
        for stage, bank in enumerate(banks):
            if stage and bank.places != 0:
                places = (bank.places or ample) * (len(bank.machines) if bank.per_machine else 1)
                cells.append((BUFFER, UNLIMITED if places >= ample else places))
            cells.append((stage, len(bank.machines)))
        stages, sizes = np.array(cells, np.int64).T.copy()
        # On single machines every routing is fixed, and without buffers nobody can overtake.
        if all(len(bank.machines) == 1 for bank in banks) and routing != "round-robin":
            routing = "free" if len(cells) > len(banks) else "round-robin"
        return cls(stages, sizes, routing)

    @functools.cached_property
    def cells(self) -> Ints:
        """By stage."""
        return np.flatnonzero(self.stages != BUFFER)

    @property
    def machines(self) -> Ints:
        return self.sizes[self.cells]

    @property
    def in_order(self) -> bool:
        return self.routing == "round-robin"

    @property
    def single_file(self) -> bool:
        """Whether units pass single machines in one order. A shortest period is then a whole number of ticks."""
        return self.in_order and bool((self.machines == 1).all())

    @property
    def parts(self) -> int:
        """Into how many parts a tick is cut, so that the usual periods are whole."""
        whole = 1 if self.routing == "fixed" else math.lcm(*self.machines.tolist())
        return min(whole, _MOST_PARTS)

    def period_below(self, period: Fraction) -> Fraction:
        """The nearest that can be a design's shortest period, in ticks."""
        return max(Fraction(math.ceil(period * runs) - 1, runs) for runs in self._spans)

    def period_above(self, period: Fraction) -> Fraction:
        return min(Fraction(math.floor(period * runs) + 1, runs) for runs in self._spans)

    @property
    def _spans(self) -> range:
        """A shortest period is the work along a cycle of events, over the runs that the cycle spans.

        That work is at most a run's, which is at most the period times all machines. So it spans no more runs than
        there are machines, and in single file only one.
        """
        return range(1, 2 if self.single_file else int(self.machines.sum()) + 1)

    def decoupled(self) -> Self:
        """With unlimited buffers between all stages."""
        stages, sizes = np.full((2, 2 * len(self.cells) - 1), [[BUFFER], [UNLIMITED]], np.int64)
        stages[::2], sizes[::2] = np.arange(len(self.cells)), self.machines
        return replace(self, stages=stages, sizes=sizes, routing="free")

    def one_of(self, lines: int) -> Self:
        """One of so many equal lines. A buffer that is left without a place is gone."""
        sizes = np.where(self.sizes == UNLIMITED, UNLIMITED, self.sizes // lines)
        stages, sizes = self.stages[sizes != 0], sizes[sizes != 0]
        forced = bool((sizes == 1).all() and (stages != BUFFER).all())
        return replace(self, stages=stages, sizes=sizes, routing="round-robin" if forced else self.routing)

    def spread(self, loads: Ints) -> Ints:
        """Loads by stage, as loads by cell."""
        spread = np.zeros((len(loads), len(self.stages)), np.int64)
        spread[:, self.cells] = loads
        return spread

    def with_routing(self, routing: str) -> Self:
        return replace(self, routing=routing)
