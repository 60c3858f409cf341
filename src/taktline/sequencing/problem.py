"""The question: a day's units, the spacing rules, and how an order of the units is scored."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from taktline.sequencing.changes import Changes
from taktline.sequencing.dates import Dates
from taktline.sequencing.features import BY_KIND, BY_NAME, Feature
from taktline.solving.method import Rule

Ints = NDArray[np.int64]
ALIKE_UNITS = Rule(keeps=BY_KIND)
"""Units with the same product, options and colour can trade positions, so a search need not tell them apart."""
ONE_NAME = Rule(keeps=BY_KIND | BY_NAME)
"""The same, for the units of one order."""


@dataclass(frozen=True)
class SpacingRule:
    option: str
    at_most: int
    out_of: int
    priority: int = 1


@dataclass(frozen=True)
class Unit:
    name: str
    """Its order's id, or its product's where there are no orders. Units of one name are alike in everything."""
    product: str
    options: frozenset[str] = frozenset()
    """The rules' options that it has, combined ones included."""
    colour: str | None = None
    named: bool = True
    """Whether the plant names its product. Otherwise the product is named after its options."""


@dataclass(frozen=True)
class PacedLine:
    """Closed stations on a paced line. Times are exact: whole numbers of ticks, however many digits that takes."""

    stations: tuple[str, ...]
    cycle: int
    length: int
    """How long a unit stays within a station."""
    work: dict[str, tuple[int, ...]]
    """By product, then station."""
    tick: Fraction

    @cached_property
    def longest(self) -> int:
        return max(self.length, *map(max, self.work.values()))

    @property
    def leeway(self) -> int:
        """How far an operator can fall behind and still leave no work undone."""
        return self.length - self.cycle


