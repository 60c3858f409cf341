"""The SQLite database of plants and jobs. Every change is on the disk before its request is answered."""

import functools
import json
import sqlite3
import threading
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from taktline.plant.errors import InputError
from taktline.web.drafts import Draft
from taktline.web.messages import Refused
from taktline.web.shapes import Job, Message, Outcome, PlantEntry, State

FILE = "taktline.db"
_connect = functools.partial(sqlite3.connect, isolation_level=None, check_same_thread=False)
"""Each statement commits at once, from whichever thread holds the store's lock."""

# The schema's version is the number of steps that have run. Append a step; never edit one.
# A large document is its table's last column, so that listing the table does not read it.
MIGRATIONS = (
    """
    CREATE TABLE plants (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL,
        revision INTEGER NOT NULL,
        changed TEXT NOT NULL,
        about TEXT NOT NULL,
        draft TEXT NOT NULL
    );
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        revision INTEGER NOT NULL,
        name TEXT NOT NULL,
        verb TEXT NOT NULL,
        options TEXT NOT NULL,
        state TEXT NOT NULL,
        created TEXT NOT NULL,
        outcome TEXT NOT NULL DEFAULT 'null',
        messages TEXT NOT NULL DEFAULT '[]',
        pins TEXT NOT NULL,
        result TEXT
    );
    CREATE INDEX jobs_of_plant ON jobs (plant);
    """,
)
_PLANTS = """
    SELECT id, name, revision, changed, about, (SELECT count(*) FROM jobs WHERE plant = plants.id) AS jobs
    FROM plants
"""
_JOBS = "SELECT id, plant, revision, name, verb, options, state, created, outcome, messages FROM jobs"
_Table = Literal["plants", "jobs"]
"""Names of tables and columns are put into statements, so they only ever come from our own code."""


