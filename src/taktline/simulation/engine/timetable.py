"""A schedule as the kernel's launch times and planned visits."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from taktline.simulation.engine.records import Records
from taktline.simulation.engine.state import NEVER, NONE, Planned, Stage
from taktline.simulation.problem import Timetable
from taktline.solving.kernels.compiling import Floats, Ints

_Flags: TypeAlias = NDArray[np.bool_]
_LAST_DIGITS = 1e-14
"""The share by which a few operations in floating point can miss a whole number."""


def in_ticks(times: object, ticks: int) -> Floats:
    """Times from JSON, with the error of their binary form taken out."""
    scaled = np.array(times, np.float64) * ticks
    whole = np.rint(scaled)
    return np.where(np.abs(scaled - whole) <= _LAST_DIGITS * np.abs(scaled), whole, scaled)


def planned_visits(timetable: Timetable, stages: Records[Stage], ticks: int) -> Records[Planned]:
    units = timetable.visits
    planned = Planned.zeros(len(units), len(stages))
    planned[:] = (-NEVER, -NEVER, -NEVER, NONE)
    flat = [visit for visits in units for visit in visits]
    slot = np.repeat(np.arange(len(units)), [len(visits) for visits in units])
    stage = np.array([visit.stage for visit in flat])
    machine = np.array([NONE if visit.machine is None else visit.machine for visit in flat])
    machine = np.where(machine == NONE, NONE, stages["first"][stage] + machine)
    start, end, leave = in_ticks([visit[2:5] for visit in flat], ticks).T
    arrival = np.where(np.diff(slot, prepend=-1) == 0, np.roll(leave, 1), start)
    planned["machine"][slot, stage] = machine
    planned["start"][slot, stage] = np.where(_held_back(machine, arrival, start, leave), start, -NEVER)
    planned["leave"][slot, stage] = np.where(leave > end, leave, -NEVER)
    planned["passes"][slot, stage] = np.where(leave == start, start, -NEVER)
    return planned


def _held_back(machine: Ints, arrival: Floats, start: Floats, leave: Floats) -> _Flags:
    """The waits that are the schedule's choice, as opposed to a place in a first-come queue at a busy machine."""
    order = np.lexsort((leave, start, machine))
    machine, arrival, start, leave = machine[order], arrival[order], start[order], leave[order]
    follows = np.zeros(len(order), bool)
    follows[1:] = (machine[1:] == machine[:-1]) & (start[1:] == leave[:-1]) & (arrival[1:] > arrival[:-1])
    waits = start > arrival
    # A unit that queues behind a held one is held too, or it would take the machine that stands idle.
    leader = np.maximum.accumulate(np.where(waits & follows & (machine != NONE), 0, np.arange(len(order))))
    held = np.empty(len(order), bool)
    held[order] = waits[leader]
    return held
