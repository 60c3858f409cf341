"""Lopes's balancing relaxation: no period is shorter than the busiest stage's work over its machines."""

import math
from fractions import Fraction

from taktline.line_design.arrays import Layout, Work
from taktline.line_design.incumbent import Incumbent
from taktline.line_design.methods.cpsat.choices import Choices, model_tick
from taktline.solving import cpsat
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints

_MOST_PARTS = 5040


def relax(
    work: Work, layout: Layout, best: Incumbent, budget: Budget, hint: Ints | None = None
) -> Ints | None:
    """Raise the bound, or prove that no balance exists. It gives the most even balance that it finds."""
    machines = layout.machines.tolist()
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
    if hint is not None:
        choices.hint(hint)
    answer = cpsat.solve(model, budget, done=best.done, linearization_level=2)
    if answer.infeasible:
        best.impossible = work.exact_space
    elif answer.bound is not None:
        best.prove(Fraction(answer.bound - (parts < whole), parts) * choices.tick)
    return choices.stages(answer.solver) if answer.found else None
