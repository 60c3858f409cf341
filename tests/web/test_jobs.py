import base64
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import taktline
from benchmarks.suites.web_server import ended, endless_day, until
from taktline.files.reading import Upload


def running(client, plant, **options):
    """The id of a solve that has a plan, and would go on for long."""
    id = client.submit("sequence", plant, threads=1, **{"time_limit": 3000, **options}).json()["id"]
    until(lambda: (client.get(f"/api/jobs/{id}").json()["progress"] or {}).get("best") is not None)
    return id


@pytest.fixture(scope="module")
def balanced(client):
    return client.solve("balance", client.add(example="p19"), iterations=20, threads=1)


def test_a_job_gives_what_the_function_gives(client, balanced):
    own = taktline.balance(taktline.example("p19"), iterations=20, threads=1).to_dict()
    assert client.result(balanced) | {"seconds": 0} == own | {"seconds": 0}


@pytest.mark.parametrize("format", ["json", "xlsx"])
def test_a_downloaded_result_can_be_brought_back(client, balanced, format):
    content = client.get(f"/api/jobs/{balanced['id']}/result?format={format}").content
    assert taktline.check(taktline.read(Upload(content, "r"))).violations == ()
    files = [{"name": f"r.{format}", "content": base64.b64encode(content).decode()}]
    job = ended(client, client.post("/api/plants", json={"files": files}).json()["job"])
    assert job["outcome"]["verdict"] == "valid"
    assert client.result(job)["measures"] == client.result(balanced)["measures"]


def test_an_uploaded_result_is_not_believed(client, balanced):
    result = client.result(balanced)
    del result["solution"]["assignments"][0]
    job = ended(client, client.post("/api/plants", json={"text": json.dumps(result)}).json()["job"])
    assert job["outcome"]["verdict"] == "not valid"
    assert "at no station" in client.board(job)["violations"][0]["text"]


def test_a_result_can_be_simulated(client, balanced):
    asked = {
        "verb": "simulate",
        "job": balanced["id"],
        "options": {"units": 50, "replications": 2, "what_ifs": 0},
    }
    job = client.finished(client.post("/api/jobs", json=asked))
    assert client.result(job)["measures"]["throughput"] > 0


def test_a_bad_option_is_refused_at_its_field(client):
    answer = client.submit("balance", client.add(example="p19"), cycle_time="fast")
    assert (answer.status_code, answer.json()["messages"][0]["option"]) == (422, "cycle_time")


def test_a_verbs_own_error_fails_the_job_and_names_the_row(client):
    plant = client.add(text="task,time,predecessors,allowed stations\nA,1,,1\nB,1,A,x\n")
    job = client.finished(client.submit("balance", plant, cycle_time=2))
    assert job["state"] == "failed"
    assert (job["messages"][0]["table"], job["messages"][0]["row"]) == ("tasks", 3)
    assert client.get(f"/api/jobs/{job['id']}/result").status_code == 409


def test_no_plan_is_a_result_with_its_reason(client):
    job = client.solve("balance", client.add(example="p19"), cycle_time=1)
    report = client.get(f"/api/jobs/{job['id']}/report").json()
    assert (report["outcome"]["status"], report["adjustable"]) == ("infeasible", False)
    assert report["warnings"]
    assert client.post(f"/api/jobs/{job['id']}/check", json={}).status_code == 422


def test_a_full_queue_a_crash_and_a_stop(client_with):
    """One worker and two places to wait: of 20 more solves, two are taken."""
    client = client_with(workers=1, most_waiting=2)
    plant = client.add(plant=endless_day())
    first = running(client, plant)
    with ThreadPoolExecutor(20) as threads:
        answers = list(
            threads.map(lambda _: client.submit("sequence", plant, threads=1, time_limit=3000), range(20))
        )
    assert sorted(answer.status_code for answer in answers) == [202] * 2 + [429] * 18
    second, third = sorted(answer.json()["id"] for answer in answers if answer.status_code == 202)
    assert client.post(f"/api/jobs/{third}/stop").json()["state"] == "cancelled"

    client.app.state.desk.pool._tickets[first].worker.process.kill()
    assert ended(client, first)["state"] == "failed"

    until(lambda: (client.get(f"/api/jobs/{second}").json()["progress"] or {}).get("best") is not None)
    client.post(f"/api/jobs/{second}/stop")
    result = client.result(ended(client, second))
    assert len(result["solution"]["sequence"]) == 300
    assert any("Stopped early" in warning for warning in result["warnings"])

    last = running(client, plant)
    process = client.app.state.desk.pool._tickets[last].worker.process
    assert client.delete(f"/api/plants/{plant['id']}").status_code == 204
    until(lambda: process.poll() is not None)
    assert client.get("/api/jobs").json() == []


def test_iterations_do_not_escape_the_time_cap(client_with):
    client = client_with(most_seconds=0.5)
    job = client.solve("sequence", client.add(plant=endless_day()), iterations=10**9, threads=1)
    assert any("Stopped early" in warning for warning in client.result(job)["warnings"])


def test_a_schedule_gives_its_lists_as_csv(client, balanced):
    job = client.solve("schedule", client.add(example="food"), iterations=2, threads=1)
    orders = client.get(f"/api/jobs/{job['id']}/result?format=csv&part=orders").text.splitlines()
    assert (len(orders), orders[1].split(",")[3]) == (9, "2027-03-01T05:00:00")
    assert client.get(f"/api/jobs/{job['id']}/result?format=csv&part=dispatch").text.startswith(
        "machine,shift,"
    )
    assert client.get(f"/api/jobs/{job['id']}/report").json()["sections"][-1]["paged"]
    assert client.get(f"/api/jobs/{balanced['id']}/result?format=csv&part=orders").is_client_error
