"""Making one run, wherever that happens."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from taktline.planning.study.experiment import Experiment
from taktline.plant.errors import InputError
from taktline.solving.loading import plant_of
from taktline.solving.progress import Progress
from taktline.solving.result import Result
from taktline.verbs import running

PATIENCE = 0.1
"""Seconds to wait for a run before looking at the stop button again."""


class Ran(NamedTuple):
    row: dict[str, Any]
    document: str | None = None
    """The full result as JSON, where it was asked for. A run that crashed or was stopped has none."""


def perform(experiment: Experiment, run: int, keep: bool, progress: Progress | None = None) -> Ran:
    """Never raises: whatever goes wrong becomes the row's reason. A run that is stopped is not for keeping."""
    refused = False
    try:
        try:
            result = running.run(experiment.verb, *experiment.question(run), progress)
        except InputError as error:
            plant, refused = plant_of(experiment.source), True
            result = Result(kind=experiment.verb, status="unknown", plant=plant, warnings=(str(error),))
        keep = keep and not (progress and progress.stopped)
        document = result.to_dict() | {"run": {"values": experiment.values(run), "refused": refused}}
        return Ran(json.loads(json.dumps(row_of(document))), json.dumps(document) if keep else None)
    except Exception as error:
        return crashed(experiment, run, f"{type(error).__name__}: {error}")


def crashed(experiment: Experiment, run: int, cause: str) -> Ran:
    """The row of a run that failed through no fault of its input. It is not kept, so resuming tries again."""
    asked = {"values": experiment.values(run), "refused": False}
    no_plan = {"status": "unknown", "seconds": 0, "objectives": [], "measures": {}, "solution": {}}
    return Ran(row_of({"run": asked, **no_plan, "warnings": [f"The run crashed. {cause}"]}))


def row_of(document: Mapping[str, Any]) -> dict[str, Any]:
    """A run's line in the study, from its full result."""
    warnings, reason = list(document["warnings"]), None
    if document["status"] in ("infeasible", "unknown"):
        failures = [gap["reason"] for gap in document["solution"].get("failed", ())]
        reason = failures[0] if failures else warnings.pop() if warnings else "No plan was found."
    return {
        "values": document["run"]["values"],
        **{key: document[key] for key in ("status", "objectives", "measures", "seconds")},
        "reason": reason,
        "refused": document["run"]["refused"],
        "warnings": warnings,
    }
