"""Proven lower bounds that cost no search. They use exact times, and hold in every layout."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from taktline.balancing.problem import Problem
from taktline.plant.values import Number
from taktline.solving.lexicographic import Limits


def least(problem: Problem, objective: str, limits: Limits, known: Limits | None = None) -> Number:
    """A bound under the limits on other objectives. `known` holds bounds already proven under those limits."""
    known = known or {}
    cycle = Fraction(limits.get("cycle-time", problem.longest_cycle))
    most = limits.get("stations") or limits.get("positions", 0) * _operators_per_place(problem) or None
    match objective:
        case "stations":
            own: Number = stations(problem, cycle, limits.get("tasks"))
        case "positions":
            own = positions(problem, cycle, int(least(problem, "stations", limits, known)))
        case "cycle-time":
            own = cycle_time(problem, int(most) if most else None)
        case "idle" | "smoothness":
            shortest = least(problem, "cycle-time", limits, known) if problem.cycle_is_free else cycle
            spare = _idle if objective == "idle" else _smoothness
            own = spare(problem, Fraction(shortest), int(least(problem, "stations", limits, known)))
        case "tasks":
            own = max(
                [math.ceil(len(problem.tasks) / most) if most else 1, *map(len, problem.groups.values())]
            )
        case "equipment":
            own = _equipment(problem, cycle)
        case "moves":
            own = _moves(problem, cycle)
        case _:
            own = 0
    return max(own, known.get(objective, 0))


def _operators_per_place(problem: Problem) -> int:
    return {"two-sided": 2, "two-sided-u": 3}.get(problem.layout, 1) * problem.parallel


def bins(sizes: Sequence[Number], capacity: Number) -> int:
    """The fewest bins by total size, by items above a half, and by items above a third."""
    if not capacity:
        return 0
    denominator = math.lcm(capacity.denominator, *{size.denominator for size in sizes})
    return _bins(
        [size.numerator * (denominator // size.denominator) for size in sizes], int(capacity * denominator)
    )


def _bins(sizes: list[int], capacity: int) -> int:
    halves = thirds = 0
    for size, count in Counter(sizes).items():
        # An item beyond one bin fills whole bins first, and what is left counts as an item of its own.
        whole = max(0, size - 1) // capacity
        rest = size - whole * capacity
        halves += count * (2 * whole + (2 * rest >= capacity) + (2 * rest > capacity))
        sixths = 2 * (3 * rest >= capacity) + (3 * rest > capacity)
        thirds += count * (6 * whole + sixths + (3 * rest >= 2 * capacity) + 2 * (3 * rest > 2 * capacity))
    return max(-(-sum(sizes) // capacity), -(-halves // 2), -(-thirds // 6))


def stations(problem: Problem, cycle: Fraction, most_tasks: Number | None = None) -> int:
    tasks, capacity = problem.tasks, cycle * problem.max_load
    found = [1, bins([task.time for task in tasks], capacity)]
    if problem.two_sided:
        found.append(sum(_one_side(problem, side, capacity) for side in "LR"))
    if problem.station_space:
        found.append(bins([task.space for task in tasks], problem.station_space))
    if limit := problem.model_limit(cycle):
        models = zip(*(task.model_times for task in tasks), strict=True)
        found += [
            bins(times, limit) if problem.parallel == 1 else math.ceil(sum(times) / limit) for times in models
        ]
    if most_tasks:
        found.append(math.ceil(Fraction(len(tasks), most_tasks)))
    return max(found)


def _one_side(problem: Problem, side: str, capacity: Fraction) -> int:
    times = [task.time for task in problem.tasks if task.side == side]
    return max(bins(times, capacity), bool(times))


def positions(problem: Problem, cycle: Fraction, fewest_stations: int) -> int:
    found = [math.ceil(fewest_stations / _operators_per_place(problem))]
    if problem.two_sided:
        left, right = (_one_side(problem, side, cycle * problem.max_load) for side in "LR")
        found += [
            math.ceil(left / (1 + problem.u_shaped) / problem.parallel),
            math.ceil(right / problem.parallel),
        ]
    if problem.has_fixed_places:
        found += [min(span.start for span in task.allowed) for task in problem.tasks if task.allowed]
    return max(found)


def cycle_time(problem: Problem, most_stations: int | None) -> Fraction:
    """Among the k·m + 1 longest tasks, some station of m has k + 1."""
    times = sorted((task.time for task in problem.tasks), key=lambda time: (float(time), time), reverse=True)
    loads = [times[0] / problem.parallel]
    if most_stations:
        loads.append(problem.work / most_stations)
    if most_stations and problem.parallel == 1:
        lasts = range(most_stations, min(len(times), 50 * most_stations), most_stations)
        loads += [sum(times[last - last // most_stations : last + 1], Fraction(0)) for last in lasts]
    shortest = max(loads) / problem.max_load
    return problem.scale.time(problem.scale.up(shortest)) if problem.scale.exact else shortest


def _even_loads(problem: Problem, operators: int) -> tuple[Fraction, Fraction, int]:
    """The most even split of the work: its lower load, its higher load, and how many have the higher."""
    if problem.parallel > 1 or not problem.scale.exact or not problem.work:
        return problem.work / operators, problem.work / operators, 0
    grain = problem.scale.time(math.gcd(*problem.ticks))
    lower, higher = divmod(int(problem.work / grain), operators)
    return lower * grain, (lower + 1) * grain, higher


def _idle(problem: Problem, cycle: Fraction, fewest_stations: int) -> Fraction:
    return max(Fraction(0), cycle - _even_loads(problem, fewest_stations)[0])


def _smoothness(problem: Problem, cycle: Fraction, fewest_stations: int) -> Fraction:
    """More stations than the fewest only add idle time, and spread no better."""
    lower, higher, count = _even_loads(problem, fewest_stations)
    if higher > cycle and count:
        return Fraction(0)
    return (fewest_stations - count) * max(Fraction(0), cycle - lower) ** 2 + count * (cycle - higher) ** 2


def _equipment(problem: Problem, cycle: Fraction) -> int:
    users: dict[str, list[Fraction]] = {}
    for task in problem.tasks:
        for name in task.equipment:
            users.setdefault(name, []).append(task.time)
    return sum(max(1, bins(times, cycle * problem.max_load * problem.parallel)) for times in users.values())


def _moves(problem: Problem, cycle: Fraction) -> int:
    """Each of today's stations keeps at most its shortest tasks that fit the cycle."""
    room = dict.fromkeys(range(1, len(problem.labels) + 1), cycle * problem.max_load * problem.parallel)
    moves = 0
    for task in sorted(problem.tasks, key=lambda task: task.time):
        if task.today and task.may_be_at(task.today) and task.time <= room[task.today]:
            room[task.today] -= task.time
        else:
            moves += bool(task.today)
    return moves
