"""The planning board: a schedule's machines and orders, and replanning after news from the floor."""

from fastapi import APIRouter

from taktline.web import replans, shapes
from taktline.web.desk import AtDesk, PathId

router = APIRouter(prefix="/jobs", tags=["board"])


@router.get("/{id}/board")
def get_board(desk: AtDesk, id: PathId) -> shapes.Layout:
    """What no move changes: the clock, the machines with their time off, and the orders with their dates."""
    return desk.saved(id).schedule.layout()


@router.post("/{id}/progress")
def get_planned_progress(desk: AtDesk, id: PathId, asked: shapes.AtNow) -> list[shapes.Done]:
    """How far each order has come by `now`, if all went as planned. Nothing is saved."""
    saved = desk.saved(id)
    plan = saved.schedule.timed(asked.adjustment or shapes.Adjustment())
    return replans.planned_progress(plan, saved.result.plant, asked.now)


@router.post("/{id}/replans", status_code=202)
def add_replan(desk: AtDesk, id: PathId, asked: shapes.Replan) -> shapes.Job:
    """Enter an outage, an order or progress in the plant's tables, and queue a schedule that goes on from this one."""
    return desk.job(replans.submit(desk, id, asked))
