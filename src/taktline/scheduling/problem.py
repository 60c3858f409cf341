"""The question that `schedule` answers."""

import dataclasses
import functools
import itertools
import math
from collections import Counter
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
from taktline.scheduling.features import Feature
from taktline.scheduling.options import Options

MOST_OPERATIONS = 3_000_000
"""Each is a row of the result, and all are held in memory."""
_MOST_TICKS = 2**48
"""Leaves kernels 15 bits of a 64-bit integer, for a unit's number or a period's denominator."""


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
        banks = (b._replace(places=most if b.places is None else min(most, b.places)) for b in self.banks)
        return self.replace(banks=tuple(banks))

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

    @property
    def pace(self) -> str:
        """The objective that says how fast the line is."""
        return "period" if self.periodic else "makespan"

    @functools.cached_property
    def operations(self) -> int:
        return self.repeats * sum(units * len(self.times[name]) for name, units in self.counts.items())

    @functools.cached_property
    def scale(self) -> Scale:
        reach = sum(units * sum(map(max, self.times[name].values())) for name, units in self.counts.items())
        return Scale.of(self._distinct_times, reach=reach * self.repeats, most=_MOST_TICKS)

    @functools.cached_property
    def places(self) -> tuple[int | None, ...]:
        """By stage. Room for every unit that can be on the line at once is as good as unlimited, or None."""
        runs = sum(len(bank.machines) for bank in self.banks) + 3 if self.periodic else self.repeats
        enough = runs * sum(self.counts.values())
        return tuple(None if (bank.places or 0) >= enough else bank.places for bank in self.banks)

    @functools.cached_property
    def features(self) -> frozenset[Feature]:
        """Fixed routing binds nothing with a single run or single machines, and is then free."""
        parallel = any(len(bank.machines) > 1 for bank in self.banks)
        fixed = self.routing == "fixed" and parallel and (self.periodic or self.repeats > 1)
        buffers = list(map(_kind_of_buffer, self.banks, self.places))
        skips = any(len(route) < len(self.banks) for route in self.times.values())
        holds = dict.fromkeys(buffers[1:], True) | {
            Feature.PARALLEL_MACHINES: parallel,
            Feature.UNEQUAL_MACHINES: self.unequal,
            Feature.SKIPPED_STAGES: skips,
            Feature.MERGING_ROUTES: skips and self._routes_merge(buffers),
            Feature.ZERO_TIMES: 0 in self._distinct_times,
            Feature.REPEATS: self.repeats > 1,
            Feature.BATCHES: self.mode == "cyclic-batch",
            Feature.GIVEN_SEQUENCE: bool(self.sequence),
            Feature.ROUND_ROBIN: self.routing == "round-robin",
            Feature.FIXED_ROUTING: fixed,
            Feature.FREE_ROUTING: self.routing != "round-robin" and not fixed,
        }
        return frozenset(feature for feature, held in holds.items() if held)

    def _routes_merge(self, buffers: list[Feature]) -> bool:
        moves = {move for route in self.times.values() for move in itertools.pairwise(route)}
        feeders = Counter(stage for _, stage in moves)
        kinds = zip(self.banks, buffers, strict=True)
        return any(feeders[bank.name] > 1 for bank, kind in kinds if kind is Feature.FINITE_BUFFERS)

    @functools.cached_property
    def _distinct_times(self) -> set[Fraction]:
        return {time for route in self.times.values() for stage in route.values() for time in stage}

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
        what = "the demand" if self.mode == "free" else "the minimal part set"
        order = mix.tiled(sequence, self.counts, what)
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


def _kind_of_buffer(bank: Bank, places: int | None) -> Feature:
    if places == 0:
        return Feature.BLOCKING
    if bank.per_machine:
        return Feature.MACHINE_BUFFERS
    return Feature.UNLIMITED_BUFFERS if places is None else Feature.FINITE_BUFFERS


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
