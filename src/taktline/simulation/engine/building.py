"""From a Problem to the kernel's arrays."""

import hashlib
import math
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction

import numpy as np

from taktline.simulation.engine import state
from taktline.simulation.engine.draws import parameters
from taktline.simulation.engine.records import Records
from taktline.simulation.engine.state import NEVER, NONE, UNLIMITED, State
from taktline.simulation.engine.timetable import in_ticks, planned_visits
from taktline.simulation.problem import Problem, Work
from taktline.solving.kernels.compiling import Floats, Words
from taktline.solving.kernels.rng import stream

MOST_IN_LINE = 2**17
"""Launches wait while so many units are in the line. It is more than any schedule holds."""
_FINEST_TICK = 10**6
"""With finer ticks, a long run's clock would pass the whole numbers that floating point holds."""


class Blueprint:
    """An empty line, from which each replication gets a State of its own."""

    def __init__(self, problem: Problem) -> None:
        assert problem.is_plain, "see `laboratory.blueprint_of`"
        self.problem = problem
        self.ticks = _ticks(problem)
        """The kernel's time units in one of the plant's."""
        self.products = list(problem.mix)
        self._empty = self._build()
        self._outages = [
            (float(time * self.ticks), kind, index)
            for index, machine in enumerate(problem.machines)
            for outage in machine.outages
            for time, kind in zip(outage, (state.OUTAGE_BEGINS, state.OUTAGE_ENDS), strict=True)
        ]

    def fresh(self, seed: int, *keys: int) -> State:
        """Streams go by the names of stages and machines, so they are common to all variants of a line."""
        line, offset = copy(self._empty), stream(seed, *keys)
        line.stages["rng"] += offset
        line.machines["rng"] += offset
        stages = line.stages[line.machines["stage"]]
        failing = np.flatnonzero(stages["mttr"])
        first = stages["mtbf"][failing] * _exponentials(line.machines["rng"][failing])
        failures = [(time, state.BREAKDOWN, index) for time, index in zip(first, failing, strict=True)]
        alarms = sorted([*failures, *self._outages, (NEVER, state.BREAKDOWN, 0)])
        room = len(alarms) + (len(line.units) if self.problem.static else 0)
        line = line._replace(alarms=state.Alarm.zeros(room))
        line.alarms[: len(alarms)] = [(kind, subject, time) for time, kind, subject in alarms]
        line.clock["alarms"] = len(alarms)
        return line

    def _build(self) -> State:
        problem = self.problem
        machines, stages = len(problem.machines) + 1, len(problem.stages) + 1
        leaves = 1 << (machines - 1).bit_length()
        numbers = {product: index for index, product in enumerate(self.products)}
        stage_rows = self._stages()
        places = sum(
            int(row["places"]) * (int(row["last"] - row["first"]) if row["private"] else 1)
            for row in stage_rows[:]
        )
        queues = state.Queue.zeros(machines + stages)
        queues["head"] = NONE
        launches, planned = self._timetable(stage_rows)
        return State(
            clock=self._clock(),
            stages=stage_rows,
            machines=self._machines(),
            queues=queues,
            spent=np.zeros((machines, len(state.STATES))),
            due=np.full(2 * leaves, NEVER),
            winner=np.maximum(np.arange(-leaves, leaves), 0).astype(np.uint32),
            rank=np.zeros(leaves, np.int64),
            pending=np.zeros(stages, np.uint32),
            rng=np.zeros(1, np.uint64),
            units=state.Unit.zeros(min(places + 2 * machines, MOST_IN_LINE)),
            alarms=state.Alarm.zeros(0),
            visits=self._visits(),
            order=np.array([numbers[product] for product in problem.order], np.uint32),
            launches=launches,
            planned=planned,
        )

    def _clock(self) -> Records[state.Clock]:
        problem, clock = self.problem, state.Clock.zeros(1)
        clock["spare"], clock["pace"], clock["static"] = NONE, 1, problem.static
        clock["on_plan"] = not problem.random
        clock["source"], clock["exit"] = len(problem.machines), len(problem.stages)
        if problem.timetable:
            clock["period"] = in_ticks(problem.timetable.period, self.ticks)
        return clock

    def _stages(self) -> Records[state.Stage]:
        problem, rows = self.problem, state.Stage.zeros(len(self.problem.stages) + 1)
        sizes = [*(len(stage.machines) for stage in problem.stages), 1]
        rows["last"] = np.cumsum(sizes)
        rows["first"] = rows["last"] - sizes
        rows["queue"] = sum(sizes) + np.arange(len(rows))
        rows["waiting"] = NONE
        for row, stage, load in zip(rows[:], problem.stages, problem.loads, strict=False):
            row["private"], row["rng"] = stage.private, salt(f"stage {stage.name}")
            row["places"] = UNLIMITED if stage.places is None else min(stage.places, UNLIMITED)
            row["mtbf"], row["mttr"], row["load"] = (
                float((time or 0) * self.ticks) for time in (stage.mtbf, stage.mttr, load)
            )
        if not problem.timetable:
            # With no launch times the supply is endless, so a unit is launched only when it can start.
            rows["places"][problem.entrance] = 0
        return rows

    def _machines(self) -> Records[state.Machine]:
        stages, rows = self.problem.stages, state.Machine.zeros(len(self.problem.machines) + 1)
        rows["stage"] = [*(index for index, stage in enumerate(stages) for _ in stage.machines), len(stages)]
        rows["state"] = state.STARVED
        rows["slowness"][:-1] = [float(machine.slowness) for machine in self.problem.machines]
        rows["rng"][:-1] = [salt(f"machine {machine.name}") for machine in self.problem.machines]
        return rows

    def _visits(self) -> Records[state.Visit]:
        return visits_of(self.problem, self.products, lambda work: float(work.mean * self.ticks))

    def _timetable(self, stages: Records[state.Stage]) -> tuple[Floats, Records[state.Planned]]:
        timetable = self.problem.timetable
        launches = in_ticks([visits[0].start for visits in timetable.visits] if timetable else [], self.ticks)
        if timetable and self.problem.static:
            return launches, planned_visits(timetable, stages, self.ticks)
        return launches, state.Planned.zeros(0, 0)


