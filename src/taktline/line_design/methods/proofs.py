"""How much time a proof gets. Most plants are beyond any, so it must first show that it is getting somewhere."""

from collections.abc import Iterator
from typing import Protocol

from taktline.line_design.incumbent import BestPlan
from taktline.solving.budget import Budget

_TRIAL, _ON_COURSE, _REST = 0.3, 0.1, 0.9
"""The share for a trial, the progress that it must show, and the share of the rest that it then gets."""


class Proof(Protocol):
    @property
    def progress(self) -> float: ...

    def advance(self, budget: Budget) -> None: ...


def attempts(proof: Proof, best: BestPlan) -> Iterator[None]:
    def attempt() -> None:
        proof.advance(best.exact_share(_TRIAL))
        if proof.progress > _ON_COURSE:
            proof.advance(best.exact_share(_REST))

    return best.in_turns(attempt)
