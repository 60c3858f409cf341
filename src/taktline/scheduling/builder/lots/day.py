"""A problem as the arrays that the builder works on."""

import copy
import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from taktline.plant.floor_records import Resource
from taktline.plant.working_time import ALWAYS, WorkingTime
from taktline.scheduling.builder.lots.history import history_of
from taktline.scheduling.builder.lots.placing import Lots, Plan
from taktline.scheduling.builder.lots.setups import setups_of
from taktline.scheduling.builder.lots.state import (
    NEVER,
    NONE,
    Calendars,
    Crews,
    Orders,
    Rules,
    Setups,
    Shop,
)
from taktline.scheduling.features import Feature
from taktline.scheduling.past import Past, UnitKey
from taktline.scheduling.problem import Pin, Problem
from taktline.scheduling.workload import Carrier, WorkOrder
from taktline.solving.kernels.compiling import Ints

_MOST_LOOSE_LOTS = 150
"""Where changeovers call for batches, a demand without orders is cut into about so many lots at most."""


def _ints(numbers: Iterable[int]) -> Ints:
    return np.fromiter(numbers, np.int64)


def _firsts(sizes: Iterable[int]) -> Ints:
    """Where each of some neighbouring stretches begins, and then their total."""
    return _ints(itertools.accumulate(sizes, initial=0))


