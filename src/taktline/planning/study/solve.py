"""`study`: make the runs that a folder does not hold yet, here or on a cluster, and rank them all."""

import contextlib
from collections.abc import Generator, Mapping, Sequence
from typing import Any

from taktline.files.paths import expanded
from taktline.planning.study import cluster, local
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.folder import Folder
from taktline.planning.study.options import Options
from taktline.planning.study.ranking import unbeaten
from taktline.planning.study.run import Ran
from taktline.plant.errors import InputError
from taktline.solving.budget import cores
from taktline.solving.job import Job
from taktline.solving.progress import Progress
from taktline.solving.result import Result, Status

Rows = dict[int, dict[str, Any]]


def solve(job: Job[Options]) -> Result:
    options = job.options
    experiment = Experiment.of(job.saved or job.plant, options)
    job.warnings.extend(_remarks(job, experiment))
    folder = Folder(expanded(options.resume), experiment, options) if options.resume else None
    rows: Rows = {}
    if folder:
        found = ((run, folder.row(run, job.warnings)) for run in range(len(experiment)))
        rows = {run: row | {"file": folder.file(run)} for run, row in found if row}
    resumed = len(rows)
    if waiting := [run for run in range(len(experiment)) if run not in rows]:
        _make(job, experiment, waiting, rows, folder)
    ordered = [rows[run] for run in sorted(rows)]
    if len(ordered) == len(experiment) and all(row["refused"] for row in ordered):
        raise InputError(ordered[0]["reason"])
    return _result(job, experiment, ordered, resumed)


def _remarks(job: Job[Options], experiment: Experiment) -> list[str]:
    options = job.options
    remarks = [
        row.place.says(f'"{row.name}" is only taken as a flag, so this setting has no effect.')
        for row in job.plant.settings
        if row.name.removeprefix("study.") in ("scheduler", "resume")
    ]
    if options.workers and options.scheduler:
        remarks.append("--workers has no effect, since the cluster has its own.")
    elif options.workers and options.workers * experiment.threads > cores():
        remarks.append(
            f"The workers want more than the {cores()} cores, so a run gets less done in its time."
        )
    return remarks


def _make(
    job: Job[Options], experiment: Experiment, waiting: Sequence[int], rows: Rows, folder: Folder | None
) -> None:
    """Add the runs to `rows` as they end, until all are there or the study is stopped."""
    progress = job.budget.progress
    progress.step = f"{len(rows):,} of {len(experiment):,} runs"
    try:
        with contextlib.closing(_results(job.options, experiment, waiting, progress)) as results:
            for ended in results:
                if ended:
                    run, ran = ended
                    rows[run] = ran.row
                    if folder and ran.document:
                        folder.keep(run, ran.document)
                        ran.row["file"] = folder.file(run)
                    progress.step = f"{len(rows):,} of {len(experiment):,} runs"
                # A run that is cut short cannot be compared with whole ones, so it only stands in for none.
                # A cluster first hands over the whole runs that it holds.
                if progress.stopped and rows and not (ended and job.options.scheduler):
                    return
    except (cluster.LostError, InputError) as error:
        if not rows:
            raise InputError(str(error)) from None
        job.warnings.append(str(error))


def _results(
    options: Options, experiment: Experiment, runs: Sequence[int], progress: Progress
) -> Generator[tuple[int, Ran] | None]:
    keep = options.resume is not None
    if options.scheduler:
        return cluster.results(experiment, runs, keep, options.scheduler, progress)
    workers = options.workers or local.usual_workers(experiment)
    return local.results(experiment, runs, keep, workers, progress)


def _result(job: Job[Options], experiment: Experiment, rows: list[dict[str, Any]], resumed: int) -> Result:
    marks = unbeaten(experiment.verb, rows, experiment.quantities)
    planned = [row for row in rows if row["reason"] is None]
    first_warnings = planned[0]["warnings"] if planned else []
    common = [text for text in first_warnings if all(text in row["warnings"] for row in planned)]
    job.warnings.extend(common)
    if missing := len(experiment) - len(rows):
        advice = "The same command makes the rest." if job.options.resume else "--resume DIR would keep them."
        job.warnings.append(f"Only {len(rows):,} of the {len(experiment):,} runs were made. {advice}")
    runs = [
        row | {"warnings": [text for text in row["warnings"] if text not in common], "unbeaten": mark}
        for row, mark in zip(rows, marks, strict=True)
    ]
    measures = {"runs": len(rows), "planned": len(planned), "unbeaten": sum(marks)}
    return job.result(
        "unknown" if missing and not job.budget.progress.stopped else status_of(rows),
        measures=measures | {"resumed": resumed, "missing": missing},
        solution={"verb": experiment.verb, "runs": runs},
    )


def status_of(rows: Sequence[Mapping[str, Any]]) -> Status:
    """Feasible if any run has a plan, and infeasible only if every run is."""
    statuses = {row["status"] for row in rows}
    if statuses & {"optimal", "feasible"}:
        return "feasible"
    return "infeasible" if statuses == {"infeasible"} else "unknown"
