"""From a Problem to the floor kernel's arrays."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from taktline.plant.floor_records import USES
from taktline.plant.working_time import WorkingTime
from taktline.simulation.engine import state as plain
from taktline.simulation.engine.building import MOST_IN_LINE, salt, ticks_for, visits_of
from taktline.simulation.engine.draws import parameters
from taktline.simulation.engine.records import Records
from taktline.simulation.engine.state import NEVER, NONE, UNLIMITED, Indices
from taktline.simulation.floor import state
from taktline.simulation.floor.lists import LISTS
from taktline.simulation.floor.plans import Plan, launch_order
from taktline.simulation.floor.setups import Setups
from taktline.simulation.floor.state import State
from taktline.simulation.problem import Problem, Work
from taktline.solving.kernels.compiling import Floats, Ints
from taktline.solving.kernels.rng import stream

_PLAN_NOISE = 1e-9
"""The share by which `check` lets a schedule's times be off."""
_BY_UNIT = ("units", "links", "assigned")


class FloorBlueprint:
    """An empty line, from which each replication gets a State of its own."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.ticks = ticks_for(_times(problem))
        self.products = list(problem.mix)
        self.setups = Setups(problem, self.products)
        self._empty = self._build()

    def fresh(self, seed: int, *keys: int) -> State:
        """Streams go by the names of stages and machines, so they are common to all variants of a line."""
        line, offset = copy(self._empty), stream(seed, *keys)
        line.stages["rng"] += offset
        line.machines["rng"] += offset
        return line

    def _build(self) -> State:
        problem = self.problem
        stages, machines, visits = self._stages(), self._machines(), self._visits()
        slots, orders, followers = launch_order(problem, self.products, self.ticks)
        plan = Plan(problem, stages, machines, self.ticks)
        timers, size = _timers(len(machines), len(stages)), self._most_units()
        needs, needed = self._needs()
        changes = self.setups.tables(machines) * self.ticks
        if problem.floor.changeovers and not plan.keeps_turns:
            self._mark_followers(stages)
        times = self._pass_times()
        for row in stages[:-1]:
            own = times[slots["product"], row["first"] : row["last"]].min(axis=1)
            row["quickest"] = (own * -(-slots["quantity"] // row["holds"])).min()
        visited = np.array([[name in stage.work for stage in problem.stages] for name in self.products])
        unassigned = np.zeros((len(orders), len(problem.stages)), np.int64)
        if len(orders):
            np.add.at(unassigned, slots["order"], visited[slots["product"]])
        return State(
            clock=self._clock(plan),
            stages=stages,
            machines=machines,
            queues=plain.Queue.zeros(len(machines) + 1 + len(stages)),
            orders=orders,
            spent=np.zeros((len(machines), len(plain.STATES))),
            due=np.full(2 * len(timers), NEVER),
            winner=np.maximum(np.arange(-len(timers), len(timers)), 0).astype(np.uint32),
            pending=np.zeros(len(stages), np.uint32),
            ends=np.full((len(machines) + LISTS * len(stages), 2), NONE, np.uint32),
            free=np.array([row.count for row in problem.floor.resources], np.int64),
            asking=np.zeros(len(machines), np.uint32),
            unassigned=unassigned,
            closed=np.zeros((len(machines), len(orders)), bool),
            begun=np.zeros(len(slots) if len(orders) else 0, bool),
            chosen=np.zeros(len(stages), np.uint32),
            rng=np.zeros(1, np.uint64),
            units=state.Unit.zeros(size),
            links=np.zeros((size, LISTS + len(stages)), np.uint32),
            assigned=np.zeros((size, len(stages)), np.uint32),
            records=np.zeros(2 * size if plan.keeps_turns else 0, np.uint32),
            timers=timers,
            visits=visits,
            times=times,
            laws=self._laws(machines),
            slots=slots,
            followers=followers,
            planned=plan.visits,
            turns=plan.turns,
            edges=self._edges(machines),
            setups=self.setups.rows,
            changes=changes,
            needs=needs,
            needed=needed,
        )

    def _most_units(self) -> int:
        problem = self.problem
        inner = problem.stages[problem.entrance + 1 :]
        if problem.timetable or any(stage.places is None or stage.transfer for stage in inner):
            room = MOST_IN_LINE
        else:
            places = ((stage.places or 0) * (len(stage.machines) if stage.private else 1) for stage in inner)
            room = min(MOST_IN_LINE, sum(places) + 2 * len(problem.machines) + 1)
        return min(room, problem.units + 1) if problem.ends else room

    def _clock(self, plan: Plan) -> Records[state.Clock]:
        problem, clock = self.problem, state.Clock.zeros(1)
        clock["spare"], clock["exit"] = NONE, len(problem.stages)
        clock["static"] = clock["in_order"] = problem.static
        clock["timed"], clock["keeps_turns"] = problem.timetable is not None, plan.keeps_turns
        clock["period"], clock["lag"] = plan.period, plan.lag
        clock["has_max_waits"] = not problem.static and any(
            stage.max_wait is not None for stage in problem.stages[1:]
        )
        clock["noise"] = _PLAN_NOISE if problem.static and problem.ends else plain.SAME_INSTANT
        return clock

    def _stages(self) -> Records[state.Stage]:
        problem, rows = self.problem, state.Stage.zeros(len(self.problem.stages) + 1)
        sizes = [*(len(stage.machines) for stage in problem.stages), 0]
        rows["last"] = np.cumsum(sizes)
        rows["first"] = rows["last"] - sizes
        rows["queue"] = sum(sizes) + 1 + np.arange(len(rows))
        rows["max_wait"] = NEVER
        for row, stage in zip(rows[:], problem.stages, strict=False):
            row["private"], row["rng"], row["holds"] = stage.private, salt(f"stage {stage.name}"), stage.holds
            row["places"] = UNLIMITED if stage.places is None else min(stage.places, UNLIMITED)
            row["transfer"], row["busy_failures"] = float(stage.transfer * self.ticks), stage.busy_failures
            row["max_wait"] = NEVER if stage.max_wait is None else float(stage.max_wait * self.ticks)
            row["scrap"], row["rework"] = float(stage.scrap), float(stage.rework)
        return rows

    def _mark_followers(self, rows: Records[state.Stage]) -> None:
        """A single machine that is fed by one single machine knows its next unit, and can change over for it early."""
        stages = self.problem.stages
        feeders: list[set[int]] = [set() for _ in stages]
        for product in self.products:
            route = [at for at, stage in enumerate(stages) if product in stage.work]
            for before, at in itertools.pairwise([-1, *route]):
                feeders[at].add(before)
        for at, own in enumerate(feeders):
            if len(own) == 1 and (before := min(own)) >= 0:
                rows["follows"][at] = len(stages[at].machines) == len(stages[before].machines) == 1

    def _machines(self) -> Records[state.Machine]:
        stages, rows = self.problem.stages, state.Machine.zeros(len(self.problem.machines))
        rows["stage"] = [index for index, stage in enumerate(stages) for _ in stage.machines]
        rows["state"], rows["off"], rows["order"] = plain.OFF, 1, NONE
        rows["rng"] = [salt(f"machine {machine.name}") for machine in self.problem.machines]
        rows["setup"] = rows["last_setup"] = self.setups.initial
        return rows

    def _visits(self) -> Records[plain.Visit]:
        """Each law has a mean of 1: the time itself depends on the machine and the carrier."""
        return visits_of(self.problem, self.products, lambda _: 1)

    def _pass_times(self) -> Floats:
        columns = [
            [
                NEVER if time is None else float(time * self.ticks)
                for time in (self.problem.pass_time(stage, machine, name) for name in self.products)
            ]
            for stage in self.problem.stages
            for machine in stage.machines
        ]
        return np.ascontiguousarray(np.array(columns, np.float64).T)

    def _laws(self, machines: Records[state.Machine]) -> Records[plain.Visit]:
        rows = plain.Visit.zeros(len(machines), 2)
        for index, failures in enumerate(self.problem.failures):
            if failures:
                machines["fails"][index] = 1
                rows[:][index] = [_law(law, self.ticks) for law in failures]
        return rows

    def _edges(self, machines: Records[state.Machine]) -> Floats:
        edges: list[float] = []
        known: dict[int, int] = {}
        times = [machine.working_time for machine in self.problem.machines]
        for row, time in zip(machines[:], times, strict=True):
            if id(time) not in known:
                known[id(time)] = len(edges)
                edges += (float(edge * self.ticks) for span in time.spans for edge in span)
            row["first_edge"], row["edges"] = known[id(time)], 2 * len(time.spans)
            row["weekly_edge"] = 2 * sum(start < time.repeats_from for start, _ in time.spans)
            row["week"] = float(time.week * self.ticks)
        return np.array(edges, np.float64)

    def _needs(self) -> tuple[Ints, Indices]:
        resources, stages, families = self.problem.floor.resources, self.problem.stages, self.setups.families
        needs = np.zeros((len(USES), len(stages), len(families), 2), np.int64)
        needed: list[int] = []
        names, inverse = np.unique(families, return_inverse=True)
        for (use, name), (at, stage) in itertools.product(enumerate(USES), enumerate(stages)):
            spans = []
            for family in names.tolist() if resources else ():
                own = [index for index, row in enumerate(resources) if row.serves(name, stage.name, family)]
                spans.append((len(needed), len(needed) + len(own)))
                needed += own
            needs[use, at] = np.array(spans)[inverse] if spans else 0
        return needs, np.array(needed, np.uint32)


def copy(line: State) -> State:
    """An independent State. What never changes is shared, and unused records are not touched."""
    changing = {name: getattr(line, name).copy() for name in State._fields[: State._fields.index("units")]}
    used = line.clock["fresh"][0]
    for name in _BY_UNIT:
        rows = getattr(line, name)
        changing[name] = np.zeros(rows.shape, rows.dtype)
        changing[name][:used] = rows[:used]
    return line._replace(**changing, records=line.records.copy())


def _timers(machines: int, stages: int) -> Indices:
    kinds = [machines] * state.ARRIVAL + [stages] * 2
    timers = [(kind, subject) for kind, count in enumerate(kinds) for subject in range(count)]
    leaves = 1 << (len(timers) - 1).bit_length()
    return np.array(timers + [(0, 0)] * (leaves - len(timers)), np.uint32)


def _law(law: Work, ticks: int) -> tuple[float, float, float, int, int]:
    """A Weibull time is `mode` times an exponential one to the power of `shape`."""
    mean = float(law.mean * ticks)
    if law.distribution != "weibull":
        code, shape, mode = parameters(law.distribution, law.cv)
        return mean, shape, mode, 0, code
    low, high = 0.0, 20.0  # The cv rises with the power, to 370,000 here.
    for _ in range(60):
        power = (low + high) / 2
        too_wide = math.lgamma(1 + 2 * power) - 2 * math.lgamma(1 + power) > math.log1p(law.cv**2)
        low, high = (low, power) if too_wide else (power, high)
    return mean, power, mean / math.gamma(1 + power), 0, state.WEIBULL


def _times(problem: Problem) -> Iterator[Fraction]:
    """All that should be whole ticks."""
    for stage in problem.stages:
        yield from (stage.transfer, stage.max_wait or Fraction())
        for machine, product in itertools.product(stage.machines, problem.mix):
            yield problem.pass_time(stage, machine, product) or Fraction()
    yield from problem.floor.changeovers.durations
    yield from (order.release for order in problem.floor.orders.values())
    times: dict[int, WorkingTime] = {id(own): own for own in (each.working_time for each in problem.machines)}
    for time in times.values():
        yield from (Fraction(edge) for span in time.spans for edge in span if edge != math.inf)
