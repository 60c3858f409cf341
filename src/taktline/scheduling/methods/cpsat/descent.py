"""The least makespan on CP-SAT: look below the best one known, and start afresh whenever another search lowers that."""

import math

from ortools.sat.python import cp_model

from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods.cpsat.model import Model
from taktline.solving import cpsat
from taktline.solving.budget import Budget

_FINE = 2**18
"""From so many ticks, branching on who goes first keeps CP-SAT from creeping through them one by one."""


def reach(best: BestSchedule) -> int:
    """The largest time in the model."""
    return math.ceil(min(best.flow.most_work * best.flow.problem.repeats + 1, best.ceiling)) - 1


def minimise(best: BestSchedule, budget: Budget) -> None:
    while not best.done() and not budget.expired:
        _improve(best, budget)


def _improve(best: BestSchedule, budget: Budget) -> None:
    flow, own = best.flow, [best.ceiling]
    horizon = reach(best) if best.goal is None else min(reach(best), math.floor(best.goal))
    if horizon < best.bound:
        best.prove(horizon + 1)
        return
    built = Model(flow, horizon)
    built.model.add(built.makespan >= math.ceil(best.bound))
    built.model.minimize(built.makespan)

    def keep(values: cp_model.CpSolverSolutionCallback) -> None:
        timing = built.timing(values)
        own.append(makespan := values.value(built.makespan))
        best.offer(makespan, lambda: timing, flow.order_of(timing.kinds[: len(flow.kinds)]))

    answer = cpsat.solve(
        built.model,
        budget,
        on_solution=keep,
        # On one thread CP-SAT stops by itself, and so always after the same work.
        done=lambda: best.budget.threads > 1 and (best.done() or best.ceiling < own[-1]),
        stop_after_first_solution=best.goal is not None,
        linearization_level=0,
        use_dynamic_precedence_in_disjunctive=horizon > _FINE,
    )
    best.prove(horizon + 1 if answer.infeasible else min(horizon + 1, answer.bound or 0))
