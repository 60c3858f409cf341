"""`auto`: a few opening searches, then annealing on every thread, one of which takes turns at the exact methods."""

from collections.abc import Iterator
from dataclasses import replace

from taktline.line_design import methods
from taktline.line_design.incumbent import BestPlan
from taktline.solving.budget import Budget
from taktline.solving.meanwhile import unless_answered
from taktline.solving.portfolio import Portfolio, Round

_BEFORE_PROOF, _CHOICES_PER_SECOND = 0.1, 500
"""A proof is quicker against a good record. So annealing has this share first, and less on a small plant."""
_WITHOUT_PLAN = 0.2
"""The share for annealing, before CP-SAT tries again to find any balance or to prove that there is none."""
_FOR_A_FIRST_BALANCE = 0.25
"""Of a stand-in's time. CP-SAT finds a balance at once, and spends the rest on its bound."""
_TOGETHER, _ALONE, _STALLED = 1.0, 3.0, 15
"""Seconds for the enumeration with annealing, and then alone if so many slices have brought no better plan."""
_BETWEEN_NEIGHBOURHOODS = 2.0
"""Seconds of annealing, which is the stronger search and keeps most of the time."""


def improve(best: BestPlan) -> None:
    """The opening runs even where the budget has ended: it gives a first plan, and the figures to compare with."""
    with unless_answered(best, _stand_in):
        for method in methods.OPENING:
            if _AUTO.admits(method, best):
                method.search(best, best.budget)
        _AUTO.run(best)


def _stand_in(best: BestPlan, budget: Budget) -> None:
    """A first plan while the annealing is being compiled: the most even balance, launched in level order."""
    if best.plan is None and _AUTO.admits(methods.RELAXATION, best):
        from taktline.line_design.methods.cpsat.relaxation import relax

        if (stages := relax(best, budget.share(_FOR_A_FIRST_BALANCE))) is not None:
            best.offer_order(stages, best.work.level_order())


def _rounds(best: BestPlan) -> Iterator[Round[BestPlan]]:
    budget = best.budget
    if modelled := _AUTO.admits(methods.RELAXATION, best):
        yield _one_turn(methods.RELAXATION, best)
        while best.plan is None:
            yield Round([methods.ANNEALING], budget.share(_WITHOUT_PLAN))
            yield _one_turn(methods.RELAXATION, best)
    proofs = [methods.ENUMERATION, methods.WAVES]
    if modelled:
        proofs.insert(0 if len(best.work.room) > methods.SHORT_LINE else len(proofs), methods.ORDERS)
        proofs.append(methods.PATTERNS)
    for proof in proofs:
        if _AUTO.admits(proof, best):
            yield _before_proof(best)
            yield from _proving(proof, best)
    while modelled and _AUTO.admits(methods.NEIGHBOURHOODS, best):
        yield Round([methods.ANNEALING], budget.share(most_seconds=_BETWEEN_NEIGHBOURHOODS))
        yield _one_turn(methods.NEIGHBOURHOODS, best)
    yield Round([methods.ANNEALING], budget)


def _proving(proof: methods.DesignMethod, best: BestPlan) -> Iterator[Round[BestPlan]]:
    """On a small, short line the enumeration also finds the best plans, so stalled annealing makes room for it."""
    (tasks, stages), turns, budget = best.work.largest_spaces.shape, best.turns, best.budget
    turn = _one_turn(proof, best)
    small = tasks <= methods.FEW_TASKS and stages <= methods.SHORT_LINE
    if not small or proof not in (methods.ENUMERATION, methods.WAVES):
        yield turn
        return
    while best.turns == turns:
        yield replace(turn, budget=budget.share(most_seconds=_TOGETHER))
        if best.turns == turns and best.stalled(slices=_STALLED):
            yield replace(turn, methods=[proof], budget=budget.share(most_seconds=_ALONE))


def _before_proof(best: BestPlan) -> Round[BestPlan]:
    seconds = best.work.times.size / _CHOICES_PER_SECOND
    return Round([methods.ANNEALING], best.budget.share(_BEFORE_PROOF, most_seconds=seconds))


def _one_turn(method: methods.DesignMethod, best: BestPlan) -> Round[BestPlan]:
    """The other threads anneal meanwhile."""
    turns = best.turns
    return Round([method, methods.ANNEALING], best.budget, until=lambda: best.turns > turns)


_AUTO = Portfolio(methods.METHODS, _rounds)
