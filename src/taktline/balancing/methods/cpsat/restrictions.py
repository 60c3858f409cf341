"""The shop floor's restrictions in the model. Allowed places are already in each task's choices."""

import itertools
import math
from fractions import Fraction
from typing import Any

from taktline.balancing.methods.cpsat.model import Model
from taktline.balancing.methods.cpsat.rounding import MOST_ROOT, Rounding
from taktline.plant.scale import MODEL_REACH, Scale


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
    scale = Scale.of(spaces, reach=sum(spaces), most=MODEL_REACH)
    sizes = Rounding(scale, model.rounding.relaxed).needs(spaces)
    for station in model.stations.values():
        model.cp.add(station.total(sizes) <= min(scale.down(room), sum(sizes)) * station.used)


def _models(model: Model) -> None:
    problem, share = model.problem, model.problem.model_share
    if (limit := problem.model_limit(model.cycles[1])) is None:
        return
    for times in zip(*(task.model_times for task in problem.tasks), strict=True):
        ticks = model.rounding.needs(times)
        for station in model.stations.values():
            model.keep_time()
            for count, staffed in station.staffed.items():
                load, enforced = station.total(ticks), [staffed] if problem.parallel > 1 else []
                most = min(model.scale.down(count * limit), sum(ticks))
                model.cp.add(load <= most).only_enforce_if(enforced)
                if share and share * model.cycles[0] < min(limit, sum(times)):
                    model.cp.add(model.excess(load, share, count) <= 0).only_enforce_if(enforced)


def _confidence(model: Model) -> None:
    """load + z·√variance ≤ cycle, as z²·variance ≤ margin². The margin is counted in steps of its own."""
    problem, cp, relaxed = model.problem, model.cp, model.rounding.relaxed
    if not problem.safety_factor:
        return
    factor = (Fraction(problem.safety_factor) / model.scale.tick) ** 2
    spreads = [factor * task.variance for task in problem.tasks]
    widest = math.isqrt(math.ceil(sum(spreads))) + 1
    step = widest // MOST_ROOT + 1
    top = widest // step + 1
    magnify = MODEL_REACH // top**2
    sizes = Rounding(Scale(Fraction(step**2, magnify)), relaxed).needs(spreads)
    for station in model.stations.values():
        model.keep_time()
        margin, squared = cp.new_int_var(0, top, ""), cp.new_int_var(0, top**2, "")
        cp.add_multiplication_equality(squared, [margin, margin])
        cp.add(station.total(sizes) <= magnify * squared)
        for count, staffed in station.staffed.items():
            spare = count * model.cycle - station.total(model.ticks)
            cp.add(step * margin <= spare + (step - 1) * relaxed).only_enforce_if(staffed)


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
