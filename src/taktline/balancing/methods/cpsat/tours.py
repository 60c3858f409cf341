"""Walks in the model. Each station's tasks form one tour: onward from task to task, and back to the first."""

import itertools
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from taktline.balancing.solution import Solution


class Tours:
    def __init__(self, model: Any) -> None:
        """`model` is the Model under construction, with its stations and workers."""
        self.model = model
        cp, count = model.cp, len(model.at)
        self.onward: dict[tuple[int, int], Any] = {}
        self.back: dict[tuple[int, int], Any] = {}
        self.walks: list[Any] = []
        """By task: the ticks that pass after it."""
        self.turns = [cp.new_int_var(0, count, "") for _ in range(count)]
        """These rise along each tour, and so order the tasks that take no time."""
        self._link()
        firsts, lasts = ([cp.new_bool_var("") for _ in range(count)] for _ in range(2))
        ends: list[list[Any]] = [[] for _ in range(2 * count)]
        for (last, first), literal in self.back.items():
            ends[first].append(literal)
            ends[count + last].append(literal)
        for literal, ways in zip(firsts + lasts, ends, strict=True):
            cp.add(sum(ways) == literal)
        arcs = [(one + 1, other + 1, literal) for (one, other), literal in self.onward.items()]
        arcs += [(0, task + 1, literal) for task, literal in enumerate(firsts)]
        arcs += [(task + 1, 0, literal) for task, literal in enumerate(lasts)]
        cp.add_multiple_circuit(arcs)
        cp.add(sum(firsts) == sum(station.used for station in model.stations.values()))
        for worker in model.workers:
            model.keep_time()
            worker.walking = sum(self._walk_if(task, here) for task, here in worker.holds.items())

    def _link(self) -> None:
        model, cp, problem = self.model, self.model.cp, self.model.problem
        stations = [set(map(model.station_of, at)) for at in model.at]
        earlier: list[set[int]] = []
        for task in problem.tasks:
            # In a U, a task on the way back may be done before one on the way out.
            before = () if problem.u_shaped else task.predecessors
            earlier.append(set(before).union(*(earlier[other] for other in before)))
        for one, own in enumerate(stations):
            model.keep_time()
            ways = []
            for other in (other for other, theirs in enumerate(stations) if not own.isdisjoint(theirs)):
                way = problem.walks.between(one, other)
                kinds = [(self.onward, way.onward)] * (other != one and other not in earlier[one])
                for arcs, time in kinds + [(self.back, way.back)] * (one not in earlier[other]):
                    arcs[one, other] = literal = cp.new_bool_var("")
                    ways.append((literal, model.rounding.need(time)))
                    cp.add(model.station_number[one] == model.station_number[other]).only_enforce_if(literal)
            ticks = [time for _, time in ways]
            self.walks.append(walk := cp.new_int_var(0, max(ticks, default=0), ""))
            cp.add(walk == cp_model.LinearExpr.weighted_sum([literal for literal, _ in ways], ticks))

    def _walk_if(self, task: int, here: Any) -> Any:
        cp = self.model.cp
        walk = cp.new_int_var(0, max(self.walks[task].proto.domain), "")
        cp.add(walk == self.walks[task]).only_enforce_if(here)
        cp.add(walk == 0).only_enforce_if(~here)
        return walk

    def keep_order(self) -> None:
        """Once the model has starts."""
        model, cp, turns = self.model, self.model.cp, self.turns
        timeless = not all(model.ticks)
        for (one, other), literal in self.onward.items():
            arrival = model.starts[one] + model.durations[one] + self.walks[one]
            cp.add(arrival <= model.starts[other]).only_enforce_if(literal)
            if timeless:
                cp.add(turns[one] < turns[other]).only_enforce_if(literal)
        for index, task in enumerate(model.problem.tasks if timeless else ()):
            for before in task.predecessors:
                gap = (model.position[index] - model.position[before]) * (len(turns) + 1)
                cp.add(turns[before] < turns[index] + gap)

    def of(self, order: Sequence[int]) -> list[Any]:
        """The literals that make these tasks one tour."""
        return [*(self.onward[pair] for pair in itertools.pairwise(order)), self.back[order[-1], order[0]]]

    def hint(self, plan: Solution) -> None:
        orders = [[own.task for own in station.assignments] for station in plan.stations]
        onward = {pair for order in orders for pair in itertools.pairwise(order)}
        back = {(order[-1], order[0]) for order in orders}
        for arcs, taken in ((self.onward, onward), (self.back, back)):
            for pair, literal in arcs.items():
                self.model.cp.add_hint(literal, pair in taken)
