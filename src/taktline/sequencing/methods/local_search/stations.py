"""What a move does to the work that operators cannot finish within their stations."""

from typing import NamedTuple

import numpy as np

from taktline.sequencing.methods.local_search.lanes import Cells
from taktline.sequencing.methods.local_search.move import SWAP, Move, source
from taktline.sequencing.problem import Problem
from taktline.solving.kernels.compiling import Ints, inlined, kernel

_MOST_TICKS = 2**50
"""In a whole day: the walk keeps its values as floats, which must count them exactly."""


class Stations(NamedTuple):
    work: Ints
    """By product and station."""
    product_of: Ints
    cycle: int
    length: int
    scratch: Ints
    lags: Ints
    """By position and station: how long the unit has been in the station when its operator turns to it.

    One more column holds what the position leaves undone at all stations.
    """


def divisor(problem: Problem) -> int:
    """So many of the line's ticks make one of the kernel's. Where that is not 1, its values only steer the search."""
    line = problem.paced_line
    return line.longest * len(line.stations) * (len(problem.units) + 1) // _MOST_TICKS + 1


def lay_out(problem: Problem, order: Ints, wanted: bool) -> Stations:
    line = problem.line
    if line is None or not wanted:
        nothing = np.zeros((0, 0), np.int64)
        return Stations(nothing, problem.product_of, 0, 0, np.zeros(0, np.int64), nothing)
    tick = divisor(problem)
    work = np.array([[time // tick for time in line.work[name]] for name in problem.products], np.int64)
    cycle, length = line.cycle // tick, line.length // tick
    lags = np.zeros((len(order) + 1, len(line.stations) + 1), np.int64)
    lags[0, :-1] = [lag // tick for lag in problem.opening_lags]
    stations = Stations(work, problem.product_of, cycle, length, lags[0, :-1].copy(), lags)
    _follow(stations, order)
    return stations


@kernel
def _follow(stations: Stations, order: Ints) -> None:
    for position in range(len(order)):
        stations.lags[position, -1] = _pass_unit(stations, stations.product_of[order[position]])
        _meets(stations, position + 1, True)


@inlined
def _pass_unit(stations: Stations, product: int) -> int:
    """Advance the lags in the scratch row by one unit, and return the work left undone on it."""
    scratch, undone = stations.scratch, 0
    for station in range(len(scratch)):
        finish = scratch[station] + stations.work[product, station]
        undone += max(finish - stations.length, 0)
        scratch[station] = max(min(finish, stations.length) - stations.cycle, 0)
    return undone


@inlined
def _start_at(stations: Stations, position: int) -> None:
    for station in range(len(stations.scratch)):
        stations.scratch[station] = stations.lags[position, station]


@inlined
def _meets(stations: Stations, position: int, commit: bool) -> bool:
    """Whether the scratch row equals the lags kept for a position. With `commit`, it replaces them."""
    differing = 0
    for station in range(len(stations.scratch)):
        differing |= stations.lags[position, station] ^ stations.scratch[station]
        if commit:
            stations.lags[position, station] = stations.scratch[station]
    return differing == 0


@inlined
def overload_change(stations: Stations, order: Cells, move: Move, commit: bool) -> int:
    """Follow the operators from the move's start until they are back in step with the present order."""
    change, position = 0, move.start
    _start_at(stations, position)
    while position < len(order):
        undone = _pass_unit(stations, stations.product_of[order[source(move, position)]])
        change += undone - stations.lags[position, -1]
        if commit:
            stations.lags[position, -1] = undone
        position += 1
        if _meets(stations, position, commit):
            if position >= move.end:
                break
            if move.shape == SWAP:
                position = move.end - 1
                _start_at(stations, position)
    return change
