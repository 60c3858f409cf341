import contextlib
import socket
import sqlite3
from pathlib import Path

import pytest

import taktline
from taktline.web import store

VERSION_1 = Path(__file__).parent / "version-1.sql"


def write(folder, script):
    with contextlib.closing(sqlite3.connect(folder / store.FILE)) as database:
        database.executescript(script)


def test_a_database_of_version_1_opens_whole(client_with, tmp_path):
    """The fixture is a dump of a real database. It is never made anew: a later version adds its own."""
    write(tmp_path, VERSION_1.read_text(encoding="utf-8"))
    client = client_with()
    plants = {
        entry["name"]: client.get(f"/api/plants/{entry['id']}").json()
        for entry in client.get("/api/plants").json()
    }
    assert "Total work: 17." in plants["Línea 1"]["totals"]
    assert [(m["table"], m["row"]) for m in plants["Unfinished"]["messages"] if m["level"] == "error"] == [
        ("tasks", 3)
    ]
    jobs = {job["name"]: job for job in client.get("/api/jobs").json()}
    assert {name: job["state"] for name, job in jobs.items()} == {
        "Solved": "done",
        "Pinned": "done",
        "Failed": "failed",
        "Cut off": "interrupted",
    }
    assert taktline.check(client.result(jobs["Solved"])).violations == ()
    assert client.get(f"/api/jobs/{jobs['Solved']['id']}/report").json()["figures"][0]["value"] == "3"
    assert client.board(jobs["Pinned"])["pinned"] == ["A"]
    assert "no cycle time" in jobs["Failed"]["messages"][0]["text"]


def test_a_later_step_runs_once_and_keeps_the_data(tmp_path, monkeypatch):
    write(tmp_path, VERSION_1.read_text(encoding="utf-8"))
    monkeypatch.setattr(store, "MIGRATIONS", (*store.MIGRATIONS, "ALTER TABLE plants ADD COLUMN owner TEXT"))
    for _ in range(2):
        with contextlib.closing(store.Store(tmp_path)) as opened:
            assert len(opened.plants()) == 2


@pytest.mark.parametrize("cause", ["later taktline", "cannot be opened", "another taktline serve"])
def test_a_folder_that_cannot_be_used_is_left_alone(cli, client_with, tmp_path, cause):
    if cause == "later taktline":
        write(tmp_path, "PRAGMA user_version = 99")
    elif cause == "cannot be opened":
        (tmp_path / store.FILE).write_text("something else entirely")
    else:
        client_with()
    before = (tmp_path / store.FILE).read_bytes()
    ran = cli("serve", "--port", 0, "--data", tmp_path)
    assert ran.status == 2
    assert cause in ran.err
    assert (tmp_path / store.FILE).read_bytes() == before


def test_a_port_that_is_taken(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = cli("serve", "--port", taken.getsockname()[1], "--data", tmp_path)
    assert ran.status == 2
    assert "--port" in ran.err
