"""The changeover between two units that follow each other down the line."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self, TypeAlias

from taktline.plant.changeovers import Changeovers, Setup
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.plant.product_range import products_of
from taktline.plant.scale import Scale
from taktline.plant.values import Number

Time: TypeAlias = Fraction | None
"""None is never."""
_Stages: TypeAlias = Mapping[str, Sequence[str]]
"""The machines of each."""


@dataclass(frozen=True)
class Changes:
    """A change takes the sum over the stages that both units visit, each on the machine where it is quickest.

    Products that no changeover tells apart form a class, so that a day of many products has a small table.
    """

    classes: Mapping[str, int]
    """By product."""
    times: Sequence[Sequence[Time]]
    """By class and class, between two different products."""
    opening: Mapping[str, Time]
    """By product, for the first unit: from the last built one, or from what the machines are set up for."""

    @classmethod
    def of(cls, plant: Plant, products: Iterable[str], last_built: str | None) -> Self | None:
        """None where every change is allowed, and takes no time."""
        if not plant.changeovers and not any(row.changeover or row.minor_changeover for row in plant.stages):
            return None
        rows = {row.id: row for row in products_of(plant)}
        rules, stages = _rules(plant)
        families = {order.product: order.family for order in plant.orders if order.family}

        def setup(name: str) -> Setup:
            return Setup(name, (rows[name].family if name in rows else families.get(name)) or name)

        def route(name: str) -> frozenset[str]:
            return frozenset(rows[name].times if name in rows and rows[name].times else stages)

        def change(before: str, after: str) -> Time:
            shared = {stage: stages[stage] for stage in route(before) & route(after)}
            return _total(rules, shared, {"": setup(before)}, setup(after))

        named = {name for row in plant.changeovers for name in (row.before, row.after)}
        members: dict[object, list[str]] = {}
        for name in products:
            members.setdefault((name if name in named else None, setup(name).family, route(name)), []).append(
                name
            )
        groups = list(members.values())
        times = [[change(one[0], other[-1]) for other in groups] for one in groups]
        initial = {machine: rules.setup(name) for machine, name in rules.initial.items()}
        opening = {
            name: change(last_built, name)
            if last_built
            else _total(rules, {stage: stages[stage] for stage in route(name)}, initial, setup(name))
            for group in groups
            for name in group
        }
        if all(time == 0 for row in (*times, opening.values()) for time in row):
            return None
        return cls({name: number for number, group in enumerate(groups) for name in group}, times, opening)

    def time(self, before: str | None, after: str) -> Time:
        """`before` is None at the start of the day."""
        if before is None:
            return self.opening[after]
        return Fraction() if before == after else self.times[self.classes[before]][self.classes[after]]

    @cached_property
    def durations(self) -> set[Time]:
        return {time for row in (*self.times, self.opening.values()) for time in row}

    @cached_property
    def grain(self) -> Number:
        return Scale.of(filter(None, self.durations), reach=0).tick


def _rules(plant: Plant) -> tuple[Changeovers, _Stages]:
    """A plant without stages is one line, for which the rows that name no place count once."""
    if not plant.stages:
        return Changeovers(rows=plant.changeovers), {"": [""]}
    line = Line.of(plant)
    machines = zip(line.stages, line.machines, strict=True)
    return line.changeovers, {stage.id: [row.id for row in own] for stage, own in machines}


def _total(rules: Changeovers, stages: _Stages, before: Mapping[str, Setup], after: Setup) -> Time:
    """`before` is by machine, or under "" for all. One that is set up for nothing needs no changeover."""
    total = Fraction()
    for stage, machines in stages.items():
        setups = ((name, before.get(name) or before.get("")) for name in machines)
        times = [rules.time(stage, name, setup, after) if setup else Fraction() for name, setup in setups]
        allowed = [time for time in times if time is not None]
        if times and not allowed:
            return None
        total += min(allowed, default=0)
    return total
