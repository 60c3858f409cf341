import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import taktline
from taktline.web import server
from taktline.web.guard import STATIC
from taktline.web.settings import TOKEN_VARIABLE, Settings

TOKEN = "a-token-for-this-test"
JSON = {"content-type": "application/json"}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "127.0.0.1:8258"}, 200),
        ({"host": "[::1]:8258"}, 200),
        ({"origin": "http://localhost"}, 200),
        ({"host": "other.example"}, 403),
        ({"host": "localhost.other.example"}, 403),
        ({"host": "[oops"}, 403),
        ({"origin": "http://other.example"}, 403),
        ({"origin": "http://localhost:3000"}, 403),
        ({"origin": "null"}, 403),
        ({"sec-fetch-site": "cross-site"}, 403),
    ],
)
def test_host_and_origin(client, headers, status):
    answer = client.get("/api/plants", headers=headers)
    assert answer.status_code == status
    assert "script-src 'self';" in answer.headers["content-security-policy"]


def test_any_address_but_loopback_gets_a_token(monkeypatch, tmp_path):
    monkeypatch.delenv(TOKEN_VARIABLE, raising=False)
    tokens = [
        Settings.for_host(host, tmp_path).token for host in ("127.0.0.1", "::1", "0.0.0.0", "::", "192.0.2.1")
    ]
    assert tokens[:2] == [None, None]
    assert len({token for token in tokens[2:] if len(token) >= 32}) == 3
    assert server.address("192.0.2.1", 80, "t") == "http://192.0.2.1:80/?token=t"
    monkeypatch.setenv(TOKEN_VARIABLE, "short")
    with pytest.raises(taktline.InputError, match="at least 16"):
        Settings.for_host("127.0.0.1", tmp_path)


def test_with_a_token_every_route_needs_it(client_with):
    client, bearer = client_with(token=TOKEN), {"authorization": f"Bearer {TOKEN}"}
    paths = client.get("/openapi.json", headers=bearer).json()["paths"]
    routes = [(method, path.format(id=1)) for path in paths for method in paths[path]]
    for method, path in [*routes, ("get", "/"), ("get", "/?token=wröng"), ("get", "/static/main.js")]:
        assert client.request(method, path).status_code == 401
        assert client.request(method, path, headers={"authorization": "Bearer wrong"}).status_code == 401
    assert client.get("/api/plants", headers=bearer | {"host": "planner.example"}).status_code == 200
    assert client.get(f"/?token={TOKEN}").url == "http://localhost/"
    assert client.get("/api/plants").status_code == 200
    assert client.get("/api/plants", headers={"origin": "http://other.example"}).status_code == 403


def test_an_oversize_upload_gets_413_whether_or_not_it_states_its_size(client_with):
    client = client_with(most_upload=1000)
    assert client.post("/api/plants", json={"text": "x" * 1001}).status_code == 413
    assert client.post("/api/plants", json={"text": "x" * 100_000}).status_code == 413
    assert client.post("/api/plants", content=iter([b" " * 50_000] * 3), headers=JSON).status_code == 413


@pytest.mark.parametrize(
    ("verb", "options"),
    [
        ("balance", {"time_limit": 3601}),
        ("balance", {"threads": 1000}),
        ("balance", {"start": "result.json"}),
        ("plan", {"start": "result.json"}),
        ("study", {"verb": "balance", "vary": "seed=1..2", "resume": "runs"}),
        ("study", {"verb": "balance", "vary": "seed=1..2", "scheduler": "no address"}),
        ("study", {"verb": "balance", "vary": "start=result.json"}),
        ("study", {"verb": "balance", "vary": "seed=1..2000"}),
        ("study", {"verb": "balance", "vary": "threads=1,1000"}),
        ("study", {"verb": "balance", "vary": "seed=1..2", "workers": 10_000}),
    ],
    ids=str,
)
def test_caps_paths_and_addresses_are_refused(client, verb, options):
    assert client.submit(verb, client.add(example="p19"), **options).status_code == 422


