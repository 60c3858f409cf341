"""The question that `design` answers."""

import functools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from taktline.line_design.features import Feature
from taktline.line_design.options import Options
from taktline.line_design.steps import Step, steps_of
from taktline.plant import limits
from taktline.plant.errors import refuse
from taktline.plant.line import Bank, Line
from taktline.plant.plant import Plant
from taktline.plant.records import Product, Stage
from taktline.scheduling import mix
from taktline.scheduling.problem import Problem as Scheduling

MOST_OPERATIONS = 100_000
MOST_CHOICES = 1_000_000
"""Units × stages, and steps × stages. Each is a Python object, built and checked outside any search."""
ONLY_PRODUCT = "Unit"
"""What the product is called in a plant that names none."""


@dataclass(frozen=True, kw_only=True)
class Problem:
    banks: tuple[Bank, ...]
    room: Mapping[str, Fraction]
    """By stage, for those whose space is limited."""
    steps: tuple[Step, ...]
    demand: Mapping[str, int]
    routing: str
    same_stage: bool

    @classmethod
    def of(cls, plant: Plant, options: Options, warnings: list[str]) -> Self:
        """For a plant that `with_stages` has completed."""
        line = Line.of(plant)
        refuse(
            stage.place.says(f'stage "{stage.id}" has no machines. Give it one, or remove the stage.')
            for stage, machines in zip(line.stages, line.machines, strict=True)
            if not machines
        )
        if any(machine.rate for machines in line.machines for machine in machines):
            warnings.append("A design takes its times from the tasks: the machines' rates have no effect.")
        products = [Product(id=name, demand=units) for name, units in plant.demands().items()]
        wanted = mix.units_wanted(plant, products, (), plant.carrier, warnings) if products else None
        demand = mix.in_full_carriers(wanted, plant.carrier, warnings) if wanted else {ONLY_PRODUCT: 1}
        _refuse_too_large(plant, demand)
        banks = line.banks(options.buffer)
        own_buffers = any(bank.per_machine for bank in banks)
        if own_buffers and options.routing == "round-robin":
            warnings.append("With machine buffers a periodic schedule has fixed routing, not round-robin.")
        if not (steps := steps_of(plant, list(demand))):
            raise plant.error(
                "no task has a time for a product with a demand, so there is nothing to design."
            )
        return cls(
            banks=banks,
            room={stage.id: stage.space for stage in line.stages if stage.space is not None},
            steps=steps,
            demand=demand,
            routing="fixed" if own_buffers else options.routing,
            same_stage=options.same_stage,
        )

    @functools.cached_property
    def features(self) -> frozenset[Feature]:
        """The first stage's buffer counts for nothing, since a unit can as well be launched later."""
        parallel = any(len(bank.machines) > 1 for bank in self.banks)
        buffered = [bank for bank in self.banks[1:] if bank.places != 0]
        spaces: dict[tuple[str, str], Fraction] = {}
        needs = (((step.task, at), need.space) for step in self.steps for at, need in step.needs.items())
        present = {
            Feature.SPACE: self.room,
            Feature.UNEVEN_SPACE: any(spaces.setdefault(key, space) != space for key, space in needs),
            Feature.GROUPS: any(step.group for step in self.steps),
            Feature.APART: self.clashes,
            Feature.SAME_STAGE: self.same_stage,
            Feature.PARALLEL: parallel,
            Feature.BUFFERS: buffered,
            Feature.MACHINE_BUFFERS: any(bank.per_machine for bank in buffered),
            Feature.OVERTAKING: self.routing != "round-robin" and (parallel or buffered),
            Feature.FIXED_ROUTING: self.routing == "fixed" and parallel,
        }
        return frozenset(feature for feature, holds in present.items() if holds)

    @functools.cached_property
    def stages(self) -> tuple[str, ...]:
        return tuple(bank.name for bank in self.banks)

    @functools.cached_property
    def counts(self) -> Mapping[str, int]:
        """The minimal part set."""
        return mix.minimal_set(self.demand)

    @functools.cached_property
    def index(self) -> Mapping[tuple[str, str], int]:
        """Each step's number, by product and task."""
        return {(step.product, step.task): number for number, step in enumerate(self.steps)}

    @functools.cached_property
    def links(self) -> Sequence[tuple[int, int]]:
        """Pairs of steps, of which the first is at no later stage than the second."""
        return [
            (self.index[step.product, task], number)
            for number, step in enumerate(self.steps)
            for task in step.predecessors
        ]

    @functools.cached_property
    def clashes(self) -> Sequence[tuple[int, int]]:
        """Pairs of steps that are at different stages."""
        pairs = (
            (number, self.index[step.product, task])
            for number, step in enumerate(self.steps)
            for task in step.apart
            if (step.product, task) in self.index
        )
        return sorted({(min(pair), max(pair)) for pair in pairs})

    @functools.cached_property
    def ties(self) -> Sequence[Sequence[int]]:
        """All steps, in sets that share a stage."""
        leaders = list(range(len(self.steps)))

        def leader(number: int) -> int:
            while leaders[number] != number:
                leaders[number] = leaders[leaders[number]]
                number = leaders[number]
            return number

        first: dict[tuple[str, ...], int] = {}
        for number, step in enumerate(self.steps):
            keys = [(step.product, step.group)] if step.group else []
            for key in [*keys, *[(step.task,)] * self.same_stage]:
                leaders[leader(number)] = leader(first.setdefault(key, number))
        sets = defaultdict(list)
        for number in range(len(self.steps)):
            sets[leader(number)].append(number)
        return list(sets.values())

    @property
    def operations(self) -> int:
        """In one run."""
        return sum(self.counts.values()) * len(self.banks)

    @property
    def lines(self) -> int:
        """Into how many equal, separate lines the machines could be split."""
        return math.gcd(*(len(bank.machines) for bank in self.banks))

    def with_loads(self, loads: Mapping[str, Mapping[str, Fraction]]) -> Scheduling:
        """What is left to decide once each product's time at each stage is known."""
        times = {
            product: {bank.name: (loads[product][bank.name],) * len(bank.machines) for bank in self.banks}
            for product in self.demand
        }
        return Scheduling(
            banks=self.banks, times=times, demand=self.demand, mode="periodic", routing=self.routing
        )