def copy(line: State) -> State:
    """An independent State. What never changes is shared, and unused records are not touched."""
    changing = {name: getattr(line, name).copy() for name in State._fields[: State._fields.index("units")]}
    for name, used in (("units", line.clock["fresh"][0]), ("alarms", line.clock["alarms"][0])):
        rows = getattr(line, name)
        changing[name] = np.zeros(len(rows), rows.dtype)
        changing[name][:used] = rows[:used]
    return line._replace(**changing)


def _ticks(problem: Problem) -> int:
    outages = (time for machine in problem.machines for outage in machine.outages for time in outage)
    means = (work.mean for stage in problem.stages for work in stage.work.values())
    return ticks_for([*outages, *means])


def ticks_for(times: Iterable[Fraction]) -> int:
    """Whole numbers add up exactly in floating point, so that 2.8 + 3.2 ties with 6."""
    ticks = 1
    for denominator in {time.denominator for time in times}:
        if (ticks := math.lcm(ticks, denominator)) > _FINEST_TICK:
            return 1
    return ticks


def salt(name: str) -> int:
    return int.from_bytes(hashlib.blake2b(name.encode(errors="replace"), digest_size=8).digest())


def _exponentials(words: Words) -> Floats:
    """One draw for each word: the time to a machine's first failure."""
    return np.array([np.random.default_rng(int(word)).exponential() for word in words], np.float64)


def visits_of(
    problem: Problem, products: Collection[str], mean: Callable[[Work], float]
) -> Records[state.Visit]:
    """By product and stage: the law of its time there, and where it goes next. A last column holds its first stage."""
    stages = problem.stages
    rows = state.Visit.zeros(len(products), len(stages) + 1)
    for visits, product in zip(rows[:], products, strict=True):
        onward = len(stages)
        for index in reversed(range(len(stages))):
            visits["onward"][index] = onward
            if (work := stages[index].work.get(product)) is not None:
                code, shape, mode = parameters(work.distribution, work.cv)
                visits[index], onward = (mean(work), shape, mode, onward, code), index
        visits["onward"][-1] = onward
    return rows
