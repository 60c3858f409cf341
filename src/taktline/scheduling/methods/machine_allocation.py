"""Which machine of each stage takes each unit of a run, so that the largest load is least.

The start is Graham's rule (1969), longest time first, as in Wittrock's loading. CP-SAT then improves the stages whose
loads are highest. No period is shorter than the least largest load, and no day shorter than its runs of it.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from taktline.plant.scale import MODEL_REACH
from taktline.scheduling.flow import SKIPS, Flow, Ints, evenly_spread
from taktline.scheduling.incumbent import BestSchedule
from taktline.solving.budget import Budget

_MOST_VARIABLES = 20_000
"""Products times machines. A larger model would take its whole budget to build."""
_STAGE_SHARE = 0.6
"""Of what is left: the stage with the highest load comes first, and matters most."""


def longest_first(flow: Flow) -> Ints:
    """By unit and stage: the longest unit first, each to the machine that would then have the least load."""
    assigned = np.zeros((len(flow.kinds), len(flow.machines)), np.int64)
    for stage in np.flatnonzero(flow.machines > 1).tolist():
        times, needs = flow.times_at(stage), flow.fastest[flow.kinds, stage]
        units = np.argsort(-needs, kind="stable")[: np.count_nonzero(needs != SKIPS)]
        if (times == times[:, :1]).all():
            assigned[units, stage] = _to_least_loaded(needs[units].tolist(), times.shape[1])
            continue
        load = np.zeros(times.shape[1], np.int64)
        for unit in units:
            assigned[unit, stage] = machine = (load + times[flow.kinds[unit]]).argmin()
            load[machine] += times[flow.kinds[unit], machine]
    return assigned


def _to_least_loaded(times: list[int], machines: int) -> list[int]:
    heap, chosen = [(0, machine) for machine in range(machines)], []
    for time in times:
        load, machine = heap[0]
        heapq.heapreplace(heap, (load + time, machine))
        chosen.append(machine)
    return chosen


def unit_times(flow: Flow, assigned: Ints) -> Ints:
    """By unit and stage: the time on the assigned machine, or SKIPS."""
    return np.asarray(flow.times[flow.kinds[:, None], flow.first[:-1] + assigned])


def loads(flow: Flow, assigned: Ints) -> Ints:
    """By machine: one run's work."""
    work = np.zeros(flow.first[-1], np.int64)
    np.add.at(work, flow.first[:-1] + assigned, np.maximum(unit_times(flow, assigned), 0))
    return work


def allocation_of(best: BestSchedule) -> Ints:
    """The best one known."""
    return longest_first(best.flow) if best.hints.assigned is None else best.hints.assigned


def search(best: BestSchedule, budget: Budget) -> list[Iterator[None]]:
    """Improve on `longest_first` exactly, stage by stage."""
    flow = best.flow
    bound = int(best.bound) if flow.problem.periodic else 0
    assigned = longest_first(flow)
    largest = np.maximum.reduceat(loads(flow, assigned), flow.first[:-1])
    bound = max(bound, int(largest[flow.machines == 1].max(initial=0)))
    for stage in np.argsort(-largest, kind="stable").tolist():
        small = len(flow.products) * flow.machines[stage] <= _MOST_VARIABLES
        if largest[stage] > bound and small and not budget.expired:
            bound = _share_out(flow, stage, assigned, bound, int(largest[stage]), budget)
    best.hints.assigned, best.hints.load_bound = assigned, bound
    best.prove(bound * flow.problem.repeats)
    return []


def _share_out(flow: Flow, stage: int, assigned: Ints, least: int, most: int, budget: Budget) -> int:
    """Choose how many of each product each machine takes. Units of a product are alike, so this is small.

    It returns a bound on the largest load. Times with many digits are rounded down, which keeps that valid.
    """
    from ortools.sat.python import cp_model

    from taktline.solving import cpsat

    grain = -(-int(max(most, flow.times_at(stage).max())) // MODEL_REACH)
    times, model = flow.times_at(stage) // grain, cp_model.CpModel()
    largest = model.new_int_var(least // grain, most // grain, "")
    taken = {
        product: [model.new_int_var(0, count, "") for _ in times[product]]
        for product, count in enumerate(flow.counts.tolist())
        if times[product, 0] != SKIPS
    }
    for product, row in taken.items():
        model.add(sum(row) == int(flow.counts[product]))
    work = [
        sum(int(column[product]) * row[k] for product, row in taken.items())
        for k, column in enumerate(times.T)
    ]
    for machine, load in enumerate(work):
        model.add(load <= largest)
        if machine and (times[:, machine] == times[:, machine - 1]).all():
            model.add(load <= work[machine - 1])
    model.minimize(largest)
    if not cpsat.has_small_numbers(model):  # One machine's row adds up the times of all products.
        return least
    answer = cpsat.solve(model, budget.share(_STAGE_SHARE))
    for product, row in taken.items() if answer.found else ():
        counts = [answer.solver.value(count) for count in row]
        machines = np.repeat(np.arange(len(counts)), counts)
        assigned[flow.kinds == product, stage] = machines[evenly_spread(counts)]
    return max(least, grain * (answer.bound or 0))
