"""A flow's minimal part set as a Cycle, and a Cycle's timing."""

import numpy as np

from taktline.scheduling.flow import ANY, Flow, Ints
from taktline.scheduling.methods.machine_allocation import unit_times
from taktline.scheduling.methods.periodic.evaluator import Cycle, new_cycle, timetable
from taktline.scheduling.timing import Timing


def new_run(flow: Flow, routing: str, assigned: Ints) -> Cycle:
    keeps_order = bool(flow.problem.sequence) or flow.problem.mode == "cyclic-batch"
    times = unit_times(flow, assigned)
    run = new_cycle(
        times,
        flow.machines,
        flow.places,
        routing,
        per_machine=flow.per_machine,
        launched_in_order=keeps_order,
    )
    run.assigned[:] = assigned
    return run


def timing_of(flow: Flow, run: Cycle) -> Timing:
    """For a run that is known not to deadlock."""
    table = timetable(run)
    assert table is not None
    machines = run.assigned if run.fixed else np.full_like(run.assigned, ANY)
    timing = Timing(flow.kinds, machines, table.starts, table.leaves, *table.period.as_integer_ratio())
    return timing.reordered(run.orders[0])
