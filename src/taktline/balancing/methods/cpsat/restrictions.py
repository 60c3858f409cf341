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
    for product in range(len(problem.mix)):
        heaviest = sum((task.model_times[product] for task in problem.slowest), problem.most_walking)
        for station in model.workers:
            model.keep_time()
            ticks = {at: model.rounding.need(station.tasks[at].model_times[product]) for at in station.holds}
            for count, staffed in station.staffed.items():
                load, enforced = (
                    station.total(ticks) + station.walking,
                    [staffed] if problem.parallel > 1 else [],
                )
                most = min(model.scale.down(count * limit), model.scale.up(heaviest) + 2 * len(ticks))
                model.cp.add(load <= most).only_enforce_if(enforced)
                if share and share * model.cycles[0] < min(limit, heaviest):
                    model.cp.add(model.excess(load, share, count) <= 0).only_enforce_if(enforced)


def _confidence(model: Model) -> None:
    """load + z·√variance ≤ cycle, as z²·variance ≤ margin². The margin is counted in steps of its own."""
    problem, cp, relaxed = model.problem, model.cp, model.rounding.relaxed
    if not problem.safety_factor:
        return
    factor = (Fraction(problem.safety_factor) / model.scale.tick) ** 2
    widest = math.isqrt(math.ceil(factor * sum(task.variance for task in problem.slowest))) + 1
    step = widest // MOST_ROOT + 1
    top = widest // step + 1
    magnify = MODEL_REACH // top**2
    rounding = Rounding(Scale(Fraction(step**2, magnify)), relaxed)
    for station in model.workers:
        model.keep_time()
        sizes = {task: rounding.need(factor * station.tasks[task].variance) for task in station.holds}
        margin, squared = cp.new_int_var(0, top, ""), cp.new_int_var(0, top**2, "")
        cp.add_multiplication_equality(squared, [margin, margin])
        cp.add(station.total(sizes) <= magnify * squared)
        for count, staffed in station.staffed.items():
            spare = count * model.cycle - model.load(station)
            cp.add(step * margin <= spare + (step - 1) * relaxed).only_enforce_if(staffed)


class Labels:
    """Which of today's stations stay open, and where. They keep their order."""

    def __init__(self, model: Model) -> None:
        self.model = model
        cp, last = model.cp, max(map(model.number, model.stations))
        self.open = [cp.new_bool_var("") for _ in model.problem.labels]
        self.where = [cp.new_int_var(0, last, "") for _ in model.problem.labels]
        if model.problem.side_by_side:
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
        cp, seats = self.model.cp, len(self.model.problem.seats)
        rows = [cp.new_int_var(0, last // seats, "") for _ in self.where]
        for row, where in zip(rows, self.where, strict=True):
            cp.add(where == seats * row + cp.new_int_var(0, seats - 1, ""))
        for before, after in itertools.pairwise(rows):
            cp.add(before <= after)
        cp.add_no_overlap(
            cp.new_optional_fixed_size_interval_var(where, 1, is_open, "")
            for where, is_open in zip(self.where, self.open, strict=True)
        )

    def stays(self, operator: int, today: int) -> Any:
        """A literal that keeps a named operator at work at one of today's stations."""
        model, literal = self.model, self.model.cp.new_bool_var("")
        model.cp.add_bool_and(self.open[today - 1], model.workers[operator].used).only_enforce_if(literal)
        model.cp.add(model.where[operator] == self.where[today - 1]).only_enforce_if(literal)
        return literal

    def is_at(self, task: int, today: int) -> Any:
        """A literal that puts a task at one of today's stations, counted from 1."""
        literal = self.model.cp.new_bool_var("")
        self.model.cp.add_implication(literal, self.open[today - 1])
        self.model.cp.add(self.model.station_number[task] == self.where[today - 1]).only_enforce_if(literal)
        return literal
