"""The search for a flow shop, phase by phase. Every record is timed again, in exact ticks.

With unlimited buffers: iterated greedy from NEH (Nawaz, Enscore and Ham, 1983), ever wider beams from both ends,
iterated greedy from the best order so far, and at last overtaking, where that is allowed. Without buffers: profile
fitting, and then annealing of block moves. Shares are of the whole budget, and temperatures of the mean time.
"""

import math
from collections.abc import Generator, Iterable, Iterator

import numpy as np

from taktline.scheduling.builder.in_order import offer_order
from taktline.scheduling.features import Feature
from taktline.scheduling.flow import Ints
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods.flow_shop import lanes, overtaking, pieces, profile_fitting, two_ended_beam
from taktline.scheduling.methods.flow_shop.beam import LENGTH, NODES, new_beam, order_of, widest
from taktline.scheduling.methods.flow_shop.insertion import NEVER, new_shop
from taktline.scheduling.methods.flow_shop.iterated_greedy import BEST_SPAN, improve, new_greedy
from taktline.scheduling.methods.moves import progress
from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import cooled
from taktline.solving.kernels.compiling import Words
from taktline.solving.kernels.rng import stream

_WORK = 12_000_000
"""Vector steps in one slice. A beam's steps are cheaper, so it gets two or three times as many."""
_LANE_REACH = 2**30
"""Half of what a lane holds, so that a head and a tail can be added."""
_SHORT_DAY, _LONG_DAY = 30, 150
"""Units. Without buffers, beams get one pass on a short day. On a long one they do better than any descent."""
_FITTING_SHARE, _LONG_FITTING_SHARE = 0.15, 0.8
_BLOCKING_HEAT, _LONG_BLOCKING_HEAT = (0.2, 0.06), (0.05, 0.02)
"""From first to last. A long day starts from a much better order, which more heat would undo."""
_BEAMS_FROM, _BEAMS_UNTIL, _GREEDY_UNTIL = 0.06, 0.6, 0.65
"""One thread leaves iterated greedy for the beams once they have a makespan to beat. On a long day, two do."""
_FIRST_HEAT, _LAST_HEAT = (0.05, 0.04), (0.04, 0.015)
"""Around Ruiz and Stützle's constant 0.04, and then cooler, to finish the best order."""
_UNITS, _SHARE_FOR_ORDERS = (20, 150), (0.15, 0.75)
"""Where units may overtake, the shares above are of a part of the budget, which grows with the units. A short day's
best order is soon found, and overtaking gains most there."""
_PASSING_HEAT, _RESTART_HEAT = (0.06, 0.015), (0.07, 0.03)
_RESTARTS_FROM, _RESTART_PACE = 0.3, 4000
"""A short day's best schedule may be far from its best order, and any long search is drawn back to that. So most
of its time goes to fresh starts, of two slices at 20 units, and with the cube of the units."""
_TOLL = 0.04
"""What a pass must gain. Needless ones cut the list into pieces between which nothing fits."""
_PASSING_WORK = 13_000_000
"""Pieces times machines, for all insertions of one slice."""
_IDLE_WEIGHTS = (0.02, 0.004, 0.05, 0.01)
"""No one weight suits all lines, so each width tries two."""
_FIRST_AMBITION = 0.1
"""As a share of the mean time. It doubles with each success, so a small one costs only a few narrow beams."""
_FIRST_WIDTH, _FIRST_FITTING_WIDTH, _LESSON_WIDTH = 16, 64, 8
"""Narrow enough to finish at once, and so to show what a wider beam will cost."""
_WIDENING, _MARGIN, _LEAST_WIDENING = 3, 0.85, 0.7
"""A beam's time grows with its width. The last one aims a little short, and is skipped if it would be much narrower."""
_LESSONS, _LEARNING_RATE, _FADING = 60, 0.06, 70
"""Prices move by this share of a unit's work in the first pass, and by ever less, so that they settle."""


