"""The question that `schedule` answers. `posing` cuts it from a plant."""

import dataclasses
import functools
import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, Self

from taktline.plant.changeovers import Changeovers
from taktline.plant.clock import NO_CLOCK, Clock
from taktline.plant.floor_records import Resource
from taktline.plant.line import Bank
from taktline.plant.scale import Scale
from taktline.plant.values import Number
from taktline.plant.working_time import WorkingTime
from taktline.scheduling import mix
from taktline.scheduling.baseline import Baseline, MachineKey
from taktline.scheduling.features import Feature
from taktline.scheduling.past import Past
from taktline.scheduling.workload import Carrier, WorkOrder

_MOST_TICKS = 2**48
"""Leaves kernels 15 bits of a 64-bit integer, for a unit's number or a period's denominator."""


class Pin(NamedTuple):
    """An order uses no other machines, and is made within this time."""

    machines: frozenset[MachineKey]
    start: Fraction
    finish: Fraction


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A unit is a carrier, where the plant has them."""

    banks: tuple[Bank, ...]
    times: Mapping[str, Mapping[str, tuple[Fraction, ...]]]
    """By product and by stage visited, in flow order: each machine's time over the product's largest carrier."""
    demand: Mapping[str, int]
    mode: str
    routing: str
    sequence: tuple[str, ...] = ()
    """The launch order of `counts`, where it is given."""
    carrier: int = 1
    """The size of every carrier, where they are not listed."""
    carriers: Mapping[str, tuple[Carrier, ...]] = field(default_factory=dict)
    """By product. Empty where the units listed are not the plant's own, as in a periodic schedule."""
    orders: Mapping[str, WorkOrder] = field(default_factory=dict)
    launched: tuple[Carrier, ...] = ()
    """The sequence, where it was given by orders."""
    barred: Mapping[tuple[str, str], frozenset[int]] = field(default_factory=dict)
    """By product and stage: the machines that cannot make it, counted from 0. Their `times` are only fillers."""
    changeovers: Changeovers = field(default_factory=Changeovers)
    resources: tuple[Resource, ...] = ()
    """Those that some changeover or operation holds."""
    clock: Clock = NO_CLOCK
    time_unit: str | None = None
    """For messages."""
    working: Mapping[str, WorkingTime] = field(default_factory=dict)
    """By machine, for those that do not always work."""
    now: Fraction = Fraction()
    """Nothing starts before, but what the `past` holds."""
    past: Past | None = None
    """For the searches. The checker goes by the `baseline`, as `check` must."""
    baseline: Baseline | None = None
    promised: str | None = None
    pins: Mapping[str, Pin] = field(default_factory=dict)
    """By order. They bind a solve, and `check` knows nothing of them."""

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

    def carriers_of(self, product: str) -> Sequence[Carrier]:
        """All that the schedule lists."""
        return self.carriers.get(product) or [Carrier(product, self.carrier)] * (
            self.counts[product] * self.repeats
        )

    @functools.cached_property
    def sizes(self) -> Mapping[str, frozenset[int]]:
        """By product: the quantities on its carriers."""
        own = {name: frozenset(each.quantity for each in listed) for name, listed in self.carriers.items()}
        return {product: own.get(product) or frozenset([self.carrier]) for product in self.times}

    def times_of(self, product: str, quantity: int, bank: Bank) -> tuple[Fraction, ...]:
        """Each machine's time over a carrier of so many."""
        times, largest = self.times[product][bank.name], bank.passes(max(self.sizes[product]))
        passes = bank.passes(quantity)
        return times if passes == largest else tuple(time * passes / largest for time in times)

    @functools.cached_property
    def releases(self) -> Fraction:
        """Their sum."""
        return sum((order.release for order in self.orders.values() if order.release), Fraction())

    @property
    def has_due_dates(self) -> bool:
        return any(order.due is not None for order in self.orders.values())

    @property
    def has_order_rules(self) -> bool:
        """Whether it matters which unit is for which order."""
        return self.has_due_dates or bool(
            self.features & {Feature.ORDER_RUNS, Feature.RELEASES, Feature.AFTER}
        )

    @functools.cached_property
    def scale(self) -> Scale:
        """Where times must be rounded, the moments of the clock stay exact if they can."""
        others, moments = self._other_durations(), self._moments()
        work = sum(units * sum(map(max, self.times[name].values())) for name, units in self.counts.items())
        between = self.operations * max(others, default=0)
        reach = self._with_pauses(work * self.repeats + between) + max(map(abs, moments), default=0)
        scale = Scale.of(self._distinct_times | others | moments, reach=reach, most=_MOST_TICKS)
        coarse = Scale.of(moments, reach=reach, most=_MOST_TICKS)
        if scale.exact or not moments or not coarse.exact:
            return scale
        return Scale(coarse.tick / 10 ** int(math.log10(_MOST_TICKS * coarse.tick / reach)), exact=False)

    def _with_pauses(self, work: Number) -> Number:
        """How long so much work may take on the machine that works least."""
        weekly = (each for each in self.working.values() if each.week)
        return work * max((math.ceil(each.week / each.per_week) for each in weekly), default=1)

    def _moments(self) -> set[Fraction]:
        moments = {time for order in self.orders.values() for time in (order.release, order.due) if time}
        moments.update(order.deadline for order in self.orders.values() if order.deadline)
        moments.update(filter(None, [self.now, *(self.past.moments() if self.past else ())]))
        for working in {id(each): each for each in self.working.values()}.values():
            moments.update(time for span in working.spans for time in span if time != math.inf)
            moments.update((working.week, working.repeats_from))
        return moments

    def _other_durations(self) -> set[Fraction]:
        """Beside the times of full carriers."""
        durations = {time for bank in self.banks for time in (bank.transfer, bank.max_wait) if time}
        for product in (product for product, sizes in self.sizes.items() if len(sizes) > 1):
            banks = [bank for bank in self.banks if bank.name in self.times[product]]
            for size, bank in itertools.product(self.sizes[product], banks):
                durations.update(self.times_of(product, size, bank))
        return durations | self.changeovers.durations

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
        return frozenset(feature for feature, held in (holds | self._of_a_day()).items() if held)

    def _of_a_day(self) -> dict[Feature, bool]:
        """Due dates are no feature: they bind nothing, and only give objectives their values."""
        orders = self.orders.values()
        return {
            Feature.ORDER_RUNS: self.mode == "free" and 1 < len(orders) < sum(self.demand.values()),
            Feature.SMALLER_CARRIERS: any(len(sizes) > 1 for sizes in self.sizes.values()),
            Feature.RELEASES: any(order.release > 0 for order in orders),
            Feature.AFTER: any(order.after for order in orders),
            Feature.WORKING_TIME: bool(self.working),
            Feature.CHANGEOVERS: bool(self.changeovers),
            Feature.FORBIDDEN_CHANGES: any(isinstance(row.time, str) for row in self.changeovers.rows),
            Feature.TRANSFERS: any(bank.transfer for bank in self.banks[1:]),
            Feature.MAX_WAIT: any(bank.max_wait is not None for bank in self.banks[1:]),
            Feature.BARRED_MACHINES: bool(self.barred),
            Feature.RESOURCES: bool(self.resources),
            Feature.LATE_START: self.now > 0,
            Feature.PAST: self.baseline is not None
            and (self.now > 0 or any(t.frozen for t in self.baseline.turns)),
            Feature.PROGRESS: any(carrier.done for own in self.carriers.values() for carrier in own),
            Feature.DEADLINES: any(order.deadline is not None for order in orders),
            Feature.PINS: bool(self.pins),
        }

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


def _kind_of_buffer(bank: Bank, places: int | None) -> Feature:
    if places == 0:
        return Feature.BLOCKING
    if bank.per_machine:
        return Feature.MACHINE_BUFFERS
    return Feature.UNLIMITED_BUFFERS if places is None else Feature.FINITE_BUFFERS
