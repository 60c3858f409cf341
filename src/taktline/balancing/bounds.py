"""Proven lower bounds that cost no search. They use exact times."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from taktline.balancing.features import LOADS_ADD_UP
from taktline.balancing.problem import Problem
from taktline.plant.values import Number
from taktline.solving.lexicographic import Limits
from taktline.solving.method import Bound, best_bound


def least(problem: Problem, objective: str, limits: Limits, known: Limits | None = None) -> Number:
    """A bound under the limits on other objectives. `known` holds bounds already proven under those limits."""
    return _Given(problem, limits, known or {}).least(objective)


@dataclass(frozen=True)
class _Given:
    problem: Problem
    limits: Limits
    known: Limits

    def least(self, objective: str) -> Number:
        return max(best_bound(BOUNDS, objective, self.problem.features, self), self.known.get(objective, 0))

    @property
    def cycle(self) -> Fraction:
        return Fraction(self.limits.get("cycle-time", self.problem.longest_cycle))

    @property
    def capacity(self) -> Fraction:
        """The most work for one operator."""
        return self.cycle * self.problem.max_load

    @property
    def shortest_cycle(self) -> Fraction:
        return Fraction(self.least("cycle-time")) if self.problem.cycle_is_free else self.cycle

    @property
    def most_stations(self) -> int:
        """0 where there is no limit."""
        by_positions = self.limits.get("positions", 0) * _operators_per_place(self.problem)
        return int(self.limits.get("stations") or by_positions)


def _operators_per_place(problem: Problem) -> int:
    return {"two-sided": 2, "two-sided-u": 3}.get(problem.layout, 1) * problem.parallel


def bins(sizes: Sequence[Number], capacity: Number) -> int:
    """The fewest bins by total size, by items above a half, and by items above a third."""
    if not capacity:
        return 0
    denominator = math.lcm(capacity.denominator, *{size.denominator for size in sizes})
    whole_sizes = [size.numerator * (denominator // size.denominator) for size in sizes]
    capacity = int(capacity * denominator)
    halves = thirds = 0
    for size, count in Counter(whole_sizes).items():
        # An item beyond one bin fills whole bins first, and what is left counts as an item of its own.
        whole = max(0, size - 1) // capacity
        rest = size - whole * capacity
        halves += count * (2 * whole + (2 * rest >= capacity) + (2 * rest > capacity))
        sixths = 2 * (3 * rest >= capacity) + (3 * rest > capacity)
        thirds += count * (6 * whole + sixths + (3 * rest >= 2 * capacity) + 2 * (3 * rest > 2 * capacity))
    return max(-(-sum(whole_sizes) // capacity), -(-halves // 2), -(-thirds // 6))


def _stations(given: _Given) -> int:
    problem, tasks, capacity = given.problem, given.problem.tasks, given.capacity
    found = [1, bins([task.time for task in tasks], capacity)]
    if problem.two_sided:
        found.append(sum(_one_side(problem, side, capacity) for side in "LR"))
    if problem.station_space:
        found.append(bins([task.space for task in tasks], problem.station_space))
    if limit := problem.model_limit(given.cycle):
        models = zip(*(task.model_times for task in tasks), strict=True)
        found += [
            bins(times, limit) if problem.parallel == 1 else math.ceil(sum(times) / limit) for times in models
        ]
    if most_tasks := given.limits.get("tasks"):
        found.append(math.ceil(Fraction(len(tasks), most_tasks)))
    return max(found)


def _one_side(problem: Problem, side: str, capacity: Fraction) -> int:
    times = [task.time for task in problem.tasks if task.side == side]
    return max(bins(times, capacity), bool(times))


def _positions(given: _Given) -> int:
    problem = given.problem
    found = [math.ceil(given.least("stations") / _operators_per_place(problem))]
    if problem.two_sided:
        left, right = (_one_side(problem, side, given.capacity) for side in "LR")
        found.append(math.ceil(max(left / (1 + problem.u_shaped), right) / problem.parallel))
    if problem.has_fixed_places:
        found += [min(span.start for span in task.allowed) for task in problem.tasks if task.allowed]
    return max(found)


def _cycle_time(given: _Given) -> Fraction:
    """Among the k·m + 1 longest tasks, some station of m has k + 1."""
    problem, most_stations = given.problem, given.most_stations
    times = sorted((task.time for task in problem.tasks), key=lambda time: (float(time), time), reverse=True)
    loads = [times[0] / problem.parallel]
    if most_stations:
        loads.append(problem.work / most_stations)
    if most_stations and problem.parallel == 1:
        lasts = range(most_stations, min(len(times), 50 * most_stations), most_stations)
        loads += [sum(times[last - last // most_stations : last + 1], Fraction(0)) for last in lasts]
    shortest = max(loads) / problem.max_load
    return math.ceil(shortest / problem.tick) * problem.tick


def _even_loads(given: _Given) -> tuple[Fraction, Fraction, int]:
    """The most even split of the work: its lower load, its higher load, and how many have the higher."""
    problem, operators = given.problem, int(given.least("stations"))
    if problem.parallel > 1 or not problem.scale.exact or not problem.work:
        return problem.work / operators, problem.work / operators, 0
    grain = problem.scale.time(math.gcd(*problem.ticks))
    lower, higher = divmod(int(problem.work / grain), operators)
    return lower * grain, (lower + 1) * grain, higher


def _idle(given: _Given) -> Number:
    return max(Fraction(0), given.shortest_cycle - _even_loads(given)[0])


def _smoothness(given: _Given) -> Number:
    """More stations than the fewest only add idle time, and spread no better."""
    cycle, (lower, higher, count) = given.shortest_cycle, _even_loads(given)
    if higher > cycle and count:
        return 0
    lighter = given.least("stations") - count
    return lighter * max(Fraction(0), cycle - lower) ** 2 + count * (cycle - higher) ** 2


def _tasks(given: _Given) -> int:
    tasks = len(given.problem.tasks)
    return max([math.ceil(tasks / (given.most_stations or tasks)), *map(len, given.problem.groups.values())])


def _equipment(given: _Given) -> int:
    users: dict[str, list[Fraction]] = {}
    for task in given.problem.tasks:
        for name in task.equipment:
            users.setdefault(name, []).append(task.time)
    return sum(max(1, bins(times, given.capacity * given.problem.parallel)) for times in users.values())


def _moves(given: _Given) -> int:
    """Each of today's stations keeps at most its shortest tasks that fit the cycle."""
    problem, moves = given.problem, 0
    room = dict.fromkeys(range(1, len(problem.labels) + 1), given.capacity * problem.parallel)
    for task in sorted(problem.tasks, key=lambda task: task.time):
        if task.today and task.may_be_at(task.today) and task.time <= room[task.today]:
            room[task.today] -= task.time
        else:
            moves += bool(task.today)
    return moves


BOUNDS: Sequence[Bound[[_Given]]] = (
    Bound(objective="stations", compute=_stations, keeps=LOADS_ADD_UP),
    Bound(objective="positions", compute=_positions, keeps=LOADS_ADD_UP),
    Bound(objective="cycle-time", compute=_cycle_time, keeps=LOADS_ADD_UP),
    Bound(objective="idle", compute=_idle, keeps=LOADS_ADD_UP),
    Bound(objective="smoothness", compute=_smoothness, keeps=LOADS_ADD_UP),
    Bound(objective="tasks", compute=_tasks, keeps=LOADS_ADD_UP),
    Bound(objective="equipment", compute=_equipment, keeps=LOADS_ADD_UP),
    Bound(objective="moves", compute=_moves, keeps=LOADS_ADD_UP),
)
