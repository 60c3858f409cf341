"""One thread's search: anneal softly to choose the setups, solve for their quantities, and use up what is left."""

import itertools
from collections.abc import Generator, Iterator, Mapping

import numpy as np

from taktline.allocation.methods.lot_sizing import greedy, programme
from taktline.allocation.methods.lot_sizing.annealing import Cursor, Shop, State, anneal
from taktline.allocation.methods.lot_sizing.incumbent import BestLots
from taktline.allocation.methods.lot_sizing.pieces import Ints
from taktline.solving.kernels.annealing import cooled, cooling_factor
from taktline.solving.kernels.rng import stream

_SLICE_MOVES = 200_000
_HOT, _WARM, _COLD = 0.22, 0.1, 0.015
"""Temperatures, in the cost of making a usual batch one day late. A run from the best plan starts warm."""
_SOFTEST, _STIFFEST = 0.12, 3.0
"""What a usual batch beyond a room's line costs, at the start and at the end of a run."""
_FIRST_STEP, _LAST_STEP = 0.08, 0.015
"""Of the prices. Small, so that they average over many plans."""
_FIRST_MOVES, _MOST_MOVES = 500, 16_000
"""For each batch. Runs double in length, so that a short budget gets a finished one."""
_HARD_MOVES, _HARD_HOT, _HARD_COLD = 1_000, 0.5, 0.02
"""For each batch; and temperatures in the cost of making one piece a day late."""
_TIE = 1e-3
"""The weight of an objective, against the one that ranks before it."""


class Annealer:
    def __init__(self, best: BestLots, number: int) -> None:
        self._best, self._pieces = best, (pieces := best.pieces)
        self._rng = stream(best.budget.seed, number)
        self._draw = np.random.default_rng([best.budget.seed, number])
        loads = np.maximum(pieces.count @ pieces.use / len(pieces.count), pieces.setup_use.max(axis=0))
        self._scale = 1 / np.maximum(loads, 1)
        self._piece = float(pieces.size.mean())
        self._batch = float((pieces.size * pieces.count).mean())
        self._lowered = np.zeros(pieces.room.shape)
        self._stiffness = 0.0

    def slices(self) -> Iterator[None]:
        pieces, best = self._pieces, self._best
        for run in itertools.count():
            assert best.plan is not None
            shop, made = self._shop(self._weights(run)), pieces.as_in(best.plan)
            if run:
                moves = len(made) * min(_FIRST_MOVES * 2 ** min(run - 1, 20), _MOST_MOVES)
                made = yield from self._soft(shop, made, moves, _WARM if run > 6 and run % 3 else _HOT)
            solved = programme.best_quantities(pieces, shop.costs, pieces.running(made) > 0, best.budget)
            yield from self._hard(shop, greedy.cut_to_fit(pieces, made if solved is None else solved))

    def _weights(self, run: int) -> dict[str, float]:
        """By rank. Under a trade-off's limit, the rate of exchange is drawn, so that some runs keep the limit."""
        names, pieces = self._best.ranked, self._pieces
        setup = pieces.setup_time.max(initial=0) or 1.0
        units = {"backlog": 1.0, "stock": 1.0, "changeover": self._batch / setup}
        rate = _TIE * 1000 ** self._draw.random() if self._best.trades_off else _TIE
        if self._best.trades_off and run % 2:
            names = names[::-1]
        return {name: units[name] * rate**rank for rank, name in enumerate(names)}

    def _shop(self, weights: Mapping[str, float]) -> Shop:
        pieces = self._pieces
        costs, setup_costs = pieces.weighted(weights)
        starts = np.searchsorted(pieces.group, np.arange(pieces.group[-1] + 2))
        arrays = (pieces.allowed, pieces.use, pieces.room, pieces.needs, pieces.setup_use)
        return Shop(costs, *arrays, setup_costs, pieces.group, starts, self._scale)

    def _state(self, made: Ints) -> State:
        pieces, log = self._pieces, np.zeros((len(made) + 2, 4), np.int64)
        loads = np.ascontiguousarray(pieces.loads(made))
        return State(made, pieces.running(made), loads, self._lowered, log, Cursor(), self._rng)

    def _soft(self, shop: Shop, made: Ints, moves: int, hot: float) -> Generator[None, None, Ints]:
        """A run hurries to its end as the budget does."""
        state, budget = self._state(made), self._best.budget
        begun, steps, done = budget.spent, max(20, moves // _SLICE_MOVES * 4), 0
        scale = self._batch
        for step in range(steps):
            hurry = (budget.spent - begun) / max(0.95 - begun, 1e-9)
            if (progress := max(step / (steps - 1), hurry)) > 1:
                break
            stiffness = scale * cooled(_SOFTEST, _STIFFEST, progress)
            self._lowered *= self._stiffness / stiffness  # The prices stay.
            state.now.stiffness = self._stiffness = stiffness
            state.now.price_step = cooled(_FIRST_STEP, _LAST_STEP, progress)
            anneal(shop, state, moves // steps, scale * cooled(hot, _COLD, progress), 1.0)
            if (done := done + moves // steps) >= _SLICE_MOVES:
                done = 0
                yield
        return made

    def _hard(self, shop: Shop, made: Ints) -> Iterator[None]:
        state, moves = self._state(made), min(_HARD_MOVES * len(made), 4 * _SLICE_MOVES)
        self._best.offer(self._pieces.plan(made))
        scale = self._piece
        steps, cooling = -(-moves // _SLICE_MOVES), cooling_factor(_HARD_HOT, _HARD_COLD * _TIE, moves)
        for step in range(steps):
            anneal(
                shop, state, moves // steps, scale * _HARD_HOT * cooling ** (step * moves // steps), cooling
            )
            self._best.offer(self._pieces.plan(made))
            yield
