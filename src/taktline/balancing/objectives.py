"""What a balance can minimise. Their bounds are in `bounds`."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Protocol

from taktline.balancing.people import Person
from taktline.balancing.station import Assignment, Station
from taktline.plant.values import Number
from taktline.solving.objective import Objective, by_name


class Plan(Protocol):
    """What the objectives read of a balance."""

    @property
    def cycle_time(self) -> Fraction: ...
    @property
    def places(self) -> int: ...
    @property
    def stations(self) -> Sequence[Station]: ...
    @property
    def moved(self) -> Sequence[Assignment]: ...
    @property
    def swapped(self) -> Sequence[Person]: ...
    @property
    def splits(self) -> int: ...
    def idle(self, station: Station) -> Fraction: ...
    def handovers(self) -> list[Fraction]: ...


def _total(score: Callable[[Station], Number]) -> Callable[[Plan], Number]:
    return lambda plan: sum(map(score, plan.stations))


def _idle(plan: Plan) -> Number:
    return max(map(plan.idle, plan.stations), default=0)


def _smoothness(plan: Plan) -> Number:
    return sum(station.operators * plan.idle(station) ** 2 for station in plan.stations)


def _tasks(plan: Plan) -> Number:
    return max((len(station.assignments) for station in plan.stations), default=0)


def _strain(plan: Plan) -> Number:
    return max((station.strain for station in plan.stations), default=0)


def _slackness(plan: Plan) -> Number:
    return sum(plan.cycle_time - gap for gap in plan.handovers() if gap < plan.cycle_time)


OBJECTIVES = by_name(
    [
        Objective("stations", "Stations", _total(lambda station: station.operators)),
        Objective[Plan]("cycle-time", "Cycle time", lambda plan: plan.cycle_time, time_power=1),
        Objective[Plan]("positions", "Positions", lambda plan: plan.places),
        Objective("idle", "Most idle time", _idle, time_power=1),
        Objective("smoothness", "Sum of squared idle times", _smoothness, time_power=2),
        Objective("tasks", "Most tasks at a station", _tasks),
        Objective[Plan]("moves", "Moves", lambda plan: len(plan.moved)),
        Objective("equipment", "Equipment", _total(lambda station: len(station.equipment))),
        Objective("relatedness", "Unrelated pieces of work", _total(lambda station: station.pieces - 1)),
        Objective("slackness", "Shortfall of time to spare at handovers", _slackness, time_power=1),
        Objective[Plan]("swaps", "Swaps", lambda plan: len(plan.swapped)),
        Objective("walking", "Walking", _total(lambda station: station.walking), time_power=1),
        Objective("strain", "Most strain at a station", _strain),
        Objective[Plan]("splits", "Splits", lambda plan: plan.splits),
    ]
)
