"""What a filled place leaves for the rest of the line: whether that can still be done, and how it looks."""

from taktline.balancing.methods.two_sided.line import SidedLine
from taktline.balancing.methods.two_sided.mated_station import MatedStation, SidedState
from taktline.solving.kernels.compiling import inlined, step


@inlined
def stations_left(now: SidedState, operators: int) -> int:
    """After a place with so many operators."""
    return int(min(now.stations - now.spent - operators, now.crew * (now.places - now.at)))


@inlined
def operators_at_work(mated: MatedStation) -> int:
    operators = mated.operators
    return int((operators[0].tasks > 0) + (operators[1].tasks > 0) + (operators[2].tasks > 0))


@inlined
def _bins(amount: int, capacity: int) -> int:
    return -(-amount // max(1, capacity))


@inlined
def is_promising(now: SidedState, line: SidedLine, mated: MatedStation) -> bool:
    """Whether the place is complete, and the stations and places after it could take the work on each side."""
    station, left = line.station, stations_left(now, operators_at_work(mated))
    if now.open_groups or now.forced_left or left < (now.tasks_left > 0):
        return False
    for operator in range(3):
        if mated.operators[operator].tasks and mated.operators[operator].load < station.floor:
            return False
    if not now.tasks_left:
        return True
    needed = _bins(now.time_left, station.capacity)
    if needed > left:
        return False
    outside, inside = _bins(now.left_left, station.capacity), _bins(now.right_left, station.capacity)
    places = now.places - now.at
    if outside + inside > left or inside > places or outside > (now.crew - 1) * places:
        return False
    needed = max(1, needed, outside + inside, now.fewest - (now.stations - left))
    return bool(not station.floor or needed <= now.time_left // station.floor)


@step
def weights_fit(now: SidedState, line: SidedLine, mated: MatedStation) -> bool:
    """The bin packing bounds on the tasks that are left."""
    left = stations_left(now, operators_at_work(mated))
    for column in range(1, len(line.capacities)):
        total = mated.weight_left[column]
        for depth in range(now.depth):
            total -= line.weights[mated.steps[depth].task, column]
        if _bins(total, line.capacities[column]) > left:
            return False
    now.work += len(line.capacities)
    return True


@inlined
def key_of(now: SidedState, line: SidedLine, operators: int) -> float:
    """Lower is better. It is counted in stations' worth of work, and it has no say in what is proven."""
    station, places = line.station, float(now.places - now.at)
    capacity = float(max(1, station.capacity))
    beyond = max(0.0, now.left_left - capacity * places * (now.crew - 1))
    beyond += max(0.0, now.right_left - capacity * places)
    key = now.worth_left + now.hurry * now.at + 2 * beyond / capacity
    if station.floor:
        # Between a floor and a ceiling, fuller is not better: the rest should average the middle of the two.
        middle = stations_left(now, operators) * (station.floor + capacity) / 2
        key += (2 * abs(now.time_left - middle) - now.time_left) / capacity
    return float(key)
