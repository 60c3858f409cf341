import contextlib

import pytest
from fastapi.testclient import TestClient

from benchmarks.suites.web_server import ended
from taktline.web.app import create
from taktline.web.settings import Settings


class Client(TestClient):
    """The app in this process, with real worker processes."""

    def add(self, **source):
        answer = self.post("/api/plants", json=source)
        assert answer.status_code == 201, answer.text
        return answer.json()["plant"]

    def submit(self, verb, plant, /, **options):
        return self.post("/api/jobs", json={"verb": verb, "plant": plant["id"], "options": options})

    def finished(self, answer):
        assert answer.status_code == 202, answer.text
        return ended(self, answer.json()["id"])

    def solve(self, verb, plant, **options):
        job = self.finished(self.submit(verb, plant, **options))
        assert job["state"] == "done", job
        return job

    def result(self, job):
        return self.get(f"/api/jobs/{job['id']}/result").json()

    def board(self, job, **adjustment):
        answer = self.post(f"/api/jobs/{job['id']}/check", json=adjustment)
        assert answer.status_code == 200, answer.text
        return answer.json()


def _client(**settings):
    return Client(create(Settings(**settings)), base_url="http://localhost")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with _client(data=tmp_path_factory.mktemp("data")) as opened:
        yield opened


@pytest.fixture
def client_with(tmp_path):
    """Starts an app with settings of its own."""
    with contextlib.ExitStack() as stack:
        yield lambda **settings: stack.enter_context(_client(**{"data": tmp_path, **settings}))