def with_stages(plant: Plant, options: Options, warnings: list[str]) -> Plant:
    """The plant with a stages table: its own, or single stations without buffers."""
    if not plant.tasks:
        raise plant.error('there is no "tasks" table, so there is nothing to design.')
    names = [stage.id for stage in plant.stages] or list(
        dict.fromkeys(row.stage for row in plant.tasks if row.stage)
    )
    if names and options.stations not in (None, len(names)):
        warnings.append(
            f"The plant names {len(names)} stages, so --stations {options.stations} has no effect."
        )
    if plant.stages:
        return plant
    if names:
        warnings.append(
            "There is no stages table, so the stages are single stations without buffers, "
            "in the order in which the tasks name them."
        )
    elif options.stations is None:
        raise plant.error(
            'there is no "stages" table. Add one, or give the number of stations: --stations M.'
        )
    elif options.stations > limits.MOST_STAGES:
        raise plant.error(f"--stations is {options.stations:,}, and the limit is {limits.MOST_STAGES:,}.")
    else:
        names = [f"S{number + 1}" for number in range(options.stations)]
    return plant.replace(stages=tuple(Stage(id=name, machines=1, buffer=0) for name in names))


def _refuse_too_large(plant: Plant, demand: Mapping[str, int]) -> None:
    units, stages = sum(mix.minimal_set(demand).values()), len(plant.stages)
    if units * stages > MOST_OPERATIONS:
        near = mix.nearest_repeating(demand)
        raise plant.error(
            f"the smallest set that repeats has {units:,} units, which makes {units * stages:,} operations, "
            f"and the limit is {MOST_OPERATIONS:,}. Round the demands"
            + (f": the nearest mix that repeats is {mix.in_words(near[0])}." if near else ".")
        )
    steps = sum(
        1 if product else len(demand) for _, product in {(row.id, row.product) for row in plant.tasks}
    )
    if steps * stages > MOST_CHOICES:
        raise plant.error(
            f"tasks × products × stages is {steps * stages:,}, and the limit for a design is {MOST_CHOICES:,}."
        )
