"""Taking an old plan as having happened until now, on the line as it is today.

Operations and changeovers are gone through as they started. Each keeps its machine and its start, and ends when
today's working time lets it. One that cannot have started then, because an outage has since been entered for that
time, is planned anew, and so is all that stood behind it.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from taktline.plant.line import Bank
from taktline.plant.working_time import ALWAYS
from taktline.scheduling.baseline import Baseline, MachineKey, Turn
from taktline.scheduling.past import Past, Setting, UnitKey, Visit
from taktline.scheduling.problem import Problem
from taktline.scheduling.timetable import Change, Operation, Timetable


def _always_has_room(bank: Bank) -> bool:
    return bank.places is None and not bank.per_machine


class Replay:
    def __init__(
        self, old: Timetable, problem: Problem, units: Mapping[int, UnitKey], freeze: Fraction
    ) -> None:
        """`units` are today's for the old plan's numbers, as far as they are still wanted."""
        self._old, self._problem, self._units = old, problem, units
        self._frozen_until = problem.now + freeze
        self._give = Fraction(old.slack) * old.tick / 2
        """A file holds its times only so exactly."""
        self._banks = {bank.name: bank for bank in problem.banks}
        self._visits: dict[UnitKey, list[Visit]] = defaultdict(list)
        self._changes: dict[tuple[UnitKey, str], Setting] = {}
        self._last: dict[MachineKey, Operation] = {}
        self._setups: dict[MachineKey, str] = {}
        self._held: dict[str, list[Fraction]] = defaultdict(list)
        """By resource: until when each is taken."""
        self._broken: set[MachineKey] = set()
        self.undone = 0
        """Operations that cannot have started as planned."""
        self._replay()

    def _replay(self) -> None:
        old = self._old
        rows: list[Operation | Change] = [*old.changeovers, *old.operations]
        now = old.ticks(self._problem.now) - old.slack
        for row in sorted((row for row in rows if row.start < now), key=lambda row: (row.start, row.end)):
            machine = row.stage, row.machine or 1
            kept = row.unit in self._units and machine not in self._broken
            if not (kept and (self._operate(row) if isinstance(row, Operation) else self._change_over(row))):
                self._broken.add(machine)
                self.undone += isinstance(row, Operation)

    def _operate(self, row: Operation) -> bool:
        problem, unit, bank = self._problem, self._units[row.unit], self._banks[row.stage]
        visits, start, machine = self._visits[unit], self._old.time(row.start), row.machine or 1
        if list(problem.times[row.product])[len(visits) :][:1] != [row.stage]:
            return False
        if visits and visits[-1].end + bank.transfer > start + self._give:
            return False
        change = self._changes.get((unit, row.stage))
        if (change.end > start + self._give) if change else self._changeover_time(row, row.product) != 0:
            return False
        quantity = problem.carriers_of(row.product)[unit[1]].quantity
        if (
            end := self._work(row, "work", problem.times_of(row.product, quantity, bank)[machine - 1])
        ) is None:
            return False
        if visits:
            visits[-1] = visits[-1]._replace(leave=min(self._left(unit, row.unit), start - bank.transfer))
        self._vacate(row)
        visits.append(Visit(row.stage, machine, start, end, None))
        self._last[row.stage, machine], self._setups[row.stage, machine] = row, row.product
        return True

    def _change_over(self, row: Change) -> bool:
        unit = self._units[row.unit]
        time = self._changeover_time(row, unit[0])
        if not time or (end := self._work(row, "changeover", time)) is None:
            return time == 0
        self._vacate(row)
        start = self._old.time(row.start)
        self._changes[unit, row.stage] = Setting(unit, row.stage, row.machine, start, end, time)
        self._setups[row.stage, row.machine] = unit[0]
        return True

    def _changeover_time(self, row: Operation | Change, product: str) -> Fraction | None:
        rules, name = self._problem.changeovers, self._name(row)
        setup = self._setups.get((row.stage, row.machine or 1), rules.initial.get(name, product))
        return rules.time(row.stage, name, rules.setup(setup), rules.setup(product))

    def _work(self, row: Operation | Change, use: str, time: Fraction) -> Fraction | None:
        """Its end, with its resources taken. None where the machine or a resource was not to be had at its start."""
        problem, start, product = self._problem, self._old.time(row.start), self._units[row.unit][0]
        working, family = problem.working.get(self._name(row), ALWAYS), problem.changeovers.families[product]
        barred = (row.machine or 1) - 1 in problem.barred.get((product, row.stage), ())
        if (
            barred
            or not any(working.covers(near, near) for near in (start, start + self._give))
            or not self._can_leave(row)
        ):
            return None
        end = start + time if working.covers(start, start + time) else working.finish(start, time)
        if abs(working.within(start, planned := self._old.time(row.end)) - time) <= self._give:
            end = planned if abs(planned - end) <= self._give or planned < end else end
        needed = [each for each in problem.resources if time and each.serves(use, row.stage, family)]
        for resource in needed:
            self._held[resource.id] = [
                until for until in self._held[resource.id] if until > start + self._give
            ]
        if not isinstance(end, Fraction) or any(len(self._held[each.id]) >= each.count for each in needed):
            return None
        for resource in needed:
            self._held[resource.id].append(end)
        return end

    def _can_leave(self, row: Operation | Change) -> bool:
        """Whether the machine's unit before had ended when this began."""
        before = self._last.get((row.stage, row.machine or 1))
        return before is None or self._visit(before).end <= self._old.time(row.start) + self._give

    def _vacate(self, row: Operation | Change) -> None:
        """The machine's unit before has left, since this began."""
        before = self._last.get((row.stage, row.machine or 1))
        if before is not None and (visit := self._visit(before)).leave is None:
            unit = self._units[before.unit]
            self._visits[unit][-1] = visit._replace(leave=self._left(unit, before.unit))

    def _visit(self, row: Operation) -> Visit:
        return next(visit for visit in self._visits[self._units[row.unit]] if visit.stage == row.stage)

    def _left(self, unit: UnitKey, number: int) -> Fraction:
        """When the unit left its last machine, if it has: as planned, unless its work took longer."""
        visits = self._visits[unit]
        if visits[-1].leave is not None:
            return visits[-1].leave
        return max(visits[-1].end, self._old.time(self._old.routes[number][len(visits) - 1].leave))

    def _name(self, row: Operation | Change) -> str:
        return self._banks[row.stage].machines[(row.machine or 1) - 1]

    def past(self) -> Past:
        visits = {
            unit: self._with_its_leave(number, unit)
            for number, unit in self._units.items()
            if self._visits[unit]
        }
        machines: dict[tuple[UnitKey, str], int] = {}
        queues: dict[MachineKey, list[UnitKey]] = {}
        frozen: dict[MachineKey, list[UnitKey]] = {}
        for (stage, number), rows in self._old.turns.items():
            machine, last = (stage, number or 1), self._last.get((stage, number or 1))
            coming = [row for row in rows if row.unit in self._units and not self._has_started(row)]
            bound = self._bound(machine, coming, visits)
            machines |= {(self._units[row.unit], stage): machine[1] for row in bound}
            holders = [last] if last and self._is_on(visits[self._units[last.unit]][-1], stage) else []
            goes_on = [row for row in coming[:1] if last and last.order and row.order == last.order]
            queues[machine] = [self._units[row.unit] for row in (*holders, *goes_on, *bound)]
            frozen[machine] = [self._units[row.unit] for row in bound if self._is_frozen(row)]
        preferred = {key: machine for key, machine in self._kept_from_returning() if key not in machines}
        last_orders = {machine: row.order for machine, row in self._last.items() if row.order}
        changes = list(self._changes.values())
        return Past(
            visits, changes, self._setups, last_orders, machines | preferred, queues, preferred.keys(), frozen
        )

    @staticmethod
    def _is_on(visit: Visit, stage: str) -> bool:
        return visit.stage == stage and visit.leave is None

    def _has_started(self, row: Operation) -> bool:
        return row.unit in self._units and any(
            v.stage == row.stage for v in self._visits[self._units[row.unit]]
        )

    def _with_its_leave(self, number: int, unit: UnitKey) -> list[Visit]:
        """A unit that had not left its machine by now does so at its end, unless it needs room for that."""
        *earlier, last = visits = self._visits[unit]
        onward = list(self._problem.times[unit[0]])[len(visits) :]
        leave = last.leave
        if leave is None and last.end <= (planned := self._left(unit, number)) < self._problem.now:
            leave = planned
        if leave is None and (not onward or _always_has_room(self._banks[onward[0]])):
            leave = max(last.end, self._problem.now) if onward else last.end
        return [*earlier, last._replace(leave=leave)]

    def _bound(
        self, machine: MachineKey, coming: list[Operation], visits: Mapping[UnitKey, list[Visit]]
    ) -> list[Operation]:
        """What keeps this machine: it is changed over for them, they are on their way to it, or are frozen."""
        stage, bound = machine[0], []
        for row in coming:
            unit = self._units[row.unit]
            route, been = list(self._problem.times[unit[0]]), visits.get(unit, [])
            if stage not in route or machine[1] - 1 in self._problem.barred.get((unit[0], stage), ()):
                continue
            waits = (
                (self._banks[stage].per_machine or self._banks[stage].places == 0)
                and len(been) == route.index(stage) > 0
                and been[-1].leave is not None
            )
            if (unit, stage) in self._changes or waits or self._is_frozen(row):
                bound.append(row)
        return bound

    def _is_frozen(self, row: Operation) -> bool:
        return self._problem.now < self._frozen_until and self._old.time(row.start) < self._frozen_until

    def _kept_from_returning(self) -> Iterator[tuple[tuple[UnitKey, str], int]]:
        """An order that another has followed on some machine may not go back to it, and so keeps its old machines."""
        followed = {
            (row.order, stage)
            for (stage, number), rows in self._old.turns.items()
            if (last := self._last.get((stage, number or 1)))
            for row in itertools.takewhile(self._has_started, rows)
            if row.order != last.order
        }
        for row in self._old.operations if self._problem.orders else ():
            if (row.order, row.stage) in followed and row.unit in self._units and not self._has_started(row):
                yield (self._units[row.unit], row.stage), row.machine or 1

    def baseline(self) -> Baseline:
        turns, time = [], self._old.time
        for (stage, machine), rows in self._old.turns.items() if self._old.problem.orders else ():
            for order, group in itertools.groupby(rows, lambda row: row.order or ""):
                own = list(group)
                begun = self._has_started(own[0])
                barred = (machine or 1) - 1 in self._problem.barred.get((own[0].product, stage), ())
                frozen = not begun and not barred and own[0].unit in self._units and self._is_frozen(own[0])
                turns.append(
                    Turn(order, stage, machine or 1, time(own[0].start), time(own[-1].end), begun, frozen)
                )
        started = sum(map(len, self._visits.values()))
        return Baseline(tuple(turns), started, changeovers_started=len(self._changes))