def numbered(labels: Iterable[Hashable]) -> Ints:
    """Each label as a number, counted from 0 in the order of first appearance."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], np.int64)


def combined(labels: Sequence[Ints]) -> Ints:
    """One number, counted from 0, for each combination of several labels."""
    numbers = np.zeros(len(labels[0]), np.int64)
    for label in labels:
        numbers = np.unique(numbers * (int(label.max()) + 1) + label, return_inverse=True)[1]
    return numbers


def arranged(order: Ints, label_of: Ints, wanted: Ints) -> Ints:
    """The order that has the wanted label at each position. Units of one label follow each other as before."""
    result = np.empty(len(order), np.int64)
    result[np.argsort(wanted, kind="stable")] = order[np.argsort(label_of[order], kind="stable")]
    return result


@dataclass(frozen=True)
class Problem:
    """An order of the day is an array of indices into `units`."""

    units: tuple[Unit, ...]
    rules: tuple[SpacingRule, ...] = ()
    built: tuple[Unit, ...] = ()
    batch_limit: int | None = None
    count: str = "windows"
    power: Fraction | None = Fraction(2)
    """The norm of `level`; None for the largest deviation."""
    lateness: Fraction = Fraction(1)
    """What a position late counts, against a position early."""
    line: PacedLine | None = None
    dates: Dates | None = None
    changes: Changes | None = None
    earlier: tuple[str, ...] = ()
    """With `--keep`: the names in the plan to start from."""
    keep: int = 0

    @property
    def kept(self) -> tuple[str, ...]:
        """The names at the first positions."""
        return self.earlier[: self.keep]

    @cached_property
    def earliest(self) -> Ints:
        """By unit: its first position, from 0."""
        earliest, size = self.dates.earliest if self.dates else {}, len(self.units)
        return np.array([min(earliest.get(unit.name, 0), size) for unit in self.units], np.int64)

    @cached_property
    def features(self) -> frozenset[Feature]:
        variants = {(unit.product, unit.options) for unit in self.units}
        present = {
            Feature.SPACING_RULES: self.rules,
            Feature.EXCESS: self.count == "excess",
            Feature.OWN_OPTIONS: len(variants) > len(self.products),
            Feature.BUILT_UNITS: self.built,
            Feature.BATCH_LIMIT: self.binding_batch_limit,
            Feature.LARGEST_DEVIATION: self.power is None,
            Feature.LATE_WEIGHT: self.lateness != 1,
            Feature.RELEASES: self.dates and self.dates.earliest,
            Feature.DUE_DATES: self.dates and self.dates.dues,
            Feature.CHANGEOVERS: self.changes,
            Feature.KEPT: self.keep,
        }
        return frozenset(feature for feature, there in present.items() if there)

    @cached_property
    def rule_sets(self) -> dict[str, tuple[int, ...]]:
        """The rules that each objective counts: `rules`, and `rules-1`, `rules-2` … by priority."""
        sets = {"rules": tuple(range(len(self.rules)))}
        for priority in sorted({rule.priority for rule in self.rules}):
            sets[f"rules-{priority}"] = tuple(
                at for at in sets["rules"] if self.rules[at].priority == priority
            )
        return sets

    @cached_property
    def marks(self) -> dict[str, bytearray]:
        """By each rule's option: 1 for the units that have it, today's and then the built ones."""
        marks = {rule.option: bytearray(len(self.units) + len(self.built)) for rule in self.rules}
        for index, unit in enumerate((*self.units, *self.built)):
            for option in unit.options:
                if option in marks:
                    marks[option][index] = 1
        return marks

    @property
    def holds(self) -> NDArray[np.bool_]:
        """By unit and rule: whether the unit has the rule's option."""
        return self._table[: len(self.units)]

    @property
    def built_holds(self) -> NDArray[np.bool_]:
        return self._table[len(self.units) :]

    @cached_property
    def _table(self) -> NDArray[np.bool_]:
        cells = np.frombuffer(b"".join(self.marks[rule.option] for rule in self.rules), np.bool_)
        return cells.reshape(len(self.rules), len(self.units) + len(self.built)).T

    @cached_property
    def products(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(unit.product for unit in self.units))

    @cached_property
    def product_of(self) -> Ints:
        return numbered(unit.product for unit in self.units)

    @cached_property
    def demands(self) -> Ints:
        return np.bincount(self.product_of).astype(np.int64)

    @cached_property
    def ideal_fractions(self) -> tuple[Ints, Ints]:
        """The denominators and numerators of `ideals`."""
        size, demands = len(self.units), self.demands
        ranks = np.arange(size) - np.repeat(np.cumsum(demands) - demands, demands)
        return 2 * np.repeat(demands, demands), (2 * ranks + 1) * size

    @cached_property
    def ideals(self) -> NDArray[np.float64]:
        """The ideal position, counted from 1, of the i-th unit of each product, product after product."""
        return self.ideal_fractions[1] / self.ideal_fractions[0]

    @cached_property
    def has_colours(self) -> bool:
        return any(unit.colour is not None for unit in self.units)

    @cached_property
    def colour_of(self) -> Ints:
        return numbered(unit.colour for unit in self.units)

    @cached_property
    def colour_counts(self) -> Counter[str | None]:
        """In the order of `colour_of`'s numbers."""
        return Counter(unit.colour for unit in self.units)

    @cached_property
    def last_colour(self) -> int:
        """The number of the last built unit's colour; −1 where today has no such colour, or none is built."""
        colours = list(self.colour_counts)
        return colours.index(self.built[-1].colour) if self.built and self.built[-1].colour in colours else -1

    @cached_property
    def binding_batch_limit(self) -> int | None:
        """The batch limit, if some order could break it."""
        if self.batch_limit is None or not self.has_colours:
            return None
        return self.batch_limit if max(self.colour_counts.values()) > self.batch_limit else None

    @property
    def batch_counts(self) -> list[int]:
        """The fewest batches that each colour needs by itself."""
        limit = self.binding_batch_limit or len(self.units)
        return [-(-count // limit) for count in self.colour_counts.values()]

    @property
    def paced_line(self) -> PacedLine:
        """For code that runs only where there is one."""
        assert self.line is not None
        return self.line

    @cached_property
    def opening_lags(self) -> tuple[int, ...]:
        """How far behind the built units leave each station's operator."""
        line, lags = self.paced_line, [0] * len(self.paced_line.stations)
        for unit in self.built:
            for station, work in enumerate(line.work[unit.product]):
                lags[station] = max(min(lags[station] + work, line.length) - line.cycle, 0)
        return tuple(lags)

    def carried(self, rule: int) -> Ints:
        """For the last 0, 1, 2 … built units: how many have a rule's option."""
        return np.concatenate([[0], np.cumsum(self.built_holds[::-1, rule])])

    def rules_in(self, objectives: Iterable[str]) -> list[int]:
        return sorted({rule for name in objectives for rule in self.rule_sets.get(name, ())})

    def kinds(self, objectives: Iterable[str]) -> Ints:
        """A number for each unit, shared by those that neither these objectives nor the limit tell apart."""
        if not ONE_NAME.holds_for(self.features):
            return np.arange(len(self.units))
        if not ALIKE_UNITS.holds_for(self.features):
            return numbered(unit.name for unit in self.units)
        names = set(objectives)
        by_colour = "colour" in names or self.binding_batch_limit is not None
        by_product = not names.isdisjoint({"level", "overload"})
        by_options = self.option_sets(self.rules_in(names))
        return combined([by_options, self.colour_of * by_colour, self.product_of * by_product])

    def option_sets(self, rules: Sequence[int]) -> Ints:
        """A number for each unit, shared by those that these rules do not tell apart."""
        packed = np.packbits(self.holds[:, list(rules)], axis=1)
        return combined([np.zeros(len(self.units), np.int64), *packed.T])
