"""Having the builder time a plan, and reading the schedule and its values off what it did."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from taktline.plant.values import Number
from taktline.scheduling.builder.lots import state
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.history import go_on_from_now
from taktline.scheduling.builder.lots.placing import Plan, build
from taktline.scheduling.builder.lots.state import NEVER, NONE, Floor, Passage, Rhythm, Spans
from taktline.scheduling.features import Feature
from taktline.scheduling.solution import Schedule
from taktline.scheduling.timetable import Change, Operation
from taktline.solving.entries import TOLERANCE
from taktline.solving.kernels.compiling import Ints

_FEWEST_GAPS, _MOST_GAPS = 4, 12
"""That a member of a crew remembers: two for each machine that it serves, within these."""


def empty_floor(day: Day, *, logs: bool = False) -> Floor:
    """Before any lot. Without a log, long lots are timed by their rhythm."""
    if (made := _floors.setdefault(day, {}).get(logs)) is None:
        made = _first_floor(day, logs)
        if day.problem.past is None:
            return made
        _floors[day][logs] = made
    floor = _first_floor(day, logs, bare=True)
    floor.state[:], floor.scores[:], floor.log[:] = made.state, made.scores, made.log
    return floor


_floors: WeakKeyDictionary[Day, dict[bool, Floor]] = WeakKeyDictionary()
"""Going through a long past takes far longer than timing the rest."""


def _first_floor(day: Day, logs: bool, *, bare: bool = False) -> Floor:
    shop, stages, machines = day.shop, len(day.problem.banks), int(day.first[-1])
    members, tallies = int(shop.crews.first_member[-1]), int(shop.orders.tally.max(initial=0)) + 1
    gaps = min(_MOST_GAPS, max([_FEWEST_GAPS, *(2 * day.served(row) for row in day.crews)]))
    sizes = [machines] * 4 + [
        int(day.first_places[-1]),
        stages,
        stages + 1,
        tallies,
        tallies,
        *[machines * shop.rules.goes_on] * 2,
        members * gaps * 2,
    ]
    whole = np.zeros(sum(sizes), np.int64)
    free, setup, arrived, next_place, places, turns, last_start, made, finish, served, last_order, flat = (
        np.split(whole, np.cumsum(sizes)[:-1])
    )
    names = (name for bank in day.problem.banks for name in bank.machines)
    setup[:] = [day.setups.get(day.problem.changeovers.initial.get(name, ""), NONE) for name in names]
    (crew_gaps := flat.reshape(members, gaps, 2))[:, -1, 1] = NEVER
    floor = Floor(
        *(whole, free, setup, arrived, next_place, places, turns, last_start, made, finish),
        *(served, last_order, crew_gaps),
        scores=np.zeros(state.SCORES),
        user=np.full(machines, NONE, np.int64),
        spans=Spans(*np.zeros((len(Spans._fields), machines), np.int64)),
        passage=Passage(*np.zeros((len(Passage._fields), stages), np.int64)),
        rhythm=Rhythm(*np.zeros((len(Rhythm._fields), stages), np.int64)),
        log=np.full((len(day.units) * logs, stages, state.CHANGE_END + 1), NONE, np.int64),
    )
    if not bare:
        go_on_from_now(day.problem, shop, floor, day.keys, day.setups)
    return floor


def settled_stages(day: Day) -> Ints:
    """1 where a plan names each lot's machine. Under free routing, each run of a cyclic plan chooses anew."""
    chooses_anew = day.problem.repeats > 1 and day.problem.routing != "fixed"
    return np.full(len(day.problem.banks), not chooses_anew, np.int64)


