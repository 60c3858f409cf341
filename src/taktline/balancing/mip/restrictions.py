"""The shop floor's restrictions in the model. Allowed places are already in each task's choices."""

import itertools
import math
from fractions import Fraction
from typing import Any

from taktline.balancing.mip.model import Model, TooLarge
from taktline.plant.scale import Scale


def add(model: Model) -> None:
    _together_and_apart(model)
    _space(model)
    _models(model)
    _confidence(model)


def _together_and_apart(model: Model) -> None:
    problem = model.problem
    pairs = [pair for members in problem.groups.values() for pair in itertools.pairwise(members)]
    apart = [
        (index, other) for index, task in enumerate(problem.tasks) for other in task.apart if index < other
    ]
    for station in model.stations.values():
        model.keep_time()
        for one, other in pairs:
            if one in station.holds or other in station.holds:
                model.cp.add(station.holds.get(one, 0) == station.holds.get(other, 0))
        for one, other in apart:
            if one in station.holds and other in station.holds:
                model.cp.add_at_most_one(station.holds[one], station.holds[other])


def _space(model: Model) -> None:
    if (room := model.problem.station_space) is None:
        return
    spaces = [task.space for task in model.problem.tasks]
    scale = Scale.of(spaces, reach=sum(spaces), most=2**60)
    if not scale.exact:
        raise TooLarge
    sizes = list(map(scale.up, spaces))
    for station in model.stations.values():
        model.cp.add(station.total(sizes) <= min(scale.down(room), sum(sizes)) * station.used)


def _models(model: Model) -> None:
    problem, scale = model.problem, model.problem.scale
    if not (problem.model_time or problem.model_share):
        return
    for times in zip(*(task.model_times for task in problem.tasks), strict=True):
        ticks = list(map(scale.up, times))
        for station in model.stations.values():
            model.keep_time()
            for count, staffed in station.staffed.items():
                if share := problem.model_share:
                    fits = (
                        model.scaled(station.total(ticks), share.denominator)
                        <= count * share.numerator * model.cycle
                    )
                else:
                    fits = station.total(ticks) <= min(
                        scale.down(count * (problem.model_time or 0)), sum(ticks)
                    )
                model.cp.add(fits).only_enforce_if([staffed] if problem.parallel > 1 else [])


def _confidence(model: Model) -> None:
    """load + z·√variance ≤ cycle, as z²·variance ≤ spare². Both sides are magnified to 15 digits."""
    problem, cp = model.problem, model.cp
    if not problem.safety_factor:
        return
    window = model.longest * problem.parallel
    if not (magnify := 2**52 // window**2):
        raise TooLarge
    factor = Fraction(problem.safety_factor) ** 2 * magnify / problem.scale.tick**2
    spreads = [min(math.ceil(factor * task.variance), 2**52 + 1) for task in problem.tasks]
    if sum(spreads) >= 2**61:
        raise TooLarge
    for station in model.stations.values():
        model.keep_time()
        spare, squared = cp.new_int_var(0, window, ""), cp.new_int_var(0, window**2, "")
        cp.add_multiplication_equality(squared, [spare, spare])
        cp.add(station.total(spreads) <= magnify * squared)
        for count, staffed in station.staffed.items():
            cp.add(spare == count * model.cycle - station.total(problem.ticks)).only_enforce_if(staffed)
        cp.add(spare == 0).only_enforce_if(~station.used)


class Labels:
    """Which of today's stations stay open, and where. They keep their order."""

    def __init__(self, model: Model) -> None:
        self.model = model
        cp, last = model.cp, max(map(model.number, model.stations))
        self.open = [cp.new_bool_var("") for _ in model.problem.labels]
        self.where = [cp.new_int_var(0, last, "") for _ in model.problem.labels]
        if model.problem.two_sided:
            self._keep_order_by_position(last)
        else:
            # A closed label rests on the one before it, so that neighbours alone carry the order.
            for before, after, is_open in zip(
                [cp.new_constant(0), *self.where], self.where, self.open, strict=False
            ):
                cp.add(after >= before + is_open)
                cp.add(after == before).only_enforce_if(~is_open)
        for index, task in enumerate(model.problem.tasks):
            if task.allowed:
                cp.add_bool_or(self.is_at(index, number) for span in task.allowed for number in span)

    def _keep_order_by_position(self, last: int) -> None:
        cp = self.model.cp
        rows = [cp.new_int_var(0, last // 2, "") for _ in self.where]
        for row, where in zip(rows, self.where, strict=True):
            cp.add(where == 2 * row + cp.new_bool_var(""))
        for before, after in itertools.pairwise(rows):
            cp.add(before <= after)
        cp.add_no_overlap(
            cp.new_optional_fixed_size_interval_var(where, 1, is_open, "")
            for where, is_open in zip(self.where, self.open, strict=True)
        )

    def is_at(self, task: int, today: int) -> Any:
        """A literal that puts a task at one of today's stations, counted from 1."""
        literal = self.model.cp.new_bool_var("")
        self.model.cp.add_implication(literal, self.open[today - 1])
        self.model.cp.add(self.model.station_number[task] == self.where[today - 1]).only_enforce_if(literal)
        return literal
