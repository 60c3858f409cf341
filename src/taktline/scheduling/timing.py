"""What a method returns, and how that becomes a Schedule."""

import itertools
from typing import NamedTuple

import numpy as np

from taktline.scheduling.features import Feature
from taktline.scheduling.flow import ANY, SKIPS, Flow, Ints
from taktline.scheduling.solution import Schedule
from taktline.scheduling.timetable import Operation


class Timing(NamedTuple):
    """A row for each unit and a column for each stage. Cells of skipped stages mean nothing."""

    kinds: Ints
    machines: Ints
    """Counted from 0 within the stage, or ANY."""
    starts: Ints
    leaves: Ints
    period: int | None = None
    parts: int = 1
    """Times count so many parts of a tick."""

    def reordered(self, order: Ints) -> "Timing":
        return self._replace(**{name: getattr(self, name)[order] for name in self._fields[:4]})

    def stretched(self, factor: int) -> "Timing":
        period = self.period and self.period * factor
        return self._replace(starts=self.starts * factor, leaves=self.leaves * factor, period=period)


def launches(flow: Flow, timing: Timing) -> Ints:
    entered = (flow.fastest != SKIPS).argmax(axis=1)[timing.kinds]
    return np.asarray(timing.starts[np.arange(len(entered)), entered])


def in_launch_order(flow: Flow, timing: Timing, *, within_period: bool = False) -> Timing:
    """Starting at 0, with rows by launch time. Runs are alike, so a unit may be counted to an earlier one."""
    times = launches(flow, timing)
    shifts = np.full_like(times, times.min())
    if within_period and timing.period:
        shifts += (times - shifts) // timing.period * timing.period
    shifted = timing._replace(starts=timing.starts - shifts[:, None], leaves=timing.leaves - shifts[:, None])
    return shifted.reordered(np.argsort(times - shifts, kind="stable"))


def name_machines(flow: Flow, timing: Timing) -> Timing:
    """For a method that only counts the units on equal machines: hand those out in turn, or as they come free."""
    for stage, count in enumerate(flow.machines.tolist()):
        visits = flow.fastest[timing.kinds, stage] != SKIPS
        units = np.flatnonzero(visits & (timing.machines[:, stage] == ANY))
        if flow.round_robin or count == 1:
            timing.machines[units, stage] = np.arange(len(units)) % count
            continue
        free = np.zeros(count, np.int64)
        for unit in units[np.lexsort((timing.leaves[units, stage], timing.starts[units, stage]))]:
            timing.machines[unit, stage] = machine = free.argmin()
            free[machine] = timing.leaves[unit, stage]
    return timing


def as_schedule(flow: Flow, timing: Timing) -> Schedule:
    problem = flow.problem
    keeps_order = flow.round_robin or bool(problem.sequence)
    timing = in_launch_order(flow, timing, within_period=not keeps_order)
    if flow.round_robin and Feature.SKIPPED_STAGES not in problem.features:
        timing = _leaving_in_order(timing)
    units, stages = np.nonzero(flow.fastest[timing.kinds] != SKIPS)
    kinds = timing.kinds[units]
    machines, starts = timing.machines[units, stages], timing.starts[units, stages]
    ends = starts + timing.parts * flow.times[kinds, flow.first[stages] + np.maximum(machines, 0)]
    named = (machines != ANY) & (problem.routing == "fixed" or not problem.periodic)
    columns = (
        (units + 1).tolist(),
        np.array(flow.products, object)[kinds].tolist(),
        np.array([bank.name for bank in problem.banks], object)[stages].tolist(),
        [number or None for number in ((machines + 1) * named).tolist()],
        starts.tolist(),
        ends.tolist(),
        timing.leaves[units, stages].tolist(),
        *(column[units].tolist() for column in _loads(flow, timing.kinds)),
    )
    operations = list(map(tuple.__new__, itertools.repeat(Operation), zip(*columns, strict=True)))
    rounded = 0 if problem.scale.exact else timing.parts
    return Schedule(problem, operations, timing.period, problem.scale.tick / timing.parts, rounded=rounded)


def _loads(flow: Flow, kinds: Ints) -> np.ndarray:
    """Each unit's order, and its quantity. A product's units are alike, so they serve its most urgent orders first."""
    carriers = [carrier for product in flow.products for carrier in flow.problem.carriers_of(product)]
    loads, by_product = np.full((2, len(kinds)), None, object), np.argsort(kinds, kind="stable")
    loads[0, by_product] = [carrier.order for carrier in carriers]
    loads[1, by_product] = [carrier.quantity for carrier in carriers]
    return loads


def _leaving_in_order(timing: Timing) -> Timing:
    """Hold each unit until those before it have left. Under round-robin that delays no start."""
    leaves = np.maximum.accumulate(timing.leaves)
    if timing.period is not None:
        leaves = np.maximum(leaves, leaves[-1] - timing.period)
    return timing._replace(leaves=leaves)
