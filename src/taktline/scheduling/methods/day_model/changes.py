"""The objective `changes`: on each machine, the orders of the old plan that have lost their predecessor."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model

from taktline.scheduling.methods.day_model.model import DayModel
from taktline.scheduling.methods.day_model.visits import Visit


def changes(built: DayModel) -> Any:
    problem, changed = built.problem, list[Any]()
    assert problem.baseline is not None
    turns: dict[tuple[int, int], dict[str, list[Visit]]] = defaultdict(lambda: defaultdict(list))
    for visit in itertools.chain.from_iterable(built.routes):
        if (order := built.units[visit.unit].order or "") in problem.baseline.finishes:
            for machine in visit.machines:
                turns[visit.stage, machine][order].append(visit)
    for (stage, machine), own in turns.items():
        key = problem.banks[stage].name, machine + 1
        old = {order: before for (at, order), before in problem.baseline.predecessors.items() if at == key}
        changed += _on_one_machine(built.model, machine, own, old)
    return sum(changed)


def _on_one_machine(
    model: cp_model.CpModel, machine: int, turns: Mapping[str, Sequence[Visit]], old: Mapping[str, str | None]
) -> Iterator[Any]:
    """A literal for each order that has not begun here. New orders may come between it and its `old` predecessor."""
    here = {order: model.new_bool_var("") for order in turns}
    for order, visits in turns.items():
        model.add_max_equality(here[order], [visit.machines[machine] for visit in visits])

    @functools.cache
    def ahead(first: str, second: str) -> Any:
        holds = model.new_bool_var("")
        for one, other in itertools.product(turns[first], turns[second]):
            both = [one.machines[machine], other.machines[machine]]
            model.add(one.leave <= other.work.start).only_enforce_if([holds, *both])
        return holds

    for order in (order for order, visits in turns.items() if not _has_begun(visits)):
        before = old.get(order)
        if order not in old or (before is not None and before not in turns):
            yield here[order]
            continue
        yield (changed := model.new_bool_var(""))
        kept = [here[order], ~changed]
        if before is not None:
            model.add_bool_and(here[before], ahead(before, order)).only_enforce_if(kept)
        for other in (other for other in turns if other not in (order, before)):
            sooner = [] if before is None else [ahead(other, before)]
            model.add_bool_or(~here[other], ahead(order, other), *sooner).only_enforce_if(kept)


def _has_begun(visits: Sequence[Visit]) -> bool:
    return any(visit.is_past for visit in visits)
