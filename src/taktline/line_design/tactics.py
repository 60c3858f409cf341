"""`auto`: annealing on every thread, one of which also takes turns at CP-SAT for bounds and proofs."""

from collections.abc import Iterator
from typing import Protocol

from taktline.line_design.arrays import Layout, Work
from taktline.line_design.incumbent import Incumbent
from taktline.line_design.methods.annealing.search import Annealer
from taktline.line_design.methods.enumeration import Enumeration
from taktline.line_design.pattern import plain
from taktline.line_design.plan import timed
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.kernels.compiling import Ints
from taktline.solving.race import race

_MOST_CHOICES = 40_000
"""Steps times stages, beyond which a model takes too long to build."""
_MOST_ORDERS = 1_000
_MOST_UNITS = 12
_MOST_VISITS = 36
_MOST_PROVEN = 300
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
    enumeration = Enumeration.of(work, layout, best) if best.plan else None
    first, *others = (
        _Thread(work, layout, best, budget, budget.threads + key) for key in range(budget.threads)
    )
    race([first.lead(enumeration, even), *(other.assist(enumeration) for other in others)], budget, best.done)


class _Thread:
    """What one thread does, as a generator that yields after each piece of work."""

    def __init__(self, work: Work, layout: Layout, best: Incumbent, budget: Budget, key: int) -> None:
        self._work, self._layout, self._best, self._budget = work, layout, best, budget
        self._annealing = Annealer(work, layout, best, budget.seed, key).search(budget)

    def assist(self, enumeration: Proof | None) -> Iterator[None]:
        yield from self._prove(enumeration)
        yield from self._annealing

    def lead(self, enumeration: Proof | None, even: Ints | None) -> Iterator[None]:
        work, layout, best, budget = self._work, self._layout, self._best, self._budget
        yield from self._prove(enumeration)
        if work.times.size > _MOST_CHOICES or not budget.affords(work.times.size / 2000):
            yield from self._annealing
        with clock.paused():
            from taktline.line_design.methods.cpsat.neighbourhoods import Neighbourhoods
        yield
        yield from self._relax(even)
        while best.plan is None:
            yield from self._anneal(budget.share(0.2))
            yield from self._relax(None)
        yield from self._prove(None if enumeration else _proof(work, layout, best))
        neighbourhoods = Neighbourhoods(work, layout, best, budget.seed)
        while True:
            yield from self._anneal(budget.share(most_seconds=2.0))
            neighbourhoods.improve(budget.share(most_seconds=0.3, threads=1))
            yield

    def _share(self, fraction: float) -> Budget:
        """A single thread keeps more for annealing."""
        return self._budget.share(fraction / (1 + (self._budget.threads == 1)), threads=1)

    def _anneal(self, part: Budget) -> Iterator[None]:
        while part.tick():
            next(self._annealing)
            self._budget.charge(-1)  # The race has counted this slice too.
            yield

    def _relax(self, hint: Ints | None) -> Iterator[None]:
        from taktline.line_design.methods.cpsat.relaxation import relax

        work, layout, best = self._work, self._layout, self._best
        if (stages := relax(work, layout, best, self._share(0.25), hint)) is not None:
            pattern = best.plan.pattern if best.plan else plain(layout, work.level_order())
            best.offer(timed(work, layout, stages, pattern))
        yield

    def _prove(self, proof: Proof | None) -> Iterator[None]:
        """A proof gets most of what is left only if it is on course to finish."""
        if proof is None:
            return
        yield from self._anneal(self._budget.share(0.1, most_seconds=self._work.times.size / 500))
        proof.advance(self._share(0.3))
        yield
        if proof.progress > 0.1:
            proof.advance(self._share(0.9))
            yield


def _proof(work: Work, layout: Layout, best: Incumbent) -> Proof | None:
    from taktline.line_design.methods.cpsat.orders import OrderProof, count_orders
    from taktline.line_design.methods.cpsat.overtaking import OvertakingProof

    if work.times.size > _MOST_PROVEN or len(work.kinds) > _MOST_UNITS:
        return None
    if layout.in_order:
        return OrderProof(work, layout, best) if count_orders(work) <= _MOST_ORDERS else None
    small = len(work.kinds) * len(layout.sizes) <= _MOST_VISITS
    return OvertakingProof(work, layout, best) if small else None
