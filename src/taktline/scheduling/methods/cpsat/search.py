"""Sawik's model (2014) on CP-SAT, in numbers that are small enough for its proofs to hold.

Where the line's ticks are too fine, it is solved twice on a coarser scale. With times rounded down it gives a bound,
since a schedule stays valid when its times shrink. With times rounded up it gives a schedule, in which units stay on
their machines for the difference. That is a proof only where the two meet.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from taktline.plant.errors import InputError
from taktline.plant.scale import MODEL_REACH
from taktline.plant.values import Number
from taktline.scheduling.flow import Ints
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods import EVEN_MIX, FIRST_RUN
from taktline.scheduling.timing import Timing, as_schedule
from taktline.solving.budget import Budget

_MOST_OPERATIONS, _MOST_PAIRS = 20_000, 300_000
"""Beyond so many operations, or constraints between two units, a model takes too long to build."""
_ROUNDED_REACH = 2**17
"""A rounded model seldom proves, so it may as well be quick: CP-SAT can creep through a range tick by tick."""
_SHARE_OF_ONE_THREAD = {"makespan": 0.6, "period": 0.7}
"""CP-SAT does not take turns, so the rest is kept for the searches."""


def beside_others(best: BestSchedule, budget: Budget) -> list[Iterator[None]]:
    def run() -> Iterator[None]:
        share = _SHARE_OF_ONE_THREAD[best.objective] if budget.threads == 1 else 1.0
        threads = 1 if best.flow.problem.periodic else max(1, budget.threads // 2)
        _minimise(best, budget.share(share, threads=threads))
        yield

    return [run()]


def alone(best: BestSchedule, budget: Budget) -> list[Iterator[None]]:
    from taktline.scheduling.methods.cpsat.model import pairs_in_model

    if best.flow.problem.operations > _MOST_OPERATIONS or pairs_in_model(best.flow) > _MOST_PAIRS:
        raise InputError("This schedule is too large for --method mip. Use --method auto, or fewer --runs.")
    if not best.flow.problem.periodic:
        EVEN_MIX.search(best, budget)
    elif not best.flow.most_work:
        FIRST_RUN.search(best, budget)  # A model cannot have a period of 0.
    _minimise(best, budget)
    return []


def _minimise(best: BestSchedule, budget: Budget) -> None:
    from taktline.scheduling.methods.cpsat import bisection, descent

    strategy = bisection if best.flow.problem.periodic else descent
    if (reach := max(strategy.reach(best), int(best.flow.times.max()))) <= MODEL_REACH:
        strategy.minimise(best, budget)
        return
    grain = -(-reach // _ROUNDED_REACH)
    strategy.minimise(shorter := _Rounded(best, grain, up=False), budget.share(0.5))
    best.prove(shorter.bound * grain)
    strategy.minimise(longer := _Rounded(best, grain, up=True), budget)
    # A goal may lie between the two, where only the searches can find it.
    best.settled = best.goal is None and shorter.done() and longer.done()


class _Rounded(BestSchedule):
    """The same search on a coarser scale, below the best value so far."""

    def __init__(self, exact: BestSchedule, grain: int, *, up: bool) -> None:
        flow = replace(exact.flow, grain=grain, rounds_up=up)
        super().__init__(flow, exact.budget, None if exact.goal is None else Fraction(exact.goal, grain))
        self._exact = exact
        if exact.value is not None:
            self.value = Fraction(exact.value, grain)
            self.start_at(self.value)

    def offer(self, value: Number, timing: Callable[[], Timing], order: Ints | None = None) -> bool:
        if self.flow.rounds_up:
            self._exact.offer_schedule(as_schedule(self._exact.flow, timing().stretched(self.flow.grain)))
        return super().offer(value, timing, order)

    def done(self) -> bool:
        return super().done() or self._exact.done()
