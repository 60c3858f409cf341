"""From a launch order to a schedule: every stage serves its units as they arrive, on the machine free first.

A machine is a key, its finishing time above the number of its unit. Each new unit takes the smallest key,
and the keys taken come out in order of finishing: the next stage's list, without any sorting.
"""

from typing import NamedTuple

import numpy as np

from taktline.scheduling.methods import UNIT_BITS
from taktline.solving.kernels.compiling import Ints, inlined, step

UNIT = 2**UNIT_BITS - 1
LAST = 2**62


class Banks(NamedTuple):
    """The line forwards (side 0) and as its mirror image (side 1), in which time runs backwards."""

    times: Ints  # [side, stage, unit]
    machines: Ints  # [side, stage]
    lists: Ints  # [stage boundary, position]: keys in order of arrival
    free: Ints  # the machines' keys, ascending


def new_banks(times: Ints, machines: Ints) -> Banks:
    units, stages = times.shape
    machines = np.minimum(machines, units)
    return Banks(
        np.ascontiguousarray([times.T, times.T[::-1]]),
        np.array([machines, machines[::-1]]),
        np.zeros((stages + 1, units), np.int64),
        np.zeros(machines.max() + 1, np.int64),
    )


@inlined
def replace_first(free: Ints, machines: int, value: int) -> None:
    """Drop the smallest of an ascending list and sort in a value, without a branch."""
    for index in range(machines - 1):
        following = free[index + 1]
        free[index] = min(value, following)
        value = max(value, following)
    free[machines - 1] = value


@inlined
def _serve_few(times: Ints, machines: int, arriving: Ints, leaving: Ints, free: Ints) -> None:
    """The rest of a stage of up to five machines, whose keys stay in registers."""
    first = free[0]
    second = free[1] if machines > 1 else LAST
    third = free[2] if machines > 2 else LAST
    fourth = free[3] if machines > 3 else LAST
    fifth = free[4] if machines > 4 else LAST
    for position in range(machines, len(arriving)):
        unit = arriving[np.uint64(position)] & UNIT
        leaving[np.uint64(position - machines)] = first
        key = max(arriving[np.uint64(position)], first & ~UNIT | unit) + (times[unit] << UNIT_BITS)
        first, second, third, fourth, fifth = (
            min(key, second),
            min(max(key, second), third),
            min(max(key, third), fourth),
            min(max(key, fourth), fifth),
            max(key, fifth),
        )
    for index, key in enumerate((first, second, third, fourth, fifth)):
        if index < machines:
            free[index] = key


@step
def decode(banks: Banks, side: int) -> int:
    """Fill `lists` from its first row, which holds the launch order; the makespan."""
    stages, units = banks.times.shape[1:]
    free = banks.free
    for stage in range(stages):
        times, machines = banks.times[side, stage], banks.machines[side, stage]
        arriving, leaving = banks.lists[stage], banks.lists[stage + 1]
        for position in range(machines):
            free[position] = -1
        for position in range(machines):
            key = arriving[position]
            replace_first(free, machines, key + (times[key & UNIT] << UNIT_BITS))
        if machines <= 5:
            _serve_few(times, machines, arriving, leaving, free)
        else:
            for position in range(machines, units):
                unit = arriving[position] & UNIT
                leaving[position - machines] = free[0]
                start = max(arriving[position], free[0] & ~UNIT | unit)
                replace_first(free, machines, start + (times[unit] << UNIT_BITS))
        for position in range(machines):
            leaving[units - machines + position] = free[position]
    return int(banks.lists[stages, units - 1] >> UNIT_BITS)
