"""What if, and the prices that it shares with `invest`."""

from fastapi import APIRouter

from taktline.web import drafts, levers, prices, shapes, submitting, what_if
from taktline.web.desk import AtDesk, PathId
from taktline.web.messages import Refused

router = APIRouter(prefix="/plants/{id}", tags=["what if"])


@router.get("/what-if")
def get_levers(desk: AtDesk, id: PathId) -> list[levers.Measure]:
    """The questions by which a change can be judged, each with the values that it can change."""
    return levers.measures(desk.plant(id)[2].valid())


@router.post("/what-if", status_code=202)
def add_what_if(desk: AtDesk, id: PathId, asked: what_if.WhatIf) -> shapes.Job:
    """Queue a study of some changes with their prices, beside the plant as it is."""
    options = what_if.study_of(desk.plant(id)[2].valid(), asked)
    job = shapes.NewJob.model_construct(verb="study", plant=id, options=options)
    return desk.job(submitting.submit(desk, job))


@router.get("/prices")
def get_prices(desk: AtDesk, id: PathId) -> prices.Prices:
    """The plant's prices, margin and working week."""
    entry, _, judged = desk.plant(id)
    return prices.of(judged.valid(), entry.revision)


@router.patch("/prices")
def change_prices(desk: AtDesk, id: PathId, asked: prices.PriceChange) -> prices.Prices:
    """Write some of them into the plant's tables. Nothing is saved if any is wrong."""
    entry, draft, judged = desk.plant(id)
    if faults := list(prices.faults(judged.valid(), asked)):
        raise Refused(422, faults)
    if asked.settings or asked.stages:
        edited = drafts.edited(draft, prices.written(draft.tables, judged.valid(), asked))
        drafts.judge(edited).valid()
        desk.store.change_plant(id, edited, asked.revision or entry.revision)
    return get_prices(desk, id)
