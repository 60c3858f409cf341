"""A periodic run with changeovers on CP-SAT: Sawik's model, with a circuit through each machine's units.

A run that repeats with some period also repeats, slowed down, with any longer one. So one failure rules out all
periods up to it, and the least changeover within a period is that at the period itself.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ortools.sat.python import cp_model

from taktline.plant.errors import InputError
from taktline.plant.scale import MODEL_REACH
from taktline.plant.values import Number
from taktline.scheduling.best_run import BestRun
from taktline.scheduling.bounds import period_bound
from taktline.scheduling.flow import Flow
from taktline.scheduling.methods.cpsat.bisection import horizon
from taktline.scheduling.methods.cpsat.model import Model
from taktline.scheduling.methods.periodic.candidates import Periods
from taktline.scheduling.solution import Schedule
from taktline.scheduling.timetable import Change
from taktline.scheduling.timing import as_schedule
from taktline.solving import cpsat
from taktline.solving.budget import Budget

_MOST_UNITS = 100
"""In one run. Each machine has a literal for every two."""
_SHARE_OF_ONE_THREAD = 0.7
"""CP-SAT does not take turns, so the rest is kept for the annealing."""


class RunModel(Model):
    def __init__(self, flow: Flow, period: Fraction) -> None:
        super().__init__(flow, horizon(flow, period), period)
        self._length = period.numerator
        self._changes: list[Any] = []
        for stage, bank in enumerate(flow.problem.banks):
            visits = {unit: visit for (_, unit, at), visit in self._visits.items() if at == stage}
            for machine in range(len(bank.machines)):
                for unit, visit in visits.items():
                    if machine in flow.problem.barred.get((self._product(unit), bank.name), ()):
                        self.model.add(visit.machines[machine] == 0)
                if flow.problem.changeovers and len(visits) > 1:
                    self._add_circuit(stage, machine, list(visits))
        self.changeover = sum(self._changes)
        """In ticks."""

    def _product(self, unit: int) -> str:
        return self.flow.products[int(self.flow.kinds[unit])]

    def _add_circuit(self, stage: int, machine: int, units: list[int]) -> None:
        """Within a period, one of the machine's units comes first. The one before it is of the period before."""
        model, problem = self.model, self.flow.problem
        rules, bank = problem.changeovers, problem.banks[stage]
        visits = [self._visits[0, unit, stage] for unit in units]
        stays = [self._resources.folded(visit.hold, self._length) for visit in visits]
        firsts, alone, arcs = [model.new_bool_var("") for _ in units], model.new_bool_var(""), []
        model.add_at_most_one(firsts)
        model.add(sum(visit.machines[machine] for visit in visits) <= 1).only_enforce_if(alone)
        for node, visit in enumerate(visits):
            arcs.append((node, node, outside := model.new_bool_var("")))
            model.add_bool_or([~outside, ~visit.machines[machine], alone])
            model.add_bool_or([outside, visit.machines[machine]])
        for one, other in itertools.permutations(range(len(units)), 2):
            setups = (rules.setup(self._product(units[node])) for node in (one, other))
            if (time := rules.time(bank.name, bank.machines[machine], *setups)) is not None:
                arcs.append((one, other, taken := model.new_bool_var("")))
                ready = stays[one][1] + problem.scale.up(time) * self._parts
                model.add(stays[other][0] + self._length * firsts[other] >= ready).only_enforce_if(taken)
                self._changes.append(problem.scale.up(time) * taken)
        model.add_circuit(arcs)

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        """Each changeover ends as its unit starts, and the first of them begins at 0."""
        bare = as_schedule(self.flow, self.timing(solver))
        due = [(change.after, int(bare.ticks(change.time))) for change in bare.changes if change.time]
        shift = max([0, *(takes - row.start for row, takes in due)])
        operations = [
            row._replace(start=row.start + shift, end=row.end + shift, leave=row.leave + shift)
            for row in bare.operations
        ]
        changes = [
            Change(row.unit, row.stage, row.machine or 1, row.start + shift - takes, row.start + shift)
            for row, takes in due
        ]
        return replace(bare, operations=operations, changeovers=changes)


def beside_others(best: BestRun, budget: Budget) -> list[Iterator[None]]:
    def run() -> Iterator[None]:
        _minimise(best, budget.share(_SHARE_OF_ONE_THREAD if budget.threads == 1 else 1.0, threads=1))
        yield

    return [run()]


def alone(best: BestRun, budget: Budget) -> list[Iterator[None]]:
    if sum(best.problem.counts.values()) > _MOST_UNITS or not _minimise(best, budget):
        raise InputError("This run is too large, or its times too fine, for --method mip. Use --method auto.")
    return []


def _minimise(best: BestRun, budget: Budget) -> bool:
    """Whether the numbers are small enough for a model."""
    flow, scale = Flow(best.problem), best.problem.scale
    periods = Periods.with_changeovers(best.problem, scale.time(period_bound(flow)))
    halves = False
    while not best.done() and not budget.expired:
        most, value = _limits(best, periods, halves=halves), best.value
        period = periods.at_most(min(most.get("period", periods.longest), periods.longest))
        if not scale.exact or horizon(flow, period) * period.denominator > MODEL_REACH:
            return False
        if period < period_bound(flow) or _solve(best, budget, flow, period, most):
            _rule_out(best, periods, period, most)
        halves = best.value != value
    return True


def _limits(best: BestRun, periods: Periods, *, halves: bool) -> dict[str, Number]:
    """In ticks, for any run that is still of use. After a success, a period half way down to the bound is tried."""
    tick = best.problem.scale.tick
    most: dict[str, Number] = {name: limit / tick for name, limit in best.limits.items()}
    if best.goal is not None:
        aim: Number = best.goal / tick
    elif best.value is None:
        return most
    elif best.objective == "changeover":
        aim = math.ceil(best.value / tick) - 1
    else:
        aim = periods.below(best.value / tick)
        if halves:
            aim = min(aim, (best.value + best.bound) / (2 * tick))
    return most | {best.objective: min(aim, most.get(best.objective, aim))}


def _solve(best: BestRun, budget: Budget, flow: Flow, period: Fraction, most: dict[str, Number]) -> bool:
    """Whether it is proven that there is no such run."""
    built, value = RunModel(flow, period), best.value
    if "changeover" in most:
        built.model.add(built.changeover <= math.floor(most["changeover"]))
    if best.objective == "changeover":
        built.model.minimize(built.changeover)
    answer = cpsat.solve(
        built.model,
        budget,
        linearization_level=0,
        # On one thread CP-SAT stops by itself, and so always after the same work.
        done=lambda: best.budget.threads > 1 and (best.done() or best.value != value),
    )
    if answer.found:
        best.offer(built.schedule(answer.solver))
    return answer.infeasible


def _rule_out(best: BestRun, periods: Periods, period: Fraction, most: dict[str, Number]) -> None:
    """No run is within these limits."""
    tick = best.problem.scale.tick
    if best.objective == "period" and period < periods.longest:
        bound = periods.above(period) * tick
    elif best.objective == "changeover" and "changeover" in most:
        bound = (math.floor(most["changeover"]) + 1) * tick
    else:
        best.prove_none()
        return
    best.prove(bound if best.value is None else min(bound, best.value))
    best.settled = best.value is None
