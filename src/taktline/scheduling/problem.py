"""The question that `schedule` answers."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Self

from taktline.plant import limits
from taktline.plant.errors import InputError, refuse
from taktline.plant.line import Bank, Line
from taktline.plant.plant import Plant
from taktline.plant.scale import Scale
from taktline.scheduling import mix
from taktline.scheduling.options import Options

MOST_OPERATIONS = 3_000_000


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A unit is a carrier, where the plant has them."""

    banks: tuple[Bank, ...]
    times: Mapping[str, Mapping[str, tuple[Fraction, ...]]]
    """By product and by stage visited, in flow order: the time on each of the stage's machines."""
    demand: Mapping[str, int]
    mode: str
    routing: str
    sequence: tuple[str, ...] = ()
    """The launch order of `counts`, where it is given."""
    orders: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By product: the order of each of its units. Empty where the units listed are not the plant's orders."""

    @classmethod
    def of(cls, plant: Plant, options: Options, warnings: list[str]) -> Self:
        line = Line.of(plant)
        demand = wanted = mix.demand_of(plant, line.products, options.sequence, warnings)
        refuse(_faults(line, demand))
        if options.runs:
            demand = {name: units * options.runs for name, units in mix.minimal_set(demand).items()}
        problem = cls(
            banks=line.banks(options.buffer),
            times={row.id: line.route(row, plant.carrier) for row in line.products if row.id in demand},
            demand=demand,
            mode=options.mode or "free",
            routing=options.routing,
        )
        if not options.mode and problem.runs > 1 and _repeats_with_the_set(options.sequence, demand):
            problem = problem.replace(mode="cyclic")
        problem._refuse_too_large(plant)
        if demand == wanted and (problem.runs == 1 or not problem.periodic):
            problem = problem.replace(orders=line.orders_by_carrier(plant.carrier))
        return problem._with_sequence(options.sequence)._with_implied_routing(warnings)

    def replace(self, **changes: object) -> Self:
        return dataclasses.replace(self, **changes)  # type: ignore[arg-type]

    def with_queues_up_to(self, most: int) -> Self:
        capped = (most if bank.places is None else min(most, bank.places) for bank in self.banks)
        return self.replace(
            banks=tuple(b._replace(places=n) for b, n in zip(self.banks, capped, strict=True))
        )

    @functools.cached_property
    def runs(self) -> int:
        """How many minimal part sets the demand is."""
        return math.gcd(*self.demand.values())

    @functools.cached_property
    def counts(self) -> Mapping[str, int]:
        """The units whose order is chosen: the minimal part set, or in free mode all."""
        return self.demand if self.mode == "free" else mix.minimal_set(self.demand)

    @property
    def repeats(self) -> int:
        """How many times a schedule lists `counts`."""
        return self.runs if self.mode.startswith("cyclic") else 1

    @property
    def periodic(self) -> bool:
        return self.mode == "periodic"

    @functools.cached_property
    def operations(self) -> int:
        return self.repeats * sum(units * len(self.times[name]) for name, units in self.counts.items())

    @functools.cached_property
    def scale(self) -> Scale:
        reach = sum(units * sum(map(max, self.times[name].values())) for name, units in self.counts.items())
        times = {time for route in self.times.values() for stage in route.values() for time in stage}
        return Scale.of(times, reach=reach * self.repeats, most=2**48)

    @functools.cached_property
    def unequal(self) -> bool:
        """Whether some stage has machines of different speed."""
        stages = (stage for route in self.times.values() for stage in route.values())
        return any(len(stage) > 1 and min(stage) < max(stage) for stage in stages)

    def _refuse_too_large(self, plant: Plant) -> None:
        for size, most, noun in (
            (self.repeats * sum(self.counts.values()), limits.MOST_UNITS, "units"),
            (self.operations, MOST_OPERATIONS, "operations"),
        ):
            if size > most:
                raise plant.error(
                    f"the schedule would have {size:,} {noun}, and the limit is {most:,}. "
                    "Give fewer --runs, or --mode periodic."
                )

    def _with_sequence(self, sequence: tuple[str, ...]) -> Self:
        if not sequence:
            return self
        order = mix.tiled(
            sequence, self.counts, "the demand" if self.mode == "free" else "the minimal part set"
        )
        if self.mode == "cyclic-batch" and len(list(itertools.groupby(order))) > len(self.counts):
            raise InputError("--sequence splits a product's units, which --mode cyclic-batch keeps together.")
        return self.replace(sequence=order)

    def _with_implied_routing(self, warnings: list[str]) -> Self:
        own_buffers = any(bank.per_machine for bank in self.banks)
        if not self.periodic or not (own_buffers or self.unequal):
            return self
        if self.routing == "round-robin":
            cause = "machine buffers" if own_buffers else "unequal machines"
            warnings.append(f"With {cause} a periodic schedule has fixed routing, not round-robin.")
        return self.replace(routing="fixed")


def _faults(line: Line, demand: Mapping[str, int]) -> Iterator[str]:
    for stage, machines in zip(line.stages, line.machines, strict=True):
        if not machines:
            yield stage.place.says(f'stage "{stage.id}" has no machines. Give it one, or remove the stage.')
    for product in line.products:
        if product.id in demand and not product.times:
            yield product.place.says(f'product "{product.id}" visits no stage. Give it a time at one.')


def _repeats_with_the_set(sequence: tuple[str, ...], demand: Mapping[str, int]) -> bool:
    size = sum(mix.minimal_set(demand).values())
    return sequence[size:] == sequence[:-size]