@dataclass(frozen=True)
class Built:
    """A plan with its times."""

    day: Day
    plan: Plan
    floor: Floor

    @classmethod
    def of(cls, day: Day, plan: Plan, thrift: float = 1.0) -> Self:
        """The plan is copied, and the copy names the machines that the builder chose."""
        floor, own = empty_floor(day, logs=True), Plan(*(array.copy() for array in plan))
        build(day.shop, floor, day.lots, own, day.problem.repeats, thrift, settled_stages(day))
        return cls(day, own, floor)

    @property
    def is_valid(self) -> bool:
        return not self.floor.scores[state.FAULTS]

    def values(self) -> Mapping[str, Number]:
        """Of every objective but the queue, exactly and in the plant's units."""
        problem, log, tick = self.day.problem, self.floor.log, self.day.problem.scale.tick
        orders, ends = self.day.shop.orders, log[:, :, state.END].max(axis=1)
        finishes = np.zeros(len(problem.orders) + 1, np.int64)
        np.maximum.at(finishes, self.day.shop.order_of, ends)
        listed = list(problem.orders.values())
        delays = [
            (listed[at].weight, int(finishes[at]) * tick - (listed[at].due or 0))
            for at in np.flatnonzero(finishes[:-1] > orders.due).tolist()
        ]
        return {
            "makespan": int(ends.max()) * tick,
            "tardiness": sum((weight * delay for weight, delay in delays), Fraction()),
            "late": len(delays),
            "changeover": self._changeover(),
            "changes": int(self.floor.scores[state.CHANGES]),
            "promise": int(self.floor.scores[state.PROMISE]) * tick,
            "flow": sum(finishes[:-1].tolist()) * tick - problem.releases,
        }

    def _changeover(self) -> Fraction:
        problem = self.day.problem
        if problem.scale.exact or not problem.changeovers:
            return int(self.floor.scores[state.CHANGEOVER]) * problem.scale.tick
        return self.schedule().changeover

    def schedule(self) -> Schedule:
        """Units are numbered in launch order."""
        day, problem, log = self.day, self.day.problem, self.floor.log
        placed = self._units_as_placed()
        first_stages = (log[placed, :, state.MACHINE] != NONE).argmax(axis=1)
        launched = placed[np.argsort(log[placed, first_stages, state.START], kind="stable")]
        numbers = np.empty(len(launched), np.int64)
        numbers[launched] = np.arange(1, len(launched) + 1)
        # Visits of no length at one instant follow one another as they are listed.
        listed = placed if Feature.ZERO_TIMES in problem.features else launched
        rows, stages = np.nonzero(log[listed, :, state.MACHINE] != NONE)
        units = listed[rows]
        visits = log[units, stages]
        machines = visits[:, state.MACHINE] - day.first[stages] + 1
        names = np.array([bank.name for bank in problem.banks], object)[stages]
        products, quantities, orders, _ = (
            np.array(column, object)[units] for column in zip(*day.units, strict=True)
        )
        times = (visits[:, part] for part in (state.START, state.END, state.LEAVE))
        columns = (numbers[units], products, names, machines, *times, orders, quantities)
        cells = zip(*(column.tolist() for column in columns), strict=True)
        operations = list(map(tuple.__new__, itertools.repeat(Operation), cells))
        changed = visits[:, state.CHANGE_START] != NONE
        changes = (
            numbers[units],
            names,
            machines,
            visits[:, state.CHANGE_START],
            visits[:, state.CHANGE_END],
        )
        changeovers = list(map(Change, *(column[changed].tolist() for column in changes)))
        rounded = int(not problem.scale.exact)
        # The past comes from a file, and has been rounded twice.
        slack = int(log.max() * TOLERANCE) if rounded and problem.baseline else 0
        return Schedule(
            problem, operations, None, problem.scale.tick, slack, rounded, changeovers=changeovers
        )

    def _units_as_placed(self) -> Ints:
        lots, order = self.day.lots, self.plan.order
        sizes = lots.sizes[order]
        run = np.repeat(lots.first[order] - (np.cumsum(sizes) - sizes), sizes) + np.arange(lots.steps)
        runs = np.ravel(lots.steps * np.arange(self.day.problem.repeats)[:, None] + run)
        return np.concatenate([np.arange(self.day.unfinished, len(self.day.units)), runs])
