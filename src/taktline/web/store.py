"""The SQLite database of plants and jobs. Every change is on the disk before its request is answered."""

import json
import sqlite3
import threading
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from taktline.plant.errors import InputError
from taktline.web.drafts import Draft
from taktline.web.messages import Refused
from taktline.web.shapes import Job, Message, Outcome, PlantEntry, State

FILE = "taktline.db"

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
_NO_PLANT = "There is no such plant. It may have been deleted."


class Store:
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

    def _insert(self, statement: str, *values: object) -> int:
        with self._lock:
            self._run(statement, *values)
            return int(self._run("SELECT last_insert_rowid()")[0][0])

    def add_plant(self, name: str, draft: Draft) -> int:
        statement = "INSERT INTO plants (name, revision, changed, about, draft) VALUES (?, 1, ?, ?, ?)"
        return self._insert(statement, name, _now(), draft.about, draft.model_dump_json())

    def plants(self) -> list[PlantEntry]:
        return [PlantEntry(**row) for row in self._run(f"{_PLANTS} ORDER BY changed DESC, id DESC")]

    def plant(self, id: int) -> PlantEntry:
        return PlantEntry(**_one(self._run(f"{_PLANTS} WHERE id = ?", id), _NO_PLANT))

    def draft(self, id: int) -> tuple[PlantEntry, Draft]:
        with self._lock:
            entry, [(text,)] = self.plant(id), self._run("SELECT draft FROM plants WHERE id = ?", id)
        return entry, Draft.model_validate_json(text)

    def change_plant(self, id: int, draft: Draft, revision: int) -> None:
        text = draft.model_dump_json()
        with self._lock:
            if self.plant(id).revision != revision:
                raise Refused(409, "This plant was changed in another window since you opened it.")
            statement = (
                "UPDATE plants SET revision = revision + 1, changed = ?, about = ?, draft = ? WHERE id = ?"
            )
            self._run(statement, _now(), draft.about, text, id)

    def rename_plant(self, id: int, name: str) -> None:
        self._run("UPDATE plants SET name = ? WHERE id = ?", name, id)

    def delete_plant(self, id: int) -> None:
        self._run("DELETE FROM plants WHERE id = ?", id)

    def add_job(
        self, plant: int, revision: int, name: str, verb: str, options: dict[str, Any], pins: dict[str, Any]
    ) -> int:
        statement = """
            INSERT INTO jobs (plant, revision, name, verb, options, state, created, pins)
            VALUES (?, ?, ?, ?, ?, 'queued', ?, ?)
        """
        with self._lock:
            self.plant(plant)
            return self._insert(
                statement, plant, revision, name, verb, json.dumps(options), _now(), json.dumps(pins)
            )

    def jobs(self, plant: int | None) -> list[Job]:
        rows = self._run(f"{_JOBS} WHERE plant = coalesce(?, plant) ORDER BY id DESC", plant)
        return list(map(_job, rows))

    def job(self, id: int) -> Job:
        return _job(
            _one(self._run(f"{_JOBS} WHERE id = ?", id), "There is no such job. It may have been deleted.")
        )

    def result(self, id: int) -> tuple[str, dict[str, Any]]:
        """A job's result as JSON, and its pins."""
        with self._lock:
            if (state := self.job(id).state) != "done":
                raise Refused(409, f"This job has no result: its state is {state}.")
            [(text, pins)] = self._run("SELECT result, pins FROM jobs WHERE id = ?", id)
        return text, json.loads(pins)

    def set_state(self, id: int, state: State, messages: list[Message] | None = None) -> None:
        told = json.dumps([message.model_dump() for message in messages or ()])
        self._run("UPDATE jobs SET state = ?, messages = ? WHERE id = ?", state, told, id)

    def finish(self, id: int, outcome: Outcome, result: str) -> None:
        statement = "UPDATE jobs SET state = 'done', outcome = ?, result = ? WHERE id = ?"
        self._run(statement, outcome.model_dump_json(), result, id)

    def rename_job(self, id: int, name: str) -> None:
        self._run("UPDATE jobs SET name = ? WHERE id = ?", name, id)

    def delete_job(self, id: int) -> None:
        self._run("DELETE FROM jobs WHERE id = ?", id)


def _claim(folder: Path) -> sqlite3.Connection:
    """A lock that goes with its process. A second server would take the first one's jobs for interrupted."""
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        owner = sqlite3.connect(
            folder / "taktline.lock", timeout=1, isolation_level=None, check_same_thread=False
        )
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
    try:
        database = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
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


def _one(rows: list[sqlite3.Row], otherwise: str) -> sqlite3.Row:
    if not rows:
        raise Refused(404, otherwise)
    return rows[0]


def _job(row: sqlite3.Row) -> Job:
    return Job(**dict(row) | {key: json.loads(row[key]) for key in ("options", "outcome", "messages")})


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
