"""Each objective as an expression. In a relaxed model, every plan can bring it down to its true value."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

from taktline.balancing.methods.cpsat.model import Model, weighted
from taktline.balancing.methods.cpsat.restrictions import Labels
from taktline.balancing.methods.cpsat.rounding import MOST_ROOT, Rounding
from taktline.balancing.objectives import OBJECTIVES
from taktline.plant.scale import MODEL_REACH, Scale
from taktline.solving.lexicographic import Limits


class Objectives:
    def __init__(self, model: Model, labels: Labels | None, limits: Limits) -> None:
        self.model = model
        self.labels = labels
        squares = limits.get("smoothness", model.cycles[1] ** 2) / model.scale.tick**2
        self._most_root = min(model.longest, math.isqrt(math.floor(squares)))
        self._root_step = self._most_root // MOST_ROOT + 1
        """The ticks in one step of an idle time that is squared."""

    def unit(self, name: str) -> Fraction:
        """What 1 in the expression is worth."""
        if name == "strain":
            return self._strain_scale.tick
        power = OBJECTIVES[name].time_power
        return (self.model.scale.tick * (self._root_step if power == 2 else 1)) ** power

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name.replace("-", "_"))

    @cached_property
    def stations(self) -> Any:
        staffed = [pair for station in self.model.stations.values() for pair in station.staffed.items()]
        return weighted([literal for _, literal in staffed], [count for count, _ in staffed])

    @cached_property
    def positions(self) -> Any:
        return sum(self.model.places_in_use)

    @cached_property
    def cycle_time(self) -> Any:
        return self.model.cycle - self.model.rounding.error

    @cached_property
    def _idle_times(self) -> list[Any]:
        model, idle_times = self.model, []
        for station in model.workers:
            idle = model.cp.new_int_var(0, model.longest, "")
            # The cycle time is rounded up, and the idle time down.
            busy, load = model.cycle - idle - 2 * model.rounding.error, model.load(station, credited=True)
            for count, staffed in station.staffed.items():
                fills = count * busy == load if model.scale.exact else count * busy <= load
                model.cp.add(fills).only_enforce_if(staffed)
            model.cp.add(idle == 0).only_enforce_if(~station.used)
            idle_times.append(idle)
        return idle_times

    @cached_property
    def idle(self) -> Any:
        largest = self.model.cp.new_int_var(0, self.model.longest, "")
        for idle in self._idle_times:
            self.model.cp.add(largest >= idle)
        return largest

    @cached_property
    def smoothness(self) -> Any:
        model, terms = self.model, []
        step, top = self._root_step, self._most_root // self._root_step
        for station, idle in zip(model.workers, self._idle_times, strict=True):
            root = model.cp.new_int_var(0, top, "")
            model.cp.add_linear_constraint(idle - step * root, 0, step - 1)
            squared = term = model.cp.new_int_var(0, top**2, "")
            model.cp.add_multiplication_equality(squared, [root, root])
            if model.problem.parallel > 1:
                term = model.cp.new_int_var(0, top**2 * model.problem.parallel, "")
                for count, staffed in station.staffed.items():
                    model.cp.add(term >= count * squared).only_enforce_if(staffed)
            terms.append(term)
        return sum(terms)

    @cached_property
    def tasks(self) -> Any:
        largest = self.model.cp.new_int_var(1, len(self.model.at), "")
        for station in self.model.stations.values():
            self.model.cp.add(largest >= sum(station.holds.values()))
        return largest

    @cached_property
    def moves(self) -> Any:
        assert self.labels is not None
        tasks = enumerate(self.model.problem.tasks)
        return sum(1 - self.labels.is_at(index, task.today) for index, task in tasks if task.today)

    @cached_property
    def swaps(self) -> Any:
        people = enumerate(self.model.problem.people)
        return sum(1 - self.labels.stays(at, one.today) for at, one in people if one.today and self.labels)

    @cached_property
    def walking(self) -> Any:
        return sum(self.model.tours.walks) if self.model.tours else 0

    @cached_property
    def _strain_scale(self) -> Scale:
        strains = [task.strain for task in self.model.problem.tasks]
        return Scale.of(strains, reach=sum(strains), most=MODEL_REACH)

    @cached_property
    def strain(self) -> Any:
        model = self.model
        rounding = Rounding(self._strain_scale, model.rounding.relaxed)
        points = rounding.needs(task.strain for task in model.problem.tasks)
        largest = model.cp.new_int_var(0, sum(points), "")
        for station in model.stations.values():
            model.cp.add(largest >= station.total(points))
        return largest

    @cached_property
    def equipment(self) -> Any:
        model = self.model
        copies: list[Any] = []
        for station in model.stations.values():
            model.keep_time()
            needed: dict[str, Any] = {}
            for task, literal in station.holds.items():
                for name in sorted(model.problem.tasks[task].equipment):
                    if name not in needed:
                        needed[name] = model.cp.new_bool_var("")
                    model.cp.add_implication(literal, needed[name])
            copies += needed.values()
        return weighted(copies, [1] * len(copies))

    @cached_property
    def relatedness(self) -> Any:
        """Each piece of a station is a tree of links, in which every task but the root has a parent."""
        model, cp, size = self.model, self.model.cp, len(self.model.at)
        depth = [cp.new_int_var(0, size, "") for _ in range(size)]
        links = []
        for task in range(size):
            parents = []
            for other in (*model.problem.tasks[task].predecessors, *model.problem.successors[task]):
                parents.append(literal := cp.new_bool_var(""))
                cp.add(model.station_number[task] == model.station_number[other]).only_enforce_if(literal)
                cp.add(depth[task] > depth[other]).only_enforce_if(literal)
            cp.add_at_most_one(parents)
            links += parents
        return size - sum(links) - sum(station.used for station in model.stations.values())

    @cached_property
    def slackness(self) -> Any:
        model, cp, shortfalls = self.model, self.model.cp, []
        for index, task in enumerate(model.problem.tasks if model.problem.side_by_side else ()):
            for before in task.predecessors:
                level = model.equal(model.position[before], model.position[index])
                same = model.equal(model.station_number[before], model.station_number[index])
                gap = model.starts[index] - model.starts[before] - model.durations[before]
                shortfalls.append(shortfall := cp.new_int_var(0, model.longest, ""))
                # The cycle time, a start and the shortfall itself are each rounded.
                wanted = model.cycle - 3 * model.rounding.error
                cp.add(shortfall >= wanted - gap).only_enforce_if(level, ~same)
        return weighted(shortfalls, [1] * len(shortfalls))
