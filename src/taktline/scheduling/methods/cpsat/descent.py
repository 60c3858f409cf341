"""The least makespan on CP-SAT."""

import math

import numpy as np
from ortools.sat.python import cp_model

from taktline.scheduling.flow import Flow
from taktline.scheduling.incumbent import Incumbent
from taktline.scheduling.methods.cpsat.model import Model
from taktline.solving import cpsat
from taktline.solving.budget import Budget


def least_makespan(flow: Flow, best: Incumbent, budget: Budget) -> None:
    """Look below the best makespan known, and start afresh whenever another search lowers that."""
    while not best.done() and not budget.expired and _improve(flow, best, budget):
        pass


def _improve(flow: Flow, best: Incumbent, budget: Budget) -> bool:
    slowest = np.maximum.reduceat(np.maximum(flow.times, 0), flow.first[:-1], axis=1)
    horizon = int(flow.counts @ slowest.sum(axis=1)) * flow.problem.repeats
    if best.value < math.inf:
        horizon = min(horizon, math.ceil(best.value) - 1)
    if best.goal is not None:
        horizon = min(horizon, math.floor(best.goal))
    built, own = Model(flow, horizon), [best.value]
    built.model.add(built.makespan >= math.ceil(best.bound))
    built.model.minimize(built.makespan)
    if built.model.validate():
        return False

    def keep(values: cp_model.CpSolverSolutionCallback) -> None:
        timing = built.timing(values)
        own.append(values.value(built.makespan))
        best.offer_timed(own[-1], timing, flow.order_of(timing.kinds[: len(flow.kinds)]))  # type: ignore[arg-type]

    answer = cpsat.solve(
        built.model,
        budget,
        on_solution=keep,
        linearization_level=0,
        done=lambda: best.done() or best.value < own[-1],
    )
    best.prove(horizon + 1 if answer.infeasible else min(horizon + 1, answer.bound or 0))
    return True
