"""Simulated annealing over the launch order and the machines of a periodic run, each timed exactly by `ring`.

A move takes a unit, or the whole batch that it is in, to another place or another machine. Most moves are turned down
by the machines' loads alone, before they are timed.
"""

import itertools
import math
import random
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from taktline.plant.values import Number
from taktline.scheduling.best_run import BestRun
from taktline.scheduling.methods.periodic.ring import Events, Load, Ring, Run
from taktline.scheduling.solution import Schedule
from taktline.solving.budget import Budget

_WORK, _WORK_PER_VISIT = 200_000, 25
"""Arcs looked at in a slice; and what a move is counted as for each visit, beside those."""
_HOT, _COLD = 0.3, 0.01
"""In the time of a typical step: an operation or a changeover."""
_FIRST_ROUND = 40
"""Moves for each unit. Every round is twice as long as the one before."""
_EXCESS, _TIE = 4.0, 0.02
"""What a tick costs beyond a limit, and in the objective that only decides between equals."""


def first_ring(best: BestRun, budget: Budget) -> tuple[()]:
    _Annealer(best, budget, 0)
    return ()


def search(best: BestRun, budget: Budget) -> list[Iterator[None]]:
    """It runs in Python, where a second thread gains nothing."""
    return [_slices(best, budget)]


def _slices(best: BestRun, budget: Budget) -> Iterator[None]:
    annealer = _Annealer(best, budget, budget.used)
    moves = _FIRST_ROUND * len(annealer.ring.order)
    while annealer.can_move:
        begun = budget.spent
        for tried in range(moves):
            of_budget = (budget.spent - begun) / max(1 - begun, 1e-9)
            annealer.step(_HOT * (_COLD / _HOT) ** min(1.0, max(of_budget, tried / moves)))
            if annealer.work >= _WORK or budget.overdue or best.done():
                annealer.work = 0
                yield
        moves *= 2
        annealer.restart()


