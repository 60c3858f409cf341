"""A compact exact model, solved by CP-SAT: one Boolean for each kind of unit at each position."""

import math
from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from taktline.sequencing import scores
from taktline.sequencing.goal import TOLERANCE, Goal, grain
from taktline.sequencing.problem import Ints
from taktline.solving import cpsat
from taktline.solving.budget import Budget

_MOST_TERMS = 3_000_000
_FINEST = 1e13
"""The most steps into which the range of `level` is cut, to make its costs whole numbers."""


class _OutOfTime(Exception):
    pass


def improve(goal: Goal, budget: Budget) -> bool:
    """Offer what the model finds and prove what it proves. False if it could not be built."""
    size, rules = len(goal.order), goal.problem.rules_in(goal.names)
    kinds = goal.problem.kinds(goal.names)
    spans = sum(min(goal.problem.rules[number].out_of, size) for number in rules)
    if (
        size * ((kinds.max() + 1) * (3 + len(rules)) + spans + 10 * size * ("level" in goal.names))
        > _MOST_TERMS
    ):
        return False
    try:
        model = _Model(goal, kinds, budget)
    except _OutOfTime:
        return budget.progress.stopped
    answer = cpsat.solve(model.model, budget)
    if answer.infeasible:
        raise AssertionError("the model has no solution, though an order is known")
    if answer.found:
        goal.offer(model.order(answer.solver))
    if answer.bound is not None:
        goal.prove(model.meaning(answer.bound))
    return True