@dataclass(frozen=True, eq=False)
class Day:
    """Times are whole ticks. Where that is not exact, each is rounded so that a plan stays valid."""

    problem: Problem

    @functools.cached_property
    def keys(self) -> Sequence[UnitKey]:
        """The units in the given launch order; else run by run, and product by product within a run.

        Of a plan that goes on, each order's furthest units come first, and those that are finished last of all.
        """
        problem = self.problem
        places = {product: itertools.count() for product in problem.counts}
        run = problem.sequence or [name for name, count in problem.counts.items() for _ in range(count)]
        keys = [(product, next(places[product])) for _ in range(problem.repeats) for product in run]
        if not self.past.visits:
            return keys
        orders = {name: number for number, name in enumerate(problem.orders)}

        def turn(key: UnitKey) -> tuple[bool, int, int, Fraction]:
            visits, order = self.past.visits.get(key, ()), problem.carriers_of(key[0])[key[1]].order
            latest = visits[-1].start if visits else Fraction()
            return self._is_finished(key), orders.get(order or "", 0), -len(visits), latest

        return sorted(keys, key=turn)

    @functools.cached_property
    def units(self) -> Sequence[Carrier]:
        carriers = {product: self.problem.carriers_of(product) for product in self.problem.counts}
        return [carriers[product][place] for product, place in self.keys]

    @functools.cached_property
    def past(self) -> Past:
        return self.problem.past or Past()

    @functools.cached_property
    def unfinished(self) -> int:
        """The number of units that are in lots."""
        return len(self.keys) - sum(map(self._is_finished, self.past.visits))

    def _is_finished(self, key: UnitKey) -> bool:
        return len(self.past.visits.get(key, ())) == len(self.problem.times[key[0]])

    @functools.cached_property
    def _stretches(self) -> list[int]:
        """The lengths of the runs of units that the builder may treat alike, but for a smaller last carrier."""
        if self.problem.past is None:
            return [len(list(same)) for _, same in itertools.groupby((*_what(u), u.done) for u in self.units)]
        special = {*self.past.visits, *(key for key, _ in self.past.machines)}
        marks = ((unit, key in special and key) for unit, key in zip(self.units, self.keys, strict=True))
        return [len(list(same)) for _, same in itertools.groupby(marks)]

    @functools.cached_property
    def lots(self) -> Lots:
        problem = self.problem
        alike, run = self._stretches, self.units[: min(self.unfinished, sum(problem.counts.values()))]
        if problem.mode == "cyclic-batch":
            sizes = [len(list(same)) for _, same in itertools.groupby(unit.product for unit in run)]
        elif problem.mode == "free" and (problem.orders or problem.sequence):
            sizes = [len(list(same)) for _, same in itertools.groupby(run, _what)]
        elif (
            problem.mode == "free"
            and problem.past is None
            and problem.changeovers
            and len(run) > _MOST_LOOSE_LOTS
        ):
            sizes = [size for count in problem.counts.values() for size in _cut(count, len(problem.counts))]
        else:
            sizes = [1] * len(run)
        return Lots(_firsts(sizes)[:-1], _ints(sizes), len(run), np.repeat(_firsts(alike)[1:], alike))

    @functools.cached_property
    def shop(self) -> Shop:
        problem, banks, scale = self.problem, self.problem.banks, self.problem.scale
        of_units = self._kinds()
        kinds = {kind: number for number, kind in enumerate(dict.fromkeys(of_units))}
        stages = {bank.name: stage for stage, bank in enumerate(banks)}
        routes = np.zeros((len(kinds), len(banks)), np.int64)
        for row, (product, _, behind, _) in zip(routes, kinds, strict=True):
            row[: len(problem.times[product]) - behind] = [stages[name] for name in problem.times[product]][
                behind:
            ]
        orders = {name: number for number, name in enumerate(problem.orders)}
        return Shop(
            rules=self._rules(),
            first=self.first,
            transfer=_ints(scale.up(bank.transfer) for bank in banks),
            max_wait=_ints(map(self._max_wait, range(len(banks)))),
            places=_ints(NONE if places is None else places for places in problem.places),
            per_machine=_ints(bank.per_machine for bank in banks),
            first_place=self.first_places[:-1],
            times=np.array([self._times(name, quantity, pin) for name, quantity, _, pin in kinds], np.int64),
            routes=routes,
            visits=_ints(len(problem.times[product]) - behind for product, _, behind, _ in kinds),
            products=_ints(self.setups[product] for product, *_ in kinds),
            kinds=_ints(map(kinds.__getitem__, of_units)),
            order_of=_ints(orders.get(unit.order or "", NONE) for unit in self.units),
            calendars=self._calendars(problem.working),
            setups=self._setups(),
            crews=Crews(
                self._needs("work"), self._needs("changeover"), _firsts(row.count for row in self.crews)
            ),
            orders=self._orders(orders),
            history=history_of(
                problem, self.keys[: self.unfinished], self.lots, self.first, self.first_places
            ),
        )

    def _kinds(self) -> list[tuple[str, int, int, Pin | None]]:
        """By unit: its product, its quantity, the visits that its route leaves out, and its order's pin."""
        visits, pins = self.past.visits, self.problem.pins
        return [
            (
                unit.product,
                unit.quantity,
                len(visits[key]) - 1 if key in visits else unit.done,
                pins.get(unit.order or ""),
            )
            for unit, key in zip(self.units, self.keys, strict=True)
        ]

    @functools.cached_property
    def first(self) -> Ints:
        return _firsts(len(bank.machines) for bank in self.problem.banks)

    @functools.cached_property
    def first_places(self) -> Ints:
        """By machine, and then the number of all buffer places. A shared buffer goes with its first machine."""
        stages = zip(self.problem.banks, self.problem.places, strict=True)
        return _firsts(
            (places or 0) * (bank.per_machine or not at)
            for bank, places in stages
            for at in range(len(bank.machines))
        )

    @functools.cached_property
    def setups(self) -> dict[str, int]:
        """The number of each product, and of whatever else a machine is set up for at time 0."""
        names = dict.fromkeys([*self.problem.counts, *self.problem.changeovers.initial.values()])
        return {name: number for number, name in enumerate(names)}

    @functools.cached_property
    def crews(self) -> Sequence[Resource]:
        """The resources that can run short: those with fewer members than machines to serve."""
        return [row for row in self.problem.resources if row.count < self.served(row)]

    def served(self, resource: Resource) -> int:
        """The machines that may need it."""
        banks = (bank for bank in self.problem.banks if bank.name in (resource.stages or [bank.name]))
        return sum(len(bank.machines) for bank in banks)

    @functools.cached_property
    def weight_unit(self) -> Fraction:
        """The builder's weights are whole numbers of this, so that equal tardiness compares equal."""
        denominator = math.lcm(*(order.weight.denominator for order in self.problem.orders.values()))
        return Fraction(1, denominator)

    def plan(self, order: Ints) -> Plan:
        """These lots in this order, each on the one machine of each stage that the builder finds best."""
        shape = len(order), len(self.problem.banks)
        machines = np.where(np.diff(self.first) == 1, self.first[:-1], np.full(shape, NONE))
        return Plan(np.array(order, np.int64), machines, np.ones(shape, np.int64))

    def with_working(self, working: Mapping[str, WorkingTime]) -> Self:
        """For timing plans under other shifts, without making all the arrays again. Its `problem` stays this one."""
        shop, other = self.shop, copy.copy(self)
        vars(other)["shop"] = shop._replace(calendars=self._calendars(working))
        return other

    def _rules(self) -> Rules:
        problem = self.problem
        round_robin = problem.routing == "round-robin"
        return Rules(
            goes_on=problem.baseline is not None,
            now=problem.scale.up(problem.now),
            promised=list(problem.orders).index(problem.promised) if problem.promised else NONE,
            round_robin=round_robin,
            launches_in_order=round_robin or bool(problem.sequence) or problem.mode != "free",
            limits_waits=Feature.MAX_WAIT in problem.features,
        )

    def _max_wait(self, stage: int) -> int:
        bank, scale = self.problem.banks[stage], self.problem.scale
        return NEVER if bank.max_wait is None else max(scale.down(bank.max_wait), scale.up(bank.transfer))

    def _times(self, product: str, quantity: int, pin: Pin | None) -> list[int]:
        problem, row = self.problem, []
        for bank in problem.banks:
            if bank.name not in problem.times[product]:
                row += [NONE] * len(bank.machines)
                continue
            times, barred = (
                problem.times_of(product, quantity, bank),
                problem.barred.get((product, bank.name), ()),
            )
            if pin:
                others = (at for at in range(len(times)) if (bank.name, at + 1) not in pin.machines)
                barred = frozenset([*barred, *others])
            row += [NONE if at in barred else problem.scale.up(time) for at, time in enumerate(times)]
        return row

    def _calendars(self, working_times: Mapping[str, WorkingTime]) -> Calendars:
        own = [working_times.get(name, ALWAYS) for bank in self.problem.banks for name in bank.machines]
        distinct = {id(working): working for working in own}
        numbers = {key: number for number, key in enumerate(distinct)}
        spans = [self._spans(working) for working in distinct.values()]
        repeats_from = [self.problem.scale.down(working.repeats_from) for working in distinct.values()]
        return Calendars(
            of_machine=_ints(numbers[id(working)] for working in own),
            first=_firsts(map(len, spans)),
            opens=_ints(start for listed in spans for start, _ in listed),
            closes=_ints(end for listed in spans for _, end in listed),
            before=np.concatenate([_firsts(end - start for start, end in listed)[:-1] for listed in spans]),
            week=_ints(self.problem.scale.down(working.week) for working in distinct.values()),
            per_week=_ints(
                sum(end - start for start, end in listed if start >= usual)
                for listed, usual in zip(spans, repeats_from, strict=True)
            ),
        )

    def _spans(self, working: WorkingTime) -> list[tuple[int, int]]:
        scale = self.problem.scale
        spans = (
            (scale.up(start), NEVER if end == math.inf else scale.down(end)) for start, end in working.spans
        )
        return [(start, end) for start, end in spans if start < end]

    def _setups(self) -> Setups:
        rules = self.problem.changeovers
        return setups_of(
            rules, self.problem.banks, list(map(rules.setup, self.setups)), self.problem.scale.up
        )

    def _needs(self, use: str) -> Ints:
        """By product and stage: the resources that this use holds."""
        problem, crews = self.problem, list(enumerate(self.crews))

        @functools.cache
        def of_family(family: str) -> list[list[int]]:
            own = [(at, row) for at, row in crews if not row.families or family in row.families]
            return [[at for at, row in own if row.serves(use, bank.name, family)] for bank in problem.banks]

        needs = (
            [of_family(problem.changeovers.setup(product).family) for product in problem.counts]
            if crews
            else []
        )
        most = max((len(held) for by_stage in needs for held in by_stage), default=0)
        table = np.full((len(problem.counts), len(problem.banks), max(1, most)), NONE, np.int64)
        for product, by_stage in enumerate(needs):
            for stage, held in enumerate(by_stage):
                table[product, stage, : len(held)] = held
        return table

    def _orders(self, numbers: dict[str, int]) -> Orders:
        orders, scale = list(map(self._as_pinned, self.problem.orders.values())), self.problem.scale
        units = Counter(unit.order for unit in self.units)
        awaited = {name for order in orders for name in order.after}
        stretches = Counter(self.units[first].order for first in _firsts(self._stretches)[:-1].tolist())
        is_cut = self.problem.mode != "free"
        tallied = _ints(is_cut or order.id in awaited or stretches[order.id] > 1 for order in orders)
        return Orders(
            release=_ints(scale.up(order.release) for order in orders),
            due=_ints(NEVER if order.due is None else min(NEVER, scale.down(order.due)) for order in orders),
            deadline=_ints(NEVER if row.deadline is None else scale.down(row.deadline) for row in orders),
            weight=np.array([float(order.weight / self.weight_unit) for order in orders], np.float64),
            units=_ints(units[order.id] for order in orders),
            first_before=_firsts(len(order.after) for order in orders),
            before=_ints(numbers[name] for order in orders for name in order.after),
            tally=np.cumsum(tallied) * tallied,
        )

    def _as_pinned(self, order: WorkOrder) -> WorkOrder:
        if not (pin := self.problem.pins.get(order.id)):
            return order
        deadline = pin.finish if order.deadline is None else min(order.deadline, pin.finish)
        return order._replace(release=max(order.release, pin.start), deadline=deadline)


def _what(unit: Carrier) -> tuple[str, str | None]:
    return unit.product, unit.order


def _cut(units: int, products: int) -> list[int]:
    """One product's units, in lots of about equal size."""
    lots = min(units, max(1, _MOST_LOOSE_LOTS // products))
    return [units // lots + (lot < units % lots) for lot in range(lots)]
