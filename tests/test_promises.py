"""What earlier releases gave out keeps working: the Python names, the routes, and all that users stored.

The files in `stored/` stand for what users have saved. Never write them again: add to them.
"""

import hashlib
import json
import re
import shutil
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

import taktline
from taktline.web.app import create
from taktline.web.settings import Settings

FOLDER = Path(__file__).parent / "stored"
STORED = sorted(path for path in FOLDER.iterdir() if path.suffix in (".json", ".xlsx"))
RELEASE = FOLDER / "0.1.0"
DIGEST = "e430a7157990c67c4b1ca9daf7382b4d77132e632edb7f3d37654711613e4c96"
VERBS = {"balance", "allocate", "sequence", "schedule", "design", "simulate", "invest", "plan", "study"}


def test_the_public_names():
    others = {"InputError", "Plant", "Progress", "Result", "check", "day_plant", "example", "read", "write"}
    assert set(taktline.__all__) == VERBS | others
    assert all(callable(getattr(taktline, name)) for name in taktline.__all__)


def test_each_kind_of_result_is_stored():
    assert {path.stem for path in STORED if path.suffix == ".json"} == VERBS


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_stored_result_opens_whole_and_passes_check(path, tmp_path):
    result = taktline.read(path)
    if path.suffix == ".json":
        then = json.loads(path.read_text(encoding="utf-8"))
        assert cut_to(json.loads(result.to_json()), then) == then
    checked = taktline.check(result)
    assert checked.violations == ()
    assert [entry.value for entry in checked.objectives] == pytest.approx(
        [entry.value for entry in result.objectives]
    )
    result.save(tmp_path / "report.html")
    result.save(tmp_path / "report.xlsx")
    assert taktline.read(tmp_path / "report.xlsx").plant == result.plant


def released(*patterns):
    """The names of the release's files and folders that match."""
    return sorted(path.relative_to(RELEASE).as_posix() for own in patterns for path in RELEASE.glob(own))


def document(name):
    return json.loads((RELEASE / name).read_text(encoding="utf-8"))


def cut_to(now, then):
    """`now` without the keys that later releases have added, and with its floats forgiven their last digits."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: cut_to(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list | tuple) and isinstance(then, list) and len(now) == len(then):
        return list(map(cut_to, now, then))
    return pytest.approx(now, rel=1e-9) if isinstance(now, float) else now


def values(result):
    return {objective["name"]: objective["value"] for objective in result["objectives"]}


def test_the_releases_files_were_never_written_again():
    files = (RELEASE / name for name in released("**/*"))
    assert (
        hashlib.sha256(b"".join(path.read_bytes() for path in files if path.is_file())).hexdigest() == DIGEST
    )


@pytest.mark.parametrize("name", released("plants/*", "typed/*"))
def test_a_released_plant_keeps_its_meaning(name, tmp_path):
    taktline.write(taktline.read(RELEASE / name), tmp_path / "copy.json")
    then = document(f"plants/{Path(name).stem}.json")
    assert cut_to(json.loads((tmp_path / "copy.json").read_text(encoding="utf-8")), then) == then


@pytest.mark.parametrize("name", released("results/*.json", "results/*.xlsx", "study/runs/*"))
def test_a_released_result_opens_whole_and_scores_the_same(name, tmp_path):
    result, then = taktline.read(RELEASE / name), document(Path(name).with_suffix(".json"))
    then.pop("run", None)  # A study's own note on the file.
    then["solution"] = document("expected.json")["workbook solutions"].get(Path(name).name, then["solution"])
    assert cut_to(result.to_dict(), then) == then
    result.save(tmp_path / "report.html")
    if then["status"] != "infeasible":
        checked = taktline.check(result).to_dict()
        assert checked["violations"] == []
        assert cut_to(values(checked), values(then)) == values(then)


def test_a_released_csv_is_checked():
    assert taktline.check(RELEASE / "results/balance.csv").measures["stations"] == 4


def test_a_released_study_resumes_without_making_its_runs_again(tmp_path):
    folder = shutil.copytree(RELEASE / "study", tmp_path / "study")
    plant = RELEASE / "plants/line.json"
    study = taktline.study("balance", plant, vary="cycle time=6..7", resume=folder, threads=1, time_limit=3)
    then = document("results/study.json")["solution"]["runs"]
    assert study.measures["resumed"] == 2
    assert cut_to(study.solution["runs"], then) == then


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    data = shutil.copytree(RELEASE / "web", tmp_path_factory.mktemp("released") / "web")
    with TestClient(create(Settings(data=data)), base_url="http://localhost") as client:
        yield client


@pytest.mark.parametrize("number", range(1, 5))
def test_the_released_database_opens_whole(app, number):
    saved = document("expected.json")["web"][number - 1]
    answers = {
        f"plants/{number}": saved["plant"],
        f"plants/{number}/file?format=json": saved["result"]["plant"],
        f"jobs/{number}": saved["job"],
        f"jobs/{number}/result": saved["result"],
    }
    for route, then in answers.items():
        assert cut_to(app.get(f"/api/{route}").json(), then) == then
    for route in ("report", "result?format=xlsx", "result?format=csv", "result?format=html"):
        assert app.get(f"/api/jobs/{number}/{route}").status_code == 200


def test_the_released_routes_and_their_options_are_there(app):
    then, paths = document("surface.json"), app.get("/openapi.json").json()["paths"]
    routes = {f"{method.upper()} {re.sub('{.*?}', '{id}', path)}" for path in paths for method in paths[path]}
    assert routes >= set(then["routes"])
    for verb in app.get("/api/catalogue").json()["verbs"]:
        assert {option["name"] for option in verb["options"]} >= set(
            then["web options"].get(verb["name"], ())
        )