class _Annealer:
    def __init__(self, best: BestRun, budget: Budget, stream: int) -> None:
        self._best, self._run = best, Run(best.problem)
        self._random = random.Random(f"{budget.seed} {stream}")
        problem, times = best.problem, self._run.times
        self._choices = [
            (unit, stage)
            for unit, own in enumerate(times)
            for stage in own
            if self._run.fixed and len(own[stage]) > 1
        ]
        self._can_reorder = len(problem.counts) > 1 and not problem.sequence
        self.can_move = self._can_reorder or bool(self._choices)
        steps = [min(machines.values()) for own in times for machines in own.values()]
        longest_change = problem.scale.up(max(problem.changeovers.durations, default=0))
        self._step = max(1.0, sum(steps) / len(steps), longest_change / 2)
        self._forbidden = 10.0 * (sum(steps) + len(steps) * longest_change + 1)
        self._limits = {name: float(most / problem.scale.tick) for name, most in best.limits.items()}
        self._weights = {"period": _TIE, "changeover": _TIE, best.objective: 1.0}
        self._record, self.work = math.inf, 0
        self.restart()

    def restart(self) -> None:
        """From the best run that any search has found."""
        self.ring = self._as_in(self._best.start) if self._best.start else self._in_batches()
        self._energy = math.inf
        self._try(self.ring, math.inf)

    def _in_batches(self) -> Ring:
        """By family. Each unit goes where its machine's load, with the change to it, stays least."""
        run, rules = self._run, self._best.problem.changeovers
        order = list(range(len(run.units)))
        if self._can_reorder:
            order.sort(key=lambda unit: rules.setup(run.units[unit][0]).family)
        machines: list[dict[int, int]] = [{} for _ in order]
        loads: Counter[tuple[int, int]] = Counter()
        last: dict[tuple[int, int], str] = {}
        for unit in order:
            product = run.units[unit][0]
            for stage, times in run.times[unit].items():
                costs = {}
                for machine, time in times.items():
                    change = run.change(stage, machine, last.get((stage, machine), product), product)
                    costs[machine] = (
                        loads[stage, machine] + time + (int(self._forbidden) if change is None else change)
                    )
                machines[unit][stage] = machine = min(costs, key=costs.__getitem__)
                loads[stage, machine], last[stage, machine] = costs[machine], product
        return Ring(order, machines)

    def _as_in(self, schedule: Schedule) -> Ring:
        run, order = self._run, []
        left: dict[str, list[int]] = {}
        for unit in reversed(range(len(run.units))):
            left.setdefault(run.units[unit][0], []).append(unit)
        machines: list[dict[int, int]] = [{} for _ in run.units]
        for route in schedule.routes.values():
            order.append(unit := left[route[0].product].pop())
            machines[unit] = {
                stage: (row.machine or 1) - 1 for stage, row in zip(run.times[unit], route, strict=True)
            }
        return Ring(order, machines)

    def step(self, heat: float) -> None:
        reorders = self._can_reorder and (not self._choices or self._random.random() < 0.5)
        ring = self._reordered() if reorders else self._reassigned()
        self._try(ring, self._energy - heat * self._step * math.log(1 - self._random.random()))

    def _batch(self, place: int) -> slice:
        """That unit alone, or with its neighbours of the same product or family."""
        run, order, rules = self._run, self.ring.order, self._best.problem.changeovers
        if (part := self._random.randrange(3)) == 2:
            return slice(place, place + 1)

        def alike(other: int) -> bool:
            return (
                rules.setup(run.units[order[other]][0])[part] == rules.setup(run.units[order[place]][0])[part]
            )

        sides = range(place - 1, -1, -1), range(place + 1, len(order))
        before, after = (len(list(itertools.takewhile(alike, side))) for side in sides)
        return slice(place - before, place + after + 1)

    def _reordered(self) -> Ring:
        order = list(self.ring.order)
        moved, target = (self._batch(self._random.randrange(len(order))) for _ in range(2))
        units, place = order[moved], self._random.choice([target.start, target.stop])
        del order[moved]
        place -= len(units) * (place >= moved.stop)
        order[place:place] = units
        return Ring(order, self.ring.machines)

    def _reassigned(self) -> Ring:
        """Half of the time, a unit from that machine goes the other way."""
        (unit, stage), (order, old) = self._random.choice(self._choices), self.ring
        times, machines = self._run.times, list(old)
        machine = self._random.choice([other for other in times[unit][stage] if other != old[unit][stage]])
        moves = [(unit, machine)]
        if (
            there := [other for other in order if old[other].get(stage) == machine]
        ) and self._random.random() < 0.5:
            moves.append((self._random.choice(there), old[unit][stage]))
        for first, to in moves:
            for each in order[self._batch(order.index(first))]:
                if to in times[each].get(stage, ()):
                    machines[each] = machines[each] | {stage: to}
        return Ring(order, machines)

    def _cost(self, load: Load, period: Fraction) -> float:
        values = {"period": float(period), "changeover": float(load.changeover)}
        excess = sum(max(0.0, values[name] - most) for name, most in self._limits.items())
        own = sum(self._weights[name] * value for name, value in values.items())
        return load.forbidden * self._forbidden + _EXCESS * excess + own

    def _try(self, ring: Ring, most: float) -> None:
        """Take the ring if it costs no more than that."""
        load = self._run.load(ring)
        self.work += _WORK_PER_VISIT * len(load.changes)
        if (least := self._cost(load, load.busiest)) > most:
            return
        events = Events(self._run, ring, load)
        timed = events.timed(float(load.busiest) + 1 + (most - least) / self._weights["period"])
        self.work += events.work + _WORK_PER_VISIT * len(load.changes)
        if timed is None or (cost := self._cost(load, timed.period)) > most:
            return
        self.ring, self._energy = ring, cost
        values: dict[str, Number] = {"period": timed.period, "changeover": load.changeover}
        within = all(values[name] <= limit * (1 + 1e-9) for name, limit in self._limits.items())
        improves = self._best.beats(values[self._best.objective] * self._best.problem.scale.tick)
        if within and not load.forbidden and (improves or cost < self._record):
            self._record = min(self._record, cost)
            self._best.offer(events.schedule(timed))
