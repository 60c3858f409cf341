"""What the routes share: the store, the pool, and the plants and results that were last opened."""

import functools
import json
import threading
from dataclasses import replace
from typing import Annotated, TypeAlias

from fastapi import Depends, Path, Request

from taktline.solving.loading import read_result
from taktline.web import drafts, pins
from taktline.web.adjusting import Saved
from taktline.web.drafts import Draft, Judged
from taktline.web.pool import Pool
from taktline.web.settings import Settings
from taktline.web.shapes import LARGEST_ID, Job, PlantEntry
from taktline.web.store import Store

_KEPT_OPEN = 4
"""Enough for two results side by side in two windows. Each holds a whole plant in memory."""


class Desk:
    """One for each server. Reading a plant or a result is slow beside a drag, so the last few stay parsed."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.store = Store(settings.data)
        self.pool = Pool(self.store, settings)
        self.submitting = threading.Lock()
        """Jobs are prepared one at a time: many busy threads would starve those that answer the page."""
        self._judged = functools.lru_cache(_KEPT_OPEN)(self._judge)
        self._saved = functools.lru_cache(_KEPT_OPEN)(self._load)

    def close(self) -> None:
        self.pool.close()
        self.store.close()

    def plant(self, id: int) -> tuple[PlantEntry, Draft, Judged]:
        """A plant's entry, its cells, and what the reader makes of them, all of one revision."""
        entry = self.store.plant(id)
        revision, draft, judged = self._judged(id, entry.revision)
        return entry.model_copy(update={"revision": revision}), draft, judged

    def _judge(self, id: int, _revision: int) -> tuple[int, Draft, Judged]:
        entry, draft = self.store.draft(id)
        return entry.revision, draft, drafts.judge(draft)

    def job(self, id: int) -> Job:
        return self.pool.watched(self.store.job(id))

    def saved(self, id: int) -> Saved:
        """A finished job's result. It is read again when its plant is renamed, since reports bear that name."""
        return self._saved(id, self.store.plant(self.store.job(id).plant).name)

    def _load(self, id: int, plant_name: str) -> Saved:
        text, cells = self.store.result(id)
        # The first release stored a pinned solve's result without a word of its pins.
        result = pins.noted(read_result(json.loads(text)), list(cells))
        # A report is headed by the last part of its plant's path.
        source = plant_name.replace("/", "∕").replace("\\", "∖")
        return Saved(replace(result, plant=result.plant.replace(source=source)), cells)


async def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


AtDesk: TypeAlias = Annotated[Desk, Depends(_desk)]
PathId: TypeAlias = Annotated[int, Path(ge=1, le=LARGEST_ID)]
