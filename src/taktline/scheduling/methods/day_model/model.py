"""The model: an interval for each unit on each machine, and a circuit where it matters who follows whom."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from ortools.sat.python import cp_model

from taktline.plant.working_time import ALWAYS
from taktline.scheduling.features import Feature
from taktline.scheduling.methods.day_model.grid import Grid
from taktline.scheduling.methods.day_model.launches import Launches, order_matters
from taktline.scheduling.methods.day_model.retiming import Choice, Decisions
from taktline.scheduling.methods.day_model.settled import Settled
from taktline.scheduling.methods.day_model.visits import Clock, Visit, Work
from taktline.scheduling.problem import Problem
from taktline.scheduling.workload import Carrier

Arc = tuple[Visit | None, Visit | None, Any]
"""One visit right after another on a machine. None is the beginning or the end of the day."""
MayFollow = Callable[[int, str, str], bool]
"""Whether, at a stage, one product can come some time after another."""


class DayModel:
    def __init__(
        self,
        problem: Problem,
        units: Sequence[Carrier],
        grid: Grid,
        may_follow: MayFollow | None = None,
        settled: Settled | None = None,
    ) -> None:
        """With `may_follow`, the units are a part of the day, launched in any order, and changeovers take no time."""
        self.problem, self.units, self.grid = problem, units, grid
        self.model, self._may_follow = cp_model.CpModel(), may_follow
        self._clock = Clock(self.model, grid)
        self._settled, self._overruns = settled or Settled(), list[Any]()
        self._changing = set(filter(self._has_changeovers, range(len(problem.banks))))
        self.routes = [list(self._route(unit)) for unit in range(len(units))]
        self._launches = None
        if may_follow is None and order_matters(problem):
            self._launches = Launches(self.model, problem, units, self.routes)
        self._in_runs = Feature.ORDER_RUNS in problem.features and not (
            problem.sequence and not self._launches
        )
        self._next_twin = {} if self._launches else self._order_twins()
        self._arcs: list[list[Arc]] = []
        self.finishes = self._add_orders()
        for stage, bank in enumerate(problem.banks):
            visits = [visit for route in self.routes for visit in route if visit.stage == stage]
            self._add_buffers(stage, [visit for visit in visits if visit.arrival is not None])
            if len(bank.machines) > 1:
                stays = [self._stay(visit) for visit in visits]
                self.model.add_cumulative(stays, [1] * len(stays), len(bank.machines))
            for machine in range(len(bank.machines)):
                self._add_machine(stage, machine, [visit for visit in visits if machine in visit.machines])
        self._add_resources()
        if self._overruns:
            self.model.add(sum(self._overruns) <= self._settled.waits_waived)

    def _times(self, unit: int, stage: int) -> dict[int, int]:
        (product, quantity, *_), bank = self.units[unit], self.problem.banks[stage]
        barred = self.problem.barred.get((product, bank.name), ())
        times = [self.grid.scale.down(time) for time in self.problem.times_of(product, quantity, bank)]
        if (own := self._settled.machines.get((unit, stage))) is not None:
            return {own: times[own]}
        return {machine: time for machine, time in enumerate(times) if machine not in barred}

    def _route(self, unit: int) -> Iterator[Visit]:
        model, problem, clock = self.model, self.problem, self._clock
        names = list(problem.times[self.units[unit].product])[self.units[unit].done :]
        stages, before = [at for at, bank in enumerate(problem.banks) if bank.name in names], None
        for stage, following in zip(stages, [*stages[1:], None], strict=True):
            if (unit, stage) in self._settled.visits:
                yield (before := self._past_visit(unit, stage))
                continue
            bank, times = problem.banks[stage], self._times(unit, stage)
            machines = {machine: model.new_bool_var("") for machine in times}
            model.add_exactly_one(machines.values())
            takes = model.new_int_var_from_domain(cp_model.Domain.from_values(list(times.values())), "")
            for machine, on in machines.items():
                model.add(takes == times[machine]).only_enforce_if(on)
            calendars = [(problem.working.get(bank.machines[at], ALWAYS), on) for at, on in machines.items()]
            clock.keep(work := Work(clock.moment(), clock.moment(), takes), calendars)
            leave = work.end
            if following and (problem.places[following] is not None or problem.banks[following].per_machine):
                model.add((leave := clock.moment()) >= work.end)
            change = None
            if setting := self._settled.changeovers.get((unit, stage)):
                change = self._past_work(setting.start, setting.end, setting.time)
            elif stage in self._changing and not self._may_follow:
                clock.keep(change := Work(clock.moment(), clock.moment(), clock.moment()), calendars)
            if change:
                model.add(change.end <= work.start)
            if problem.now:
                model.add((work if setting else change or work).start >= self.grid.scale.down(problem.now))
            has_left = before is not None and (unit, before.stage) in self._settled.leaves
            arrival = None if before is None else self._arrival(before, stage, work.start, has_left)
            yield (before := Visit(unit, stage, machines, work, leave, arrival, change, False, has_left))

    def _past_visit(self, unit: int, stage: int) -> Visit:
        """Only when it leaves may still be open. It has no arrival, since it waits in no buffer any more."""
        settled, (machine, start, end) = self._settled, self._settled.visits[unit, stage][1:4]
        self.model.add((on := self.model.new_bool_var("")) == 1)
        work, leave, change = self._past_work(start, end), self._clock.moment(), None
        if (left := settled.leaves.get((unit, stage))) is not None:
            self._clock.pin(leave, left)
        else:
            self.model.add(leave >= self.grid.scale.down(self.problem.now))
        self.model.add(leave >= work.end)
        if setting := settled.changeovers.get((unit, stage)):
            change = self._past_work(setting.start, setting.end, setting.time)
        elif stage in self._changing:
            change = Work(work.start, work.start, self.model.new_constant(0))
        return Visit(unit, stage, {machine - 1: on}, work, leave, None, change, is_past=True)

    def _past_work(self, start: Fraction, end: Fraction, takes: Fraction = Fraction()) -> Work:
        clock = self._clock
        work = Work(clock.moment(), clock.moment(), self.model.new_constant(self.grid.scale.down(takes)))
        clock.pin(work.start, start)
        clock.pin(work.end, end)
        return work

    def _has_changeovers(self, stage: int) -> bool:
        rules, bank = self.problem.changeovers, self.problem.banks[stage]
        places = (
            (row.machine in bank.machines) if row.machine else row.stage in (None, bank.name)
            for row in rules.rows
        )
        return bank.name in rules.usual or any(places)

    def _arrival(self, before: Visit, stage: int, start: Any, has_left: bool) -> Any:
        model, scale, bank = self.model, self.grid.scale, self.problem.banks[stage]
        arrival = start if self.problem.places[stage] == 0 and not has_left else self._clock.moment()
        model.add_linear_constraint(
            arrival - before.leave, scale.down(bank.transfer), scale.up(bank.transfer)
        )
        model.add(arrival <= start)
        if bank.max_wait is not None:
            kept = model.add(start - before.work.end <= min(scale.up(bank.max_wait), self.grid.horizon))
            if before.is_past:
                self._overruns.append(overrun := model.new_bool_var(""))
                kept.only_enforce_if(~overrun)
        return arrival

    def _order_twins(self) -> dict[Visit, Visit]:
        """Like carriers are launched as they are numbered, and may as well stay so while they meet single machines.

        Gives, for a visit to a single machine, the twin's that is next.
        """
        last: dict[Carrier, int] = {}
        twins = {}
        for unit, carrier in enumerate(self.units):
            if unit in self._settled.units:
                continue
            key = carrier if self.problem.orders else carrier._replace(order=None)
            for one, other in (
                zip(self.routes[last[key]], self.routes[unit], strict=True) if key in last else ()
            ):
                if len(one.machines) > 1:
                    if one.arrival is None:
                        self.model.add(one.work.start <= other.work.start)
                    break
                self.model.add(one.leave <= other.work.start)
                twins[one] = other
            last[key] = unit
        return twins

    def _add_orders(self) -> dict[str, Any]:
        model, orders = self.model, self.problem.orders
        routes: dict[str, list[list[Visit]]] = {}
        for carrier, route in zip(self.units, self.routes, strict=True):
            if carrier.order is not None and carrier.order in orders:
                routes.setdefault(carrier.order, []).append(route)
        finishes = {name: self._clock.moment() for name in routes}
        for name, own in routes.items():
            model.add_max_equality(finishes[name], [route[-1].work.end for route in own])
            if (deadline := orders[name].deadline) is not None:
                model.add(finishes[name] <= min(self.grid.scale.up(deadline), self.grid.horizon))
            awaited = [finishes[other] for other in orders[name].after if other in finishes]
            for route, earliest in itertools.product(
                own, [self.grid.scale.down(orders[name].release), *awaited]
            ):
                model.add(route[0].work.start >= earliest)
        return finishes

    def _stay(self, visit: Visit, present: Any = True) -> cp_model.IntervalVar:
        least = min(self._times(visit.unit, visit.stage).values())
        start = visit.work.start if visit.change is None else visit.change.start
        return self._clock.interval(start, visit.leave, present, least)

    def _add_machine(self, stage: int, machine: int, visits: Sequence[Visit]) -> None:
        model = self.model
        model.add_no_overlap([self._stay(visit, visit.machines[machine]) for visit in visits])
        self._add_freeze(stage, machine, visits)
        if not visits or not (self._in_runs or stage in self._changing):
            return
        arcs = list(self._successions(stage, machine, visits))
        nodes: dict[Visit | None, int] = {visit: node for node, visit in enumerate([None, *visits])}
        absent = [(nodes[visit], nodes[visit], ~visit.machines[machine]) for visit in visits]
        model.add_circuit([*((nodes[one], nodes[other], taken) for one, other, taken in arcs), *absent])
        self._arcs.append(arcs)
        for order in self.finishes if self._in_runs else ():
            own = {visit for visit in visits if self.units[visit.unit].order == order}
            if len(own) > 1:
                entries = [taken for one, other, taken in arcs if other in own and one not in own]
                together = model.add(sum(entries) <= 1)
                if self._launches and self.problem.sequence:
                    together.only_enforce_if(~self._launches.spread([visit.unit for visit in own]))

    def _add_freeze(self, stage: int, machine: int, visits: Sequence[Visit]) -> None:
        if not (ranks := self._settled.ranks.get((stage, machine))):
            return
        for one, other in itertools.permutations((visit for visit in visits if not visit.is_past), 2):
            if ranks.get(one.unit, math.inf) < ranks.get(other.unit, math.inf):
                both = [one.machines[machine], other.machines[machine]]
                self.model.add(one.leave <= other.work.start).only_enforce_if(both)

    def _successions(self, stage: int, machine: int, visits: Sequence[Visit]) -> Iterator[Arc]:
        model = self.model
        model.add_bool_and(~visit.machines[machine] for visit in visits).only_enforce_if(
            idle := model.new_bool_var("")
        )
        yield None, None, idle
        for one, other in itertools.permutations([None, *visits], 2):
            if (time := self._changeover(stage, machine, one, other)) is None:
                continue
            if one is not None and other is not None and self._next_twin.get(other) is one:
                continue
            yield one, other, (taken := model.new_bool_var(""))
            if other is not None and other.change:
                model.add(other.change.takes == self.grid.scale.down(time)).only_enforce_if(taken)
            if other is not None and one is not None:
                model.add(one.leave <= (other.change or other.work).start).only_enforce_if(taken)

    def _changeover(
        self, stage: int, machine: int, one: Visit | None, other: Visit | None
    ) -> Fraction | None:
        rules, bank = self.problem.changeovers, self.problem.banks[stage]
        setup = rules.initial.get(bank.machines[machine]) if one is None else self.units[one.unit].product
        if other is None or stage not in self._changing or setup is None:
            return Fraction()
        product = self.units[other.unit].product
        if self._may_follow:
            return Fraction() if self._may_follow(stage, setup, product) else None
        return rules.time(bank.name, bank.machines[machine], rules.setup(setup), rules.setup(product))

    def _add_buffers(self, stage: int, visits: Sequence[Visit]) -> None:
        model, bank, places = self.model, self.problem.banks[stage], self.problem.places[stage]
        if places == 0:
            return
        buffers = [[(visit, True) for visit in visits]]
        if bank.per_machine:
            machines = range(len(bank.machines))
            buffers = [
                [(each, each.machines[at]) for each in visits if at in each.machines] for at in machines
            ]
        for own in buffers:
            if places is not None and len(own) > places:
                waits = [
                    self._clock.interval(visit.arrival, visit.work.start, self._takes_a_place(visit, on, own))
                    for visit, on in own
                ]
                model.add_cumulative(waits, [1] * len(waits), places)
            for (one, on), (other, too) in itertools.combinations(own if bank.per_machine else (), 2):
                ahead = model.new_bool_var("")
                for gap in (other.arrival - one.arrival, other.work.start - one.work.start):
                    model.add(gap >= 0).only_enforce_if([on, too, ahead])
                    model.add(gap <= 0).only_enforce_if([on, too, ~ahead])

    def _takes_a_place(self, visit: Visit, on: Any, buffer: Sequence[tuple[Visit, Any]]) -> Any:
        """More may be on their way than there is room for. One of them does not count if no other joins it."""
        if not visit.is_on_its_way:
            return on
        model, counts = self.model, self.model.new_bool_var("")
        for other, there in ((other, there) for other, there in buffer if not other.is_on_its_way):
            later = model.new_bool_var("")
            model.add(other.arrival >= visit.work.start).only_enforce_if(later)
            model.add(other.arrival == other.work.start).only_enforce_if([there, ~counts, ~later])
        return counts

    def _add_resources(self) -> None:
        problem = self.problem
        for resource in problem.resources:
            holds = []
            for visit in itertools.chain.from_iterable(self.routes):
                family = problem.changeovers.setup(self.units[visit.unit].product).family
                for use, work in (("work", visit.work), ("changeover", visit.change)):
                    if work and resource.serves(use, problem.banks[visit.stage].name, family):
                        lasts = self.model.new_bool_var("")
                        self.model.add(work.end == work.start).only_enforce_if(~lasts)
                        self.model.add(work.end > work.start).only_enforce_if(lasts)
                        holds.append(self._clock.interval(work.start, work.end, lasts))
            self.model.add_cumulative(holds, [1] * len(holds), resource.count)

    def decisions(self, solution: Any) -> Decisions:
        """Those in a solver or a solution callback."""
        value, turns = solution.value, dict[Visit, int]()
        for arcs in self._arcs:
            following = {one: other for one, other, taken in arcs if solution.boolean_value(taken)}
            visit = following[None]
            while visit is not None:
                turns[visit] = len(turns)
                visit = following[visit]
        choices = [
            Choice(
                visit.unit,
                visit.stage,
                next(machine for machine, on in visit.machines.items() if value(on)),
                turns.get(visit, 0),
                None if visit.arrival is None else value(visit.arrival),
                *map(value, (visit.change or visit.work)[:2]),
                *map(value, (visit.work.start, visit.work.end, visit.leave)),
            )
            for visit in itertools.chain.from_iterable(self.routes)
        ]
        ranks = [value(rank) for rank in self._launches.ranks] if self._launches else None
        return Decisions(self.units, choices, ranks, self.grid.scale, self._settled)
