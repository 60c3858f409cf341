"""A study's runs: the product of its variations, checked before any is made."""

import datetime
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self

from taktline.planning.study.options import STUDIED, Options
from taktline.planning.study.targets import Flag, Presence, Target, target_named
from taktline.planning.study.variation import BLANK, Variation
from taktline.plant import moments, values
from taktline.plant.errors import InputError, did_you_mean, listed, refuse
from taktline.plant.plant import Plant
from taktline.solving.loading import plant_of
from taktline.solving.result import Result
from taktline.verbs.catalogue import VERBS


class Axis(NamedTuple):
    target: Target
    values: tuple[Any, ...]
    """Parsed, and each once."""
    prices: tuple[Fraction, ...] = ()
    running_costs: tuple[Fraction, ...] = ()
    """Like the prices: one for each value, or none at all."""


@dataclass(frozen=True)
class Experiment:
    """Runs are numbered from 0, and the last variation changes fastest."""

    verb: str
    source: Plant | Result
    flags: Mapping[str, Any]
    axes: tuple[Axis, ...]

    @classmethod
    def of(cls, source: Plant | Result, options: Options) -> Self:
        if options.verb is None:
            raise InputError(f"a study needs a verb to run: choose from {listed(STUDIED, 'or')}.")
        if not options.vary:
            raise InputError('a study needs something to vary, as in --vary "cycle time=150..200:10".')
        axes, errors, plant = [], [], plant_of(source)
        for variation in options.vary:
            try:
                axes.append(_axis(variation, options.verb, plant))
            except ValueError as error:
                errors.append(f'--vary "{variation.name}": {error}')
        refuse(errors)
        sizes = {own.name: len(axis.values) for own, axis in zip(options.vary, axes, strict=True)}
        prices = _sums("--price", options.price, sizes, values.amount)
        monthly = _sums("--running-cost", options.running_cost, sizes, values.number)
        priced = (
            axis._replace(prices=prices.get(own.name, ()), running_costs=monthly.get(own.name, ()))
            for own, axis in zip(options.vary, axes, strict=True)
        )
        experiment = cls(options.verb, source, options.flags, tuple(priced))
        refuse(experiment._clashes())
        VERBS[options.verb].options.resolve(options.verb, plant, options.flags | experiment._varied(0))
        return experiment

    def _clashes(self) -> Iterator[str]:
        for name, times in Counter(axis.target.name for axis in self.axes).items():
            if times > 1:
                yield f'"{name}" is varied twice. Give all its values in one --vary.'
        for target in (axis.target for axis in self.axes):
            if isinstance(target, Flag) and target.option.name in self.flags:
                yield f"{target.option.flag} is both given and varied. Keep one."

    def __len__(self) -> int:
        return math.prod(len(axis.values) for axis in self.axes)

    def places(self, run: int) -> list[int]:
        """Which of each variation's values one run has."""
        picked = []
        for axis in reversed(self.axes):
            run, place = divmod(run, len(axis.values))
            picked.append(place)
        return picked[::-1]

    def chosen(self, run: int) -> list[Any]:
        """Each variation's value in one run."""
        return [axis.values[place] for axis, place in zip(self.axes, self.places(run), strict=True)]

    def values(self, run: int) -> dict[str, Any]:
        """The same by name, as JSON."""
        return {
            axis.target.name: _written(own) for axis, own in zip(self.axes, self.chosen(run), strict=True)
        }

    @property
    def quantities(self) -> dict[str, str]:
        """By variation: the option or the column that it changes."""
        return {axis.target.name: axis.target.quantity for axis in self.axes}

    def _varied(self, run: int) -> dict[str, Any]:
        pairs = zip((axis.target for axis in self.axes), self.chosen(run), strict=True)
        return {target.option.name: value for target, value in pairs if isinstance(target, Flag)}

    def question(self, run: int) -> tuple[Plant | Result, dict[str, Any]]:
        """One run's input and flags. Raises InputError where its cells make no valid plant."""
        plant = plant_of(self.source)
        chosen = list(zip((axis.target for axis in self.axes), self.chosen(run), strict=True))
        for target, value in chosen:
            plant = _unchecked(plant, target.applied(plant, value))
        # Rows go last, since the other targets know theirs by number.
        gone = {
            (target.table, at)
            for target, value in chosen
            if isinstance(target, Presence)
            for at in target.gone(value)
        }
        for table in {table for table, _ in gone}:
            rows = (row for at, row in enumerate(getattr(plant, table)) if (table, at) not in gone)
            plant = _unchecked(plant, {table: tuple(rows)})
        if plant is not plant_of(self.source):
            plant = plant.replace()
        source = replace(self.source, plant=plant) if isinstance(self.source, Result) else plant
        flags = {**self.flags, **self._varied(run)}
        return source, flags | {"threads": flags.get("threads") or self._usual_threads}

    @property
    def _usual_threads(self) -> int:
        """One, since whole runs side by side use the cores better than threads do."""
        return VERBS[self.verb].options.resolve(self.verb, plant_of(self.source), {}).threads or 1

    @property
    def threads(self) -> int:
        """The most that a run takes."""
        varied = itertools.chain(*(axis.values for axis in self.axes if axis.target.name == "threads"))
        return int(max(filter(None, [*varied, self.flags.get("threads")]), default=self._usual_threads))


def _sums(
    flag: str, given: Sequence[Variation], sizes: Mapping[str, int], parse: Callable[[object], Fraction]
) -> dict[str, tuple[Fraction, ...]]:
    """By variation: the money that goes with each of its values."""
    found = {}
    for name, cells in given:
        if name not in sizes:
            raise InputError(f'{flag} "{name}" is not varied.{did_you_mean(name, sizes)}')
        if name in found or len(cells) != sizes[name]:
            raise InputError(f'{flag} "{name}" needs one sum for each of its {sizes[name]} different values.')
        try:
            found[name] = tuple(parse(cell or 0) for cell in cells)
        except ValueError as error:
            raise InputError(f'{flag} "{name}" has a sum that {error}.') from None
    return found


def _written(value: object) -> object:
    if isinstance(value, datetime.date):
        return moments.written(value)
    return ", ".join(value) if isinstance(value, tuple) else values.jsonable(value)


def _unchecked(plant: Plant, changes: Mapping[str, Any]) -> Plant:
    """Two cells may be valid only together, such as a stage's mtbf and mttr."""
    if not changes:
        return plant
    changed = object.__new__(Plant)
    vars(changed).update(vars(plant), **changes)
    return changed


def _axis(variation: Variation, verb: str, plant: Plant) -> Axis:
    target = target_named(variation.name, verb, plant)
    parsed = []
    for cell in variation.cells:
        try:
            parsed.append(target.parse(cell, plant))
        except ValueError as error:
            raise ValueError(values.fault("the value", BLANK if cell is None else cell, error)) from None
    return Axis(target, tuple(dict.fromkeys(parsed)))