class Store:
    """One connection, shared by all threads under a lock. Only one server at a time may own a folder."""

    def __init__(self, folder: Path) -> None:
        self._lock = threading.RLock()
        self._owner = _claim(folder)
        try:
            self._database = _open(folder / FILE)
        except InputError:
            self._owner.close()
            raise
        self._run("UPDATE jobs SET state = 'interrupted' WHERE state IN ('queued', 'running')")

    def close(self) -> None:
        with self._lock:
            self._database.close()
            self._owner.close()

    def _run(self, statement: str, *values: object) -> list[sqlite3.Row]:
        with self._lock:
            try:
                return self._database.execute(statement, values).fetchall()
            except sqlite3.OperationalError as error:
                raise Refused(507, f"The data folder cannot be written or read: {error}.") from None

    def _insert(self, table: _Table, **cells: object) -> int:
        marks = ", ".join("?" * len(cells))
        with self._lock:
            self._run(f"INSERT INTO {table} ({', '.join(cells)}) VALUES ({marks})", *cells.values())
            return int(self._run("SELECT last_insert_rowid()")[0][0])

    def update(self, table: _Table, id: int, **cells: object) -> None:
        columns = ", ".join(f"{column} = ?" for column in cells)
        self._run(f"UPDATE {table} SET {columns} WHERE id = ?", *cells.values(), id)

    def add_plant(self, name: str, draft: Draft) -> int:
        text = draft.model_dump_json()
        return self._insert("plants", name=name, revision=1, changed=_now(), about=draft.about, draft=text)

    def plants(self) -> list[PlantEntry]:
        return [PlantEntry(**row) for row in self._run(f"{_PLANTS} ORDER BY changed DESC, id DESC")]

    def plant(self, id: int) -> PlantEntry:
        return PlantEntry(**_one(self._run(f"{_PLANTS} WHERE id = ?", id), "plant"))

    def draft(self, id: int) -> tuple[PlantEntry, Draft]:
        with self._lock:
            entry, [(text,)] = self.plant(id), self._run("SELECT draft FROM plants WHERE id = ?", id)
        return entry, Draft.model_validate_json(text)

    def change_plant(self, id: int, draft: Draft, revision: int) -> None:
        """Refused unless `revision` is the latest, so that one window cannot undo another's edits."""
        text = draft.model_dump_json()
        with self._lock:
            if self.plant(id).revision != revision:
                raise Refused(409, "This plant was changed in another window since you opened it.")
            self.update("plants", id, revision=revision + 1, changed=_now(), about=draft.about, draft=text)

    def delete(self, table: _Table, id: int) -> None:
        """A plant takes its jobs with it."""
        self._run(f"DELETE FROM {table} WHERE id = ?", id)

    def add_job(
        self, plant: int, revision: int, name: str, verb: str, options: dict[str, Any], pins: dict[str, Any]
    ) -> int:
        """As queued. `pins` holds the cells that pinning overwrote: see `pins.cells_of`."""
        asked = {"name": name, "verb": verb, "options": json.dumps(options), "pins": json.dumps(pins)}
        with self._lock:
            self.plant(plant)  # Refuses one that was deleted meanwhile.
            return self._insert(
                "jobs", plant=plant, revision=revision, state="queued", created=_now(), **asked
            )

    def jobs(self, plant: int | None) -> list[Job]:
        rows = self._run(f"{_JOBS} WHERE plant = coalesce(?, plant) ORDER BY id DESC", plant)
        return list(map(_job, rows))

    def job(self, id: int) -> Job:
        return _job(_one(self._run(f"{_JOBS} WHERE id = ?", id), "job"))

    def result(self, id: int) -> tuple[str, dict[str, Any]]:
        """A job's result as JSON, and its pins."""
        with self._lock:
            if (state := self.job(id).state) != "done":
                raise Refused(409, f"This job has no result: its state is {state}.")
            [(text, pins)] = self._run("SELECT result, pins FROM jobs WHERE id = ?", id)
        return text, json.loads(pins)

    def set_state(self, id: int, state: State, messages: list[Message] | None = None) -> None:
        told = json.dumps([message.model_dump() for message in messages or ()])
        self.update("jobs", id, state=state, messages=told)

    def finish(self, id: int, outcome: Outcome, result: str) -> None:
        self.update("jobs", id, state="done", outcome=outcome.model_dump_json(), result=result)


def _claim(folder: Path) -> sqlite3.Connection:
    """A lock that goes with its process. A second server would take the first one's jobs for interrupted."""
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        owner = _connect(folder / "taktline.lock", timeout=1)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(
            f"{folder}: this cannot be the data folder: {cause}. Choose one with --data."
        ) from None
    try:
        owner.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        owner.close()
        cause = "another taktline serve is using it" if "locked" in str(error) else error
        raise InputError(f"{folder}: {cause}. Use that one, or choose another folder with --data.") from None
    return owner


def _open(path: Path) -> sqlite3.Connection:
    """Open or create the database, and run the migrations that it lacks, each whole or not at all."""
    try:
        database = _connect(path)
        database.row_factory = sqlite3.Row
        [version] = database.execute("PRAGMA user_version").fetchone()
        for number, step in enumerate(MIGRATIONS[version:], version + 1):
            database.executescript(f"BEGIN; {step}; PRAGMA user_version = {number}; COMMIT")
        database.execute("PRAGMA foreign_keys = ON")
    except sqlite3.Error as error:
        raise InputError(f"{path}: this cannot be opened as taktline's database: {error}.") from None
    if version > len(MIGRATIONS):
        database.close()
        raise InputError(f"{path}: this database has version {version}, which needs a later taktline.")
    return database


def _one(rows: list[sqlite3.Row], what: str) -> sqlite3.Row:
    if not rows:
        raise Refused(404, f"There is no such {what}. It may have been deleted.")
    return rows[0]


def _job(row: sqlite3.Row) -> Job:
    return Job(**dict(row) | {key: json.loads(row[key]) for key in ("options", "outcome", "messages")})


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
