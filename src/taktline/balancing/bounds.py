"""Proven lower bounds that cost no search. They use exact times."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from taktline.balancing.features import LOADS_ADD_UP, WHOLE_TASKS, Feature
from taktline.balancing.problem import Problem
from taktline.plant.values import Number
from taktline.solving.entries import TOLERANCE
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
    return {"two-sided": 2, "two-sided-u": 3}.get(problem.layout, problem.crew) * problem.parallel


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
    problem, tasks, capacity = given.problem, given.problem.fastest, given.capacity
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
    if problem.people:
        work, reached = sum(task.time for task in tasks), itertools.accumulate(problem.paces)
        found.append(1 + sum(hands * capacity < work for hands in reached))
    if most_strain := given.limits.get("strain"):
        strains = [task.strain for task in tasks]
        found.append(bins(strains, most_strain))
    if most_tasks := given.limits.get("tasks"):
        found.append(math.ceil(Fraction(len(tasks), most_tasks)))
    return max(found)


def _one_side(problem: Problem, side: str, capacity: Fraction) -> int:
    times = [task.time for task in problem.fastest if task.side == side]
    return max(bins(times, capacity), bool(times))


def _positions(given: _Given) -> int:
    problem = given.problem
    found = [math.ceil(given.least("stations") / _operators_per_place(problem))]
    if problem.two_sided:
        left, right = (_one_side(problem, side, given.capacity) for side in "LR")
        found.append(math.ceil(max(left / (1 + problem.u_shaped), right) / problem.parallel))
    if problem.multi_manned:
        found.append(_positions_of_crews(given))
    if problem.has_fixed_places:
        found += [min(span.start for span in task.allowed) for task in problem.tasks if task.allowed]
    return max(found)


def _positions_of_crews(given: _Given) -> int:
    """A chain of tasks cannot be shared out, and nor can the work in one zone."""
    tasks, cycle = given.problem.fastest, given.cycle
    ends: list[tuple[int, Fraction]] = []
    zones: dict[str, list[Fraction]] = {}
    for task in tasks:
        position, time = max((ends[before] for before in task.predecessors), default=(1, Fraction(0)))
        ends.append((position, time + task.time) if time + task.time <= cycle else (position + 1, task.time))
        if task.zone:
            zones.setdefault(task.zone, []).append(task.time)
    return max([max(ends)[0], *(bins(times, cycle) for times in zones.values())])


def _cycle_time(given: _Given) -> Fraction:
    """Among the k·m + 1 longest tasks, some station of m has k + 1."""
    problem, most_stations = given.problem, given.most_stations
    times = sorted(
        (task.time for task in problem.fastest), key=lambda time: (float(time), time), reverse=True
    )
    loads = [times[0] / problem.parallel]
    if most_stations:
        loads.append(sum(times, Fraction(0)) / most_stations)
    if hands := sum(problem.paces[: most_stations or None]):
        loads.append(sum(times, Fraction(0)) / hands)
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
    for task in given.problem.fastest:
        for name in task.equipment:
            users.setdefault(name, []).append(task.time)
    return sum(max(1, bins(times, given.capacity * given.problem.parallel)) for times in users.values())


def _moves(given: _Given) -> int:
    """Each of today's stations keeps at most its shortest tasks that fit the cycle."""
    problem, moves = given.problem, 0
    room = dict.fromkeys(range(1, len(problem.labels) + 1), given.capacity * problem.parallel)
    for task in sorted(problem.fastest, key=lambda task: task.time):
        if task.today and task.may_be_at(task.today) and task.time <= room[task.today]:
            room[task.today] -= task.time
        else:
            moves += bool(task.today)
    return moves


def _strain(given: _Given) -> Number:
    strains, step = [task.strain for task in given.problem.tasks], given.problem.step("strain")
    even = sum(strains, Fraction(0)) / (given.most_stations or len(strains))
    return max(*strains, math.ceil(even / step) * step)


def _swaps(given: _Given) -> int:
    """Each of today's stations keeps one operator at most, and only so many stations stay open."""
    todays = [person.today for person in given.problem.people if person.today]
    return len(todays) - min(len(set(todays)), given.most_stations or len(todays))


def _sharing_stations(given: _Given) -> int:
    problem = given.problem
    by_time = sum(task.time for task in problem.fastest) / given.capacity if given.capacity else 0
    return max(math.ceil(by_time), math.ceil(len(problem.tasks) / problem.max_tasks))


def _shared_cycle_time(given: _Given) -> Number:
    work = sum(task.time for task in given.problem.fastest) / given.problem.max_load
    return work / given.most_stations if given.most_stations else 0


def _splits(given: _Given) -> int:
    """A task that is longer than the cycle needs several operators. The margin is that of the shares."""
    room = given.capacity * (1 + TOLERANCE)
    return sum(max(0, math.ceil(task.time / room) - 1) for task in given.problem.fastest) if room else 0


_SUMS = LOADS_ADD_UP | {Feature.STRAIN, Feature.MULTI_MANNED}
BOUNDS: Sequence[Bound[[_Given]]] = (
    Bound(objective="stations", compute=_stations, keeps=WHOLE_TASKS),
    Bound(objective="positions", compute=_positions, keeps=WHOLE_TASKS),
    Bound(objective="cycle-time", compute=_cycle_time, keeps=WHOLE_TASKS),
    Bound(objective="idle", compute=_idle, keeps=_SUMS),
    Bound(objective="smoothness", compute=_smoothness, keeps=_SUMS),
    Bound(objective="tasks", compute=_tasks, keeps=WHOLE_TASKS),
    Bound(objective="equipment", compute=_equipment, keeps=WHOLE_TASKS),
    Bound(objective="moves", compute=_moves, keeps=WHOLE_TASKS),
    Bound(objective="strain", compute=_strain, keeps=WHOLE_TASKS),
    Bound(objective="splits", compute=_splits, keeps=WHOLE_TASKS, needs={Feature.BUNDLE}),
    Bound(objective="swaps", compute=_swaps, keeps=WHOLE_TASKS),
    Bound(objective="stations", compute=_sharing_stations, keeps=WHOLE_TASKS, needs={Feature.BUNDLE}),
    Bound(objective="cycle-time", compute=_shared_cycle_time, keeps=WHOLE_TASKS, needs={Feature.BUNDLE}),
)
