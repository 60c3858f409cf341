"""Which part of a run to measure, chosen from pilot runs that share no random numbers with the replications.

A line that starts empty is not yet in its long run. White's MSER rule (1997) drops the beginning that leaves the
smallest standard error. With nothing random, the run is searched for its cycle instead.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from taktline.simulation.laboratory import PILOT, AnyBlueprint, Laboratory
from taktline.simulation.problem import Problem
from taktline.solving.kernels.compiling import Floats

_PILOTS, _BATCHES = 4, 100
"""Pilots are averaged, and cut into batches, so that MSER sees the trend and not the noise."""
_PILOT_UNITS, _PILOT_PART = 4_000, 50
"""A pilot has so many units, or one in so many of a longer run's: the warm-up does not grow with the run."""
_PILOT_SHARE = 0.3
"""Of the time limit. Under `--iterations` the pilots are never cut short for the replications' sake."""
_MOST_CYCLES, _MOST_VISITS = 240, 2_000_000
"""Batches in which to look for a cycle, a number with many divisors; and units times stages in all of them."""
_SHORTEST, _PER_MACHINE = 1_000, 10
"""Units in a run, and for each machine: filling the line must be a small part of it."""
_USUAL_UNITS, _USUAL_VISITS = 20_000, 100_000
"""The usual run, and its units times stages on a long line."""
_FAILURES, _MOST_LENGTHS = 20, 5
"""Of each machine in one run, as far as so many times the usual length allows."""
_GROWN, _FLOODED = 1.25, 100_000
"""The rise in work in process that counts as growth; and a level near the kernel's limit, where it can rise no more."""


class Span(NamedTuple):
    """Counted in finished units."""

    warm_up: int
    measured: int
    growing: bool = False
    """Whether units pile up in an unlimited buffer for as long as the line runs."""
    guessed: bool = False
    """Whether the pilot runs ran out of time."""


def usual_length(problem: Problem) -> int:
    """Units for a run in which the line settles, with about the same work on any line."""
    return max(min(_USUAL_UNITS, _USUAL_VISITS // len(problem.stages)), _shortest(problem))


def _shortest(problem: Problem) -> int:
    return max(_SHORTEST, _PER_MACHINE * len(problem.machines))


def choose_span(laboratory: Laboratory, blueprint: AnyBlueprint, units_given: bool) -> Span:
    problem = blueprint.problem
    if not laboratory.budget.counts_slices and laboratory.budget.seconds_left < math.inf:
        laboratory = replace(laboratory, reserve=(1 - _PILOT_SHARE) * laboratory.budget.seconds_left)
    if not problem.random:
        return _until_it_repeats(laboratory, blueprint)
    least = _shortest(problem) if units_given else _to_see_failures(problem)
    length = max(problem.units, least)
    batch = whole_passes(min(length, max(_PILOT_UNITS, length // _PILOT_PART)) // _BATCHES, problem)
    pilot = _pilot(laboratory, blueprint, _PILOTS, batch, _BATCHES)
    if pilot is None:
        return Span(_SHORTEST // 2, length - _SHORTEST // 2, guessed=True)
    durations, areas = pilot
    growing = _grows(problem, durations, areas)
    least_batches = min(_BATCHES // 2, -(-len(problem.machines) // batch))
    warm_up = batch * max(least_batches, mser(durations), 0 if growing else mser(areas))
    return Span(warm_up, whole_passes(length - warm_up, problem), growing)


def _to_see_failures(problem: Problem) -> int:
    usual = usual_length(problem)
    return max(usual, int(min(_FAILURES * problem.rarest_failure / problem.takt, _MOST_LENGTHS * usual)))


def whole_passes(units: int, problem: Problem) -> int:
    """Rounded down to a multiple of the launch order, if it holds one, so that the mix is exact."""
    return units - units % len(problem.order) or units


def mser(values: Floats) -> int:
    """White's rule: how many to drop, at most half, for the smallest standard error of the rest."""
    errors = [values[dropped:].var() / (len(values) - dropped) for dropped in range(len(values) // 2 + 1)]
    return int(np.argmin(errors))


def _until_it_repeats(laboratory: Laboratory, blueprint: AnyBlueprint) -> Span:
    """With nothing random the line ends in a cycle, and whole cycles give the exact period."""
    problem = blueprint.problem
    size = len(problem.order)
    batch = size * max(1, usual_length(problem) // (_MOST_CYCLES * size))
    count = max(4, min(_MOST_CYCLES, _MOST_VISITS // (batch * len(problem.stages))))
    pilot = _pilot(laboratory, blueprint, 1, batch, count)
    if pilot is None:
        return Span(_SHORTEST // 2, max(problem.units, _SHORTEST), guessed=True)
    durations, areas = pilot
    half, growing = count // 2, _grows(problem, durations, areas)
    for series, settled in ((np.stack([durations, areas], 1), True), (durations[:, None], False)):
        for cycle in range(1, half // 2 + 1):
            differing = np.flatnonzero(~np.isclose(series[cycle:], series[:-cycle], rtol=1e-9, atol=0).all(1))
            if (begins := int(differing.max(initial=0)) + 1) <= half:
                return Span(batch * (begins if settled else half), batch * (half - half % cycle), growing)
    return Span(batch * half, batch * half, growing)


def _pilot(
    laboratory: Laboratory, blueprint: AnyBlueprint, runs: int, batch: int, count: int
) -> tuple[Floats, Floats] | None:
    """The duration of each batch of finished units, and its work in process over time, averaged over runs."""

    def marks(number: int) -> list[tuple[float, float]]:
        run = laboratory.run(blueprint, number, PILOT).allow()
        clocks = (run.until(finished=batch * index).clock for index in range(count + 1))
        return [(clock["now"], clock["wip_area"]) for clock in clocks]

    if len(found := laboratory.each(runs, marks)) < runs:
        return None
    durations, areas = np.diff(np.mean(found, axis=0), axis=0).T
    return durations, areas


def _grows(problem: Problem, durations: Floats, areas: Floats) -> bool:
    """Compares the second quarter with the last. Even a queue that only wanders upwards gains half."""
    stages = problem.stages if problem.timetable else problem.stages[problem.entrance + 1 :]
    if all(stage.places is not None for stage in stages):
        return False
    quarter = len(durations) // 4
    early, late = (
        areas[part].sum() / (durations[part].sum() or 1)
        for part in (slice(quarter, 2 * quarter), slice(-quarter, None))
    )
    return bool(late > _GROWN * early + len(problem.machines) or late > _FLOODED)
