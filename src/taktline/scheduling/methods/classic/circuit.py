"""CP-SAT's circuit constraint, on the few arcs that a shorter tour could use."""

from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from taktline.solving import cpsat
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Ints

_MOST_ARCS = 30_000
"""Beyond so many, CP-SAT spends a usual time limit on its first linear programs."""
_LARGEST_SUM = 2**30
"""Of the costs in the model, for its proofs to be trusted."""


def least_cost(
    costs: Ints,
    known: int,
    dear: int,
    budget: Budget,
    offer: Callable[[Ints], None],
    done: Callable[[], bool],
) -> int:
    """Offer tours that cost less than `known`, and give a bound on all tours. No cost may be negative.

    Only arcs that cost less than `dear` are used. Any other tour costs at least that.
    """
    ceiling = min(known, dear)
    useful = (costs < ceiling) & ~np.eye(len(costs), dtype=bool)
    if not (useful.any(axis=0).all() and useful.any(axis=1).all()):
        return ceiling
    starts, ends = np.nonzero(useful)
    if len(starts) > _MOST_ARCS:
        return 0
    # Rounded down, costs still give a bound.
    grain = 1 + int(costs[useful].sum(dtype=np.float64)) // _LARGEST_SUM
    model = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in starts]
    model.add_circuit(list(zip(starts.tolist(), ends.tolist(), taken, strict=True)))
    total = cp_model.LinearExpr.weighted_sum(taken, (costs[useful] // grain).tolist())
    model.minimize(total)

    def read(solution: cp_model.CpSolverSolutionCallback) -> None:
        chosen = [solution.boolean_value(arc) for arc in taken]
        successors, cities = ends[chosen], [0]
        while len(cities) < len(costs):
            cities.append(successors[cities[-1]])
        offer(np.array(cities, np.int64))

    answer = cpsat.solve(model, budget, on_solution=read, done=done, **_PARAMETERS)
    return ceiling if answer.infeasible else min(ceiling, grain * max(0, answer.bound or 0))


_PARAMETERS = {
    "linearization_level": 2,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}
"""The proof comes from the linear program with its subtour cuts. Presolve and probing only delay that."""
