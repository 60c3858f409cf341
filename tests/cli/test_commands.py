import json
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import taktline
from tests.balancing.lines import random_line


@pytest.fixture
def p19(cli):
    cli("example", "p19")
    return "p19"


def test_json_is_all_that_is_printed(cli, p19):
    ran = cli("balance", p19, "--json", "-o", "line.html")
    assert (ran.status, ran.json["format"], ran.json["kind"]) == (0, 1, "balance")
    assert ran.json["plant"] == cli("show", p19, "--json").json
    assert "Saved line.html" in ran.err


@pytest.mark.parametrize("name", ["result.json", "result.xlsx", "result.csv"])
def test_whatever_is_written_passes_check(cli, p19, name):
    cli("balance", p19, "-o", name)
    ran = cli("check", name, "--json", "--cycle-time", 6)
    assert (ran.status, ran.json["violations"], ran.json["objectives"][0]["value"]) == (0, [], 10)


def test_exit_status_1_for_no_plan_and_for_violations(cli, p19):
    ran = cli("balance", p19, "--cycle-time", 5)
    assert ran.status == 1
    assert '"9"' in ran.err
    assert "would work is 5.9 min" in ran.err
    cli("balance", p19, "-o", "result.json")
    assert cli("check", "result.json", "--cycle-time", 5.8).status == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--cycle-time", "abc"], '--cycle-time "abc" is not a number'),
        (["--cycle-time", "-1"], "is negative"),
        (["--cycle-time", "6", "--stations", "3"], "cannot both be given"),
        (["--layout", "two-side"], 'Did you mean "two-sided"?'),
        (["--objectives", "station"], 'Did you mean "stations"?'),
        (["--objectives", "stations", "--pareto"], "needs two objectives"),
        (["--start", "p19"], "where a saved result is needed"),
        (["-o", "result.pdf"], "must end in"),
        (["-o", "p19/tasks.csv"], "this is the input"),
        (["--no-such-flag"], "no-such-flag"),
    ],
)
def test_bad_usage_gets_its_cause_and_status_2(cli, p19, arguments, cause):
    ran = cli("balance", p19, *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_a_misspelt_setting_is_not_silently_ignored(cli):
    Path("plant.json").write_text(json.dumps({"tasks": [{"time": 1}], "settings": {"cycel time": 6}}))
    assert 'Did you mean "cycle time"?' in cli("show", "plant.json").err


def test_an_example_does_not_overwrite_an_edited_copy(cli, p19):
    Path("p19/tasks.csv").write_text("task,time\nmine,1\n")
    assert cli("example", "p19").status == 2
    assert "mine" in Path("p19/tasks.csv").read_text()


@pytest.mark.parametrize(
    "arguments", [["--help"], ["show", "p19"], ["balance", "--help"], ["check", "--help"]]
)
def test_help_and_show_load_no_solver(p19, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "taktline", *arguments]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert [name for name in ("numba", "ortools", "numpy") if name in imported] == []


@pytest.mark.parametrize("arguments", [["--help"], ["check", "--help"], ["serve", "-h"]])
def test_help_is_plain_and_checks_no_values(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "taktline", *arguments]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Show this message" in ran.stdout
    assert "bool" not in ran.stdout
    assert "pydantic" not in ran.stderr


def test_ctrl_c_returns_the_best_plan_so_far():
    _, tasks = random_line(1, (200, 200), longest=900)
    progress = taktline.Progress()

    def interrupt():
        while progress.best is None:
            time.sleep(0.01)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    result = taktline.balance(
        {"tasks": tasks}, cycle_time=2000, objectives="smoothness", time_limit=120, progress=progress
    )
    assert (result.status, result.warnings) == (
        "feasible",
        ("Stopped early: this is the best found so far.",),
    )
    assert taktline.check(result).violations == ()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("verb", "name", "method"),
    [
        ("allocate", "card-line-week-1", "lp"),
        ("balance", "p19", "mip"),
        ("design", "pump-line", "mip"),
        ("schedule", "smt-line", "mip"),
        ("sequence", "six-variants", "mip"),
        ("sequence", "six-variants", "column-generation"),
    ],
)
def test_a_method_that_is_stopped_before_its_first_plan_still_gives_one(verb, name, method):
    progress = taktline.Progress()
    progress.stop()
    result = getattr(taktline, verb)(taktline.example(name), method=method, progress=progress)
    assert result.solution
    assert taktline.check(result).violations == ()
    if result.options["method"] == "auto":
        assert result.warnings[-1].startswith(f"--method {method} had no plan yet")
