"""What the energy is made of, and how hot the search runs. Energy counts ticks of the bottleneck's working time."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from taktline.plant.values import Number
from taktline.scheduling.best_day import BestDay
from taktline.scheduling.builder.lots import state
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.state import NEVER, NONE
from taktline.scheduling.methods.order_annealing.state import Prices
from taktline.solving.kernels.compiling import Floats

SCORES = {
    "tardiness": state.TARDINESS,
    "late": state.LATE,
    "changeover": state.CHANGEOVER,
    "flow": state.FLOW,
    "makespan": state.MAKESPAN,
    "changes": state.CHANGES,
    "promise": state.PROMISE,
}
_CHANGEOVER_SHARE, _LOT_SHARE = 1.0, 0.1
"""A typical move is worth a changeover at the bottleneck, and a little of a lot's time there."""
_PRESSURE_POWER = 4
"""A stage at 80% of the bottleneck's load then counts for 40% as much."""
_PRESSURE = {
    "makespan": 0.5,
    "tardiness": 1.0,
    "late": 0.2,
    "changeover": 0.2,
    "flow": 0.0,
    "changes": 0.05,
    "promise": 0.1,
}
"""How much the guidance by the machines' ends counts beside each objective."""
_CHANGEOVER_GUIDE = 0.1
"""Changeovers away from the bottleneck cost a little too: they use up slack, and the setter."""
_TARDINESS, _MANY_LATE = 0.3, 20
"""A tick of tardiness counts for less than one of the bottleneck, so that the search can pass through late plans."""
_LAST_FEW, _LEAST_HEAT = 0.8, 0.01
"""It counts for more as the search cools and only an order or two are late, or those would stay so."""
_CHANGE, _CHANGE_GUIDE = 1.5, 0.2
"""A change to the old plan, in typical moves; and the share of that which keeps other objectives near that plan."""
_FAULT = 20.0
"""A broken rule's first price, in typical moves."""
_DEARER, _CHEAPER = 1.5, 0.8
"""After each slice, a limit that is overrun gets dearer, and one that is kept cheaper."""
_PRICE_RANGE = 0.1, 1e4
"""Of a limit, as a factor on its exchange rate."""


@dataclass(frozen=True)
class Gauge:
    """The sizes of things in this plant, from which temperatures and prices are taken."""

    bottleneck: int
    loads: Floats
    """By stage: the work and a changeover for every other lot, on each machine."""
    move: float
    """The energy of a typical move."""
    changeover: float
    """A typical one."""
    lot: float
    """A typical lot's time at the bottleneck."""

    @classmethod
    def of(cls, day: Day) -> Self:
        shop, sizes = day.shop, np.diff(day.first)
        lots = len(day.lots.first) * day.problem.repeats
        counts = np.bincount(shop.kinds).astype(float)
        able = np.add.reduceat(shop.times != NONE, day.first[:-1], axis=1)
        work = counts @ (
            np.add.reduceat(np.maximum(shop.times, 0), day.first[:-1], axis=1) / np.maximum(able, 1)
        )
        changes = np.array([_mean_changeover(day, int(machine)) for machine in day.first[:-1]])
        loads = (work + lots * changes / 2) / sizes / _working_shares(day)
        stage = int(loads.argmax())
        move = (_CHANGEOVER_SHARE * changes[stage] + _LOT_SHARE * work[stage] / lots) / sizes[stage]
        return cls(stage, loads, max(move, 1e-3), max(changes.mean(), 1e-3), max(work[stage] / lots, 1.0))


def _mean_changeover(day: Day, machine: int) -> float:
    setups = day.shop.setups
    times = setups.times[setups.of_machine[machine]]
    shares = np.bincount(setups.classes, minlength=len(times)) / len(setups.classes)
    return float(shares @ np.where(times < NEVER, times, 0) @ shares)


def _working_shares(day: Day) -> Floats:
    """By stage: how much of an ordinary week its first machine works."""
    calendars = day.shop.calendars
    own = calendars.of_machine[day.first[:-1]]
    return np.where(
        calendars.week[own] > 0, calendars.per_week[own] / np.maximum(calendars.week[own], 1), 1.0
    )


