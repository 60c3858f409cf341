"""The searches for a flow shop: ever wider beams, and iterated greedy from NEH or from the best beam."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from taktline.scheduling.builder.in_order import InOrder
from taktline.scheduling.flow import UNLIMITED, Flow, Ints
from taktline.scheduling.incumbent import Incumbent
from taktline.scheduling.methods.flow_shop import lanes, profile_fitting, two_ended_beam
from taktline.scheduling.methods.flow_shop.beam import LENGTH, MOST_UNITS, NODES, new_beam, order_of, widest
from taktline.scheduling.methods.flow_shop.insertion import NEVER, new_shop
from taktline.scheduling.methods.flow_shop.iterated_greedy import BEST_SPAN, improve, new_greedy
from taktline.scheduling.methods.parallel import portfolio as parallel
from taktline.solving.budget import Budget
from taktline.solving.kernels.rng import stream

_WORK = 12_000_000
_LONG_DAY = 150
"""Units, from which beams do better than any descent on a line without buffers."""
_IDLE_WEIGHTS = (0.02, 0.004, 0.05, 0.01)


def suits(flow: Flow) -> bool:
    units, places = len(flow.kinds), set(flow.places[1:].tolist())
    plain = flow.problem.repeats == 1 and len(flow.items) > units and not flow.skips
    return plain and flow.machines.max() == 1 and places in ({0}, {UNLIMITED}) and 3 <= units <= MOST_UNITS


def searches(flow: Flow, best: Incumbent, budget: Budget) -> list[Iterator[None]]:
    shop = _Shop(flow, best, budget)
    return [shop.search(key) for key in range(budget.threads)]


class _Shop:
    def __init__(self, flow: Flow, best: Incumbent, budget: Budget) -> None:
        self.flow, self.best, self.budget, self.timer = flow, best, budget, InOrder(flow)
        self.blocking = not flow.places[1]
        times = flow.times[flow.kinds]
        # Lanes hold 32 bits. Finer times are coarsened for the search, and each order is then timed exactly.
        self.grain = (
            1 + int(times.sum()) * times.shape[1] // len(times) * 4 // 2**30 + int(times.sum()) // 2**30
        )
        self.times = (times // self.grain).astype(np.int32)
        self.mean = flow.mean_time / self.grain

    def search(self, key: int) -> Iterator[None]:
        units = len(self.times)
        if self.blocking and units >= _LONG_DAY:
            yield from self._fit_profiles(key, 0.8)
            yield from self._greedy(key, self.best.order, units - 1, (0.05, 0.02), 1.0)
        elif self.blocking:
            yield from self._fit_profiles(key, 0.15 * (units > 30))
            yield from self._greedy(key, self.best.order, units - 1, (0.2, 0.06), 1.0)
        else:
            by_work = np.argsort(-self.times.sum(axis=1), kind="stable")
            until = 0.8 if parallel.suits(self.flow) else 1.0
            yield from self._greedy(key, by_work, 0, (0.05, 0.04), 0.05 if key == 0 else 0.5)
            if key == 0:
                yield from self._grow_beams(0.45)
            yield from self._greedy(key + 1000, self.best.order, units - 1, (0.04, 0.015), until)
            if until < 1:
                yield from parallel.overtake(self.flow, self.best, self.budget, key)

    def _greedy(
        self, key: int, order: Ints, placed: int, heat: tuple[float, float], until: float
    ) -> Iterator[None]:
        """Cool from one share of the mean time to another, until so much of the budget is spent."""
        shop, began = new_shop(self.times, self.blocking), self.budget.spent
        search = new_greedy(shop, order, placed, stream(self.budget.seed, key))
        while self.budget.spent < until or search.counters[BEST_SPAN] == NEVER:
            done = min(1.0, (self.budget.spent - began) / max(until - began, 1e-9))
            record = search.counters[BEST_SPAN]
            improve(shop, search, self.mean * (heat[0] + done * (heat[1] - heat[0])), _WORK)
            if search.counters[BEST_SPAN] < record:
                self.timer.offer(self.best, search.best)
            yield

    def _widths(self, width: int, rows: int, until: float) -> Iterator[int]:
        """Widths that triple, and a last one that is meant to end when so much of the budget is spent."""
        while (began := self.budget.spent) < until:
            yield min(width, widest(self.times, rows))
            affordable = (until - self.budget.spent) / max(self.budget.spent - began, 1e-9)
            if affordable < 0.7 or width >= widest(self.times, rows):
                return
            width = math.ceil(width * (3 if affordable > 9 else 0.85 * affordable))

    def _grow_beams(self, until: float) -> Iterator[None]:
        bounds = lanes.rows(2 * math.ceil(len(self.times) / lanes.WIDTH) + 1)
        for turn, width in enumerate(self._widths(16, two_ended_beam.ROWS, until)):
            for weight in _IDLE_WEIGHTS[turn % 2 :: 2]:
                beam = two_ended_beam.new_two_ended(self.times, width)
                to_beat = min(NEVER, math.ceil(self.best.value / self.grain))
                while beam.counters[NODES] and beam.counters[LENGTH] < len(self.times):
                    two_ended_beam.grow(beam, bounds, to_beat, weight, 2 * _WORK)
                    yield
                if beam.counters[NODES]:
                    self.timer.offer(self.best, order_of(beam, two_ended_beam.best_node(beam)))

    def _fit_profiles(self, key: int, until: float) -> Iterator[None]:
        """Learn prices in narrow passes, then widen. Every other search works on the mirror image."""
        units, machines = self.times.shape
        prices = self.times.sum(axis=1, dtype=np.float64)
        for lesson in range(60):
            order = yield from self._fit(key, prices, 1 if lesson == 0 else 8)
            prices += 0.06 * self.mean * machines * (np.argsort(order) / units - 0.5) * (1 - lesson / 70)
            if self.budget.spent >= until / 4:
                break
        for width in self._widths(64, profile_fitting.ROWS, until):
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
        self.timer.offer(self.best, order[::way])
        if width * self.times.size * len(self.times) > _WORK:
            yield
        return order
