"""Running a CP-SAT model within a Budget. Importing this takes half a second: do so only when needed.

Every model passes through `solve`, which takes no proof from one with large numbers. CP-SAT 9.15 adds up a row's
coefficients in 32 bits while it presolves (or-tools issue 5293), and then cuts off valid plans. Models stay clear
of that by counting time on a `Scale` of at most `MODEL_REACH` ticks.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from taktline.solving.budget import SLICE_SECONDS, Budget
from taktline.solving.clock import clock
from taktline.solving.contradiction import fail_under_test

_POLL_SECONDS = 0.01
"""How often the budget is consulted: well within the second by which a time limit may be overrun."""
_STUCK_SECONDS, _STUCK_FACTOR = 30, 50
"""CP-SAT can creep through a domain without spending deterministic time. Under `--iterations` alone it is stopped
long after even a busy machine would have used its slices."""
_LARGEST_ROW = 2**31 - 1
_ROUNDING = 1e-6
"""CP-SAT reports its integer bound as a float."""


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
    if not (trusted := has_small_numbers(model)):
        fail_under_test("a model's numbers are too large for CP-SAT to prove anything")
    outcome: list[Any] = []

    def run() -> None:
        try:
            outcome.append(solver.solve(model, _Listener(on_solution) if on_solution else None))
        except BaseException as error:
            outcome.append(error)

    stuck_at = clock.now() + _STUCK_SECONDS + _STUCK_FACTOR * budget.slices_left * SLICE_SECONDS
    # On its own thread, so that this one can still see Ctrl-C.
    (thread := threading.Thread(target=run, daemon=True)).start()
    try:
        while thread.is_alive() and not budget.expired and not done() and clock.now() < stuck_at:
            thread.join(_POLL_SECONDS)
    finally:
        # Also when the caller leaves by an exception. A stop that comes before the search has begun is lost.
        while thread.is_alive():
            solver.stop_search()
            thread.join(_POLL_SECONDS)
    if isinstance(status := outcome[0], BaseException):
        raise status
    if status == cp_model.MODEL_INVALID:
        raise AssertionError(f"invalid CP-SAT model: {model.validate() or solver.solution_info()}")
    budget.charge(max(1, math.ceil(solver.response_proto.deterministic_time / SLICE_SECONDS)))
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    if not trusted:
        return Answer(solver, found)
    if status == cp_model.INFEASIBLE:
        return Answer(solver, infeasible=True)
    bound = _bound(solver, found) if model.has_objective() else None
    return Answer(solver, found, optimal=status == cp_model.OPTIMAL, bound=bound)


def has_small_numbers(model: cp_model.CpModel) -> bool:
    """Whether each variable, and each row's sum of coefficients, the objective's too, fits in 32 bits."""
    proto = model.proto
    rows = [row.linear.coeffs for row in proto.constraints if row.has_linear()]
    if model.has_objective():
        rows.append(proto.objective.coeffs)
    if any(sum(map(abs, row)) > _LARGEST_ROW for row in rows):
        return False
    return all(abs(end) <= _LARGEST_ROW for variable in proto.variables for end in variable.domain)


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
    return math.ceil(bound - _ROUNDING)
