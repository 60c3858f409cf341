"""`check` for a study: that its rows are the runs asked for, and are marked rightly."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from taktline.planning.study.experiment import Experiment
from taktline.planning.study.options import Options
from taktline.planning.study.ranking import unbeaten
from taktline.planning.study.solve import status_of
from taktline.solving.job import Job
from taktline.solving.result import Result

_PARTS = {"values": dict, "status": str, "objectives": list, "measures": dict}


def check(job: Job[Options]) -> Result:
    if job.saved is None:
        raise job.plant.error("a plant holds no study to check. Give a result that study saved.")
    rows = job.saved.solution.get("runs")
    if not isinstance(rows, list) or not all(map(_is_row, rows)):
        raise job.plant.error('this result holds no study: its solution has no list of "runs".')
    experiment = Experiment.of(job.plant, job.options)
    try:
        violations = list(_strays(experiment, rows, job.saved)) or list(_wrong_marks(experiment, rows))
    except (KeyError, TypeError):
        raise job.plant.error('the "runs" lack figures that a study has.') from None
    job.warnings.append("A study holds figures, not plans. To check a run, give its file from --resume DIR.")
    return job.result(
        "infeasible" if violations else status_of(rows),
        measures=job.saved.measures,
        solution=job.saved.solution,
        violations=tuple(violations),
    )


def _is_row(row: object) -> bool:
    return isinstance(row, dict) and all(isinstance(row.get(key), kind) for key, kind in _PARTS.items())


def _strays(experiment: Experiment, rows: Sequence[Mapping[str, Any]], saved: Result) -> Iterator[str]:
    asked = Counter(json.dumps(experiment.values(run), sort_keys=True) for run in range(len(experiment)))
    found = Counter(json.dumps(row["values"], sort_keys=True) for row in rows)
    yield from (f"The run {values} is repeated, or was not asked for." for values in found - asked)
    if not saved.measures.get("missing"):
        yield from (f"The run {values} is missing." for values in asked - found)


def _wrong_marks(experiment: Experiment, rows: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    for row, mark in zip(rows, unbeaten(experiment.verb, rows, experiment.quantities), strict=True):
        if row.get("unbeaten", mark) != mark:
            yield f"The run {json.dumps(row['values'])} is {'not ' * mark}marked as unbeaten, wrongly."
