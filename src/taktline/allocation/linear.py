"""A linear or mixed-integer programme, built row by row and solved by HiGHS."""

import math
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from taktline.solving.budget import SLICE_SECONDS, Budget
from taktline.solving.highs import run

_NODES_A_SLICE = 20
"""Under `--iterations`, HiGHS stops after so many nodes instead of by the clock."""


class Answer(NamedTuple):
    values: NDArray[np.float64] | None
    infeasible: bool = False


class Programme:
    """Variables are 0 or more, and are known by their indices."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("mip_rel_gap", 1e-5)
        self._size = 0
        self._integer = False
        self._start: tuple[int, NDArray[np.int32], NDArray[np.float64]] | None = None

    def variables(self, *shape: int, most: float = math.inf, integer: bool = False) -> NDArray[np.int32]:
        count = math.prod(shape)
        indices = np.arange(self._size, self._size + count, dtype=np.int32)
        self._size += count
        self._highs.addVars(count, np.zeros(count), np.full(count, float(most)))
        if integer:
            self._integer = True
            self._highs.changeColsIntegrality(count, indices, np.ones(count, np.uint8))
        return indices.reshape(shape)

    def require(self, low: float, high: float, *terms: tuple[ArrayLike, ArrayLike]) -> None:
        """Keep a sum of (variables, their coefficients) between two values. No variable may occur twice."""
        indices, factors = _flat(terms)
        self._highs.addRow(low, high, len(indices), indices, factors)

    def suggest(self, variables: NDArray[np.int32], values: NDArray[np.float64]) -> None:
        """Part of an integer solution for the next `minimise` to start from."""
        self._start = (len(variables), variables, values)

    def minimise(self, budget: Budget, *terms: tuple[ArrayLike, ArrayLike]) -> Answer:
        """An LP's optimal vertex, or the best integer solution found within the budget."""
        if budget.expired:
            return Answer(None)
        costs = np.zeros(self._size)
        indices, factors = _flat(terms)
        costs[indices] = factors
        highs = self._highs
        highs.changeColsCost(self._size, np.arange(self._size, dtype=np.int32), costs)
        if self._integer and budget.counts_slices:
            slices = min(budget.slices_left, 1 / SLICE_SECONDS)
            highs.setOptionValue("mip_max_nodes", int(slices * _NODES_A_SLICE))
        # An LP's presolve can look for dependent equations for minutes, and sees no time limit meanwhile.
        highs.setOptionValue("presolve", "choose" if self._integer else "off")
        if self._start:
            highs.setSolution(*self._start)
        finished = run(highs, budget)
        status = highs.getModelStatus()
        feasible = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        if status == highspy.HighsModelStatus.kOptimal or (self._integer and feasible):
            return Answer(np.maximum(np.array(highs.getSolution().col_value), 0))
        return Answer(None, finished)


def _flat(terms: tuple[tuple[ArrayLike, ArrayLike], ...]) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    indices = np.concatenate([np.ravel(variables) for variables, _ in terms]).astype(np.int32)
    factors = np.concatenate([np.full(np.shape(at), factor, float).ravel() for at, factor in terms])
    return indices[factors != 0], factors[factors != 0]
