"""The first replication again, sampled for the queue chart and the replay."""

import contextlib
from typing import Any

import numpy as np

from taktline.simulation.engine.state import UNLIMITED
from taktline.simulation.laboratory import AnyBlueprint, Laboratory
from taktline.simulation.problem import Problem
from taktline.simulation.run import OutOfTimeError
from taktline.simulation.solution import Findings, buffers

_SAMPLES = 600
_FRAMES = 200
_MOST_MACHINES = 60
"""Points of the queue chart, pictures of the replay, and machines in it: what a page can show and stay small."""
_LONGEST = 2_000
"""Units in the queue chart of a line that settles."""


def film(laboratory: Laboratory, blueprint: AnyBlueprint, findings: Findings) -> dict[str, Any]:
    problem, ticks = blueprint.problem, blueprint.ticks
    run, pace = laboratory.run(blueprint, 0, filmed=True), findings.time_per(1)
    if (whole := findings.replications[0].whole) and (
        not problem.settles or _FRAMES <= problem.units <= _LONGEST
    ):
        run.allow(problem.units)
        length = whole.time / ticks
    else:
        run.allow(problem.units if problem.ends else UNLIMITED)
        length = pace * min(max(problem.units, _FRAMES), _LONGEST)
    samples = np.linspace(0, length, _SAMPLES + 1).tolist()
    frames = np.linspace(*_scene(problem, length, pace), _FRAMES + 1).tolist()
    stages = _in_view(findings)
    shown = [buffer for buffer in buffers(problem) if buffer.stage in stages][:_MOST_MACHINES]
    queues = np.array([buffer.queue for buffer in shown])
    first = sum(len(stage.machines) for stage in problem.stages[: stages.start])
    view = slice(first, first + min(_MOST_MACHINES, sum(len(problem.stages[at].machines) for at in stages)))
    waiting, pictures = [], []
    with contextlib.suppress(OutOfTimeError):
        for time, is_frame in sorted(
            [*((time, False) for time in samples), *((time, True) for time in frames)]
        ):
            lengths = run.until(time=time * ticks).line.queues["length"][queues].tolist()
            if not is_frame:
                waiting.append(lengths)
                continue
            held = run.holds()[view]
            picture = {"states": run.states()[view].tolist(), "holds": held.tolist(), "waiting": lengths}
            pictures.append({"time": time, "finished": int(run.clock["finished"]), **picture})
    names = [buffer.name for buffer in shown]
    return {
        "queues": {
            "times": samples[: len(waiting)],
            "waiting": {name: [row[at] for row in waiting] for at, name in enumerate(names)},
        },
        "replay": {
            "machines": [machine.name for machine in problem.machines[view]],
            "buffers": [[buffer.name, problem.stages[buffer.stage].name] for buffer in shown],
            "products": blueprint.products,
            "frames": pictures,
        },
    }


def _scene(problem: Problem, length: float, pace: float) -> tuple[float, float]:
    """Around the first outage, or else the start, in steps short enough to follow single units."""
    close = _FRAMES * pace / 4
    outages = [outage for machine in problem.machines for outage in machine.outages if outage[0] < length]
    if not outages:
        return 0, min(length, close)
    start, end = map(float, min(outages))
    margin = max(end - start, close / 2)
    return max(0, start - margin / 4), min(length, end + margin)


def _in_view(findings: Findings) -> range:
    """All stages or, on a long line, those around the bottleneck."""
    sizes = [len(stage.machines) for stage in findings.problem.stages]
    first = last = int(np.argmax(findings.strains))
    for _ in range(_MOST_MACHINES):
        if first > 0 and sum(sizes[first - 1 : last + 1]) <= _MOST_MACHINES:
            first -= 1
        if last + 1 < len(sizes) and sum(sizes[first : last + 2]) <= _MOST_MACHINES:
            last += 1
    return range(first, last + 1)