def search(best: BestSchedule, budget: Budget) -> list[Iterator[None]]:
    shop = _FlowShop(best, budget)
    phases = shop.without_buffers if shop.blocking else shop.with_buffers
    return [phases(key) for key in range(budget.threads)]


class _FlowShop:
    def __init__(self, best: BestSchedule, budget: Budget) -> None:
        self.best, self.budget, self.blocking = best, budget, Feature.BLOCKING in best.features
        times = best.flow.times[best.flow.kinds]
        # Lanes hold 32 bits. Finer times are coarsened for the search, and each order is then timed exactly.
        work, (units, machines) = int(times.sum()), times.shape
        self.grain = 1 + work * machines // units * 4 // _LANE_REACH + work // _LANE_REACH
        self.times = (times // self.grain).astype(np.int32)
        self.mean = best.flow.mean_time / self.grain

    def without_buffers(self, key: int) -> Iterator[None]:
        units, long = len(self.times), len(self.times) >= _LONG_DAY
        share = _LONG_FITTING_SHARE if long else _FITTING_SHARE * (units > _SHORT_DAY)
        yield from self._fit_profiles(key, share)
        heat = _LONG_BLOCKING_HEAT if long else _BLOCKING_HEAT
        yield from self._greedy(key, self.best.order, units - 1, heat, 1.0)

    def with_buffers(self, key: int) -> Iterator[None]:
        units, machines = self.times.shape
        # With three machines or fewer, some best schedule has one order on all of them.
        overtakes = Feature.FREE_ROUTING in self.best.features and machines > 3
        share = float(np.interp(units, _UNITS, _SHARE_FOR_ORDERS)) if overtakes else 1.0
        by_work = np.argsort(-self.times.sum(axis=1), kind="stable")
        beams = key == 0 or (key == 1 and units >= _LONG_DAY)
        until = share * (_BEAMS_FROM if beams else _GREEDY_UNTIL)
        yield from self._greedy(key, by_work, 0, _FIRST_HEAT, until)
        if beams:
            yield from self._grow_beams(key, share * _BEAMS_UNTIL)
        yield from self._greedy(key + 1000, self.best.order, units - 1, _LAST_HEAT, share)
        if overtakes:
            yield from self._overtake(key + 2000)

    def _overtake(self, key: int) -> Iterator[None]:
        """Cool from the best order, and on a short day then from random ones."""
        units, rng = len(self.times), stream(self.budget.seed, key)
        short, toll = units <= _SHORT_DAY, math.ceil(_TOLL * self.mean)
        stretch = pieces.new_stretch(self.times, toll, overtaking.room_for(units), delays=short)
        shares = progress(self.budget, _RESTARTS_FROM if short else 1.0)
        cooling = (cooled(*_PASSING_HEAT, done) for done in shares)
        yield from self._pass(stretch, self.best.order, rng, cooling)
        chance = np.random.default_rng([self.budget.seed, key])
        while short:
            heats = np.geomspace(*_RESTART_HEAT, math.ceil(units**3 / _RESTART_PACE))
            yield from self._pass(stretch, chance.permutation(units), rng, heats.tolist())

    def _pass(
        self, stretch: pieces.Stretch, order: Ints, rng: Words, heats: Iterable[float]
    ) -> Iterator[None]:
        flow, search = self.best.flow, overtaking.new_overtaking(order, self.times.shape[1], rng)
        for heat in heats:
            record = min(search.course.best_span, self.best.ceiling / self.grain)
            overtaking.improve(stretch, search, self.mean * heat, _PASSING_WORK)
            if search.course.best_span < record:
                self.best.offer_starts(overtaking.starts_of(search, flow.times[flow.kinds]))
            yield

    def _greedy(
        self, key: int, order: Ints, placed: int, heat: tuple[float, float], until: float
    ) -> Iterator[None]:
        """Cool from one share of the mean time to another, until so much of the budget is spent."""
        shop, began = new_shop(self.times, self.blocking), self.budget.spent
        greedy = new_greedy(shop, order, placed, stream(self.budget.seed, key))
        while self.budget.spent < until or greedy.counters[BEST_SPAN] == NEVER:
            done = min(1.0, (self.budget.spent - began) / max(until - began, 1e-9))
            record = greedy.counters[BEST_SPAN]
            improve(shop, greedy, self.mean * (heat[0] + done * (heat[1] - heat[0])), _WORK)
            if greedy.counters[BEST_SPAN] < record:
                offer_order(self.best, greedy.best)
            yield

    def _widths(self, width: int, rows: int, until: float) -> Iterator[int]:
        """Widths that triple, and a last one that is meant to end when so much of the budget is spent."""
        while (began := self.budget.spent) < until:
            yield min(width, widest(self.times, rows))
            affordable = (until - self.budget.spent) / max(self.budget.spent - began, 1e-9)
            if affordable < _LEAST_WIDENING or width >= widest(self.times, rows):
                return
            width = math.ceil(width * (_WIDENING if affordable > _WIDENING**2 else _MARGIN * affordable))

    def _grow_beams(self, key: int, until: float) -> Iterator[None]:
        """A beam often ends just below what it had to beat. So each success is followed by a bolder aim."""
        for turn, width in enumerate(self._widths(_FIRST_WIDTH, two_ended_beam.ROWS, until)):
            for weight in _IDLE_WEIGHTS[(key + turn) % 2 :: 2]:
                ambition = 0.0
                while (yield from self._grow(width, weight, ambition)) and self.budget.spent < until:
                    ambition = max(2 * ambition, _FIRST_AMBITION * self.mean)

    def _grow(self, width: int, weight: float, ambition: float) -> Generator[None, None, bool]:
        """Whether a beam finds an order that beats the best by more than `ambition`."""
        bounds = lanes.rows(2 * math.ceil(len(self.times) / lanes.WIDTH) + 1)
        beam = two_ended_beam.new_two_ended(self.times, width)
        to_beat = math.ceil(min(NEVER, self.best.ceiling / self.grain - ambition))
        while beam.counters[NODES] and beam.counters[LENGTH] < len(self.times):
            two_ended_beam.grow(beam, bounds, to_beat, weight, 2 * _WORK)
            yield
        if beam.counters[NODES]:
            offer_order(self.best, order_of(beam, two_ended_beam.best_node(beam)))
        return bool(beam.counters[NODES])

    def _fit_profiles(self, key: int, until: float) -> Iterator[None]:
        """Learn prices in narrow passes, then widen. Every other search works on the mirror image."""
        units, machines = self.times.shape
        prices = self.times.sum(axis=1, dtype=np.float64)
        for lesson in range(_LESSONS):
            order = yield from self._fit(key, prices, 1 if lesson == 0 else _LESSON_WIDTH)
            lateness = np.argsort(order) / units - 0.5
            prices += _LEARNING_RATE * self.mean * machines * lateness * (1 - lesson / _FADING)
            if self.budget.spent >= until / 4:
                break
        for width in self._widths(_FIRST_FITTING_WIDTH, profile_fitting.ROWS, until):
            yield from self._fit(key, prices, width)

    def _fit(self, key: int, prices: np.ndarray, width: int) -> Generator[None, None, Ints]:
        way = -1 if key % 2 else 1
        beam = new_beam(self.times[:, ::way], width, profile_fitting.ROWS)
        fitting = profile_fitting.new_fitting(prices, width)
        profile_fitting.fit(beam, fitting, 3 * _WORK)
        while beam.counters[LENGTH] < len(self.times):
            yield
            profile_fitting.fit(beam, fitting, 3 * _WORK)
        order = order_of(beam, profile_fitting.best_node(beam))
        offer_order(self.best, order[::way])
        if width * self.times.size * len(self.times) > _WORK:
            yield
        return order