class Pricing:
    """The prices of one search, which follow how it fares."""

    def __init__(self, best: BestDay, gauge: Gauge) -> None:
        day = best.day
        self._gauge, self._objective = gauge, SCORES[best.objective]
        self.keeps_calm = False
        """Whether changes to the old plan count a little beside another objective."""
        weights = day.shop.orders.weight
        self.mean_weight = max(float(weights.mean()), 1e-9) if len(weights) else 1.0
        self._rates = self._exchange_rates(day)
        limited = {SCORES[name]: _in_scores(day, name, most) for name, most in best.limits.items()}
        limits, self._scarcity = np.zeros(state.SCORES), np.zeros(state.SCORES)
        limits[list(limited)] = list(limited.values())
        self._scarcity[[state.FAULTS, *limited]] = 1
        pressures = (
            np.repeat(
                (gauge.loads / max(gauge.loads.max(), 1e-9)) ** _PRESSURE_POWER / np.diff(day.first),
                np.diff(day.first),
            )
            + 1e-12
        )
        pressures *= max(_PRESSURE[best.objective], 1e-9) / pressures.sum()
        ranking = dict.fromkeys([state.FAULTS, *limited, *(SCORES[name] for name in best.ranking)])
        zeros = np.zeros((2, state.SCORES))
        self.prices = Prices(limits, zeros[0], zeros[1], np.array(list(ranking)), pressures)
        self._set(late=0, heat=1.0)

    def follow(self, scores: Floats, heat: float) -> None:
        """Given the current plan's scores, and the temperature in typical moves."""
        overrun = scores > self.prices.limits
        changed = np.clip(self._scarcity * np.where(overrun, _DEARER, _CHEAPER), *_PRICE_RANGE)
        self._scarcity = np.where(self._scarcity > 0, changed, 0)
        self._set(scores[state.LATE], heat)

    def _set(self, late: float, heat: float) -> None:
        excess, guides = self.prices.excess, self.prices.guides
        excess[:], guides[:] = self._scarcity * self._rates, 0
        guides[self._objective] = self._rates[self._objective]
        if self._objective == state.MAKESPAN:
            guides[state.MAKESPAN] -= self.prices.pressures.sum()
        elif self._objective == state.TARDINESS:
            last_few = _LAST_FEW / math.sqrt(max(heat, _LEAST_HEAT)) / max(1.0, late)
            # A delay makes all the late orders behind it later, which would freeze a search with very many.
            guides[state.TARDINESS] *= max(_TARDINESS, last_few) / max(1.0, late / _MANY_LATE)
        if self._objective != state.CHANGEOVER:
            guides[state.CHANGEOVER] = _CHANGEOVER_GUIDE * self._rates[state.CHANGEOVER]
        if self._objective != state.CHANGES and self.keeps_calm:
            guides[state.CHANGES] = _CHANGE_GUIDE * self._rates[state.CHANGES]
        # The count of late orders is flat. Being just late is nearer to being on time.
        guides[state.JUST_LATE] = (guides[state.LATE] + excess[state.LATE]) / self._gauge.lot / 4

    def _exchange_rates(self, day: Day) -> Floats:
        """By score: the energy of one unit."""
        gauge, rates = self._gauge, np.zeros(state.SCORES)
        rates[state.FAULTS] = _FAULT * gauge.move
        rates[state.MAKESPAN] = rates[state.PROMISE] = 1
        rates[state.CHANGES] = _CHANGE * gauge.move
        rates[state.TARDINESS] = 1 / self.mean_weight
        rates[state.LATE] = 2 * gauge.move
        rates[state.CHANGEOVER] = gauge.move / gauge.changeover / len(day.problem.banks)
        rates[state.FLOW] = 2 / max(1, len(day.problem.orders))
        return rates


def _in_scores(day: Day, objective: str, value: Number) -> float:
    if objective in ("late", "changes"):
        return float(value)
    offset = day.problem.releases / day.problem.scale.tick - int(day.shop.orders.release.sum())
    unit = day.weight_unit if objective == "tardiness" else Fraction(1)
    return float(value / day.problem.scale.tick / unit + (offset if objective == "flow" else 0))
