"""Each task picks one spot. Times are in the model's own ticks: see `rounding`."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from ortools.sat.python import cp_model

from taktline.balancing.arranging import Spot
from taktline.balancing.methods.cpsat.rounding import Rounding, model_scale, simple
from taktline.balancing.methods.cpsat.tours import Tours
from taktline.balancing.people import taking
from taktline.balancing.problem import Problem
from taktline.balancing.tasks import Task
from taktline.solving.budget import Budget

weighted = cp_model.LinearExpr.weighted_sum


class OutOfTime(Exception):
    """The budget ended while the model was being written."""


@dataclass
class StationVariables:
    used: Any
    holds: dict[int, Any] = field(default_factory=dict)
    """A literal for each task that could be here."""
    staffed: dict[int, Any] = field(default_factory=dict)
    """A literal for each possible number of operators. None is true where the station is unused."""
    tasks: Mapping[int, Task] = field(default_factory=dict)
    """With the times that they take here."""
    walking: Any = 0

    def total(self, amounts: Sequence[int] | Mapping[int, int]) -> Any:
        return weighted(list(self.holds.values()), [amounts[task] for task in self.holds])


class Model:
    """The line's structure: spots, precedence, loads and, where their order matters, starts."""

    def __init__(
        self,
        problem: Problem,
        choices: list[list[Spot]],
        length: int,
        cycles: tuple[Fraction, Fraction],
        budget: Budget,
        *,
        relaxed: bool,
    ) -> None:
        """`choices` are each task's possible spots, and `cycles` the shortest and longest cycle time."""
        self.problem = problem
        self.length = length
        self.budget = budget
        self.cp = cp_model.CpModel()
        self.cycles = cycles
        self.scale = model_scale(problem, cycles[1], length)
        self.rounding = Rounding(self.scale, relaxed)
        self.ticks = self.rounding.needs(task.time for task in problem.fastest)
        self.credits = [self.rounding.room(task.time) for task in problem.tasks]
        """Times rounded the other way, for a rule that more work eases: that on more operators."""
        self.longest = self.rounding.room(cycles[1])
        self.cycle = self.cp.new_int_var(self.rounding.room(cycles[0]), self.longest, "")
        self.at = [self._choose(spots) for spots in choices]
        self.position = [self.chosen(at, [spot.position for spot in at]) for at in self.at]
        self.stations = self._stations()
        self.starts: list[Any] = []
        self.durations: list[Any] = list(self.ticks)
        self.where: list[Any] = []
        """By named operator: the number of their station."""
        self.workers = self._people() if problem.people else list(self.stations.values())
        """Whoever bears a load: each named operator, or else each station."""
        self.tours = Tours(self) if problem.walks else None
        for station in (*self.stations.values(), *(self.workers if problem.people else ())):
            self._staff(station)
        if problem.side_by_side or problem.walks:
            self._schedule()
        if self.tours:
            self.tours.keep_order()
        for index, task in enumerate(problem.tasks):
            for before in task.predecessors:
                self.cp.add(self.position[before] <= self.position[index])

    def keep_time(self) -> None:
        if self.budget.expired:
            raise OutOfTime

    def _choose(self, spots: list[Spot]) -> dict[Spot, Any]:
        self.keep_time()
        literals = {spot: self.cp.new_bool_var("") for spot in spots}
        self.cp.add_exactly_one(literals.values())
        return literals

    def chosen(self, at: Mapping[Any, Any], numbers: list[int]) -> Any:
        """A variable for the number of whichever spot is chosen."""
        variable = self.cp.new_int_var_from_domain(cp_model.Domain.from_values(numbers or [0]), "")
        self.cp.add(variable == weighted(list(at.values()), numbers))
        return variable

    def station_of(self, spot: Spot) -> Spot:
        return spot.station(self.problem, self.length)

    def _stations(self) -> dict[Spot, StationVariables]:
        stations: dict[Spot, StationVariables] = {}
        tasks = dict(enumerate(self.problem.fastest))
        for task, at in enumerate(self.at):
            self.keep_time()
            for spot, literal in at.items():
                if (first := self.station_of(spot)) not in stations:
                    stations[first] = StationVariables(self.cp.new_bool_var(""), tasks=tasks)
                holds = stations[first].holds
                if task in holds:
                    self.cp.add(holds[task] + literal == (either := self.cp.new_bool_var("")))
                    holds[task] = either
                else:
                    holds[task] = literal
        return dict(sorted(stations.items()))

    def _people(self) -> list[StationVariables]:
        """Each task picks an operator, and is then at that operator's station. No two are at the same."""
        cp, problem = self.cp, self.problem
        workers = []
        last = max(map(self.number, self.stations), default=0)
        for person in problem.people:
            self.keep_time()
            times = {task: time for task, time in enumerate(person.times) if time is not None}
            tasks = {task: taking(problem.tasks[task], time) for task, time in times.items()}
            holds = {task: cp.new_bool_var("") for task in tasks}
            workers.append(StationVariables(cp.new_bool_var(""), holds, tasks=tasks))
            self.where.append(where := cp.new_int_var(0, last, ""))
            cp.add(where == 0).only_enforce_if(~workers[-1].used)
            for task, literal in holds.items():
                cp.add(self.station_number[task] == where).only_enforce_if(literal)
        for task, able in enumerate(problem.able):
            by = {at: workers[at].holds[task] for at in able}
            cp.add_exactly_one(by.values())
            if problem.side_by_side or problem.walks:
                self.durations[task] = self.chosen(by, self.rounding.needs(able.values()))
        cp.add_no_overlap(
            cp.new_optional_fixed_size_interval_var(where, 1, worker.used, "")
            for where, worker in zip(self.where, workers, strict=True)
        )
        cp.add(sum(worker.used for worker in workers) == sum(own.used for own in self.stations.values()))
        return workers

    def load(self, worker: StationVariables, *, credited: bool = False) -> Any:
        """Work and walking. For a rule that more work eases, it is `credited`: rounded the other way."""
        count = self.rounding.room if credited else self.rounding.need
        ticks = {task: count(worker.tasks[task].time) for task in worker.holds}
        if credited and self.tours and not self.scale.exact:
            ticks = {task: own + (1 if self.rounding.relaxed else -1) for task, own in ticks.items()}
        return worker.total(ticks) + worker.walking

    def _staff(self, station: StationVariables) -> None:
        self.keep_time()
        cp, problem, share = self.cp, self.problem, self.problem.max_load
        cp.add_max_equality(station.used, [0, *station.holds.values()])
        load = self.load(station)
        if problem.parallel == 1:
            station.staffed = {1: station.used}
            cp.add(load <= self.scale.down(share * self.cycles[1]) * station.used)
            cp.add(self.excess(load, share, 1) <= 0)
            return
        station.staffed = {count: cp.new_bool_var("") for count in range(1, problem.parallel + 1)}
        cp.add(sum(station.staffed.values()) == station.used)
        longest = cp.new_int_var(0, max(self.credits), "")
        cp.add_max_equality(longest, [self.credits[task] * here for task, here in station.holds.items()])
        for count, staffed in station.staffed.items():
            cp.add(self.excess(load, share, count) <= 0).only_enforce_if(staffed)
            if count > 1:
                cp.add(self.excess(longest, share, count - 1, most=True) > 0).only_enforce_if(staffed)

    def excess(self, load: Any, share: Fraction, operators: int, *, most: bool = False) -> Any:
        """A multiple of the least by which a load is above a share of its operators' cycles, or of the most."""
        above, below = simple(share).as_integer_ratio()
        error = math.ceil(abs(share * below - above) * self.longest)
        error = error + above * self.rounding.error if most else -error
        return below * load - operators * (above * self.cycle - error)

    def _schedule(self) -> None:
        cp, ticks = self.cp, self.ticks
        window = self.longest * self.problem.parallel
        self.starts = [cp.new_int_var(0, max(0, window - time), "") for time in ticks]
        ends = [start + time for start, time in zip(self.starts, self.durations, strict=True)]
        freed = [end + walk for end, walk in zip(ends, self.tours.walks, strict=True)] if self.tours else ends
        for index, task in enumerate(self.problem.tasks):
            cp.add(freed[index] <= self.problem.parallel * self.cycle)
            for before in task.predecessors:
                gap = (self.position[index] - self.position[before]) * window
                cp.add(ends[before] <= self.starts[index] + gap)
        for station in self.workers:
            self.keep_time()
            own = {task: self.rounding.need(station.tasks[task].time) for task in station.holds}
            cp.add_no_overlap(
                cp.new_optional_fixed_size_interval_var(self.starts[task], own[task], literal, "")
                for task, literal in station.holds.items()
            )
            for count in range(1, self.problem.parallel):
                for index, literal in station.holds.items():
                    cp.add(freed[index] <= count * self.cycle).only_enforce_if(
                        literal, station.staffed[count]
                    )
        if self.problem.multi_manned:
            self._one_in_a_zone(window)

    def _one_in_a_zone(self, window: int) -> None:
        """The positions' cycles are laid end to end, and on that axis a zone's tasks never overlap."""
        cp, last = self.cp, (self.length + 1) * window
        zones: dict[str, list[Any]] = {}
        for index, task in enumerate(self.problem.tasks):
            if task.zone:
                start, end = cp.new_int_var(0, last, ""), cp.new_int_var(0, last, "")
                cp.add(start == self.position[index] * window + self.starts[index])
                zones.setdefault(task.zone, []).append(
                    cp.new_interval_var(start, self.durations[index], end, "")
                )
        for intervals in zones.values():
            cp.add_no_overlap(intervals)

    @cached_property
    def station_number(self) -> list[Any]:
        """By task: a number for its station that rises along the line. Neighbouring seats differ by one."""
        return [self.chosen(at, [self.number(self.station_of(spot)) for spot in at]) for at in self.at]

    def number(self, first: Spot) -> int:
        return len(self.problem.seats) * first.position + self.problem.seats.index(first.side)

    def equal(self, one: Any, other: Any) -> Any:
        """A literal for whether two variables are equal."""
        literal = self.cp.new_bool_var("")
        self.cp.add(one == other).only_enforce_if(literal)
        self.cp.add(one != other).only_enforce_if(~literal)
        return literal

    @cached_property
    def places_in_use(self) -> list[Any]:
        """For each place, whether the line reaches that far."""
        places = self.length // 2 if self.problem.u_shaped else self.length
        reached = [self.cp.new_bool_var("") for _ in range(places)]
        for first, station in self.stations.items():
            self.cp.add_implication(
                station.used, reached[self.problem.place(first.position, self.length) - 1]
            )
        for nearer, further in itertools.pairwise(reached):
            self.cp.add_implication(further, nearer)
        return reached

    def leave_no_gaps(self) -> None:
        """Any plan can be closed up, so those with an empty place in the middle need not be searched."""
        working: list[list[Any]] = [[] for _ in self.places_in_use]
        for first, station in self.stations.items():
            working[self.problem.place(first.position, self.length) - 1].append(station.used)
        for reached, stations in zip(self.places_in_use, working, strict=True):
            self.cp.add_bool_or(stations).only_enforce_if(reached)
            # A crew's seats are all alike, so they fill in order.
            for one, other in itertools.pairwise(stations if self.problem.multi_manned else ()):
                self.cp.add_implication(other, one)
