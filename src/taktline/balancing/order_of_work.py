"""An order of work for a typed-in line that has no starts. It is plain Python, as `check` compiles nothing."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from taktline.balancing.arranging import Spot
from taktline.balancing.problem import Problem
from taktline.plant import precedence

_MOST_WORK = 300_000
"""For the whole line, in tasks looked at."""


def order_of_work(
    problem: Problem, spots: Sequence[Spot], length: int, operators: Sequence[int | None] | None = None
) -> list[int]:
    """The rows' order at each place where that fits the cycle, and else the soonest to end that can be found."""
    places: dict[int, list[int]] = {}
    for task, spot in enumerate(spots):
        places.setdefault(Spot(spot.position).station(problem, length).position, []).append(task)
    enough = problem.scale.down(problem.cycle_time or Fraction(0))
    times = problem.ticks
    if operators and problem.people:
        times = tuple(problem.scale.up(problem.time_of(*pair)) for pair in enumerate(operators))
    shops = (_Shop(problem, spots, length, tasks, times) for tasks in places.values())
    return [task for shop in shops for task in shop.best_order(enough, _MOST_WORK // len(places))]


class _Shop:
    """One place as a job shop, searched over its active schedules, the longest chain first."""

    def __init__(
        self, problem: Problem, spots: Sequence[Spot], length: int, tasks: list[int], times: Sequence[int]
    ) -> None:
        self.tasks, self.times = tasks, times
        self.operator = {task: spots[task].station(problem, length) for task in tasks}
        self.waits = {
            task: [p for p in problem.tasks[task].predecessors if spots[p].position == spots[task].position]
            for task in tasks
        }
        self.tails = {task: self.times[task] for task in tasks}
        for task in reversed(tasks):
            for before in self.waits[task]:
                self.tails[before] = max(self.tails[before], self.times[before] + self.tails[task])

    def best_order(self, enough: int, most_work: int) -> list[int]:
        best, ends = self.tasks, dict[int, int]()
        for task in best:
            ends[task] = self._start(task, ends, self._free(ends)) + self.times[task]
        soonest, stack = max(ends.values()), [dict[int, int]()]
        while stack and soonest > enough and most_work > 0:
            ends, most_work = stack.pop(), most_work - len(self.tasks)
            if len(ends) < len(self.tasks):
                stack += self._branches(ends, soonest)
            elif max(ends.values()) < soonest:
                best, soonest = list(ends), max(ends.values())
        return best

    def _free(self, ends: dict[int, int]) -> dict[Spot, int]:
        return {self.operator[task]: end for task, end in ends.items()}

    def _start(self, task: int, ends: dict[int, int], free: dict[Spot, int]) -> int:
        return max([free.get(self.operator[task], 0), *(ends[before] for before in self.waits[task])])

    def _branches(self, ends: dict[int, int], soonest: int) -> Iterator[dict[int, int]]:
        """The most promising comes last."""
        left, free = [task for task in self.tasks if task not in ends], self._free(ends)
        starts = {
            t: self._start(t, ends, free) for t in left if all(before in ends for before in self.waits[t])
        }
        first = min(starts, key=lambda task: starts[task] + self.times[task])
        own = {task for task in left if self.operator[task] == self.operator[first]}
        load = sum(self.times[task] for task in own)
        for task in sorted(own & starts.keys(), key=lambda task: (-starts[task], self.tails[task], -task)):
            rival = task == first or starts[task] < starts[first] + self.times[first]
            if rival and starts[task] + max(load, self.tails[task]) < soonest:
                yield ends | {task: starts[task] + self.times[task]}


def in_turn(problem: Problem, spots: Sequence[Spot], turns: Mapping[int, int]) -> list[int]:
    """The tasks by their turns, but each after its predecessors at the same position."""
    waits_for = {}
    for task in sorted(range(len(spots)), key=lambda task: turns.get(task, 0)):
        before = problem.tasks[task].predecessors
        waits_for[str(task)] = [str(own) for own in before if spots[own].position == spots[task].position]
    return list(map(int, precedence.in_order(waits_for)))
