"""Plants: read, edit, download and delete."""

import base64
import io
import json
from pathlib import PurePath
from typing import Literal

from fastapi import APIRouter, Response

from taktline import examples
from taktline.files import reading, sheets
from taktline.files.layout import Reading
from taktline.files.reading import Upload
from taktline.files.understood import Understood
from taktline.plant import exporting, units
from taktline.plant.errors import InputError
from taktline.plant.questions import AmbiguityError
from taktline.report.plant_summary import totals
from taktline.solving.result import Result
from taktline.verbs.catalogue import verb_named
from taktline.verbs.running import unknown_settings
from taktline.web import drafts, messages, offers, people, shapes
from taktline.web.desk import AtDesk, Desk, PathId
from taktline.web.messages import Refused
from taktline.web.routes import downloads
from taktline.web.settings import Settings

router = APIRouter(prefix="/plants", tags=["plants"])


@router.get("")
def list_plants(desk: AtDesk) -> list[shapes.PlantEntry]:
    """The saved plants, the last changed first."""
    return desk.store.plants()


@router.post("", status_code=201, responses={200: {"model": shapes.Opened, "description": "A question."}})
def add_plant(desk: AtDesk, asked: shapes.NewPlant, response: Response) -> shapes.Opened:
    """Read a plant and save it, errors and all. Where it can be read in several ways, ask which is meant."""
    if asked.tables is not None:
        copy = desk.store.add_plant(asked.name or "Plant", drafts.Draft(tables=asked.tables))
        return shapes.Opened(plant=_shown(desk, copy))
    given, name = _given(asked, desk.settings)
    try:
        understood = reading.understand(given, Reading(asked.sheet, asked.column))
    except AmbiguityError as error:
        response.status_code = 200
        return _asking(error)
    if not any(table.rows for table in understood.tables):
        understood.plant()  # With nothing to edit, the reader's errors are the answer.
    if understood.result is not None:
        return _with_result(desk, asked.name or name, understood)
    added = desk.store.add_plant(asked.name or name, drafts.of(understood))
    return shapes.Opened(plant=_shown(desk, added))


def _asking(error: AmbiguityError) -> shapes.Opened:
    question = shapes.Question(
        text=error.question,
        place=str(error.place),
        choices=[shapes.Choice(**choice._asdict()) for choice in error.choices],
        preview=list(map(list, error.preview)),
    )
    return shapes.Opened(question=question)


@router.post("/{id}/files")
def add_files(desk: AtDesk, id: PathId, asked: shapes.Addition) -> shapes.Opened:
    """Add the tables of more files, such as orders or a log of stops. Settings are merged."""
    entry, draft = desk.store.draft(id)
    uploads, _ = _given(shapes.NewPlant(files=asked.files), desk.settings)
    base, how = list(drafts.filled(draft)), Reading(asked.sheet, asked.column)
    try:
        understood = reading.understand(base, how, [uploads]) if base else reading.understand(uploads, how)
    except AmbiguityError as error:
        return _asking(error)
    # The plant's own tables come from no file.
    new = {table.name for table in understood.tables if table.place.file}
    if not new and understood.errors:
        understood.plant()  # With nothing to add, the reader's errors are the answer.
    replaced = [table.name for table in base if table.name in new - {"settings"}]
    if replaced and not asked.replace:
        return shapes.Opened(replaces=replaced)
    desk.store.change_plant(id, drafts.extended(draft, drafts.of(understood), new), entry.revision)
    return shapes.Opened(plant=_shown(desk, id))


def _given(asked: shapes.NewPlant, settings: Settings) -> tuple[object, str]:
    """The reader's input, and a name for the plant."""
    if asked.example is not None:
        tables = sorted(examples.folder(asked.example).glob("*.csv"))
        return [Upload(path.read_bytes(), path.name) for path in tables], asked.example
    if asked.plant is not None:
        return asked.plant, "Plant"
    uploads = list(map(_upload, asked.files)) if asked.files else [reading.pasted(asked.text or "")]
    if sum(len(upload.data) for upload in uploads) > settings.most_upload:
        raise Refused(413, settings.too_large)
    return uploads, PurePath(asked.files[0].name).stem or "Plant" if asked.files else "Pasted cells"


