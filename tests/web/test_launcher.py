"""Starting by double-click. pip is stood in for, and the Windows file is only read."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from taktline.cli.commands.serve import serve
from tools import launch

SCRIPT, BATCH = (launch.ROOT / f"Start taktline.{ending}" for ending in ("command", "bat"))
posix = pytest.mark.skipif(sys.platform == "win32", reason="the script is for macOS and Linux")


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """The module of each Python that is started. Those in `calls.failing` fail."""

    class Calls(list):
        failing = ()

    def call(command):
        made.append(command[2])
        for name in ("bin/python", "Scripts/python.exe"):
            (python := tmp_path / ".venv-app" / name).parent.mkdir(parents=True, exist_ok=True)
            python.touch()
        return int(command[2] in made.failing)

    made = Calls()
    (tmp_path / "pyproject.toml").write_text("one")
    monkeypatch.setattr(subprocess, "call", call)
    return made


def test_it_installs_once_and_again_when_the_dependencies_change(tmp_path, calls):
    for _ in range(2):
        assert launch.main(["--port", "0"], tmp_path) == 0
    (tmp_path / "pyproject.toml").write_text("two")
    launch.main(["--port", "0"], tmp_path)
    assert calls == ["venv", "pip", "taktline", "taktline", "venv", "pip", "taktline"]


def test_a_failed_installation_is_told_and_made_again(tmp_path, calls, capsys):
    calls.failing = ["pip"]
    assert launch.main(["--port", "0"], tmp_path) == 1
    assert "Check the connection" in capsys.readouterr().out
    calls.failing = []
    assert launch.main(["--port", "0"], tmp_path) == 0
    assert calls == ["venv", "pip", "venv", "pip", "taktline"]


def test_a_second_double_click_opens_the_app_that_is_running(server, tmp_path, calls, monkeypatch):
    opened = []
    monkeypatch.setattr(launch.webbrowser, "open", opened.append)
    assert launch.main(["--port", str(server.port)], tmp_path) == 0
    assert (opened, calls) == ([f"{server.url}/"], [])


@posix
def test_the_script_says_when_python_is_missing(tmp_path):
    ran = subprocess.run([SCRIPT], env={"PATH": str(tmp_path)}, capture_output=True, text=True, check=False)
    assert (ran.returncode, ran.stderr) == (1, "")
    assert "Install Python" in ran.stdout


@posix
def test_the_script_runs_from_anywhere_in_a_folder_with_spaces(tmp_path):
    (folder := tmp_path / "My plans" / "tools").mkdir(parents=True)
    (folder / "launch.py").write_text("import sys; print(sys.argv[1:])")
    (script := folder.parent / SCRIPT.name).symlink_to(SCRIPT)
    path = {"PATH": str(Path(sys.executable).parent)}
    assert subprocess.check_output([script, "a b"], env=path, cwd="/", text=True) == "['a b']\n"


def test_both_files_ask_for_the_projects_pythons_and_its_port():
    needed = tomllib.loads((launch.ROOT / "pyproject.toml").read_text())["project"]["requires-python"]
    oldest, too_new = map(int, re.findall(r"3\.(\d+)", needed))
    for file in (SCRIPT, BATCH):
        assert f"(3, {oldest}) <= sys.version_info[:2] <= (3, {too_new - 1})" in file.read_text()
    assert BATCH.read_bytes().count(b"\n") == BATCH.read_bytes().count(b"\r\n")
    assert launch.PORT in serve.__defaults__