class _Model:
    def __init__(self, goal: Goal, kinds: Ints, budget: Budget) -> None:
        self.goal, self.problem, self.kinds, self.budget = goal, goal.problem, kinds, budget
        self.model = model = cp_model.CpModel()
        self.samples = np.unique(kinds, return_index=True)[1]
        """One unit of each kind."""
        self.places = [self._position(kind) for kind in kinds[goal.order].tolist()]
        for kind, count in enumerate(np.bincount(kinds).tolist()):
            model.add(LinearExpr.sum([row[kind] for row in self.places]) == count)
        self.meaning: Callable[[int], float] = float
        """The objective's least value, given the model's."""
        self._keep_batch_limit()
        for name, limit in goal.limits.items():
            if name == "level":
                self._level(limit)
            else:
                model.add(self._total(name) <= math.floor(limit))
        if goal.objective == "level":
            objective, self.meaning = self._level(goal.value)
        else:
            objective = self._total(goal.objective)
            model.add_linear_constraint(objective, math.ceil(goal.bound), int(goal.value))
        model.minimize(objective)

    def order(self, solver: cp_model.CpSolver) -> Ints:
        chosen = [next(kind for kind, place in enumerate(row) if solver.value(place)) for row in self.places]
        order = np.empty(len(chosen), np.int64)
        order[np.argsort(chosen, kind="stable")] = np.argsort(self.kinds, kind="stable")
        return order

    def _check_time(self) -> None:
        if self.budget.expired:
            raise _OutOfTime

    def _position(self, hinted: int) -> list[IntVar]:
        self._check_time()
        row = [self.model.new_bool_var("") for _ in self.samples]
        self.model.add_exactly_one(row)
        for kind, place in enumerate(row):
            self.model.add_hint(place, kind == hinted)
        return row

    def _having(self, marked: np.typing.NDArray[np.bool_]) -> list[IntVar]:
        """By position: whether its unit is one of those marked."""
        self._check_time()
        kinds = np.flatnonzero(marked[self.samples]).tolist()
        if len(kinds) == 1:
            return [row[kinds[0]] for row in self.places]
        flags = [self.model.new_bool_var("") for _ in self.places]
        for flag, row in zip(flags, self.places, strict=True):
            self.model.add(flag == LinearExpr.sum([row[kind] for kind in kinds]))
        self.model.add(LinearExpr.sum(flags) == int(marked.sum()))
        return flags

    def _total(self, name: str) -> LinearExpr:
        if name == "colour":
            return self._colour_changes()
        if name == "overload":
            return self._overload()
        strict = self.goal.limits.get(name) == 0
        return LinearExpr.sum([self._rule(number, strict) for number in self.problem.rule_sets[name]])

    def _rule(self, number: int, strict: bool) -> LinearExpr:
        held, costs = self._having(self.problem.holds[:, number]), []
        for start, end, room, repeats in scores.counted_windows(self.problem, number):
            count, most = LinearExpr.sum(held[start:end]), end - start - room
            if strict:
                self.model.add(count <= room)
            else:
                each = most if self.problem.count == "windows" else 1
                cost = self.model.new_int_var(0, most // each, "")
                self.model.add(count <= room + each * cost)
                costs.append(repeats * cost)
        return LinearExpr.sum(costs)

    def _colours(self) -> list[list[IntVar]]:
        return [
            self._having(self.problem.colour_of == colour)
            for colour in range(len(self.problem.colour_counts))
        ]

    def _keep_batch_limit(self) -> None:
        if (limit := self.problem.binding_batch_limit) is not None:
            for flags in self._colours():
                self._check_time()
                for start in range(len(flags) - limit):
                    self.model.add_bool_or([~flag for flag in flags[start : start + limit + 1]])

    def _colour_changes(self) -> LinearExpr:
        """The batches that begin, but for a first one that needs no change."""
        problem, beginnings = self.problem, []
        limit = problem.binding_batch_limit or len(self.places)
        for colour, (flags, count) in enumerate(
            zip(self._colours(), problem.colour_counts.values(), strict=True)
        ):
            begins = [self.model.new_bool_var("") for _ in flags[1:]]
            for begin, before, flag in zip(begins, flags, flags[1:], strict=False):
                self.model.add(begin >= flag - before)
            self.model.add(flags[0] + LinearExpr.sum(begins) >= -(-count // limit))
            beginnings += begins + [flags[0]] * (bool(problem.built) and colour != problem.last_colour)
        return LinearExpr.sum(beginnings)

    def _overload(self) -> LinearExpr:
        line, undone = self.problem.line, []
        assert line is not None
        for station, opening in enumerate(self.problem.opening_lags):
            self._check_time()
            work = [line.work[self.problem.units[unit].product][station] for unit in self.samples]
            lag: IntVar | int = opening
            for row in self.places if opening or max(work) > line.cycle else ():
                left = self.model.new_int_var(0, max(work), "")
                after = self.model.new_int_var(0, line.length - line.cycle, "")
                self.model.add(after >= lag + LinearExpr.weighted_sum(row, work) - left - line.cycle)
                undone.append(left)
                lag = after
        return LinearExpr.sum(undone)

    def _level(self, most: float) -> tuple[LinearExpr, Callable[[int], float]]:
        """Keep `level` within `most`, by matching each product's ranks to its positions.

        Costs are convex, so the cheapest matching takes the ranks in order without being told to.
        """
        problem, size, most = self.problem, len(self.places), most * (1 + TOLERANCE / 10)
        costs = scores.weighed(problem, np.arange(1.0, size + 1) - problem.ideals[:, None]) ** float(
            problem.power or 1
        )
        matches = self._matches(costs <= most)
        chosen, costs = list(matches.values()), np.array([costs[key] for key in matches])
        if problem.power is None:
            steps, ranks = np.unique(costs, return_inverse=True)
            largest = self.model.new_int_var(0, len(steps) - 1, "")
            for match, rank in zip(chosen, ranks.tolist(), strict=True):
                self.model.add(largest >= rank).only_enforce_if(match)
            return largest, lambda rank: float(steps[max(rank, 0)])
        step = float(grain(problem, "level"))
        exact = most < step * _FINEST
        step = step if exact else max(most, 1e-200) / _FINEST
        weights = np.round(costs / step) if exact else np.floor(costs / step)
        total = LinearExpr.weighted_sum(chosen, weights.astype(np.int64).tolist())
        self.model.add(total <= math.floor(most / step))
        return total, lambda steps: steps * step

    def _matches(self, allowed: np.typing.NDArray[np.bool_]) -> dict[tuple[int, int], IntVar]:
        """A Boolean for each allowed pair of an ideal position and a real one."""
        matches, size, first = {}, len(self.places), 0
        for product, demand in enumerate(self.problem.demands.tolist()):
            at: list[list[IntVar]] = [[] for _ in range(size)]
            for rank in range(demand):
                self._check_time()
                positions = [p for p in range(rank, size - demand + rank + 1) if allowed[first + rank, p]]
                for position in positions:
                    matches[first + rank, position] = self.model.new_bool_var("")
                    at[position].append(matches[first + rank, position])
                self.model.add_exactly_one(matches[first + rank, position] for position in positions)
            for flag, some in zip(self._having(self.problem.product_of == product), at, strict=True):
                self.model.add(flag == LinearExpr.sum(some))
            first += demand
        return matches
