"""The verbs show their keywords to `help`, to editors and to type checkers, and take what they always took."""

import inspect
import os
import pickle
import pydoc
import subprocess
import sys

import pytest

import taktline
from taktline.verbs.catalogue import VERBS, options_of
from tools import stub


def test_the_stub_is_current():
    assert stub.STUB.read_text(encoding="utf-8") == stub.text(), "An option has changed: run `make stub`."


@pytest.mark.parametrize("verb", [*VERBS, "check"])
def test_each_option_is_a_keyword_and_is_described(verb):
    function = getattr(taktline, verb)
    parameters = inspect.signature(function).parameters
    shown = " ".join(pydoc.render_doc(function, renderer=pydoc.plaintext).split())
    assert "flags" not in parameters
    for name, option in options_of(verb).items():
        assert name in parameters
        assert name == "verb" or f"{name} {option.help}" in shown
    assert pickle.loads(pickle.dumps(function)) is function


def test_text_is_still_taken_and_a_wrong_keyword_is_still_bad_input():
    plant = {"tasks": [{"time": 2}, {"time": 2}]}
    assert taktline.balance(plant, cycle_time="7/2", layout="Straight", threads="1").value("stations") == 2
    with pytest.raises(taktline.InputError, match='Did you mean "cycle_time"'):
        taktline.balance(plant, cycletime=6)


RIGHT = [
    "result: taktline.Result = taktline.balance('line.xlsx', cycle_time=6, layout='u', max_load='90%')",
    "taktline.balance(result, cycle_time=6.5, objectives=['stations'], start='first.json')",
    "taktline.study('balance', 'line.xlsx', vary={'layout': ['u']}, stations=4, workers=2)",
    "taktline.simulate(taktline.example('p19'), day=2, progress=taktline.Progress())",
    "taktline.check(result, cycle_time=6).save('plan.json')",
]
WRONG = [
    "taktline.balance('line.xlsx', cycletime=6)",
    "taktline.balance('line.xlsx', stations='many')",
    "taktline.balance('line.xlsx', layout='round')",
    "taktline.schedule('line.xlsx', cycle_time=6)",
    "taktline.plan('line.xlsx', days=2.5)",
]


def test_mypy_rejects_the_wrong_keywords_and_no_others(tmp_path):
    """Only the stub and what it names are followed, since the whole package would take a minute."""
    lines = ["import taktline", *RIGHT, *WRONG]
    (tmp_path / "program.py").write_text("\n".join(lines))
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\nfollow_imports = skip\n[mypy-taktline,taktline.solving.result]\nfollow_imports = silent\n"
    )
    ran = subprocess.run(
        [sys.executable, "-m", "mypy", "program.py"],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(stub.STUB.parent.parent)},
        capture_output=True,
        text=True,
        check=False,
    )
    refused = [lines[int(line.split(":")[1]) - 1] for line in ran.stdout.splitlines() if ": error:" in line]
    assert refused == WRONG, ran.stdout + ran.stderr
