"""The launch order, and a schedule's turns and times, as the floor kernel's arrays."""

import itertools
from collections.abc import Sequence

import numpy as np

from taktline.simulation.engine.records import Records
from taktline.simulation.engine.state import NEVER, NONE, UNLIMITED, Indices
from taktline.simulation.engine.timetable import in_ticks
from taktline.simulation.floor import state
from taktline.simulation.problem import Problem, Timetable
from taktline.solving.kernels.compiling import Floats, Ints

_TIE = 4e-9
"""Planned times within this share of the horizon are one instant, as they are for `check`."""


def launch_order(
    problem: Problem, products: Sequence[str], ticks: int
) -> tuple[Records[state.Slot], Records[state.Order], Indices]:
    """The slots, the orders, and for each of those the orders that come after it."""
    floor, slots = problem.floor, state.Slot.zeros(len(problem.order))
    numbers = {name: index for index, name in enumerate(products)}
    slots["product"] = [numbers[name] for name in problem.order]
    slots["quantity"] = [lot.quantity for lot in floor.lots] or floor.carrier
    ids = {name: index for index, name in enumerate(floor.orders)}
    slots["order"] = [ids[lot.order or ""] for lot in floor.lots] if ids else NONE
    ends = np.append(np.flatnonzero(np.diff(slots["order"])) + 1, len(slots))
    slots["lot_end"] = np.repeat(ends, np.diff(ends, prepend=0))
    orders = state.Order.zeros(len(ids))
    followers: list[list[int]] = [[] for _ in ids]
    for index, order in enumerate(floor.orders.values()):
        for name in order.after:
            followers[ids[name]].append(index)
    if ids:
        orders["release"] = [float(order.release * ticks) for order in floor.orders.values()]
        orders["awaits"] = [len(order.after) for order in floor.orders.values()]
        orders["start"], orders["units"] = NEVER, np.bincount(slots["order"], minlength=len(ids))
        orders["together"] = (orders["units"] > 1) & [name not in floor.spread for name in ids]
        orders["last_follower"] = np.cumsum([len(own) for own in followers])
        orders["first_follower"][1:] = orders["last_follower"][:-1]
    if problem.timetable:
        firsts = [visits[0] for visits in problem.timetable.visits]
        slots["launch"] = in_ticks([visit.start for visit in firsts], ticks)
        if ids:
            slots["launch"] = np.maximum(slots["launch"], orders["release"][slots["order"]])
        offered = in_ticks([visit.start if visit.change is None else visit.change for visit in firsts], ticks)
        slots["offered"] = np.minimum.accumulate(offered[::-1])[::-1]
    return slots, orders, np.array(list(itertools.chain(*followers)), np.uint32)


class Plan:
    """What is kept of a schedule beyond its launch times. It fills in the stages' and machines' share of that.

    Under dynamic dispatch that is nothing, unless some changes are never allowed: then only the planned turns are
    known to lead through all the work.
    """

    def __init__(
        self, problem: Problem, stages: Records[state.Stage], machines: Records[state.Machine], ticks: int
    ) -> None:
        timetable = problem.timetable
        self.period = float(in_ticks(timetable.period, ticks)) if timetable and not problem.ends else 0.0
        self.keeps_turns = bool(timetable) and (problem.static or problem.floor.forbids_changes)
        self.visits, self.turns, self.lag = state.Planned.zeros(0, 0), np.zeros((0, 2), np.int64), 0
        if timetable and self.keeps_turns:
            self._read(timetable, stages, ticks)
            self._list_turns(stages, machines)
            self._order_entries(stages)

    def _read(self, timetable: Timetable, stages: Records[state.Stage], ticks: int) -> None:
        units = timetable.visits
        flat = [visit for visits in units for visit in visits]
        self._slot = slot = np.repeat(np.arange(len(units)), [len(visits) for visits in units])
        self._stage = stage = np.array([visit.stage for visit in flat])
        self._listed = np.array([visit.listed for visit in flat])
        own = np.array([-1 if visit.machine is None else visit.machine for visit in flat])
        own[(stages["last"] - stages["first"])[stage] == 1] = 0
        stages["keeps_turns"][:-1] = 1
        stages["keeps_turns"][stage[own < 0]] = 0
        self._machine = stages["first"][stage] + own
        self._start, end, self._leave = in_ticks([visit[2:5] for visit in flat], ticks).T
        self._inner = np.diff(slot, prepend=-1) == 0
        onward = np.where(np.roll(self._inner, -1), np.roll(stage, -1), len(stages) - 1)
        change = in_ticks([visit.change or 0 for visit in flat], ticks)
        self.visits = visits = state.Planned.zeros(len(units), len(stages))
        visits["machine"][slot, stage] = np.where(own < 0, NONE, self._machine)
        visits["start"][slot, stage] = self._start
        visits["change"][slot, stage] = np.where([visit.change is None for visit in flat], -NEVER, change)
        visits["leave"][slot, onward] = np.where(self._leave > end, self._leave, -NEVER)
        self._tie = _TIE * float(self._leave.max())

    def _list_turns(self, stages: Records[state.Stage], machines: Records[state.Machine]) -> None:
        """Visits of no length at one instant follow as the schedule lists them."""
        lag, start = self._folded(self._start)
        ranked = np.lexsort((self._listed, self._leave - self._start, start, self._machine))
        ranked = ranked[stages["keeps_turns"][self._stage[ranked]] == 1]
        self.turns, self.lag = np.stack([self._slot[ranked], lag[ranked]], axis=1), int(lag.max())
        machines["turns"] = np.bincount(self._machine[ranked], minlength=len(machines))
        machines["first_turn"] = np.cumsum(machines["turns"]) - machines["turns"]

    def _order_entries(self, stages: Records[state.Stage]) -> None:
        """A limited buffer is entered in the planned order, or it could fill with units whose turn comes later."""
        left = np.roll(self._leave, 1)
        instants = np.sort(self._folded(self._start[self._leave - self._start <= self._tie])[1])
        for at in np.flatnonzero(stages["places"][:-1] < UNLIMITED):
            own = np.flatnonzero(self._inner & (self._stage == at))
            lag, entry = self._folded(left[own])
            ahead, ties = self._before_and_at(np.sort(entry), entry)
            stages["per_period"][at] = len(own)
            self.visits["ahead"][self._slot[own], at] = ahead + lag * len(own) - lag.sum()
            direct = self._start[own] - left[own] - stages["transfer"][at] <= self._tie
            passing = self._before_and_at(instants, self._folded(self._start[own])[1])[1] > 0
            self.visits["slips"][self._slot[own], at] = direct & passing & (ties > 1)

    def _before_and_at(self, sorted_times: Floats, times: Floats) -> tuple[Ints, Ints]:
        before = np.searchsorted(sorted_times, times - self._tie)
        return before, np.searchsorted(sorted_times, times + self._tie, "right") - before

    def _folded(self, times: Floats) -> tuple[Ints, Floats]:
        """Whole periods, and what is left."""
        periods = np.floor((times + self._tie) / self.period) if self.period else np.zeros(len(times))
        return periods.astype(np.int64), times - periods * self.period
