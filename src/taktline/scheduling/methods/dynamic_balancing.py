"""Wittrock's dynamic balancing (1985): a launch order that gives all machines their work at an even pace."""

import numpy as np

from taktline.scheduling.flow import Flow, Ints
from taktline.scheduling.methods import machine_allocation
from taktline.solving.budget import Budget

_FEW_GROUPS = 100
"""Among so few kinds of unit, balancing is quick enough to finish after the time is up."""


def dynamic_balancing(flow: Flow, assigned: Ints, budget: Budget) -> Ints:
    """Units in an order that always adds the one that leaves the machines least ahead of their even share."""
    if flow.problem.sequence:
        return np.arange(len(flow.kinds))
    # Units of one product on the same machines are alike, and are weighed once.
    alike, groups = np.unique(np.column_stack([flow.kinds, assigned]), axis=0, return_inverse=True)
    kinds, machines = alike[:, 0], flow.first[:-1] + alike[:, 1:]
    times = np.zeros((len(alike), flow.first[-1]))
    np.put_along_axis(times, machines, np.maximum(flow.times[kinds[:, None], machines], 0), axis=1)
    loads = machine_allocation.loads(flow, assigned)
    surplus = times - np.outer(times.sum(axis=1), loads / max(1, loads.sum()))
    waiting: list[list[int]] = [[] for _ in alike]
    for unit, group in reversed(list(enumerate(groups.ravel().tolist()))):
        waiting[group].append(unit)
    order: list[int] = []
    ahead, left = np.zeros(len(loads)), np.bincount(groups.ravel())
    while len(choices := np.flatnonzero(left)) and not (budget.expired and len(choices) > _FEW_GROUPS):
        batch = choices[kinds[choices] == flow.kinds[order[-1]]] if order else choices
        if flow.problem.mode == "cyclic-batch" and len(batch):
            choices = batch
        group = choices[np.maximum(ahead + surplus[choices], 0).sum(axis=1).argmin()]
        order.append(waiting[group].pop())
        ahead += surplus[group]
        left[group] -= 1
    rest = [unit for units in waiting for unit in units]
    rest.sort(key=lambda unit: bool(order) and flow.kinds[unit] != flow.kinds[order[-1]])
    return np.array(order + rest, np.int64)
