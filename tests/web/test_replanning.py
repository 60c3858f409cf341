"""Replanning and promising through the API."""

import json

from benchmarks.suites.web_server import ended
from tests.scheduling.test_replanning import QUICK, rush, shop


def going_on(client, start, verb="schedule", **options):
    asked = {"verb": verb, "plant": client.add(plant=rush(6))["id"], "start": start}
    return client.post("/api/jobs", json=asked | {"options": QUICK | options})


def test_start_names_a_job_or_an_uploaded_result(client):
    old = client.solve("schedule", client.add(plant=shop()), **QUICK)
    new = client.result(client.finished(going_on(client, old["id"], now=3)))
    assert (new["solution"]["started"], new["measures"]["changes"]) == (3, 0)
    uploaded = ended(
        client, client.post("/api/plants", json={"text": json.dumps(client.result(old))}).json()["job"]
    )
    job = client.finished(going_on(client, uploaded["id"], now=3, promise="R"))
    assert client.result(job)["measures"]["promise"]["finish"] == 9
    assert job["outcome"]["headline"].startswith("R can be finished after 9")


def test_a_start_that_cannot_be_is_refused(client):
    assert going_on(client, 999_999, now=3).status_code == 404
    assert client.post("/api/jobs", json={"verb": "schedule", "job": 1, "start": 1}).status_code == 422
