"""Moves in the list of lots, which the builder then times. An order has one place, on all its machines."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from taktline.scheduling.builder.lots import priorities
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.placing import Plan
from taktline.scheduling.builder.lots.timing import Built
from taktline.scheduling.moving.move import Move
from taktline.scheduling.replanning import with_its_own_past
from taktline.scheduling.solution import Schedule


class AsAList:
    def __init__(self, schedule: Schedule) -> None:
        self._day = day = Day(with_its_own_past(schedule))
        self._plan = priorities.as_in(day, schedule)
        self._lots = {day.units[first].order: lot for lot, first in enumerate(day.lots.first.tolist())}
        banks = schedule.problem.banks
        machines = [(stage, name) for stage, bank in enumerate(banks) for name in bank.machines]
        self._machines = {name: (stage, number) for number, (stage, name) in enumerate(machines)}
        names = {bank.name: bank.machines for bank in banks}
        self._used: dict[str | None, set[str]] = defaultdict(set)
        for row in schedule.operations:
            self._used[row.order].add(names[row.stage][(row.machine or 1) - 1])

    def moved(self, moves: Iterable[Move]) -> Schedule:
        order = self._plan.order.tolist()
        machines, widths = self._plan.machines.copy(), self._plan.widths.copy()
        for move in moves:
            lot, (stage, machine) = self._lots[move.order], self._machines[move.machine]
            self._shift(order, lot, move)
            if widths[lot, stage] == 1 or move.machine not in self._used[move.order]:
                machines[lot, stage], widths[lot, stage] = machine, 1
        return Built.of(self._day, Plan(np.array(order, np.int64), machines, widths)).schedule()

    def _shift(self, order: list[int], lot: int, move: Move) -> None:
        """A neighbour that is finished is in no list, and all others are behind it."""
        place = order.index(lot)
        del order[place]
        if move.after and move.after in self._lots:
            place = max(place, order.index(self._lots[move.after]) + 1)
        if move.before and move.before in self._lots:
            place = min(place, order.index(self._lots[move.before]))
        order.insert(place, lot)
