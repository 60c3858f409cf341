"""The question: today's line, what may change, at what price, and to what end."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

from taktline.investing.layout import Layout
from taktline.investing.options import Options
from taktline.plant import records, units
from taktline.plant.errors import listed
from taktline.plant.plant import Plant

_MOST_TIMES, _MOST_MACHINES, _MOST_PLACES = 4, 10, 1_000
"""Within reason, a stage grows to so many times its machines or by so many, and a buffer by so many places."""
_USUAL_PLACES = 10
"""With one machine, what a curve of output against cost can buy at each stage where no budget is given."""
_NO_COSTS = 'needs prices. Give the stages a "machine cost" or a "buffer cost" column, or use --places.'


class Stage(NamedTuple):
    name: str
    used: bool
    """Whether any unit comes here."""
    fed: bool
    """Whether its buffer can ever hold a unit. The first stage takes a unit only when it can start."""
    private: bool
    """Whether its places are counted for each machine."""
    machine_cost: Fraction | None = None
    buffer_cost: Fraction | None = None


@dataclass(frozen=True)
class Problem:
    stages: tuple[Stage, ...]
    today: Layout
    time_unit: str | None
    places: int | None = None
    budget: Fraction | None = None
    target: float | None = None
    """In good units per time unit."""
    pareto: bool = False
    open_ended: bool = False
    """Whether the budget is only the end of a curve, and no sum that was asked for."""

    @classmethod
    def of(
        cls,
        plant: Plant,
        options: Options,
        stages: Sequence[Stage],
        today: Layout,
        time_unit: str | None,
        warnings: list[str],
    ) -> Self:
        rows = {row.id: row for row in plant.stages}
        priced = tuple(_priced(stage, rows) for stage in stages)
        target = float(options.target * hours_in(time_unit)) if options.target else None
        asked = cls(priced, today, time_unit, options.places, options.budget, target, options.pareto)
        problem = asked._completed(plant, warnings)
        if fault := next(problem._faults(), None):
            raise plant.error(fault)
        warnings.extend(problem._cautions())
        return problem

    def _completed(self, plant: Plant, warnings: list[str]) -> Self:
        """With no question, the one that the plant's columns allow."""
        if self.places is not None or self.budget is not None or self.target is not None:
            return self
        if self.pareto or self._has_prices:
            machines = sum(stage.machine_cost or 0 for stage in self.stages)
            places = sum(_USUAL_PLACES * self.place_price(self.today, at) for at in self.buffers)
            return replace(self, budget=Fraction(machines + places), pareto=True, open_ended=True)
        fed = [at for at, stage in enumerate(self.stages) if stage.fed]
        if not fed or any(self.today.places[at] is None for at in fed):
            raise plant.error("say what to look for: --places N, --budget B, --target T or --pareto.")
        total = sum(self.today.size(at) * self._rows(self.today, at) for at in fed)
        warnings.append(f"No question was given, so today's {total:,} buffer places are spread anew.")
        return replace(self, places=total)

    def _faults(self) -> Iterator[str]:
        if self.budget == 0:
            return  # That only asks what today's line yields, which needs no prices.
        flag = "--target" if self.target else "--pareto" if self.open_ended else "--budget"
        if self.spreads and not self.buffers:
            yield "--places needs a line of two stages or more: buffers stand between them."
        elif not self.spreads and not self._has_prices:
            yield f"{flag} {_NO_COSTS}"
        elif not self.buffers and not self.for_sale:
            yield (
                f'{flag} has nothing to buy: a "buffer cost" counts only after the first stage, '
                'and where "buffer" says how many places there are today. Blank is unlimited.'
            )

    def _cautions(self) -> Iterator[str]:
        if self.target and not units.seconds_in(self.time_unit):
            yield 'The setting "time unit" is not s, min or h, so --target counts units per time unit.'
        if self.spreads:
            if private := [stage.name for stage in self.stages if stage.private and stage.fed]:
                yield f"--places gives {listed(private)} shared places, instead of places for each machine."
            return
        endless = [
            stage.name
            for stage, places in zip(self.stages, self.today.places, strict=True)
            if stage.fed and places is None and stage.buffer_cost is not None
        ]
        if endless:
            yield f'No places are bought before {listed(endless)}: a blank "buffer" is unlimited already.'

    @property
    def _has_prices(self) -> bool:
        return any(stage.machine_cost is not None or stage.buffer_cost is not None for stage in self.stages)

    @property
    def spreads(self) -> bool:
        """Whether places are shared out from nothing, as against bought on top of today's."""
        return self.places is not None

    @cached_property
    def buffers(self) -> tuple[int, ...]:
        """The stages whose places may change."""
        return tuple(
            at
            for at, stage in enumerate(self.stages)
            if stage.fed
            and (self.spreads or (stage.buffer_cost is not None and self.today.places[at] is not None))
        )

    @cached_property
    def for_sale(self) -> tuple[int, ...]:
        """The stages that may get more machines."""
        priced = (at for at, stage in enumerate(self.stages) if stage.used and stage.machine_cost is not None)
        return () if self.spreads else tuple(priced)

    @cached_property
    def least(self) -> Layout:
        return self.today._replace(places=(0,) * len(self.stages)) if self.spreads else self.today

    @cached_property
    def most(self) -> Layout:
        """The largest line within reason."""
        most = self.least
        for at in self.for_sale:
            most = most.with_machines(at, max((_MOST_TIMES - 1) * most.machines[at], _MOST_MACHINES))
        for at in self.buffers:
            most = most.with_places(at, _MOST_PLACES if self.places is None else self.places)
        return most

    @property
    def limit(self) -> float:
        """The most `outlay` that a line may have."""
        given = self.places if self.spreads else self.budget
        return math.inf if given is None else float(given)

    def outlay(self, layout: Layout) -> float:
        """What a line uses up: places where they are spread, and else money."""
        return float(sum(map(layout.size, self.buffers)) if self.spreads else self.cost(layout))

    def place_outlay(self, layout: Layout, stage: int) -> float:
        return 1.0 if self.spreads else float(self.place_price(layout, stage))

    def cost(self, layout: Layout) -> Fraction:
        """Of all that it has beyond today's line. Nothing is sold, and what has no price counts as 0."""
        total = Fraction()
        for at, stage in enumerate(self.stages):
            if (machines := layout.machines[at] - self.today.machines[at]) > 0:
                total += machines * (stage.machine_cost or 0)
            if (places := self.places_added(layout, at)) > 0:
                total += places * self.place_price(layout, at)
        return total

    def places_added(self, layout: Layout, stage: int) -> int:
        if self.today.places[stage] is None:
            return 0
        shared_now = self._rows(self.today, stage) if self.spreads else 1
        return layout.size(stage) - self.today.size(stage) * shared_now

    def place_price(self, layout: Layout, stage: int) -> Fraction:
        """Where each machine has places of its own, one more is one for each."""
        return (self.stages[stage].buffer_cost or Fraction()) * (
            1 if self.spreads else self._rows(layout, stage)
        )

    def _rows(self, layout: Layout, stage: int) -> int:
        return layout.machines[stage] if self.stages[stage].private else 1


def hours_in(time_unit: str | None) -> Fraction:
    """The length of a time unit. One that we do not know stands for an hour."""
    return (units.seconds_in(time_unit) or Fraction(3600)) / 3600


def _priced(stage: Stage, rows: Mapping[str, records.Stage]) -> Stage:
    row = rows.get(stage.name) or rows.get(stage.name.removeprefix("Station "))
    return stage._replace(machine_cost=row.machine_cost, buffer_cost=row.buffer_cost) if row else stage
