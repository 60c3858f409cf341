"""The general method: a compact exact model for CP-SAT, with one Boolean for each kind of unit at each position.

The costs of `level` enter exactly, through `wide_rows`. Times with many digits are rounded so that overload comes
out too low, which keeps bounds true. Where the model's optimum then fails to meet its bound, that order is cut off
by an exact row, and the model is solved again.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from taktline.plant.values import Number
from taktline.sequencing import deviations, scores
from taktline.sequencing.incumbent import ROUNDING, BestOrder
from taktline.sequencing.objectives import TEN_DIGITS, below
from taktline.sequencing.problem import Ints, arranged
from taktline.sequencing.solution import Solution
from taktline.solving import cpsat, wide_rows
from taktline.solving.budget import Budget
from taktline.solving.wide_rows import Terms, TooLarge, at_most, times

_MOST_TERMS = 3_000_000
"""A larger model takes longer to build than a usual time limit."""
_MOST_TICKS = 2**11
"""In the longest time. CP-SAT lowers lags a tick at a time: with a million ticks, five units can take a minute."""
_FEW_UNITS, _FEW_TICKS = 8, 2**5
"""A day of few units has few orders that rounding hides, and each takes one exact cut."""
_STEPS = 10**14
"""Under a fractional power, costs are rounded down to so many steps of the limit: far finer than ten digits."""


class _OutOfTime(Exception):
    pass


def improve(best: BestOrder, budget: Budget) -> bool:
    """Offer what the model finds and prove what it proves. False if it could not be built."""
    size, rules = len(best.order), best.problem.rules_in(best.names)
    kinds = best.problem.kinds(best.names)
    spans = sum(min(best.problem.rules[number].out_of, size) for number in rules)
    a_position = (kinds.max() + 1) * (3 + len(rules)) + spans + 10 * size * ("level" in best.names)
    a_position += 3 * len(best.problem.products) ** 2 * bool(best.problem.changes)
    if size * a_position > _MOST_TERMS:
        return False
    try:
        _Model(best, kinds, budget).solve()
    except (_OutOfTime, TooLarge):
        return budget.progress.stopped
    return True


class _Model:
    def __init__(self, best: BestOrder, kinds: Ints, budget: Budget) -> None:
        self.best, self.problem, self.kinds, self.budget = best, best.problem, kinds, budget
        self.model = model = cp_model.CpModel()
        self.samples = np.unique(kinds, return_index=True)[1]
        """One unit of each kind."""
        self.at = [self._position(kind) for kind in kinds[best.order].tolist()]
        """By position and kind."""
        for kind, count in enumerate(np.bincount(kinds).tolist()):
            model.add(LinearExpr.sum([row[kind] for row in self.at]) == count)
        self.ladder: list[Number] = []
        """Under the norm max, the objective is the rank of the largest deviation among these."""
        self._keep_batch_limit()
        self._keep_places()
        for name, limit in best.limits.items():
            self._total(name, limit)
        self.total = self._total(best.minimised, best.value)
        if best.minimised not in ("level", "overload"):
            at_most(model, times(-1, self.total), -best.bound)
        self.step = wide_rows.minimise(model, self.total)

    def solve(self) -> None:
        best, tightened = self.best, False
        # Without the lags in its LP, CP-SAT may lower them a tick at a time.
        settings: dict[str, Any] = {"linearization_level": 2} if "overload" in best.names else {}
        while not (answer := cpsat.solve(self.model, self.budget, **settings)).infeasible:
            if answer.found:
                best.offer(order := self._order(answer.solver))
            if answer.bound is not None:
                steps = max(answer.bound, 0)
                best.prove(self.ladder[steps] if self.ladder else steps * self.step)
            if best.done() or not answer.optimal or not (tightened := self._cut_off(order)):
                return
        if tightened and best.value is not None:
            best.prove(best.value)
        else:
            best.prove_none()

    def _cut_off(self, order: Ints) -> bool:
        """Admit only better orders from now on. Returns whether that rules this one out."""
        best, plan = self.best, Solution(self.problem, order.tolist())
        caps = {name: limit for name, limit in best.limits.items() if name == "overload"}
        if best.value is not None and not self.ladder:
            caps[best.minimised] = below(self.problem, best.minimised, best.value)
            at_most(self.model, self.total, caps[best.minimised])
        if "overload" in caps:
            at_most(self.model, self._overload_as_in(order), caps["overload"])
        return any(plan.value(name) > cap for name, cap in caps.items())

    def _order(self, solver: cp_model.CpSolver) -> Ints:
        chosen = np.argmax([list(map(solver.value, row)) for row in self.at], axis=1)
        return arranged(np.arange(len(chosen)), self.kinds, chosen)

    def _check_time(self) -> None:
        if self.budget.expired:
            raise _OutOfTime

    def _position(self, hinted: int) -> list[IntVar]:
        self._check_time()
        row = [self.model.new_bool_var("") for _ in self.samples]
        self.model.add_exactly_one(row)
        for kind, flag in enumerate(row):
            self.model.add_hint(flag, kind == hinted)
        return row

    def _having(self, marked: NDArray[np.bool_]) -> list[IntVar]:
        """By position: whether its unit is one of those marked."""
        self._check_time()
        kinds = np.flatnonzero(marked[self.samples]).tolist()
        if len(kinds) == 1:
            return [row[kinds[0]] for row in self.at]
        flags = [self.model.new_bool_var("") for _ in self.at]
        for flag, row in zip(flags, self.at, strict=True):
            self.model.add(flag == LinearExpr.sum([row[kind] for kind in kinds]))
        self.model.add(LinearExpr.sum(flags) == int(marked.sum()))
        return flags

    def _total(self, name: str, most: Number | None) -> Terms:
        """An objective, kept within `most`."""
        if name == "level":
            return self._level(most)
        if name in self.problem.rule_sets:
            rules = self.problem.rule_sets[name]
            total: Terms = [term for rule in rules for term in self._rule(rule, strict=most == 0)]
        else:
            totals = {"colour": self._colour_changes, "overload": self._overload}
            total = (totals | {"tardiness": self._tardiness, "changeover": self._changeovers})[name]()
        if most is not None:
            at_most(self.model, total, most)
        return total

    def _rule(self, number: int, strict: bool) -> Terms:
        held, costs = self._having(self.problem.holds[:, number]), []
        for start, end, room, repeats in scores.counted_windows(self.problem, number):
            count, most = LinearExpr.sum(held[start:end]), end - start - room
            if strict:
                self.model.add(count <= room)
            else:
                each = most if self.problem.count == "windows" else 1
                cost = self.model.new_int_var(0, most // each, "")
                self.model.add(count <= room + each * cost)
                costs.append((repeats, cost))
        return costs

    def _colours(self) -> list[list[IntVar]]:
        colour_of = self.problem.colour_of
        return [self._having(colour_of == colour) for colour in np.unique(colour_of)]

    def _keep_batch_limit(self) -> None:
        if (limit := self.problem.binding_batch_limit) is not None:
            for flags in self._colours():
                self._check_time()
                for start in range(len(flags) - limit):
                    self.model.add_bool_or([~flag for flag in flags[start : start + limit + 1]])

    def _keep_places(self) -> None:
        """`--keep`, the releases and `never`. With any of these, a kind is the units of one name."""
        problem = self.problem
        for kind, unit in enumerate(self.samples.tolist()):
            self.model.add_bool_and([~row[kind] for row in self.at[: problem.earliest[unit]]])
            for row, name in zip(self.at, problem.kept, strict=False):
                self.model.add(row[kind] == int(name == problem.units[unit].name))
        for _, time, pair in self._changes():
            if time is None:
                self.model.add_bool_or([~flag for flag in pair])

    def _changes(self) -> Iterator[tuple[int, Fraction | None, list[IntVar]]]:
        """Each change that is not free, at each position, with the flags of the products that make it."""
        problem = self.problem
        if (changes := problem.changes) is None:
            return
        flags = {name: self._having(problem.product_of == at) for at, name in enumerate(problem.products)}
        for after, later in flags.items():
            self._check_time()
            if (time := changes.time(None, after)) != 0:
                yield 0, time, [later[0]]
            for before, earlier in flags.items():
                if (time := changes.time(before, after)) != 0:
                    yield from ((at, time, [earlier[at - 1], later[at]]) for at in range(1, len(later)))

    def _changeovers(self) -> Terms:
        taken: dict[tuple[int, Fraction], IntVar] = {}
        for position, time, pair in self._changes():
            if time is not None:
                if (position, time) not in taken:
                    taken[position, time] = self.model.new_bool_var("")
                self.model.add_bool_or([*(~flag for flag in pair), taken[position, time]])
        return [(time, flag) for (_, time), flag in taken.items()]

    def _tardiness(self) -> Terms:
        """An order pays for each step to a later position that its last unit has reached."""
        dates, total = self.problem.dates, list[tuple[Number, IntVar]]()
        for kind, unit in enumerate(self.samples.tolist()):
            self._check_time()
            name, later = self.problem.units[unit].name, list[IntVar]()
            if dates is None or name not in dates.dues:
                continue
            for position in reversed(range(len(self.at))):
                if not (cost := dates.tardiness(name, position)):
                    break
                reached = self.model.new_bool_var("")
                for cause in (self.at[position][kind], *later):
                    self.model.add_implication(cause, reached)
                total.append((cost - (dates.tardiness(name, position - 1) if position else 0), reached))
                later = [reached]
        return total

    def _colour_changes(self) -> Terms:
        """The batches that begin, but for a first one that needs no change."""
        problem, beginnings = self.problem, []
        for colour, (flags, fewest) in enumerate(zip(self._colours(), problem.batch_counts, strict=True)):
            begins = [self.model.new_bool_var("") for _ in flags[1:]]
            for begin, before, flag in zip(begins, flags, flags[1:], strict=False):
                self.model.add(begin >= flag - before)
            self.model.add(flags[0] + LinearExpr.sum(begins) >= fewest)
            beginnings += begins + [flags[0]] * (bool(problem.built) and colour != problem.last_colour)
        return [(1, begin) for begin in beginnings]

    def _gains(self) -> Iterator[tuple[int, list[int]]]:
        """For each station that can fall behind: its opening lag, and by kind what a unit adds to the lag."""
        line, products = self.problem.paced_line, [self.problem.units[unit].product for unit in self.samples]
        for station, opening in enumerate(self.problem.opening_lags):
            self._check_time()
            gains = [line.work[product][station] - line.cycle for product in products]
            if max(gains) > 0:
                yield opening, gains

    def _overload(self) -> Terms:
        """The lag after a unit is the lag before it, plus its gain, less what is left undone."""
        line, undone = self.problem.paced_line, []
        tick = line.longest // (_MOST_TICKS if len(self.at) > _FEW_UNITS else _FEW_TICKS) + 1
        for opening, exact in self._gains():
            gains = [gain // tick for gain in exact]
            lag: IntVar | int = opening // tick
            for row in self.at:
                left = self.model.new_int_var(0, max(gains), "")
                after = self.model.new_int_var(0, -(-line.leeway // tick), "")
                self.model.add(after >= lag + LinearExpr.weighted_sum(row, gains) - left)
                undone.append((tick * line.tick, left))
                lag = after
        return undone

    def _overload_as_in(self, order: Ints) -> Terms:
        """A sum that is this order's exact overload, and no more than any other's.

        Over any stretch of positions, the gains beyond the leeway are left undone. The stretches taken are those in
        which this order leaves work undone, each from where the operator last was in step.
        """
        line, one, total = self.problem.paced_line, self.model.new_constant(1), []
        for lag, gains in self._gains():
            stretch = [(lag - line.leeway, one)]
            for row, kind in zip(self.at, self.kinds[order].tolist(), strict=True):
                stretch += zip(gains, row, strict=True)
                lag += gains[kind]
                if lag > line.leeway:
                    total += stretch
                    lag, stretch = line.leeway, []
                elif lag <= 0:
                    lag, stretch = 0, [(-line.leeway, one)]
        return times(line.tick, total)

    def _level(self, most: Number | None) -> Terms:
        """Keep `level` within `most`, by matching each product's ranks to its positions.

        Costs are convex, so the cheapest matching takes the ranks in order without being told to.
        """
        problem, size, power = self.problem, len(self.at), self.problem.power
        if most is None:
            most = math.ceil(size * (size * (1 + problem.lateness)) ** (power or 1))
        if power is None:
            return self._largest(self._matches(deviations.within(problem, most)))
        costs = deviations.at(problem, np.arange(size)) ** float(power)
        if power.denominator > 1:
            most += most * TEN_DIGITS / 10  # The limit is itself rounded, to 12 digits.
        matches, total = self._matches(costs <= float(most) * (1 + ROUNDING)), []
        step = Fraction(most or 1, _STEPS)
        for arc, match in matches.items():
            self._check_time()
            cost = deviations.exactly(problem, *arc) ** power
            total.append((cost if isinstance(cost, Fraction) else Fraction(cost) // step * step, match))
        at_most(self.model, total, most)
        return total

    def _largest(self, matches: dict[tuple[int, int], IntVar]) -> Terms:
        """The rank of the largest deviation, where that is the objective."""
        if self.best.minimised != "level":
            return []
        costs = [deviations.exactly(self.problem, *arc) for arc in matches]
        self.ladder = sorted(set(costs))
        largest = self.model.new_int_var(0, len(self.ladder) - 1, "")
        for match, cost in zip(matches.values(), costs, strict=True):
            self.model.add(largest >= bisect_left(self.ladder, cost)).only_enforce_if(match)
        return [(1, largest)]

    def _matches(self, allowed: NDArray[np.bool_]) -> dict[tuple[int, int], IntVar]:
        """A Boolean for each allowed pair of an ideal position and a real one."""
        matches, size, first = {}, len(self.at), 0
        for product, demand in enumerate(self.problem.demands.tolist()):
            there: list[list[IntVar]] = [[] for _ in range(size)]
            for rank in range(demand):
                self._check_time()
                positions = [p for p in range(rank, size - demand + rank + 1) if allowed[first + rank, p]]
                for position in positions:
                    matches[first + rank, position] = self.model.new_bool_var("")
                    there[position].append(matches[first + rank, position])
                self.model.add_exactly_one(matches[first + rank, position] for position in positions)
            for flag, some in zip(self._having(self.problem.product_of == product), there, strict=True):
                self.model.add(flag == LinearExpr.sum(some))
            first += demand
        return matches
