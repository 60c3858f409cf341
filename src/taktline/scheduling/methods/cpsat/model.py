"""Sawik's model (2014), with intervals for his big-M pairs, and for every mode, routing and kind of buffer."""

import itertools
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from taktline.scheduling.flow import ANY, SKIPS, UNLIMITED, Flow
from taktline.scheduling.methods.cpsat.launch_order import LaunchOrder
from taktline.scheduling.methods.cpsat.resources import Resources, Stay
from taktline.scheduling.timing import Timing, name_machines


class Visit(NamedTuple):
    hold: Stay
    """On the machine."""
    wait: Stay | None
    """In the buffer before it, where the unit can wait in one."""
    machines: list[Any]
    """A literal for each, where it matters which."""


class Model:
    """All schedules that end by `horizon`; or, given a period, all runs that repeat with it."""

    def __init__(self, flow: Flow, horizon: int, period: Fraction | None = None) -> None:
        self.flow, self.model = flow, cp_model.CpModel()
        self._period = None if period is None else period.numerator
        self._parts = 1 if period is None else period.denominator
        self._horizon, self._runs = horizon * self._parts, range(flow.problem.repeats)
        self._resources = Resources(self.model, self._period, self._horizon)
        self._order = LaunchOrder(self.model, flow, self._period) if _order_matters(flow) else None
        self._visits: dict[tuple[int, int, int], Visit] = {}
        """By run, unit and stage."""
        self._routes = [np.flatnonzero(row != SKIPS).tolist() for row in flow.fastest[flow.kinds]]
        self.makespan = self.model.new_int_var(0, self._horizon, "")
        for run, unit in itertools.product(self._runs, range(len(flow.kinds))):
            self._add_route(run, unit)
        self._add_launches()
        for stage in range(len(flow.machines)):
            if visitors := np.flatnonzero(flow.fastest[flow.kinds, stage] != SKIPS).tolist():
                visits = [self._visits[run, unit, stage] for run in self._runs for unit in visitors]
                self._add_machines(stage, visits)
                self._add_buffers(stage, [visit for visit in visits if visit.wait])
                if flow.round_robin:
                    self._add_round_robin(stage, visitors)

    def _times(self, unit: int, stage: int) -> list[int]:
        return [time * self._parts for time in self.flow.times_at(stage)[self.flow.kinds[unit]].tolist()]

    def _add_route(self, run: int, unit: int) -> None:
        model, flow, route = self.model, self.flow, self._routes[unit]
        left = None
        for stage, following in zip(route, [*route[1:], None], strict=True):
            times, machines = self._times(unit, stage), self._machine_choice(run, unit, stage)
            start, wait = left, None
            if start is None or flow.places[stage]:
                start = model.new_int_var(0, self._horizon, "")
            if left is not None and flow.places[stage]:
                length = model.new_int_var(0, self._longest(self._waiting_periods(stage)), "")
                wait = Stay(left, length, start)
                model.add(left + wait.length == start)
            blocks = following and (flow.places[following] != UNLIMITED or flow.per_machine[following])
            longest = self._longest(1 if machines else len(times)) if blocks else max(times)
            held = model.new_int_var(min(times), max(longest, min(times)), "")
            left = model.new_int_var(0, self._horizon, "")
            model.add(start + held == left)
            if min(times) < max(times):
                model.add(held >= sum(time * on for time, on in zip(times, machines, strict=True)))
            hold = Stay(start, held, left, may_be_instant=not min(times))
            self._visits[run, unit, stage] = Visit(hold, wait, machines)
        assert left is not None
        model.add(left <= self.makespan)

    def _longest(self, periods: int) -> int:
        return self._horizon if self._period is None else min(self._horizon, periods * self._period)

    def _waiting_periods(self, stage: int) -> int:
        """A longer wait could be cut by a period, which only counts the rest of the route to an earlier run."""
        flow = self.flow
        periods = int(flow.first[-1]) + 1 if flow.round_robin else 1 + int(flow.per_machine[stage])
        return periods if flow.places[stage] == UNLIMITED else min(periods, int(flow.places[stage]))

    def _machine_choice(self, run: int, unit: int, stage: int) -> list[Any]:
        flow = self.flow
        if flow.machines[stage] == 1:
            return [self.model.new_constant(1)]
        if flow.fixed and run:
            return self._visits[0, unit, stage].machines
        times = flow.times_at(stage)
        if not (flow.fixed or flow.per_machine[stage] or (times != times[:, :1]).any()):
            return []
        machines = [self.model.new_bool_var("") for _ in range(flow.machines[stage])]
        self.model.add_exactly_one(machines)
        return machines

    def _add_launches(self) -> None:
        launches = [
            {unit: self._visits[run, unit, route[0]].hold.start for unit, route in enumerate(self._routes)}
            for run in self._runs
        ]
        if self._order:
            self._order.keep(launches, self._horizon)
        else:
            for one, other in itertools.pairwise(launches[0]):
                if self.flow.kinds[one] == self.flow.kinds[other]:
                    self.model.add(launches[0][one] <= launches[0][other])
        if self._period is not None:
            self.model.add(launches[0][0] == 0)
            for launch in launches[0].values():
                self.model.add(launch <= self._period)

    def _add_machines(self, stage: int, visits: list[Visit]) -> None:
        count, named = int(self.flow.machines[stage]), bool(visits[0].machines)
        if count > 1:
            stays = [visit.hold._replace(may_be_instant=False) if named else visit.hold for visit in visits]
            self._resources.machines(stays, count)
        for machine in range(count if named else 0):
            own = [visit.hold._replace(present=visit.machines[machine]) for visit in visits]
            self._resources.machines(own, 1)

    def _add_buffers(self, stage: int, visits: list[Visit]) -> None:
        places, periods = int(self.flow.places[stage]), self._waiting_periods(stage)
        waits = [visit.wait for visit in visits if visit.wait]
        if not self.flow.per_machine[stage]:
            if places != UNLIMITED:
                self._resources.places(waits, places, periods)
            return
        self._resources.first_in_first_out(waits, [visit.machines for visit in visits])
        for machine in range(self.flow.machines[stage] if places != UNLIMITED else 0):
            own = [visit.wait._replace(present=visit.machines[machine]) for visit in visits if visit.wait]
            self._resources.places(own, places, periods)

    def _add_round_robin(self, stage: int, visitors: list[int]) -> None:
        assert self._order is not None
        count, turns = int(self.flow.machines[stage]), self._order.turns(visitors)
        holds = [{unit: self._visits[run, unit, stage].hold for unit in visitors} for run in self._runs]
        self._order.keep([{unit: stay.start for unit, stay in run.items()} for run in holds], self._horizon)
        for unit, other, runs, follows in self._order.successors(turns, count):
            if self._period is not None:
                start = holds[0][other].start + runs * self._period
                self.model.add(start >= holds[0][unit].end).only_enforce_if(follows)
            for earlier, later in zip(holds, holds[runs:] if self._period is None else [], strict=False):
                self.model.add(later[other].start >= earlier[unit].end).only_enforce_if(follows)
        for run, unit in itertools.product(self._runs, visitors):
            if len(machines := self._visits[run, unit, stage].machines) > 1:
                rounds = self.model.new_int_var(0, len(holds) * len(visitors), "")
                number = sum(machine * on for machine, on in enumerate(machines))
                self.model.add(run * len(visitors) + turns[unit] == rounds * count + number)

    def timing(self, values: Any) -> Timing:
        """The schedule in a solver or a solution callback."""
        flow, units = self.flow, len(self.flow.kinds)
        machines = np.full((len(self._runs) * units, len(flow.machines)), ANY, np.int64)
        starts, leaves = np.zeros((2, *machines.shape), np.int64)
        for (run, unit, stage), visit in self._visits.items():
            cell = run * units + unit, stage
            starts[cell], leaves[cell] = values.value(visit.hold.start), values.value(visit.hold.end)
            machines[cell] = next((k for k, on in enumerate(visit.machines) if values.value(on)), ANY)
        kinds = np.tile(flow.kinds, len(self._runs))
        timing = Timing(kinds, machines, starts, leaves, self._period, self._parts)
        if self._order:
            order = flow.units_of(np.argsort([values.value(rank) for rank in self._order.ranks]))
            timing = timing.reordered((units * np.array(self._runs)[:, None] + order).ravel())
        return name_machines(flow, timing) if self._period is None else timing


def _order_matters(flow: Flow) -> bool:
    problem = flow.problem
    return flow.round_robin or bool(problem.sequence) or problem.repeats > 1 or problem.mode == "cyclic-batch"


def pairs_in_model(flow: Flow) -> int:
    """About how many constraints link two units: what makes a model large."""
    problem, stages = flow.problem, len(flow.machines)
    ordered = 0 if problem.sequence or not _order_matters(flow) else 1 + 3 * stages * flow.round_robin
    queues = int(flow.per_machine[1:] @ (flow.machines[1:] + 4)) * problem.repeats // 2
    return (ordered + queues) * len(flow.kinds) ** 2 * problem.repeats
