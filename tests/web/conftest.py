import contextlib

import pytest
from fastapi.testclient import TestClient

from benchmarks.suites.web_server import Server, chromium, chromium_path, ended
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


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("data"))
    yield started
    started.kill()


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("playwright.sync_api", reason="the browser tests need Playwright")
    if not chromium_path():
        pytest.skip("the browser tests need chromium on PATH")
    with chromium() as opened:
        yield opened


@pytest.fixture
def screen():
    """The browser context's settings. A test overrides them with `parametrize("screen", …)`."""
    return {"viewport": {"width": 1366, "height": 900}}


@pytest.fixture
def page(browser, server, screen):
    """Fails the test on a console error, an alert, or a request to another host."""
    context = browser.new_context(base_url=server.url, **screen)
    page = context.new_page()
    page.set_default_timeout(120_000)
    page.faults = faults = []
    own = (f"{server.url}/", f"blob:{server.url}/", "data:")
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    page.goto("/")
    yield page
    context.close()
    assert faults == []
