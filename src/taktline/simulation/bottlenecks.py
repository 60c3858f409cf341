"""How often each machine is the bottleneck.

A run is cut into periods. In each, the bottleneck is the machine that was neither blocked, starved nor off for the
longest: others wait for it, and it waits for none. This is the active period method, on periods of fixed length.
"""

import contextlib

import numpy as np

from taktline.simulation.engine.state import BUSY, CHANGEOVER, DOWN, UNLIMITED, WAITING
from taktline.simulation.laboratory import AnyBlueprint, Laboratory
from taktline.simulation.run import OutOfTimeError
from taktline.simulation.solution import Findings

_PERIODS, _UNITS_IN_A_PERIOD = 50, 40
"""Enough periods for whole percents in all, each long enough to outlast single units."""
_RUNS, _MOST_UNITS = 2, 50_000
"""Replications that are looked at, and the units of each at most: it should cost little beside all of them."""


def bottleneck_shares(laboratory: Laboratory, blueprint: AnyBlueprint, findings: Findings) -> list[float]:
    """By machine, summing to 1. Machines that tie share a period, and periods without work are left out."""
    problem, wins = findings.problem, np.zeros(len(findings.problem.machines))
    first = findings.span.warm_up if findings.span else 0
    units = _PERIODS * _UNITS_IN_A_PERIOD if findings.span else min(problem.units, _MOST_UNITS)
    length = findings.time_per(units) * blueprint.ticks
    with contextlib.suppress(OutOfTimeError):
        for number in range(min(_RUNS, len(findings.replications))):
            run = laboratory.run(blueprint, number).allow(UNLIMITED if findings.span else problem.units)
            begin = run.until(finished=min(first, units)).tally()
            marks = (
                begin.time + np.linspace(0, length, min(_PERIODS, -(-units // len(problem.stages))) + 1)[1:]
            )
            spent = np.array([begin.spent, *(run.until(time=mark).spent() for mark in marks.tolist())])
            active = np.diff(spent[:, :, [BUSY, CHANGEOVER, DOWN, WAITING]].sum(axis=2), axis=0)
            longest = active.max(axis=1, keepdims=True)
            ties = (active >= longest * (1 - 1e-9)) & (longest > 0)
            wins += (ties / np.maximum(1, ties.sum(axis=1, keepdims=True))).sum(axis=0)
    shares: list[float] = (wins / (wins.sum() or 1)).tolist()
    return shares
