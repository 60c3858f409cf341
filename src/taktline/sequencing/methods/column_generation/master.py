"""Drexl and Kimms' set partitioning master (3.1), as an LP in HiGHS that grows by columns.

A column is one product's path. The rows are one path per product, one unit per position, and the windows.
Where the rules are held to a cost above 0, each window gets a surplus variable and a row caps their sum.
"""

import highspy
import numpy as np
from numpy.typing import NDArray

from taktline.sequencing import scores
from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.methods.graphs import scope
from taktline.sequencing.methods.graphs.graph import Graph
from taktline.solving import highs
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import Floats, Ints


class Master:
    """Prices have one entry for each row after the products'; a dear row has a positive price."""

    def __init__(self, best: BestOrder, graph: Graph, dear: float) -> None:
        problem, size = best.problem, len(best.order)
        self._graph, self._products, self._size, self._dear = graph, len(problem.demands), size, dear
        capped = {name: int(cap) for name, cap in best.limits.items() if name in problem.rule_sets and cap}
        strict = scope.strict_rules(best)
        rules = sorted({*strict, *problem.rules_in(capped)})
        rows = [(number, *window) for number in rules for window in scores.counted_windows(problem, number)]
        numbers, self._starts, self._ends, allowed, repeats = np.array(rows, np.int64).reshape(-1, 5).T
        self._numbers, self._holds = numbers, scope.product_holds(problem)[:, numbers]
        self._room = np.concatenate([np.ones(size), allowed, list(capped.values())])
        self._windows = slice(size, size + len(rows))
        # A window's surplus variable: what one of it relieves, its upper bound, and what it adds to each cap.
        most = (self._ends - self._starts - allowed) * ~np.isin(numbers, strict)
        self._relief = np.maximum(most, 1) if problem.count == "windows" else np.ones_like(most)
        self._most = most / self._relief
        caps = [repeats * np.isin(numbers, problem.rule_sets[name]) for name in capped]
        self._caps = np.array(caps, np.float64).reshape(len(capped), len(rows))
        self._lp = self._without_paths()
        self._first_path = self._lp.getNumCol()
        self._owners: list[int] = []
        self._paths: list[NDArray[np.bool_]] = []
        self._known: set[tuple[int, bytes]] = set()

    def _without_paths(self) -> highspy.Highs:
        lp = highspy.Highs()
        for name, value in {"output_flag": False, "presolve": "off", "simplex_strategy": 4}.items():
            lp.setOptionValue(name, value)
        upper = np.concatenate([np.ones(self._products), self._room])
        equalities = self._products + self._size
        lower = np.where(np.arange(len(upper)) < equalities, 1.0, -highspy.kHighsInf)
        lp.addRows(len(upper), lower, upper, 0, [], [], [])
        # The big M method: an artificial variable makes up for each row that the paths cannot yet meet.
        for row in range(len(upper)):
            if row < equalities or upper[row] < 0:
                lp.addCol(1.0, 0.0, highspy.kHighsInf, 1, [row], [1.0 if row < equalities else -1.0])
        cap_rows = list(range(len(upper) - len(self._caps), len(upper)))
        for window in np.flatnonzero(self._most).tolist():
            entries = [-self._relief[window], *self._caps[:, window]]
            lp.addCol(0.0, 0.0, self._most[window], len(entries), [equalities + window, *cap_rows], entries)
        return lp

    def add(self, product: int, positions: Ints) -> bool:
        """Add a product's path, given where its units go. False if it is known, or no path of the graph."""
        cost = self._graph.costs[self._graph.firsts[product] + np.arange(len(positions)), positions].sum()
        key = (product, positions.tobytes())
        if key in self._known or np.isinf(cost) or (np.diff(positions) < 1).any():
            return False
        path = np.zeros(self._size, np.bool_)
        path[positions] = True
        running = np.concatenate([[0], np.cumsum(path)])
        held = (running[self._ends] - running[self._starts]) * self._holds[product]
        column = np.concatenate([np.arange(self._products) == product, path, held])
        rows = np.flatnonzero(column)
        self._lp.addCol(cost / self._dear, 0.0, highspy.kHighsInf, len(rows), rows, column[rows])
        self._known.add(key)
        self._owners.append(product)
        self._paths.append(path)
        return True

    def restrict(self, allowed: NDArray[np.bool_]) -> None:
        """Switch off the paths that put a product where it is not allowed, and switch on the others."""
        if self._paths:
            fits = (np.array(self._paths) & ~allowed[self._owners]).sum(axis=1) == 0
            columns = self._first_path + np.arange(len(fits))
            upper = np.where(fits, highspy.kHighsInf, 0)
            self._lp.changeColsBounds(len(fits), columns, np.zeros(len(fits)), upper)

    def solve(self, budget: Budget) -> tuple[Floats, Floats, int] | None:
        """The products' duals, the other rows' prices and the simplex steps taken; None if it was cut short."""
        highs.run(self._lp, budget)
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        duals = np.array(self._lp.getSolution().row_dual) * self._dear
        prices = -duals[self._products :]
        prices[self._size :] = np.maximum(prices[self._size :], 0)
        return duals[: self._products], prices, self._lp.getInfo().simplex_iteration_count

    @property
    def value(self) -> float:
        return float(self._lp.getInfo().objective_function_value) * self._dear

    def shares(self) -> Floats:
        """By product and position: how much of it the LP's solution puts there."""
        weights = np.array(self._lp.getSolution().col_value[self._first_path :])
        shares = np.zeros((self._products, self._size))
        for column in np.flatnonzero(weights > 1e-9).tolist():
            shares[self._owners[column]] += weights[column] * self._paths[column]
        return shares

    def prices_from(self, by_position: Floats, by_rule: dict[int, Floats]) -> Floats:
        """Prices for the rows, from those of the positions and of each rule's windows by where they end."""
        prices = np.pad(by_position, (0, len(self._room) - self._size))
        for number, by_end in by_rule.items():
            rows = np.flatnonzero(self._numbers == number)
            ends, firsts = np.unique(self._ends[rows], return_index=True)
            prices[self._size + rows[firsts]] = by_end[ends - 1]
        return prices

    def arc_prices(self, prices: Floats) -> Floats:
        """By product and position: the paper's equation 17."""
        steps = np.zeros((self._size + 1, self._products))
        np.add.at(steps, self._starts, (self._holds * prices[self._windows]).T)
        np.subtract.at(steps, self._ends, (self._holds * prices[self._windows]).T)
        return np.cumsum(steps, axis=0)[:-1].T + prices[: self._size]

    def bound(self, prices: Floats, path_costs: Floats) -> float:
        """The Lagrangian bound, which holds at any prices, however well or badly the LP was solved."""
        surplus = prices[self._windows.stop :] @ self._caps - prices[self._windows] * self._relief
        total = path_costs.sum() - prices @ self._room + np.minimum(surplus, 0) @ self._most
        return float(total - 1e-14 * np.abs(prices) @ (1 + np.abs(self._room)))
