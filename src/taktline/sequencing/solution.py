"""A launch order that scores and judges itself, exactly and in plain Python."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, groupby, pairwise
from operator import sub
from typing import Any, NamedTuple, Self

from taktline.plant.values import Number, jsonable
from taktline.sequencing.objectives import OBJECTIVES
from taktline.sequencing.problem import Problem, SpacingRule, Unit
from taktline.sequencing.violations import long_batches, miscounts, out_of_place

_NONE = Fraction()


class Window(NamedTuple):
    """Positions count from 1, and built units are at 0 and below."""

    first: int
    last: int
    held: int


class Launched(NamedTuple):
    order: str
    launch: Fraction
    """Of its last unit."""
    due: Fraction | None

    @property
    def delay(self) -> Fraction:
        return _NONE if self.due is None else max(_NONE, self.launch - self.due)


@dataclass(frozen=True)
class Solution:
    problem: Problem
    order: Sequence[int]
    """Indices into the problem's units."""
    faults: Sequence[str] = ()
    """What was wrong with the names that it was made from."""
    _costs: dict[SpacingRule, int] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def of_names(cls, problem: Problem, names: Sequence[str]) -> Self:
        indices = defaultdict(list)
        for index, unit in enumerate(problem.units):
            indices[unit.name].append(index)
        order, faults, seen = [], [], Counter[str]()
        for position, name in enumerate(names, 1):
            if name in indices:
                order.append(indices[name][min(seen[name], len(indices[name]) - 1)])
                seen[name] += 1
            else:
                faults.append(f'position {position}: "{name}" is not one of today\'s units.')
        return cls(problem, order, faults)

    @cached_property
    def units(self) -> list[Unit]:
        return [self.problem.units[index] for index in self.order]

    def value(self, objective: str) -> Number:
        if objective in self.problem.rule_sets:
            return self.rule_costs(objective)
        return OBJECTIVES[objective].value(self)

    def rule_costs(self, objective: str) -> int:
        return sum(self.cost(self.problem.rules[number]) for number in self.problem.rule_sets[objective])

    def cost(self, rule: SpacingRule) -> int:
        if rule not in self._costs:
            _, counts, repeats = self._counts(rule)
            surplus = [held - rule.at_most for held in counts if held > rule.at_most]
            whole_day = repeats * max(surplus, default=0)
            self._costs[rule] = len(surplus) if self.problem.count == "windows" else sum(surplus) + whole_day
        return self._costs[rule]

    def broken(self, rule: SpacingRule) -> Iterator[Window]:
        """The windows that hold too many, cut to the units that there are."""
        first_end, counts, _ = self._counts(rule)
        span = min(rule.out_of, len(self.problem.built) + len(self.order))
        for last, held in enumerate(counts, first_end):
            if held > rule.at_most:
                yield Window(max(last - span, -len(self.problem.built)) + 1, min(last, len(self.order)), held)

    def _counts(self, rule: SpacingRule) -> tuple[int, list[int], int]:
        """Where the first counted window ends, each one's count, and how many more hold the whole line."""
        built, marks = len(self.problem.built), self.problem.marks[rule.option]
        line = marks[len(self.problem.units) :] + bytes([marks[unit] for unit in self.order])
        span = min(rule.out_of, len(line))
        # With each step of the window, one unit comes in and one drops out.
        ending_at = list(accumulate(map(sub, line + bytes(span), bytes(span) + line), initial=0))
        if self.problem.count == "excess":
            return 1, ending_at[built + 1 : len(line) + span], rule.out_of - span
        first = max(built + 1, rule.out_of)
        return first - built, ending_at[first : len(line) + 1], 0

    @cached_property
    def colour_changes(self) -> int:
        colours = [unit.colour for unit in (*self.problem.built[-1:], *self.units)]
        return sum(one != other for one, other in pairwise(colours))

    @cached_property
    def batches(self) -> list[tuple[str | None, int]]:
        """Today's runs of one colour, with their lengths."""
        return [(colour, len(list(run))) for colour, run in groupby(unit.colour for unit in self.units)]

    @cached_property
    def level(self) -> Fraction:
        """Exact, except under a fractional power, where it is kept to 12 digits."""
        power, weight, size = self.problem.power, self.problem.lateness, len(self.order)
        early, late = weight.denominator, weight.numerator
        positions, gaps = defaultdict(list), defaultdict[int, list[int]](list)
        for position, unit in enumerate(self.units, 1):
            positions[unit.product].append(position)
        for own in positions.values():
            halves = 2 * len(own)
            lates = (halves * position - (2 * rank + 1) * size for rank, position in enumerate(own))
            gaps[halves * early] += (gap * late if gap > 0 else -gap * early for gap in lates)
        if power is None:
            return max((Fraction(max(some), part) for part, some in gaps.items()), default=Fraction(0))
        if power.denominator > 1:
            terms = ((gap / part) ** float(power) for part, some in gaps.items() for gap in some)
            return Fraction(f"{math.fsum(terms):.11e}")
        whole = power.numerator
        sums = (Fraction(sum(gap**whole for gap in some), part**whole) for part, some in gaps.items())
        return sum(sums, Fraction(0))

    @cached_property
    def overloads(self) -> list[Fraction]:
        """By station: the work on today's units that is not done when they leave it."""
        line, built = self.problem.line, len(self.problem.built)
        if line is None:
            return []
        rows, totals = [line.work[unit.product] for unit in (*self.problem.built, *self.units)], []
        for station in range(len(line.stations)):
            clock = undone = 0  # The clock counts from the present unit's entry.
            for number, row in enumerate(rows):
                clock += row[station]
                if clock > line.length:
                    undone += clock - line.length if number >= built else 0
                    clock = line.length
                clock = clock - line.cycle if clock > line.cycle else 0
            totals.append(undone * line.tick)
        return totals

    @cached_property
    def overload(self) -> Fraction:
        return sum(self.overloads, Fraction(0))

    @cached_property
    def last_positions(self) -> dict[str, int]:
        """By name, from 0."""
        return {unit.name: position for position, unit in enumerate(self.units)}

    @cached_property
    def tardiness(self) -> Fraction:
        dates = self.problem.dates
        if dates is None:
            return Fraction()
        return sum(
            (dates.tardiness(*last) for last in self.last_positions.items() if last[0] in dates.dues),
            Fraction(),
        )

    @cached_property
    def orders(self) -> list[Launched]:
        """Where there are dates: each order, by its last unit."""
        if (dates := self.problem.dates) is None:
            return []
        return [
            Launched(name, dates.launches[min(position, dates.size - 1)], due.time if due else None)
            for name, position in self.last_positions.items()
            for due in [dates.dues.get(name)]
        ]

    @cached_property
    def changeovers(self) -> list[Fraction]:
        """Before each unit. One that is never allowed is a violation, and counts as none."""
        if (changes := self.problem.changes) is None:
            return []
        pairs = pairwise([None, *(unit.product for unit in self.units)])
        return [changes.time(before, after or "") or _NONE for before, after in pairs]

    @cached_property
    def changeover(self) -> Fraction:
        return sum(filter(None, self.changeovers), Fraction())

    def violations(self) -> list[str]:
        problem, units = self.problem, self.units
        broken = (
            miscounts(problem, units),
            long_batches(problem, self.batches),
            out_of_place(problem, units),
        )
        return [*self.faults, *chain(*broken)]

    def measures(self) -> dict[str, Any]:
        problem = self.problem
        measures = {"units": len(self.order), "rules": self.value("rules"), "level": self.level}
        if problem.has_colours:
            longest = max((length for _, length in self.batches), default=0)
            measures |= {"colour": self.colour_changes, "longest_batch": longest}
        if problem.dates and problem.dates.dues:
            measures |= {"tardiness": self.tardiness, "late": sum(row.delay > 0 for row in self.orders)}
        if problem.changes:
            measures |= {"changeover": self.changeover, "changeovers": sum(map(bool, self.changeovers))}
        return measures | ({"overload": self.value("overload")} if problem.line else {})

    def to_json(self) -> dict[str, Any]:
        orders = [
            {
                "order": row.order,
                "launch": jsonable(row.launch),
                "due": jsonable(row.due),
                "late": row.delay > 0,
            }
            for row in self.orders
        ]
        return {"sequence": [unit.name for unit in self.units]} | ({"orders": orders} if orders else {})
