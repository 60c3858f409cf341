"""Which machine of each stage takes each unit of a run, so that the largest load is least."""

import heapq

import numpy as np

from taktline.scheduling.flow import SKIPS, Flow, Ints
from taktline.solving.budget import Budget

_MOST_VARIABLES = 20_000


def longest_first(flow: Flow) -> Ints:
    """By unit and stage: the longest unit first, each to the machine that would then have the least load."""
    assigned = np.zeros((len(flow.kinds), len(flow.machines)), np.int64)
    for stage in np.flatnonzero(flow.machines > 1).tolist():
        times, needs = _stage_times(flow, stage), flow.fastest[flow.kinds, stage]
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


def least_load(flow: Flow, bound: int, budget: Budget) -> tuple[Ints, int]:
    """Improve on `longest_first` exactly, stage by stage: the allocation, and a bound on its largest load."""
    assigned = longest_first(flow)
    largest = np.maximum.reduceat(loads(flow, assigned), flow.first[:-1])
    bound = max(bound, int(largest[flow.machines == 1].max(initial=0)))
    for stage in np.argsort(-largest, kind="stable").tolist():
        small = len(flow.products) * flow.machines[stage] <= _MOST_VARIABLES
        if largest[stage] > bound and small and not budget.expired:
            bound = _share_out(flow, stage, assigned, range(bound, largest[stage] + 1), budget)
    return assigned, bound


def _stage_times(flow: Flow, stage: int) -> Ints:
    return flow.times[:, flow.first[stage] : flow.first[stage + 1]]


def _share_out(flow: Flow, stage: int, assigned: Ints, possible: range, budget: Budget) -> int:
    """Choose how many of each product each machine takes. Units of a product are alike, so this is small."""
    from ortools.sat.python import cp_model

    from taktline.solving import cpsat

    times, model = _stage_times(flow, stage), cp_model.CpModel()
    largest = model.new_int_var(possible[0], possible[-1], "")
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
    if model.validate():
        return possible[0]
    answer = cpsat.solve(model, budget.share(0.6))
    for product, row in taken.items() if answer.found else ():
        counts = [answer.solver.value(count) for count in row]
        due = np.concatenate([(np.arange(count) + 0.5) / max(count, 1) for count in counts])
        assigned[flow.kinds == product, stage] = np.repeat(np.arange(len(counts)), counts)[
            due.argsort(kind="stable")
        ]
    return max(possible[0], answer.bound or 0)
