"""What an old plan has settled, by the model's numbers for units, stages and machines, which count from 0."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Self

from taktline.scheduling import past
from taktline.scheduling.builder.lots.day import Day


@dataclass(frozen=True)
class Settled:
    """Only what the rules demand, so that the model stays no stricter than the day. Keys are a unit and a stage."""

    visits: Mapping[tuple[int, int], past.Visit] = field(default_factory=dict)
    leaves: Mapping[tuple[int, int], Fraction] = field(default_factory=dict)
    """Those before now, and those that end a route."""
    changeovers: Mapping[tuple[int, int], past.Setting] = field(default_factory=dict)
    machines: Mapping[tuple[int, int], int] = field(default_factory=dict)
    ranks: Mapping[tuple[int, int], Mapping[int, int]] = field(default_factory=dict)
    """By stage and machine where something is frozen, and by unit: the lower comes first, and those without last."""
    units: Set[int] = frozenset()
    """Those that cannot stand in for their twins."""
    waits_waived: int = 0
    """How many units that are under way may overrun their max wait."""

    @classmethod
    def of(cls, day: Day) -> Self:
        problem, known = day.problem, day.past
        units = {key: unit for unit, key in enumerate(day.keys)}
        stages = {bank.name: stage for stage, bank in enumerate(problem.banks)}
        visits, leaves = {}, {}
        for key, own in known.visits.items():
            for visit in own:
                visits[place := (units[key], stages[visit.stage])] = visit
                is_last = visit.stage == list(problem.times[key[0]])[-1]
                if is_last or (visit.leave is not None and visit.leave < problem.now):
                    leaves[place] = visit.end if visit.leave is None else visit.leave
        machines = {
            (units[key], stages[stage]): machine - 1
            for (key, stage), machine in known.machines.items()
            if (key, stage) not in known.preferred
        }
        machines |= {place: visit.machine - 1 for place, visit in visits.items()}
        ranks = {
            (stages[stage], machine - 1): _ranks(
                day, known.last_orders.get((stage, machine)), [units[key] for key in frozen]
            )
            for (stage, machine), frozen in known.frozen.items()
            if frozen
        }
        changeovers = {(units[row.unit], stages[row.stage]): row for row in known.changeovers}
        special = {unit for unit, _ in machines}
        return cls(visits, leaves, changeovers, machines, ranks, special, int(day.shop.rules.waits_waived))


def _ranks(day: Day, running: str | None, frozen: Sequence[int]) -> dict[int, int]:
    """An order's units stay together on a machine, and so share a rank. The order that is `running` may go on."""
    if not day.problem.orders:
        return {unit: rank for rank, unit in enumerate(frozen)}
    orders = list(dict.fromkeys([running, *(day.units[unit].order for unit in frozen)]))
    return {unit: orders.index(own.order) for unit, own in enumerate(day.units) if own.order in orders}
