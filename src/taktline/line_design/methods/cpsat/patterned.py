"""The best balance for a given pattern. With the pattern known, the schedule is a set of linear constraints."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from taktline.line_design.arrays import BUFFER, Layout
from taktline.line_design.methods.cpsat.choices import Choices
from taktline.line_design.pattern import Pattern
from taktline.scheduling.flow import UNLIMITED


def span(pattern: Pattern) -> int:
    """How many runs' work a time in the model may lie from the first launch."""
    return 1 + 2 * (int(np.abs(pattern.laps).max()) + 1)


def with_pattern(choices: Choices, layout: Layout, pattern: Pattern, period: Fraction) -> cp_model.CpModel:
    """A copy of the model, whose balances all let the pattern repeat with this period, in the model's ticks."""
    work, model, (length, parts) = choices.work, choices.model.clone(), period.as_integer_ratio()
    reach = parts * choices.most + length * (span(pattern) - 1)
    times = [[model.new_int_var(-reach, reach, "") for _ in row] for row in pattern.waves]
    model.add(times[0][0] == 0)
    waves, laps = pattern.waves.tolist(), pattern.laps.tolist()
    for cell, (stage, size) in enumerate(zip(layout.stages.tolist(), layout.sizes.tolist(), strict=True)):
        if size == UNLIMITED:
            continue
        if stage != BUFFER:
            model.add(choices.total(stage) <= math.floor(size * period))
        for unit, kind in enumerate(work.kinds.tolist()):
            window: Any = times[waves[unit][cell + 1]][cell + 1] - times[waves[unit][cell]][cell]
            load = 0 if stage == BUFFER else parts * choices.loads[kind][stage]
            model.add(window + length * (laps[unit][cell + 1] - laps[unit][cell]) >= load)
        for wave, own in enumerate(times):
            model.add(own[cell] >= own[cell + 1])
            if layout.in_order and stage != BUFFER and size > 1:
                model.add(own[cell] >= times[wave - 1][cell] - length * (wave == 0))
    return model
