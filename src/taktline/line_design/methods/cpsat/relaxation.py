"""Lopes's balancing relaxation: no period is shorter than the busiest stage's work over its machines."""

import math
from collections.abc import Iterator
from fractions import Fraction

from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods.cpsat.choices import Choices, model_tick
from taktline.line_design.pattern import plain
from taktline.solving import cpsat
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints

_MOST_PARTS = 5040
"""Of a tick: enough for any stages of one to ten machines."""
_SHARE = 0.25
"""Of the budget. On most plants this is the best bound that there will be."""


def search(best: BestPlan) -> list[Iterator[None]]:
    def turn() -> None:
        if (stages := relax(best, best.exact_share(_SHARE))) is not None:
            best.offer(
                stages, best.plan.pattern if best.plan else plain(best.layout, best.work.level_order())
            )

    return [best.in_turns(turn)]


def relax(best: BestPlan, budget: Budget) -> Ints | None:
    """Raise the bound, or prove that no balance exists. It gives the most even balance that it finds."""
    work, layout, machines = best.work, best.layout, best.layout.machines.tolist()
    whole = 1 if layout.routing == "fixed" else math.lcm(*machines)
    parts = min(whole, _MOST_PARTS)
    choices = Choices(work, model_tick(work, parts))
    model = choices.model
    period = model.new_int_var(best.bound * parts // choices.tick, choices.most * parts, "")
    for stage, count in enumerate(machines):
        model.add(parts * choices.total(stage) <= count * period)
        for own in choices.loads if layout.routing == "fixed" else ():
            model.add(own[stage] <= period)
    model.minimize(period)
    if best.even is not None:
        choices.hint(best.even)
    answer = cpsat.solve(model, budget, done=best.done, linearization_level=2)
    if answer.infeasible:
        best.prove_none()
    elif answer.bound is not None:
        best.prove(Fraction(answer.bound - (parts < whole), parts) * choices.tick)
    return choices.stages(answer.solver) if answer.found else None
