"""Wittrock's flexible flow line loading (1985), which is immediate and proves nothing.

Allocate one run's units to machines, longest first. Order the run by dynamic balancing, so that all machines get
their work at an even pace. Then time it so that it repeats with the largest load as its period.
"""

from collections.abc import Iterator

import numpy as np

from taktline.plant.wording import apart
from taktline.scheduling.flow import SKIPS, Flow, Ints
from taktline.scheduling.incumbent import BestSchedule
from taktline.scheduling.methods import machine_allocation
from taktline.scheduling.methods.dynamic_balancing import dynamic_balancing
from taktline.scheduling.methods.periodic.evaluator import new_run, timing_of
from taktline.scheduling.problem import Problem
from taktline.scheduling.solution import Schedule
from taktline.scheduling.timing import Timing, as_schedule, in_launch_order
from taktline.solving.budget import Budget


def search(best: BestSchedule, budget: Budget) -> list[Iterator[None]]:
    best.offer_schedule(_load(best.flow.problem, budget, best.warnings))
    return []


def _load(problem: Problem, budget: Budget, warnings: list[str]) -> Schedule:
    """Wittrock takes buffers to be large. Where they are not, his order and machines are timed anew."""
    in_runs = problem.mode != "free" or bool(problem.sequence)
    flow = Flow(problem if in_runs else problem.replace(mode="cyclic"))
    assigned = machine_allocation.longest_first(flow)
    order = dynamic_balancing(flow, assigned, budget)
    paced = _paced(flow, assigned, order)
    schedule = _repeated(problem, flow, paced)
    if not (faults := schedule.violations()):
        return schedule
    schedule = _repeated(problem, flow, timing_of(flow, new_run(flow, "fixed", order, assigned)))
    if overfull := [fault for fault in faults if fault.startswith("The buffer")]:
        warnings.append(
            f"FFLL's own timing overfills a buffer, so units wait on their machines. {overfull[0]}"
        )
    if schedule.notes["period"] > (least := problem.scale.time(paced.period or 0)):
        period, load = apart(schedule.notes["period"], least, problem.time_unit)
        warnings.append(
            f"To keep to the buffers and the launch order, the period is {period} "
            f"and not the bottleneck's load of {load}."
        )
    return schedule


def _paced(flow: Flow, assigned: Ints, order: Ints) -> Timing:
    """Load each unit when the same share of the period has passed as of the run's work has gone in."""
    period = int(machine_allocation.loads(flow, assigned).max())
    times, machines = machine_allocation.unit_times(flow, assigned)[order], assigned[order]
    work = np.maximum(times, 0).sum(axis=1)
    arrivals = ((np.cumsum(work) - work) * (period / max(1, work.sum()))).astype(np.int64)
    starts = np.zeros_like(times)
    for stage, count in enumerate(flow.machines):
        for machine in range(count):
            units = np.flatnonzero((machines[:, stage] == machine) & (times[:, stage] != SKIPS))
            starts[units, stage] = _first_come(arrivals[units], times[units, stage], period)
            arrivals[units] = starts[units, stage] + times[units, stage]
    return Timing(flow.kinds[order], machines, starts, starts + times, period)


def _first_come(arrivals: Ints, times: Ints, period: int) -> Ints:
    """One machine's starts. Its first unit is held back just so long that a run's work spans the period."""
    if not len(arrivals) or not period:
        return arrivals
    order = np.argsort(arrivals % period, kind="stable")
    before = np.cumsum(times[order]) - times[order]
    delays = np.maximum.accumulate(arrivals[order] % period - before)
    starts = arrivals - arrivals % period
    starts[order] += before + np.maximum(delays, delays[-1] + times.sum() - period)
    return starts


def _repeated(problem: Problem, flow: Flow, run: Timing) -> Schedule:
    """The schedule of the mode asked for: the run itself, or run after run until the demand is met."""
    period = run.period or 0
    if not problem.periodic:
        if not problem.sequence and problem.mode != "cyclic-batch":
            run = in_launch_order(flow, run, within_period=True)
        rows = np.tile(np.arange(len(run.kinds)), flow.problem.repeats)
        shifts = (np.arange(len(rows)) // len(run.kinds) * period)[:, None]
        run = run.reordered(rows)
        run = run._replace(starts=run.starts + shifts, leaves=run.leaves + shifts, period=None)
    schedule = as_schedule(Flow(problem), run)
    runs = problem.runs if problem.periodic else flow.problem.repeats
    time = schedule.time(period)
    schedule.notes.update(period=time, frequency=runs, transient=schedule.makespan - runs * time)
    return schedule
