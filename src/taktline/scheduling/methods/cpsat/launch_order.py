"""The launch order in the model: Sawik's precedence variables, which all runs share."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model

from taktline.scheduling.flow import Flow


class LaunchOrder:
    """An order of one run's units. Those of one product, or of a given sequence, keep their numbering."""

    def __init__(self, model: cp_model.CpModel, flow: Flow, period: int | None) -> None:
        self._model, self._period = model, period
        self._given = len(flow.items) == 2
        sizes = [beyond - first for first, beyond in itertools.pairwise(flow.items.tolist())]
        self._items = [item for item, size in enumerate(sizes) for _ in range(size)]
        self.ranks = [model.new_int_var(0, len(sizes) - 1, "") for _ in sizes]
        """By item."""
        self._before: dict[tuple[int, int], Any] = {}
        kinds = flow.kinds[flow.items[:-1]]
        for one, other in itertools.combinations(range(len(sizes)), 2):
            first = model.new_constant(1) if kinds[one] == kinds[other] else model.new_bool_var("")
            self._before[one, other], self._before[other, one] = first, ~first
            model.add(self.ranks[one] < self.ranks[other]).only_enforce_if(first)
            model.add(self.ranks[one] > self.ranks[other]).only_enforce_if(~first)
        if period is not None:
            model.add(self.ranks[0] == 0)

    def before(self, one: int, other: int) -> Any:
        """The literal for one unit being launched before another."""
        if self._items[one] == self._items[other]:
            return self._model.new_constant(one < other)
        return self._before[self._items[one], self._items[other]]

    def keep(self, runs: Sequence[Mapping[int, cp_model.IntVar]], horizon: int) -> None:
        """Make some times, given by run and unit, follow the order."""
        gates = [self._model.new_int_var(0, horizon, "") for _ in runs]
        ends = [*gates[1:], horizon if self._period is None else gates[0] + self._period]
        for times, gate, end in zip(runs, gates, ends, strict=True):
            pairs = itertools.pairwise(times) if self._given else itertools.permutations(times, 2)
            for one, other in pairs:
                self._model.add(times[one] <= times[other]).only_enforce_if(self.before(one, other))
            for time in times.values():
                self._model.add(gate <= time)
                self._model.add(time <= end)

    def turns(self, visitors: Sequence[int]) -> dict[int, Any]:
        """For each visitor of a stage, how many of the run come before it."""
        if self._given:
            return {unit: turn for turn, unit in enumerate(visitors)}
        turns = {unit: self._model.new_int_var(0, len(visitors) - 1, "") for unit in visitors}
        for unit, turn in turns.items():
            self._model.add(turn == sum(self.before(other, unit) for other in visitors if other != unit))
        return turns

    def successors(self, turns: Mapping[int, Any], machines: int) -> Iterator[tuple[int, int, int, Any]]:
        """Who may be next on a unit's machine under round-robin: the two, the runs between, and the literal."""
        visitors = list(turns)
        if self._given:
            for unit, turn in turns.items():
                runs, follower = divmod(turn + machines, len(visitors))
                yield unit, visitors[follower], runs, self._model.new_constant(1)
            return
        least, step = divmod(machines, len(visitors))
        for unit, other in itertools.product(visitors, repeat=2):
            for runs, gap in ((least, step), (least + 1, step - len(visitors))):
                if (gap == 0) == (unit == other) and abs(gap) < len(visitors):
                    follows = self._model.new_bool_var("")
                    self._model.add(turns[other] - turns[unit] != gap).only_enforce_if(~follows)
                    yield unit, other, runs, follows
