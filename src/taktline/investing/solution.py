"""A line that is proposed, and the rules that it must keep."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from taktline.investing.layout import Layout
from taktline.investing.problem import Problem
from taktline.plant.values import shown


class Purchase(NamedTuple):
    change: str
    """`machine` or `buffer`."""
    stage: int
    added: int
    without: Layout
    """The line with all else that is bought."""


@dataclass(frozen=True)
class Solution:
    problem: Problem
    layout: Layout

    def violations(self) -> list[str]:
        return [*self._of_stages(), *self._of_totals()]

    def _of_stages(self) -> Iterator[str]:
        problem, today = self.problem, self.problem.today
        for at, stage in enumerate(problem.stages):
            machines, places = self.layout.machines[at], self.layout.places[at]
            who = f'Stage "{stage.name}"'
            if machines < today.machines[at]:
                yield f"{who} has fewer machines than today's {today.machines[at]}."
            elif machines > today.machines[at] and problem.spreads:
                yield f"{who} has more machines than today, and --places buys none."
            elif machines > today.machines[at] and stage.machine_cost is None:
                yield f'{who} has more machines than today, and no "machine cost".'
            if places is None and (today.places[at] is not None or (problem.spreads and stage.fed)):
                yield f"{who} has an unlimited buffer."
            elif problem.spreads or places == today.places[at]:
                continue
            elif today.places[at] is None or self.layout.size(at) < today.size(at):
                yield f"{who} has fewer buffer places than today."
            elif stage.buffer_cost is None:
                yield f'{who} has more buffer places than today, and no "buffer cost".'

    def _of_totals(self) -> Iterator[str]:
        problem = self.problem
        total = sum(places or 0 for places in self.layout.places)
        if problem.places is not None and total != problem.places:
            yield f"The buffers have {total:,} places in all, and not {problem.places:,}."
        if problem.budget is not None and (cost := problem.cost(self.layout)) > problem.budget:
            yield f"The line costs {shown(cost)}, which is above the budget of {shown(problem.budget)}."

    def purchases(self) -> Iterator[Purchase]:
        """Stage by stage. Places that are only spread anew are no purchase."""
        layout, today = self.layout, self.problem.today
        for at in range(0 if self.problem.spreads else len(layout.machines)):
            if (places := self.problem.places_added(layout, at)) > 0:
                yield Purchase("buffer", at, places, layout.with_places(at, -places))
            if (machines := layout.machines[at] - today.machines[at]) > 0:
                yield Purchase("machine", at, machines, layout.with_machines(at, -machines))

    def to_json(self) -> dict[str, Any]:
        rows = zip(self.problem.stages, *self.layout, strict=True)
        return {
            "stages": [
                {"stage": stage.name, "machines": machines, "buffer": places}
                for stage, machines, places in rows
            ]
        }