@pytest.mark.parametrize(
    "setting", [{"time limit": 10**6}, {"start": "a.json"}, {"balance.start": "a.json"}], ids=str
)
def test_a_plants_settings_are_held_to_the_same_rules(client, setting):
    plant = client.add(plant={"tasks": [{"time": 1}], "settings": {"cycle time": 2, **setting}})
    answer = client.submit("balance", plant)
    assert answer.status_code == 422
    assert "web app" in answer.json()["detail"]


def test_no_offered_option_takes_a_path(client):
    offered = {
        option["name"] for verb in client.get("/api/catalogue").json()["verbs"] for option in verb["options"]
    }
    assert "cycle_time" in offered
    assert not offered & {"start", "scheduler", "resume"}


@pytest.mark.parametrize("path", ["/api/plants", "/api/jobs", "/api/jobs/1/check"])
@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"{",
        b"[]",
        b"\xff\xfe\xfd",
        b'{"typo": 1}',
        b'{"text": "\\ud800"}',
        b'{"\\ud800": 1}',
        b'{"plant": {"a": NaN}}',
        b"[" * 10**5,
    ],
    ids=lambda body: repr(body[:20]),
)
def test_a_malformed_request_gets_422(client, path, body):
    answer = client.post(path, content=body, headers=JSON)
    assert answer.status_code == 422
    assert answer.json()["messages"]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/api/plants/x", 422),
        (f"/api/jobs/{10**30}", 422),
        ("/api/jobs/9999/report", 404),
        ("/static/..%2Fapp.py", 404),
        ("/docs", 404),
    ],
)
def test_addresses_of_nothing(client, path, status):
    assert client.get(path).status_code == status


_VALUES = (
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text(max_size=6)
    | st.sampled_from(["1", "2", "A", "1,5", "1:30", "50%"])
)
_CELLS = _VALUES | st.lists(_VALUES, max_size=2)
_HEADINGS = st.sampled_from(
    [
        "task",
        "time",
        "predecessors",
        "station",
        "product",
        "demand",
        "stage",
        "setting",
        "value",
        "order",
        "option:x",
        "",
        "x",
    ]
)


@given(
    st.sampled_from(["tasks", "products", "stages", "orders", "settings", "rules"]),
    st.lists(_HEADINGS, max_size=4),
    st.data(),
)
def test_any_edit_is_saved_and_answered(client, name, header, data):
    rows = data.draw(st.lists(st.lists(_CELLS, min_size=len(header), max_size=len(header)), max_size=3))
    plant = client.add(tables=[{"name": name, "header": header, "rows": rows}])
    assert plant["tables"][0]["rows"] == rows
    assert client.get(f"/api/plants/{plant['id']}/file?format=xlsx").status_code in (200, 422)
    as_json = {name: [dict(zip(header, row, strict=True)) for row in rows]}
    assert client.post("/api/plants", json={"plant": as_json}).status_code in (200, 201, 422)


def test_the_page_never_writes_markup_or_names_another_host():
    for path in STATIC.iterdir():
        text = path.read_text(encoding="utf-8").replace("http://www.w3.org/2000/svg", "")
        assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML|https?://", text), path.name


def test_the_routes_that_were_promised(client):
    paths = client.get("/openapi.json").json()["paths"]
    assert {path: " ".join(sorted(methods)) for path, methods in paths.items()} == {
        "/api/catalogue": "get",
        "/api/plants": "get post",
        "/api/plants/{id}": "delete get patch",
        "/api/plants/{id}/file": "get",
        "/api/plants/{id}/files": "post",
        "/api/plants/{id}/prices": "get patch",
        "/api/plants/{id}/what-if": "get post",
        "/api/jobs": "get post",
        "/api/jobs/{id}": "delete get patch",
        "/api/jobs/{id}/stop": "post",
        "/api/jobs/{id}/result": "get",
        "/api/jobs/{id}/report": "get post",
        "/api/jobs/{id}/paper": "post",
        "/api/jobs/{id}/board": "get",
        "/api/jobs/{id}/progress": "post",
        "/api/jobs/{id}/replans": "post",
        "/api/jobs/{id}/check": "post",
        "/api/jobs/{id}/adjustments": "post",
    }
    assert "HTTPValidationError" not in json.dumps(paths)
