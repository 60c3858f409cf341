"""Jobs: solve, watch, stop, adjust and download."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from taktline.report import saving
from taktline.web import reports, shapes, submitting
from taktline.web.desk import AtDesk, PathId
from taktline.web.routes import downloads

router = APIRouter(prefix="/jobs", tags=["jobs"])
_ADJUSTED = ", adjusted"
_QUEUE_FULL = {"model": shapes.Refusal, "description": "The queue is full."}


@router.get("")
def list_jobs(
    desk: AtDesk, plant: Annotated[int | None, Query(ge=1, le=shapes.LARGEST_ID)] = None
) -> list[shapes.Job]:
    """All jobs, or those of one plant, the newest first."""
    return list(map(desk.pool.watched, desk.store.jobs(plant)))


@router.post("", status_code=202, responses={429: _QUEUE_FULL})
def add_job(desk: AtDesk, asked: shapes.NewJob) -> shapes.Job:
    """Queue a verb, or `check` for a plan that is typed in a plant."""
    return desk.job(submitting.submit(desk, asked))


@router.get("/{id}")
def get_job(desk: AtDesk, id: PathId) -> shapes.Job:
    """A job's state: with the best value and the bound while it runs, and its headline once it is done."""
    return desk.job(id)


@router.patch("/{id}")
def change_job(desk: AtDesk, id: PathId, asked: shapes.JobChange) -> shapes.Job:
    """Rename a job."""
    desk.store.update("jobs", id, name=asked.name)
    return desk.job(id)


@router.delete("/{id}", status_code=204)
def delete_job(desk: AtDesk, id: PathId) -> None:
    """Delete a job and its result. A running one is ended at once."""
    desk.pool.drop(desk.store.job(id).id)
    desk.store.delete("jobs", id)


@router.post("/{id}/stop")
def stop_job(desk: AtDesk, id: PathId) -> shapes.Job:
    """Ask a running job to end with its best plan so far, or cancel one that is waiting."""
    desk.pool.stop(id)
    return desk.job(id)


@router.get("/{id}/result", response_class=Response, responses=downloads.documented(*downloads.TYPES))
def download_result(
    desk: AtDesk,
    id: PathId,
    format: Literal["json", "xlsx", "html", "csv"] = "json",
    part: Literal["orders", "dispatch", "stations"] | None = None,
) -> Response:
    """The result, as the command line writes it. `part` is one of a schedule's lists, or the station sheets."""
    job = desk.store.job(id)
    if format == "json" and not part:
        content = f"{desk.store.result(id)[0]}\n".encode()
    else:
        content = saving.content(desk.saved(id).result, f".{format}", part=part)
    name = " - ".join(filter(None, [desk.store.plant(job.plant).name, job.name, part]))
    return downloads.attachment(content, name, format)


@router.get("/{id}/report")
def get_report(desk: AtDesk, id: PathId) -> shapes.Report:
    """The report's figures, tables and charts. Their wording is for people, and may change."""
    return reports.report(desk.saved(id).result)


@router.post("/{id}/check")
def check_adjustment(desk: AtDesk, id: PathId, asked: shapes.Adjustment) -> shapes.Board:
    """Check a balance or a sequence with changes by hand. Nothing is saved."""
    return desk.saved(id).board(asked)


@router.post("/{id}/adjustments", status_code=201)
def save_adjustment(desk: AtDesk, id: PathId, asked: shapes.Adjustment) -> shapes.Job:
    """Save the changed plan, valid or not, as a new job that is already done."""
    job, result = desk.store.job(id), desk.saved(id).checked(asked)
    outcome, text = reports.outcome(result), result.to_json()
    name = job.name.removesuffix(_ADJUSTED)[: shapes.LONGEST_NAME - len(_ADJUSTED)] + _ADJUSTED
    new = desk.store.add_job(job.plant, job.revision, name, "check", {}, {})
    desk.store.finish(new, outcome, text)
    return desk.job(new)
