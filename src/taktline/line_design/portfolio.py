"""`auto`: annealing on every thread, one of which also takes turns at CP-SAT for bounds and proofs."""

from collections.abc import Iterator
from typing import Protocol

from taktline.line_design.annealing.search import Annealer
from taktline.line_design.arrays import Layout, Work
from taktline.line_design.incumbent import Incumbent
from taktline.line_design.pattern import plain
from taktline.line_design.plan import timed
from taktline.solving.budget import Budget
from taktline.solving.kernel import Ints
from taktline.solving.race import race

_MOST_CHOICES = 40_000
"""Steps times stages, beyond which a model takes too long to build."""
_MOST_ORDERS = 1_000
_MOST_UNITS = 12
_MOST_VISITS = 36
_MOST_PROVEN = 800
"""Steps times stages, beyond which no proof is tried."""


class Proof(Protocol):
    @property
    def progress(self) -> float: ...

    def advance(self, budget: Budget) -> None: ...


def anneal(work: Work, layout: Layout, best: Incumbent, budget: Budget) -> None:
    """On all threads, and for one slice even where the budget has ended."""
    searches = [
        Annealer(work, layout, best, budget.seed, key).search(budget) for key in range(budget.threads)
    ]
    next(searches[0])
    budget.charge(1)
    race(searches, budget, best.done)


def minimise(work: Work, layout: Layout, best: Incumbent, budget: Budget, even: Ints | None) -> None:
    """`even` is a balance that is good on average times."""
    keys = range(budget.threads, 2 * budget.threads)
    first, *others = (Annealer(work, layout, best, budget.seed, key).search(budget) for key in keys)
    race([_with_models(work, layout, best, budget, first, even), *others], budget, best.done)


def _with_models(
    work: Work, layout: Layout, best: Incumbent, budget: Budget, annealing: Iterator[None], even: Ints | None
) -> Iterator[None]:
    def anneal_for(part: Budget) -> Iterator[None]:
        while part.tick():
            next(annealing)
            budget.charge(-1)  # The race has counted this slice too.
            yield

    if work.times.size > _MOST_CHOICES or budget.seconds_left < 0.5 + work.times.size / 5000:
        yield from annealing
    from taktline.line_design.exact.neighbourhoods import Neighbourhoods
    from taktline.line_design.exact.relaxation import relax

    alone = 0.5 if budget.threads == 1 else 1.0
    while True:
        stages = relax(work, layout, best, budget.share(0.25 * alone, threads=1), even)
        if stages is not None:
            pattern = best.plan.pattern if best.plan else plain(layout, work.kinds.argsort())
            best.offer(timed(work, layout, stages, pattern))
        yield
        if best.plan is not None:
            break
        yield from anneal_for(budget.share(0.2))
    if proof := _proof(work, layout, best):
        proof.advance(budget.share(0.3 * alone, threads=1))
        yield
        if proof.progress > 0.2:
            proof.advance(budget.share(0.9, threads=1))
            yield
    neighbourhoods = Neighbourhoods(work, layout, best, budget.seed)
    while True:
        yield from anneal_for(budget.share(most_seconds=1.0))
        neighbourhoods.improve(budget.share(most_seconds=0.3, threads=1))
        yield


def _proof(work: Work, layout: Layout, best: Incumbent) -> Proof | None:
    from taktline.line_design.exact.orders import OrderProof, count_orders
    from taktline.line_design.exact.overtaking import OvertakingProof

    if work.times.size > _MOST_PROVEN or len(work.kinds) > _MOST_UNITS:
        return None
    if layout.in_order:
        return OrderProof(work, layout, best) if count_orders(work) <= _MOST_ORDERS else None
    return (
        OvertakingProof(work, layout, best) if len(work.kinds) * len(layout.sizes) <= _MOST_VISITS else None
    )
