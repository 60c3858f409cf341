"""What earlier releases gave out keeps working: the Python names, and results in format 1.

The files in `stored/` stand for what users have saved. Never write them again: add to them.
"""

import json
from pathlib import Path

import pytest

import taktline

STORED = sorted((Path(__file__).parent / "stored").iterdir())
VERBS = {"balance", "allocate", "sequence", "schedule", "design", "simulate", "plan", "study"}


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
        assert json.loads(result.to_json()) == json.loads(path.read_text(encoding="utf-8"))
    checked = taktline.check(result)
    assert checked.violations == ()
    assert [entry.value for entry in checked.objectives] == pytest.approx(
        [entry.value for entry in result.objectives]
    )
    result.save(tmp_path / "report.html")
    result.save(tmp_path / "report.xlsx")
    assert taktline.read(tmp_path / "report.xlsx").plant == result.plant