def _upload(file: shapes.File) -> Upload:
    try:
        return Upload(base64.b64decode("".join(file.content.split()), validate=True), file.name)
    except ValueError:
        raise InputError(f'The content of "{file.name}" is not base64.') from None


def _with_result(desk: Desk, name: str, understood: Understood) -> shapes.Opened:
    """A result from outside may have been edited, so it is kept only as `check` finds it."""
    result = Result._from_dict(understood.result or {}, understood.plant())
    verb = verb_named(result.kind)
    flags = {option: value for option, value in result.options.items() if option in offers.options_of(verb)}
    offers.check_options(verb, result.plant, flags | {"time_limit": 1, "threads": 1}, desk.settings)
    order = {"verb": "check", "source": result.to_dict() | {"options": flags}, "flags": {}}
    draft, title = drafts.of(understood), f"{verb.name.capitalize()} from a file"
    job = desk.pool.submit(
        order, lambda: desk.store.add_job(desk.store.add_plant(name, draft), 1, title, "check", {}, {})
    )
    return shapes.Opened(plant=_shown(desk, desk.store.job(job).plant), job=job)


@router.get("/{id}")
def get_plant(desk: AtDesk, id: PathId) -> shapes.Plant:
    """The tables as they were understood, the messages about them, and the verbs that they allow."""
    return _shown(desk, id)


@router.patch("/{id}")
def change_plant(desk: AtDesk, id: PathId, asked: shapes.PlantChange) -> shapes.Plant:
    """Rename a plant, or replace its tables. Its results keep the tables that they were made from."""
    if asked.tables is not None:
        entry, draft = desk.store.draft(id)
        desk.store.change_plant(id, drafts.edited(draft, asked.tables), asked.revision or entry.revision)
    if asked.name is not None:
        desk.store.update("plants", id, name=asked.name)
    return _shown(desk, id)


@router.delete("/{id}", status_code=204)
def delete_plant(desk: AtDesk, id: PathId) -> None:
    """Delete a plant with all of its jobs."""
    with desk.submitting:
        for job in desk.store.jobs(desk.store.plant(id).id):
            desk.pool.drop(job.id)
        desk.store.delete("plants", id)


@router.get("/{id}/file", response_class=Response, responses=downloads.documented("json", "xlsx"))
def download_plant(desk: AtDesk, id: PathId, format: Literal["json", "xlsx"] = "json") -> Response:
    """The plant as a clean file. One with errors can be had as a workbook, with its cells as they stand."""
    entry, draft, judged = desk.plant(id)
    if format == "json":
        document = exporting.to_json(judged.valid())
        return downloads.attachment(json.dumps(document).encode(), entry.name, format)
    with sheets.writing(content := io.BytesIO()) as book:
        for table in exporting.to_tables(judged.plant) if judged.plant else drafts.filled(draft):
            book.add(table)
    return downloads.attachment(content.getvalue(), entry.name, format)


def _shown(desk: Desk, id: int) -> shapes.Plant:
    entry, draft, (plant, told) = desk.plant(id)
    shown = shapes.Plant(
        **dict(entry), tables=draft.tables, messages=told, totals=[], verbs=[], typed=[], defaults={}
    )
    if plant is not None:
        allowed = offers.allowed(plant)
        unknown = [messages.located(text, "warning") for text in unknown_settings(plant)]
        shown.messages = [*messages.capped(unknown), *told]
        shown.totals = list(totals(plant))
        shown.people = people.of_plant(plant)
        shown.verbs = [verb.name for verb in allowed]
        shown.question, shown.time_unit = offers.question(plant), plant.time_unit
        shown.unit_seconds = float(units.seconds_in(plant.time_unit) or 0) or None
        shown.efficiency = float(plant.efficiency)
        shown.typed = [verb.name for verb in allowed if verb.typed(plant)]
        shown.suggested = {verb.name: offers.suggested(plant, verb) for verb in allowed}
        shown.defaults = {verb.name: offers.defaults(plant, verb) for verb in allowed}
    return shown
