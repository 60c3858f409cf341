"""Running a CP-SAT model within a Budget. Importing this takes half a second: do so only when needed."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from taktline.solving.budget import SLICE_SECONDS, Budget

_POLL_SECONDS = 0.01


@dataclass(frozen=True)
class Answer:
    solver: cp_model.CpSolver
    """Holds the variables' values where `found`."""
    found: bool = False
    optimal: bool = False
    infeasible: bool = False
    bound: int | None = None
    """The proven least value of the model's integer objective."""


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, notify: Callable[[cp_model.CpSolverSolutionCallback], None]) -> None:
        super().__init__()
        self._notify = notify

    def on_solution_callback(self) -> None:
        self._notify(self)


def solve(
    model: cp_model.CpModel,
    budget: Budget,
    *,
    on_solution: Callable[[cp_model.CpSolverSolutionCallback], None] | None = None,
    done: Callable[[], bool] = lambda: False,
    **parameters: Any,
) -> Answer:
    """Minimise on the budget's threads until it ends or `done()`. Keywords are CP-SAT parameters."""
    solver = cp_model.CpSolver()
    if budget.expired:
        return Answer(solver)
    _configure(solver, budget, parameters)
    outcome: list[Any] = []

    def run() -> None:
        try:
            outcome.append(solver.solve(model, _Listener(on_solution) if on_solution else None))
        except BaseException as error:
            outcome.append(error)

    # On its own thread, so that this one can still see Ctrl-C.
    (thread := threading.Thread(target=run, daemon=True)).start()
    while thread.is_alive():
        thread.join(_POLL_SECONDS)
        if budget.expired or done():
            solver.stop_search()
    if isinstance(status := outcome[0], BaseException):
        raise status
    if status == cp_model.MODEL_INVALID:
        raise AssertionError(f"invalid CP-SAT model: {model.validate() or solver.solution_info()}")
    budget.charge(max(1, math.ceil(solver.response_proto.deterministic_time / SLICE_SECONDS)))
    if status == cp_model.INFEASIBLE:
        return Answer(solver, infeasible=True)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    bound = _bound(solver, found) if model.has_objective() else None
    return Answer(solver, found, optimal=status == cp_model.OPTIMAL, bound=bound)


def _configure(solver: cp_model.CpSolver, budget: Budget, parameters: dict[str, Any]) -> None:
    settings = {
        "num_workers": budget.threads,
        "random_seed": budget.seed % 2**31,
        "catch_sigint_signal": False,
        "absolute_gap_limit": 0,
        "max_deterministic_time": budget.slices_left * SLICE_SECONDS,
    }
    for name, value in (settings | parameters).items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)


def _bound(solver: cp_model.CpSolver, found: bool) -> int | None:
    bound = solver.best_objective_bound
    # Stopped before its search began, CP-SAT reports 0 whatever the objective. Above 2⁵³ a float is not exact.
    if (not found and bound == 0) or not abs(bound) < 2**53:
        return None
    return math.ceil(bound - 1e-6)
